package io.hopscore.exec.series;

import com.google.common.primitives.Ints;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.exec.Rows;
import io.hopscore.memory.Job;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Kernel;
import io.hopscore.runtime.VectorType;
import io.hopscore.series.Segment;
import io.hopscore.series.Series;
import io.hopscore.series.Timeline;
import io.hopscore.store.Catalog;
import java.util.Arrays;
import java.util.List;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;

/**
 * The rows of {@code SHOW POINTS}: some points of one series, and the segments that stand for them.
 */
public final class SeriesPoints implements Rows {
  private final Series series;
  private final Timeline timeline;
  private final List<Segment> segments;
  private final int[] starts;
  private final PointChoice.Chosen chosen;
  private final Job job;

  private SeriesPoints(SeriesTables.Found found, PointChoice choice, long mostSegments, Job job) {
    series = found.track().series();
    timeline = found.table().timeline();
    segments = series.coarse(Ints.saturatedCast(mostSegments));
    starts = segments.stream().mapToInt(Segment::from).toArray();
    chosen = choice.choose(series, timeline.position(series.firstTime()), job);
    this.job = job;
  }

  /** Of the one series that some rows have. */
  public static Rows of(
      Rows handles, PointChoice choice, long mostSegments, Catalog catalog, Job job) {
    Batch all = handles.collect(job);
    if (all.size() != 1 || all.vector(0).isNull(0)) {
      throw HopscoreException.invalid(
          "SHOW POINTS needs a query that gives one series, and this gives %d rows."
              .formatted(all.size()));
    }
    return new SeriesPoints(
        new SeriesTables(catalog).at(all.vector(0), 0), choice, mostSegments, job);
  }

  /** For a table whose times have some type. */
  public static Schema schema(ArrowType time) {
    ArrowType whole = ArrowTypes.of(Type.INTEGER);
    ArrowType real = ArrowTypes.of(Type.DOUBLE);
    return new Schema(
        List.of(
            Field.nullable("position", whole),
            Field.nullable("time", time),
            Field.nullable("value", real),
            Field.nullable("segment", whole),
            Field.nullable("fitted", real),
            Field.nullable("error", real)));
  }

  @Override
  public List<VectorType> forms() {
    return VectorType.ofValues(
        List.of(
            Type.INTEGER, timeline.type(), Type.DOUBLE, Type.INTEGER, Type.DOUBLE, Type.DOUBLE));
  }

  @Override
  public int parts() {
    return (chosen.count() - 1) / Kernel.BATCH_ROWS + 1;
  }

  @Override
  public double estimate() {
    return chosen.count();
  }

  @Override
  public Producer producer() {
    Batch batch = new Batch(forms(), job);
    return (part, sink) -> {
      int first = part * Kernel.BATCH_ROWS;
      batch.reserve(Math.min(Kernel.BATCH_ROWS, chosen.count() - first));
      batch.setSize(Math.min(Kernel.BATCH_ROWS, chosen.count() - first));
      for (int row = 0; row < batch.size(); row++) {
        set(batch, row, chosen.points().applyAsInt(first + row));
      }
      if (batch.size() > 0) {
        sink.accept(batch);
      }
    };
  }

  private void set(Batch batch, int row, int point) {
    int found = Arrays.binarySearch(starts, point);
    int number = found >= 0 ? found : -found - 2;
    double[] value = {0};
    if (series.isRaw()) {
      series.read(point, 1, value);
    }
    batch.vector(0).set(row, timeline.position(series.firstTime()) + point);
    batch.vector(1).set(row, series.firstTime() + timeline.step() * point);
    batch.vector(2).set(row, series.isRaw() ? (Object) (series.centre() + value[0]) : null);
    batch.vector(3).set(row, (long) number);
    batch
        .vector(4)
        .set(row, series.centre() + segments.get(number).function().applyAsDouble(point));
    batch.vector(5).set(row, segments.get(number).error());
  }
}
