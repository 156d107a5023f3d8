package io.hopscore.exec.pipeline;

import static java.util.Objects.requireNonNull;

import io.hopscore.exec.DerivedInput;
import io.hopscore.exec.Input;
import io.hopscore.exec.Rows;
import io.hopscore.exec.StoredInput;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.Layout;
import io.hopscore.fragment.Offsets;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.physical.Hop;
import io.hopscore.plan.physical.Stage;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Kernel;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The rows that a pipeline starts from, and their division into parts. */
public interface SourceRows {
  int STREAMED_PARTS = 8;

  /** The number of source rows, perhaps estimated. */
  double rows();

  /** The same where it is known, and otherwise infinity. */
  default double mostRows() {
    return rows();
  }

  /** The most parts that they can be divided into. */
  long units();

  /** One thread's means of giving rows to a kernel. */
  Feeder feeder();

  /**
   * The output column of a stage that is the {@linkplain Rows#clusteredColumn clustered} one of
   * these rows; or -1.
   */
  default int clusteredColumn(Stage stage) {
    return -1;
  }

  /** Runs a kernel on one of several equal shares of the rows. */
  interface Feeder {
    void feed(Kernel kernel, int part, int parts);
  }

  static SourceRows of(Stage stage, Input input, @Nullable Index index) {
    Hop source = stage.hops().get(0);
    List<Ranges.Range> ranges = new ArrayList<>();
    if (source.on().contains(Exprs.FALSE)) {
      return new Ranges(ranges, null);
    }
    if (input instanceof DerivedInput derived) {
      Rows rows = derived.stream();
      if (rows.clusteredColumn() >= 0
          || rows.isEndless()
          || stage.hops().stream().skip(1).noneMatch(Hop::fansOut)
          || (!rows.isHeld() && rows.parts() >= STREAMED_PARTS)) {
        return new Streamed(rows);
      } else if (derived.isLarge()) {
        return new Streamed(derived.stream());
      }
      // Rows that fan out are held, so that however few they are, they spread over the threads.
      return new Ranges(List.of(new Ranges.Range(0, 0, derived.batch().size())), derived.batch());
    }
    List<Layout> segments = requireNonNull(index).segments();
    if (source.keys().isEmpty()) {
      segments.forEach(segment -> ranges.add(new Ranges.Range(ranges.size(), 0, segment.rows())));
      return new Ranges(ranges, null);
    }
    Hop.Key key = source.keys().get(0);
    for (int id : ((StoredInput) input).ids(key.column().column(), (Expr.Param) key.value())) {
      for (int segment = 0; segment < segments.size(); segment++) {
        Offsets offsets = segments.get(segment).offsets();
        ranges.add(new Ranges.Range(segment, offsets.start(id), offsets.start(id + 1)));
      }
    }
    return new Ranges(ranges, null);
  }

  /** Runs of rows in the segments of an index, or in a batch. */
  record Ranges(List<Range> ranges, @Nullable Batch batch) implements SourceRows {
    record Range(int segment, int from, int to) {}

    @Override
    public double rows() {
      return (double) units();
    }

    @Override
    public long units() {
      long rows = 0;
      for (Range range : ranges) {
        rows += range.to - range.from;
      }
      return rows;
    }

    @Override
    public Feeder feeder() {
      long rows = units();
      return (kernel, part, parts) -> {
        if (batch != null) {
          kernel.setInput(batch);
        }
        long from = rows * part / parts;
        long to = rows * (part + 1) / parts;
        for (int i = 0; i < ranges.size() && to > 0; i++) {
          Range range = ranges.get(i);
          int length = range.to - range.from;
          if (from < length) {
            kernel.run(
                range.segment,
                range.from + (int) Math.max(0, from),
                range.from + (int) Math.min(length, to));
          }
          from -= length;
          to -= length;
        }
      };
    }
  }

  /** The batches of another operator, as it produces them. */
  record Streamed(Rows input) implements SourceRows {
    @Override
    public double rows() {
      return input.estimate();
    }

    @Override
    public double mostRows() {
      return input.mostRows();
    }

    @Override
    public long units() {
      return input.parts();
    }

    @Override
    public int clusteredColumn(Stage stage) {
      int column = input.clusteredColumn();
      return column < 0
          ? -1
          : stage
              .output()
              .columns()
              .indexOf(
                  new Expr.Ref(
                      stage.hops().get(0).atom(), column, input.forms().get(column).type()));
    }

    @Override
    public Feeder feeder() {
      Rows.Producer producer = input.producer();
      return (kernel, part, parts) -> {
        for (long i = units() * part / parts; i < units() * (part + 1) / parts; i++) {
          producer.run(
              (int) i,
              batch -> {
                kernel.setInput(batch);
                kernel.run(0, 0, batch.size());
                if (input.isEndless()) {
                  kernel.flush();
                }
              });
        }
      };
    }
  }
}
