package io.hopscore.store.change;

import com.google.common.collect.Lists;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.CategoryLabels;
import io.hopscore.core.Type;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.memory.Job;
import io.hopscore.store.table.Definition;
import io.hopscore.store.table.IdRows;
import io.hopscore.store.table.Table;
import io.hopscore.store.table.TableData;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;

/**
 * Fits appended rows to a table. Columns match by name, and a missing one gets its default. A
 * column keeps its type if that holds the new values exactly, and otherwise takes one that holds
 * all of both.
 */
public final class Widening {
  private static final ArrowType INTEGERS = ArrowTypes.decimal(19, 0);

  private Widening() {}

  /** Throws if an upload has a column that the table lacks. */
  public static void checkNames(Table table, Schema upload) {
    for (Field field : upload.getFields()) {
      if (table.definition().position(field.getName()) < 0) {
        throw HopscoreException.invalid(
            "The table %s has no column %s. Its columns are %s."
                .formatted(
                    table.name(),
                    field.getName(),
                    String.join(
                        ", ", Lists.transform(table.schema().getFields(), Field::getName))));
      }
    }
  }

  /** Throws unless both the table and the rows to add are a graph, or neither is. */
  public static void checkKind(Table table, boolean triples) {
    if (table.definition().graph() != triples) {
      throw HopscoreException.invalid(
          triples
              ? "%s is a table, and not a graph, so RDF cannot be appended to it."
                  .formatted(table.name())
              : "%s is a graph. Add to it by loading RDF, with the mode append."
                  .formatted(table.name()));
    }
  }

  /** The table's new definition, and the rows with the table's columns. */
  static TableData of(Table table, TableData upload, Job job) {
    checkNames(table, upload.definition().schema());
    Definition definition = table.definition();
    IdRows rows = DefaultValues.completed(upload, definition, job);
    for (int column = 0; column < definition.width(); column++) {
      int source = upload.definition().position(definition.name(column));
      Dictionary values = rows.dictionaries().get(column);
      if (values.size() > 1) {
        Field theirs =
            source < 0
                ? table.schema().getFields().get(column)
                : upload.definition().schema().getFields().get(source);
        definition = definition.withType(column, field(table, column, theirs, values));
      }
    }
    return new TableData(DefaultValues.converted(definition, table.definition()), rows);
  }

  /**
   * A list or a struct must match exactly. Ordered categories keep their order, and new ones
   * follow.
   */
  private static Field field(Table table, int column, Field theirs, Dictionary values) {
    Field own = table.schema().getFields().get(column);
    if (own.getType() instanceof ArrowType.Null) {
      return theirs;
    } else if (ArrowTypes.isNested(own.getType()) || ArrowTypes.isNested(theirs.getType())) {
      if (!own.getType().equals(theirs.getType())
          || !own.getChildren().equals(theirs.getChildren())) {
        throw mismatch(table, own, theirs);
      }
      return own;
    }
    Field fitted = Field.nullable(own.getName(), type(table, column, theirs, values));
    Set<String> labels = new LinkedHashSet<>(CategoryLabels.of(own));
    if (!labels.isEmpty()) {
      labels.addAll(CategoryLabels.of(theirs));
      IntStream.range(1, values.size()).forEach(id -> labels.add((String) values.held(id)));
    }
    return CategoryLabels.declared(fitted, labels);
  }

  private static ArrowType type(Table table, int column, Field theirs, Dictionary values) {
    Field own = table.schema().getFields().get(column);
    Conversion conversion = new Conversion(ArrowTypes.typeOf(theirs), ArrowTypes.typeOf(own));
    if (own.getType().equals(theirs.getType())) {
      return theirs.getType();
    } else if (isZoned(own) != isZoned(theirs) || !conversion.isPossible()) {
      throw mismatch(table, own, theirs);
    }
    return fit(values, conversion, own.getType())
        ? own.getType()
        : wider(own.getType(), theirs.getType(), conversion)
            .orElseThrow(() -> mismatch(table, own, theirs));
  }

  private static boolean fit(Dictionary values, Conversion conversion, ArrowType type) {
    for (int id = 1; id < values.size(); id++) {
      Object value = conversion.apply(values.held(id));
      if (value == null || !fits(value, type)) {
        return false;
      }
    }
    return true;
  }

  /** Whether a value, as a dictionary holds it, is in the range of a type. */
  static boolean fits(Object value, ArrowType type) {
    return value instanceof String text
        ? ArrowTypes.fits(type, text)
        : ArrowTypes.fits(type, (long) (Long) value);
  }

  /** Whether each value fits a type that is held in another way shows when it is converted. */
  private static Optional<ArrowType> wider(ArrowType own, ArrowType theirs, Conversion conversion) {
    if (conversion.from() == conversion.to()) {
      return ArrowTypes.wider(own, theirs);
    } else if (conversion.from() == Type.DOUBLE || conversion.to() == Type.DOUBLE) {
      // Exact numbers were chosen for a reason.
      return Optional.of(ArrowTypes.of(Type.DOUBLE)).filter(it -> conversion.to() != Type.DECIMAL);
    } else if (conversion.to().isNumeric()) {
      return ArrowTypes.wider(conversion.to() == Type.DECIMAL ? own : theirs, INTEGERS);
    }
    ArrowType finer = ArrowTypes.of(Collections.max(List.of(conversion.from(), conversion.to())));
    return Optional.of(
        finer instanceof ArrowType.Timestamp time && own instanceof ArrowType.Timestamp before
            ? new ArrowType.Timestamp(time.getUnit(), before.getTimezone())
            : finer);
  }

  static boolean isZoned(Field field) {
    return field.getType() instanceof ArrowType.Timestamp time && time.getTimezone() != null;
  }

  private static HopscoreException mismatch(Table table, Field own, Field theirs) {
    return HopscoreException.invalid(
        "The column %s of %s is %s, and the new rows have %s there, which it cannot hold. Cast them, or replace the table."
            .formatted(
                own.getName(), table.name(), ArrowTypes.sqlName(own), ArrowTypes.sqlName(theirs)));
  }
}
