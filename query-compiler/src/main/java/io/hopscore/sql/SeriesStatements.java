package io.hopscore.sql;

import com.google.common.collect.Maps;
import com.google.common.primitives.Longs;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Type;
import io.hopscore.exec.series.PointChoice;
import io.hopscore.exec.series.SeriesPoints;
import io.hopscore.function.scalar.Clocks;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Plan;
import io.hopscore.series.SeriesOptions;
import io.hopscore.sql.syntax.Command;
import io.hopscore.store.Catalog;
import io.hopscore.store.table.SeriesDefinition;
import java.util.Map;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** Binds the statements about time series. */
final class SeriesStatements {
  private SeriesStatements() {}

  static Statement create(Command.CreateSeries create, Reading reading) {
    Statement.Query points = reading.plan("points", create.points());
    Schema schema = TableDefinition.of(points.schema());
    return new Statement.CreateSeries(
        create.name().name().text(),
        create.name().temporary(),
        CommandBinder.ifExists(create.name()),
        definition(create.options(), schema),
        schema,
        points);
  }

  private static SeriesDefinition definition(Map<String, String> stated, Schema points) {
    SeriesOptions options = SeriesOptions.of(Maps.filterKeys(stated, name -> !name.equals("step")));
    SeriesDefinition series = SeriesDefinition.of(points, options, 0);
    String step = stated.get("step");
    return step == null
        ? series
        : SeriesDefinition.of(points, options, step(step, series.timeline().type()));
  }

  static Statement points(Command.ShowPoints show, Reading reading) {
    Statement.Query series = reading.plan("series", show.series());
    SeriesDefinition table =
        series.plan().types().size() == 1 ? origin(series.plan(), 0, reading.catalog()) : null;
    if (table == null) {
      throw show.series().at().error("Expected a query of the column series of one series table");
    } else if (show.extremes() && show.points() < PointChoice.FEWEST_EXTREMES) {
      throw HopscoreException.invalid(
          "SHOW EXTREMES shows %d points or more.".formatted(PointChoice.FEWEST_EXTREMES));
    }
    return new Statement.ShowPoints(
        series,
        new PointChoice(show.extremes(), show.points(), show.first(), show.last()),
        show.segments(),
        SeriesPoints.schema(table.reading().getFields().get(0).getType()));
  }

  /** The table whose handles a column passes on. */
  private static @Nullable SeriesDefinition origin(Plan plan, int column, Catalog catalog) {
    if (plan instanceof Plan.Scan scan) {
      return column == scan.types().size() - 1
          ? catalog.table(scan.table()).orElseThrow().definition().series()
          : null;
    } else if (plan instanceof Plan.Select select
        && column < select.output().columns().size()
        && select.output().columns().get(column) instanceof Expr.Ref ref) {
      return origin(select.atoms().get(ref.atom()).source(), ref.column(), catalog);
    }
    return plan instanceof Plan.Sort
            || (plan instanceof Plan.Estimated && column < plan.types().size() - 1)
        ? origin(plan.inputs().get(0), column, catalog)
        : null;
  }

  private static long step(String text, Type time) {
    Long whole = Longs.tryParse(text);
    long step = 0;
    if (time == Type.INTEGER || time == Type.DATE) {
      step = whole == null ? 0 : whole;
    } else if (whole == null) {
      step = time == Type.TIMESTAMP ? Clocks.parseMicros(text) : Clocks.parseNanos(text);
    }
    if (step <= 0) {
      throw HopscoreException.invalid(
          "The step must be "
              + (time == Type.INTEGER
                  ? "a whole number above 0."
                  : time == Type.DATE
                      ? "a number of days above 0."
                      : "a length of time, such as '15 minutes'."));
    }
    return step;
  }
}
