package io.hopscore.ingest.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.ImmutableMap;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import java.nio.charset.Charset;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.jspecify.annotations.Nullable;

/**
 * How to read a text file. Whatever is null or empty is detected.
 *
 * @param hints see {@link #withHints}
 * @param excluded the columns that will be left out, whose spelling need not be settled
 */
public record TextOptions(
    Form form, Values values, Map<String, Type> hints, List<String> excluded) {
  public static final TextOptions DETECT = new TextOptions(Form.DETECT, Values.DETECT);

  private static final String ZONED = "timestamptz";
  // An append does not widen a column of these, and inference would not find all their spellings.
  private static final Set<Type> BINDING = Set.of(Type.TEXT, Type.BOOLEAN, Type.DECIMAL, Type.TIME);
  private static final ImmutableMap<String, Type> TYPES =
      ImmutableMap.<String, Type>builder()
          .put("text", Type.TEXT)
          .put("varchar", Type.TEXT)
          .put("string", Type.TEXT)
          .put("int", Type.INTEGER)
          .put("integer", Type.INTEGER)
          .put("bigint", Type.INTEGER)
          .put("double", Type.DOUBLE)
          .put("float", Type.DOUBLE)
          .put("bool", Type.BOOLEAN)
          .put("boolean", Type.BOOLEAN)
          .put("date", Type.DATE)
          .put("timestamp", Type.TIMESTAMP)
          .put(ZONED, Type.TIMESTAMP)
          .put("decimal", Type.DECIMAL)
          .put("numeric", Type.DECIMAL)
          .put("time", Type.TIME)
          .buildOrThrow();

  public TextOptions {
    Map<String, Type> inAnyCase = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    inAnyCase.putAll(hints);
    hints = Collections.unmodifiableMap(inAnyCase);
  }

  public TextOptions(Form form, Values values) {
    this(form, values, Map.of(), List.of());
  }

  /**
   * These options, for rows that go into a table whose columns have these types. A column that is
   * text, boolean, decimal or time there is read as that, and one without values takes its type
   * from there. Names match in any letter case, and those that a file lacks are ignored. The user's
   * own types come first.
   */
  public TextOptions withHints(Map<String, Type> types) {
    return new TextOptions(form, values, types, excluded);
  }

  /** These options, with the types of a table's columns and of all their parts as further hints. */
  public TextOptions forTable(List<Field> columns) {
    Map<String, Type> types = new HashMap<>(hints);
    columns.forEach(column -> addHints(column.getName(), column, types));
    return withHints(types);
  }

  private static void addHints(String path, Field field, Map<String, Type> types) {
    if (!(field.getType() instanceof ArrowType.Null)) {
      types.put(path, ArrowTypes.typeOf(field));
    }
    for (Field part : field.getChildren()) {
      addHints(
          ArrowTypes.isList(field.getType())
              ? JsonPaths.itemPath(path)
              : JsonPaths.fieldPath(path, part.getName()),
          part,
          types);
    }
  }

  /** These options, for the text that {@link Workbook} makes of a sheet. */
  public TextOptions forSheet() {
    return new TextOptions(
        new Form(
            form.columns,
            form.header,
            ',',
            '"',
            false,
            UTF_8,
            form.skip,
            form.footer,
            form.uneven,
            form.keepsHeaderRepeats,
            form.sheet),
        values,
        hints,
        excluded);
  }

  public TextOptions without(List<String> columns) {
    return new TextOptions(form, values, hints, columns);
  }

  /** The type that a column must be read as, if it is not to be inferred. */
  public @Nullable Type typeOf(String column) {
    String given = givenType(column);
    Type hint = hints.get(column);
    return given != null
        ? type(given)
        : values.allText() ? Type.TEXT : hint != null && BINDING.contains(hint) ? hint : null;
  }

  /** Whether a column of timestamps has a zone, given whether any of its values has an offset. */
  public boolean isZoned(String column, boolean hasOffsets) {
    String given = givenType(column);
    return given == null ? hasOffsets : given.equalsIgnoreCase(ZONED);
  }

  public boolean excludes(String column) {
    return excluded.stream().anyMatch(column::equalsIgnoreCase);
  }

  /** The name of the type that the user gave a column. */
  public @Nullable String givenType(String column) {
    for (Map.Entry<String, String> given : values.types().entrySet()) {
      if (JsonPaths.isNamed(column, given.getKey())) {
        return given.getValue();
      }
    }
    return null;
  }

  private static Type type(String name) {
    Type type = TYPES.get(name.toLowerCase(Locale.ROOT));
    if (type == null) {
      throw HopscoreException.invalid(
          "--types has the unknown type "
              + name
              + ". The types are text, int, double, decimal, bool, date, time, timestamp and timestamptz");
    }
    return type;
  }

  /** What becomes of a row that has more or fewer fields than there are columns. */
  public enum Uneven {
    REFUSE,
    /** A short row gets nulls, and a long one is refused. */
    PAD,
    SKIP
  }

  /**
   * Where the fields are.
   *
   * @param columns the names of the columns, if the first row does not have them
   * @param header whether the first row is a header, whatever it looks like
   * @param quote {@link #NO_QUOTE} if quotes are ordinary letters
   * @param backslashEscapes whether a quote inside quotes follows a backslash, and is not doubled
   * @param skip the number of lines above the header
   * @param footer the number of rows at the end that are not data
   * @param keepsHeaderRepeats whether a row that equals the header is data
   * @param sheet the name of a workbook's sheet, or its number from 1
   */
  public record Form(
      List<String> columns,
      boolean header,
      @Nullable Character delimiter,
      @Nullable Character quote,
      @Nullable Boolean backslashEscapes,
      @Nullable Charset encoding,
      @Nullable Integer skip,
      @Nullable Integer footer,
      Uneven uneven,
      @Nullable Boolean keepsHeaderRepeats,
      @Nullable String sheet) {
    // The parser needs some quote, and no field can start with the second half of a surrogate pair.
    public static final char NO_QUOTE = '\uDFFF';
    public static final Form DETECT =
        new Form(List.of(), false, null, null, null, null, null, null, Uneven.REFUSE, null, null);

    /** Whether a row of the file is a header, whether or not it gives the names. */
    boolean hasHeader() {
      return columns.isEmpty() || header;
    }
  }

  /**
   * What the fields mean.
   *
   * @param nulls the unquoted spellings of null, besides an empty field
   * @param types by column name, in place of those that would be inferred
   */
  public record Values(
      List<String> nulls,
      boolean allText,
      Map<String, String> types,
      @Nullable Boolean decimalComma,
      @Nullable Boolean dayFirst) {
    public static final Values DETECT = new Values(List.of(), false, Map.of(), null, null);
  }
}
