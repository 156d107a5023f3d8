package io.hopscore.exec.series;

import io.hopscore.memory.Job;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Queue;

/** The cells that a product has been cut into so far, and their sum, which each split updates. */
final class CellPartition {
  private static final int CELL_BYTES = 64;

  private final Product product;
  private final Job job;
  // The cells that may still be split, the one with the greatest bound first.
  private final Queue<Cell> open =
      new PriorityQueue<>(Comparator.comparingDouble(Cell::bound).reversed());
  private Ball value = Ball.ZERO;
  private Ball bound = Ball.ZERO;
  private int cells = 1;

  CellPartition(Product product, Job job) {
    this.product = product;
    this.job = job;
    add(Cell.of(product, 0, product.points()));
  }

  Ball sum() {
    return value.widened(Math.abs(bound.middle().hi()) + bound.radius());
  }

  int cells() {
    return cells;
  }

  boolean canRefine() {
    return !open.isEmpty();
  }

  /** Takes up so many of the worst cells, and splits each where one of its factors' trees does. */
  void refine(int count) {
    job.checkCancelled();
    job.reserve((long) CELL_BYTES * count);
    for (int done = 0; done < count && canRefine(); done++) {
      Cell worst = open.remove();
      int middle = middle(worst);
      if (middle >= 0) {
        value = value.minus(Ball.of(worst.value()));
        bound = bound.minus(Ball.of(worst.bound()));
        add(Cell.of(product, worst.from(), middle));
        add(Cell.of(product, middle, worst.to()));
        cells++;
      }
    }
  }

  private int middle(Cell cell) {
    int best = -1;
    int widest = 0;
    for (Track factor : product.factors()) {
      int own =
          factor.series().split(Product.own(factor, cell.from()), Product.own(factor, cell.to()));
      int middle = (int) (own + factor.start());
      int narrower = own < 0 ? 0 : Math.min(middle - cell.from(), cell.to() - middle);
      best = narrower > widest ? middle : best;
      widest = Math.max(widest, narrower);
    }
    return best;
  }

  private void add(Cell cell) {
    value = value.plus(Ball.of(cell.value()));
    bound = bound.plus(Ball.of(cell.bound()));
    open.add(cell);
  }
}
