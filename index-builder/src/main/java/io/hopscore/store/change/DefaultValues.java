package io.hopscore.store.change;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.dictionary.RangeDictionary;
import io.hopscore.dictionary.TextDictionaryBuilder;
import io.hopscore.encoding.IdReader;
import io.hopscore.fragment.Piece;
import io.hopscore.memory.Job;
import io.hopscore.store.table.Definition;
import io.hopscore.store.table.IdRows;
import io.hopscore.store.table.TableData;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;

/** Gives rows the columns that they lack, and keeps each {@code DEFAULT} in its column's type. */
final class DefaultValues {
  /** The id of the value in a dictionary that has only one. */
  static final int ONLY_ID = 1;

  private DefaultValues() {}

  /**
   * Rows with a table's columns, which are found by name. In one that the rows lack, they all have
   * its default, or else null.
   */
  static IdRows completed(TableData data, Definition table, Job job) {
    List<Type> types = new ArrayList<>();
    List<Dictionary> dictionaries = new ArrayList<>();
    List<Function<Piece, IdReader>> readers = new ArrayList<>();
    for (int column = 0; column < table.width(); column++) {
      int source = data.definition().position(table.name(column));
      Object value = table.constraints().defaults().get(column);
      if (source >= 0) {
        types.add(data.rows().types().get(source));
        dictionaries.add(data.rows().dictionaries().get(source));
        readers.add(piece -> piece.readers().apply(source));
      } else {
        types.add(
            value == null
                ? Type.INTEGER
                : ArrowTypes.typeOf(table.schema().getFields().get(column)));
        dictionaries.add(value == null ? RangeDictionary.empty() : dictionaryOf(value, job));
        readers.add(piece -> repeating(value == null ? Dictionary.NULL : ONLY_ID));
      }
    }
    return new IdRows(
        types,
        dictionaries,
        data.rows().pieces().stream()
            .map(
                piece ->
                    new Piece(
                        piece.rows(), column -> readers.get(column).apply(piece), piece.deleted()))
            .toList());
  }

  /**
   * A definition whose defaults are still in the types of an {@code old} one, with them converted.
   */
  static Definition converted(Definition definition, Definition old) {
    Map<Integer, Object> defaults = new HashMap<>(definition.constraints().defaults());
    defaults.replaceAll(
        (column, value) ->
            converted(
                value,
                old.schema().getFields().get(old.position(definition.name(column))),
                definition.schema().getFields().get(column)));
    return definition.with(definition.constraints().withDefaults(defaults));
  }

  private static Object converted(Object value, Field from, Field to) {
    if (from.getType().equals(to.getType()) && from.getChildren().equals(to.getChildren())) {
      return value;
    }
    Conversion conversion = new Conversion(ArrowTypes.typeOf(from), ArrowTypes.typeOf(to));
    Object converted =
        conversion.isPossible()
                && conversion.to() != Type.NESTED
                && !(to.getType() instanceof ArrowType.Null)
                && Widening.isZoned(from) == Widening.isZoned(to)
            ? conversion.apply(value)
            : null;
    if (converted == null || !Widening.fits(converted, to.getType())) {
      throw HopscoreException.invalid(
          "The column %s would become %s, which cannot hold its DEFAULT. Cast the new values to %s, or drop the column first."
              .formatted(to.getName(), ArrowTypes.sqlName(to), ArrowTypes.sqlName(from)));
    }
    return converted;
  }

  private static Dictionary dictionaryOf(Object value, Job job) {
    if (value instanceof Long number) {
      return new RangeDictionary(number, 1, ONLY_ID + 1);
    }
    TextDictionaryBuilder texts = new TextDictionaryBuilder(job);
    byte[] utf8 = ((String) value).getBytes(UTF_8);
    texts.newColumn().add(utf8);
    return texts.finish();
  }

  private static IdReader repeating(int id) {
    return new IdReader() {
      @Override
      protected void decode(int block, int[] out) {
        Arrays.fill(out, id);
      }
    };
  }
}
