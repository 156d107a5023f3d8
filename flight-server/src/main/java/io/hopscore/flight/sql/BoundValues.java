package io.hopscore.flight.sql;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Utf8;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.DoubleKeys;
import io.hopscore.core.Limit;
import io.hopscore.core.Limits;
import io.hopscore.flight.Incoming;
import io.hopscore.ingest.ListElements;
import io.hopscore.ingest.VectorReader;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Reads the parameters that a driver sends as batches: a column for each, and a row for each set.
 */
final class BoundValues {
  private final Limits limits;
  private final List<List<@Nullable Object>> sets = new ArrayList<>();
  private long values;
  private long bytes;

  private BoundValues(Limits limits) {
    this.limits = limits;
  }

  /** Without columns there is one set, which is empty. */
  static List<List<@Nullable Object>> read(Incoming batches, Limits limits) {
    BoundValues bound = new BoundValues(limits);
    try {
      batches.forEach(bound::add);
    } catch (ArithmeticException | DateTimeException e) {
      throw HopscoreException.invalid("A date or time parameter is out of range.");
    } catch (IndexOutOfBoundsException e) {
      throw HopscoreException.invalid(
          "The parameters cannot be read: their Arrow buffers are too short.");
    }
    return batches.schema().map(Schema::getFields).orElse(List.of()).isEmpty()
        ? List.of(List.of())
        : bound.sets;
  }

  private void add(VectorSchemaRoot batch, DictionaryProvider dictionaries) {
    int rows = batch.getFieldVectors().isEmpty() ? 0 : batch.getRowCount();
    limits.check(Limit.PARAMETERS, values + (long) rows * batch.getFieldVectors().size());
    List<List<@Nullable Object>> added =
        Stream.<List<@Nullable Object>>generate(ArrayList::new).limit(rows).toList();
    for (FieldVector column : batch.getFieldVectors()) {
      if (ArrowTypes.isList(column.getField().getType())) {
        List<List<@Nullable Object>> lists = lists(column, rows, dictionaries);
        IntStream.range(0, rows)
            .forEach(row -> added.get(row).add(column.isNull(row) ? null : lists.get(row)));
      } else {
        VectorReader reader = reader(column, dictionaries);
        IntStream.range(0, rows).forEach(row -> added.get(row).add(value(reader, row)));
      }
    }
    sets.addAll(added);
  }

  private List<List<@Nullable Object>> lists(
      FieldVector column, int rows, DictionaryProvider dictionaries) {
    List<List<@Nullable Object>> lists =
        Stream.<List<@Nullable Object>>generate(ArrayList::new).limit(rows).toList();
    ListElements elements = new ListElements(column, rows);
    VectorReader reader = reader(elements.values(), dictionaries);
    while (elements.next()) {
      lists.get(elements.row()).add(value(reader, elements.position()));
    }
    return lists;
  }

  private @Nullable Object value(VectorReader column, int row) {
    limits.check(Limit.PARAMETERS, ++values);
    if (column.isNull(row)) {
      return null;
    }
    return switch (column.type()) {
      case BOOLEAN -> column.number(row) != 0;
      case INTEGER -> column.number(row);
      case DECIMAL -> column.decimal(row);
      case DOUBLE -> DoubleKeys.value(column.number(row));
      case TEXT -> text(bytes(column, row));
      case BINARY -> bytes(column, row);
      case DATE -> LocalDate.ofEpochDay(column.number(row));
      case TIMESTAMP -> Instant.EPOCH.plus(column.number(row), ChronoUnit.MICROS);
      case TIMESTAMP_NS -> Instant.EPOCH.plusNanos(column.number(row));
      case TIME -> LocalTime.ofNanoOfDay(column.number(row));
      case DURATION -> Duration.of(column.number(row), ChronoUnit.MICROS);
      case DURATION_NS -> wholeMicros(column.number(row));
      case NESTED -> throw HopscoreException.invalid("A parameter cannot be a struct.");
    };
  }

  private byte[] bytes(VectorReader column, int row) {
    byte[] value = column.bytes(row);
    bytes += value.length;
    limits.check(Limit.MESSAGE, bytes);
    return value;
  }

  private static String text(byte[] utf8) {
    if (!Utf8.isWellFormed(utf8)) {
      throw HopscoreException.invalid("A text parameter is not UTF-8.");
    }
    return new String(utf8, UTF_8);
  }

  private static Duration wholeMicros(long nanos) {
    if (nanos % 1000 != 0) {
      throw HopscoreException.invalid("An interval parameter must be whole microseconds.");
    }
    return Duration.ofNanos(nanos);
  }

  private static VectorReader reader(FieldVector vector, DictionaryProvider dictionaries) {
    Field field = vector.getField();
    return new VectorReader(
        vector,
        field.getDictionary() == null
            ? null
            : dictionaries.lookup(field.getDictionary().getId()).getVector());
  }
}
