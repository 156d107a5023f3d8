package io.hopscore.series;

import io.hopscore.memory.Bytes;
import io.hopscore.memory.Native;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.function.DoubleConsumer;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/**
 * The segment tree over a stretch of one series, whose positions it counts from 0.
 *
 * <p>The nodes are in preorder, so a left child follows its parent. A node has the position at
 * which it is split and the number of its right child, 4 bytes each and 0 in a leaf. Doubles
 * follow: the level, the family's coefficients, the error, the doubt and the slack of its {@link
 * Fit}. In a family of curves a {@link Curve} comes last, which counts in leaves only: four
 * parameters, error, norm and bias.
 *
 * @param values a double per point, or nothing if they were dropped
 */
record Tree(Family family, Stretch stretch, Bytes nodes, Bytes values) {
  private static final int CURVE_WORDS = Curve.PARAMETERS + 3;

  /** Which points of which series a tree has, and the least, greatest and last of their values. */
  record Stretch(
      int series, int points, long firstTime, double least, double greatest, double last) {}

  /** A node, by its number, and its points. */
  record Node(int number, int from, int to) {}

  static int words(Family family) {
    return 5 + family.dimensions() + (family.isCurve() ? CURVE_WORDS : 0);
  }

  /** Appends a leaf. */
  static void write(Family family, Fit fit, @Nullable Curve curve, LongArrayList words) {
    int end = words.size() + words(family);
    DoubleConsumer out = value -> words.add(Double.doubleToRawLongBits(value));
    words.add(0);
    out.accept(fit.level());
    Arrays.stream(fit.coefficients(), 0, family.dimensions()).forEach(out);
    DoubleStream.of(fit.error(), fit.doubt(), fit.slack()).forEach(out);
    if (curve != null) {
      Arrays.stream(curve.parameters()).forEach(out);
      DoubleStream.of(curve.error(), curve.norm(), curve.bias()).forEach(out);
    }
    words.size(end);
  }

  Node root() {
    return new Node(0, 0, stretch.points);
  }

  boolean isLeaf(Node node) {
    return middle(node) == 0;
  }

  int middle(Node node) {
    return nodes.getInt(offset(node));
  }

  Node left(Node node) {
    return new Node(node.number + 1, node.from, middle(node));
  }

  Node right(Node node) {
    return new Node(nodes.getInt(offset(node) + Integer.BYTES), middle(node), node.to);
  }

  /** A node's fit, in a series in which this stretch starts at some position. */
  Fit fit(Node node, int start) {
    int dimensions = family.dimensions();
    double[] coefficients = new double[Basis.MOST_DIMENSIONS];
    for (int degree = 0; degree < dimensions; degree++) {
      coefficients[degree] = real(node, 2 + degree);
    }
    return new Fit(
        start + node.from,
        start + node.to,
        real(node, 1),
        coefficients,
        real(node, 2 + dimensions),
        real(node, 3 + dimensions),
        real(node, 4 + dimensions));
  }

  Curve curve(Node leaf) {
    int first = words(family) - CURVE_WORDS;
    double[] all = new double[CURVE_WORDS];
    Arrays.setAll(all, word -> real(leaf, first + word));
    return new Curve(Arrays.copyOf(all, Curve.PARAMETERS), all[4], all[5], all[6]);
  }

  /** Copies values, less a centre. */
  void read(int from, int count, double centre, double[] out, int index) {
    for (int done = 0; done < count; done += Projection.BLOCK) {
      long address = values.address((long) Double.BYTES * (from + done));
      int first = index + done;
      for (int at = 0, end = Math.min(Projection.BLOCK, count - done); at < end; at++) {
        out[first + at] =
            Double.longBitsToDouble(Native.getLong(address + (long) Double.BYTES * at)) - centre;
      }
    }
  }

  /** Whether the nodes are a tree over the points, in preorder. */
  boolean isSound() {
    long count = nodes.length() / Long.BYTES / words(family);
    Deque<Node> open = new ArrayDeque<>(List.of(root()));
    int next = 0;
    for (Node node = open.poll(); node != null; node = open.poll()) {
      if (node.number != next++ || node.number >= count || node.from >= node.to) {
        return false;
      } else if (!isLeaf(node)) {
        open.push(right(node));
        open.push(left(node));
      }
    }
    return next == count;
  }

  private long offset(Node node) {
    return (long) node.number * words(family) * Long.BYTES;
  }

  private double real(Node node, int word) {
    return Double.longBitsToDouble(nodes.getLong(offset(node) + (long) word * Long.BYTES));
  }
}
