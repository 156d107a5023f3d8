package io.hopscore.exec;

import io.hopscore.memory.Job;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.VectorType;
import java.util.List;

/** Other rows, in forms that can hold their values: with nulls allowed, or with ids decoded. */
public record ConvertedRows(Rows input, List<VectorType> forms, Job job) implements Rows {
  public static Rows of(Rows input, List<VectorType> forms, Job job) {
    return input.forms().equals(forms) ? input : new ConvertedRows(input, forms, job);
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
  public Producer producer() {
    Producer producer = input.producer();
    Batch converted = new Batch(forms, job);
    return (part, sink) ->
        producer.run(
            part,
            batch -> {
              converted.setSize(0);
              converted.append(batch, 0, batch.size());
              sink.accept(converted);
            });
  }
}
