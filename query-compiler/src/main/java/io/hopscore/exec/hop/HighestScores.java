package io.hopscore.exec.hop;

import java.util.Arrays;

/** The highest of some finite scores, in a heap with the lowest of them on top. */
final class HighestScores {
  private double[] heap = {};
  private int size;
  private long wanted;

  /** Forgets all scores, and keeps so many from now on. */
  void reset(long count) {
    size = 0;
    wanted = count;
  }

  /** The lowest score that is kept, or negative infinity while there is room for more. */
  double lowest() {
    return size < wanted ? Double.NEGATIVE_INFINITY : heap[0];
  }

  void offer(double score) {
    if (size < wanted) {
      if (size == heap.length) {
        heap = Arrays.copyOf(heap, 2 * size + 64);
      }
      heap[size++] = score;
      // The scores are put in order only once, when the heap is full.
      for (int parent = size == wanted ? size / 2 - 1 : -1; parent >= 0; parent--) {
        sink(parent, heap[parent]);
      }
    } else if (score > heap[0]) {
      sink(0, score);
    }
  }

  private void sink(int from, double score) {
    double[] scores = heap;
    int at = from;
    for (int child = 2 * at + 1; child < size; child = 2 * at + 1) {
      // The sign of the difference picks the lower child, since a branch would be wrong half the
      // time.
      child +=
          child + 1 < size
              ? (int) (Double.doubleToRawLongBits(scores[child + 1] - scores[child]) >>> 63)
              : 0;
      if (scores[child] >= score) {
        break;
      }
      scores[at] = scores[child];
      at = child;
    }
    scores[at] = score;
  }
}
