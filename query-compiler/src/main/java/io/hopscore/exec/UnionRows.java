package io.hopscore.exec;

import io.hopscore.memory.Job;
import io.hopscore.runtime.VectorType;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The parts of several inputs, one after another. */
final class UnionRows implements Rows {
  private final List<Rows> inputs;
  private final List<VectorType> forms;
  private final Job job;

  UnionRows(List<Rows> inputs, Job job) {
    this.inputs = inputs;
    this.job = job;
    this.forms = new ArrayList<>(inputs.get(0).forms());
    for (Rows input : inputs) {
      for (int column = 0; column < forms.size(); column++) {
        forms.set(column, forms.get(column).merge(input.forms().get(column)));
      }
    }
  }

  @Override
  public List<VectorType> forms() {
    return forms;
  }

  @Override
  public int parts() {
    return inputs.stream().mapToInt(Rows::parts).sum();
  }

  @Override
  public double estimate() {
    return inputs.stream().mapToDouble(Rows::estimate).sum();
  }

  @Override
  public double mostRows() {
    return inputs.stream().mapToDouble(Rows::mostRows).sum();
  }

  @Override
  public Producer producer() {
    Map<Integer, Producer> producers = new HashMap<>();
    return (part, sink) -> {
      int input = 0;
      int rest = part;
      for (; rest >= inputs.get(input).parts(); input++) {
        rest -= inputs.get(input).parts();
      }
      producers
          .computeIfAbsent(input, key -> ConvertedRows.of(inputs.get(key), forms, job).producer())
          .run(rest, sink);
    };
  }
}
