package io.hopscore.exec;

import io.hopscore.memory.Job;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.VectorType;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;

/**
 * The output of an operator, in numbered parts that are computed on demand and can be computed in
 * parallel. How rows fall into parts never depends on the number of threads.
 */
public interface Rows {
  List<VectorType> forms();

  int parts();

  /** The expected number of rows. */
  double estimate();

  /** The number of rows at most, which is infinity unless that is known. */
  default double mostRows() {
    return Double.POSITIVE_INFINITY;
  }

  /** The state that one thread needs to compute parts. */
  Producer producer();

  /** The same rows, except that those whose column falls short of a bound may be left out. */
  default Rows bounded(int column, Bound bound) {
    return this;
  }

  /** Whether they have all been computed, so that collecting them costs nothing. */
  default boolean isHeld() {
    return false;
  }

  /**
   * Whether they may be far too many to hold, so that they must not be held just to be measured.
   */
  default boolean isVast() {
    return isEndless();
  }

  /**
   * Whether they may never end. Each batch must then be passed on as it comes, for a limit to stop
   * them.
   */
  default boolean isEndless() {
    return false;
  }

  /**
   * A column of ids whose equal values are all next to one another, and in one part; or -1.
   * Whatever groups by it can finish one value before it starts the next.
   */
  default int clusteredColumn() {
    return -1;
  }

  /** Some of the columns, in any order. */
  default Rows columns(int[] columns) {
    return new ChosenColumns(this, columns);
  }

  /** All the rows, in order. */
  default Batch collect(Job job) {
    if (parts() == 1 || job.threads() == 1) {
      Batch all = new Batch(forms(), job);
      job.runEach(parts(), () -> into(part -> batch -> all.append(batch, 0, batch.size())));
      return all;
    }
    return Batch.concatenated(forms(), collectParts(job), job);
  }

  /** Gives all the rows to a sink, in order, on this thread. */
  default void forEach(Consumer<Batch> sink) {
    int parts = parts();
    if (parts > 0) {
      Producer producer = producer();
      for (int part = 0; part < parts; part++) {
        producer.run(part, sink);
      }
    }
  }

  /** The rows of each part. */
  default List<Batch> collectParts(Job job) {
    Batch[] parts = new Batch[parts()];
    Arrays.setAll(parts, part -> new Batch(forms(), job));
    job.runEach(
        parts.length, () -> into(part -> batch -> parts[part].append(batch, 0, batch.size())));
    return List.of(parts);
  }

  /** One thread's task: to compute a part into the sink that is made for it. */
  default IntConsumer into(IntFunction<Consumer<Batch>> sinks) {
    Producer producer = producer();
    return part -> producer.run(part, sinks.apply(part));
  }

  /** Computes parts, one at a time. */
  interface Producer {
    /** A batch is valid only until the sink returns. */
    void run(int part, Consumer<Batch> sink);
  }
}
