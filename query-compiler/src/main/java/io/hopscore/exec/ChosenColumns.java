package io.hopscore.exec;

import com.google.common.primitives.Ints;
import io.hopscore.memory.Job;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.VectorType;
import java.util.List;
import java.util.stream.IntStream;

/** Some columns of other rows, which need no kernel. */
public record ChosenColumns(Rows input, int[] chosen) implements Rows {
  @Override
  public List<VectorType> forms() {
    List<VectorType> all = input.forms();
    return IntStream.of(chosen).mapToObj(all::get).toList();
  }

  @Override
  public int parts() {
    return input.parts();
  }

  @Override
  public double estimate() {
    return input.estimate();
  }

  @Override
  public double mostRows() {
    return input.mostRows();
  }

  @Override
  public Producer producer() {
    Producer producer = input.producer();
    return (part, sink) -> producer.run(part, batch -> sink.accept(batch.columns(chosen)));
  }

  @Override
  public Rows bounded(int column, Bound bound) {
    return input.bounded(chosen[column], bound).columns(chosen);
  }

  @Override
  public boolean isEndless() {
    return input.isEndless();
  }

  @Override
  public boolean isVast() {
    return input.isVast();
  }

  @Override
  public int clusteredColumn() {
    return Ints.indexOf(chosen, input.clusteredColumn());
  }

  @Override
  public boolean isHeld() {
    return input.isHeld();
  }

  @Override
  public Batch collect(Job job) {
    return isHeld() ? input.collect(job).columns(chosen) : Rows.super.collect(job);
  }
}
