package io.hopscore.ingest.inference;

import static java.util.Objects.requireNonNull;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.Type;
import io.hopscore.ingest.text.Fields;
import io.hopscore.ingest.text.JsonPaths;
import io.hopscore.ingest.text.TextOptions;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the values at one path in a JSON file have shown: whether they are arrays, objects or plain
 * values, and the same of their parts. In {@code {"a": [{"b": 1}]}} the paths are {@code a}, {@code
 * a[]} and {@code a[].b}. Values that no list or struct describes are kept as text.
 */
final class JsonShape {
  // Keys that are data, such as ids, would each take a field in every row.
  private static final int MOST_FIELDS = 1000;
  // Arrow's C++ library, and so pyarrow, reads no more than 64 levels.
  private static final int MOST_DEPTH = 60;

  private final String path;
  private final Function<String, ColumnGuess> guesser;
  private final JsonShape column;
  private final int depth;
  private final ColumnGuess plain;
  private final Map<String, JsonShape> fields = new LinkedHashMap<>();
  private @Nullable JsonShape items;
  // The first value that is not null, and the first whose kind differs from its.
  private @Nullable Sighting first;
  private @Nullable Sighting other;
  // In a column's own shape, the number of fields at all depths.
  private int fieldCount;

  private record Sighting(Path file, long line, Fields.Kind kind) {
    String described(TypeChoice choice) {
      String value =
          switch (kind) {
            case LIST -> "an array";
            case OBJECT -> "an object";
            default -> "a plain value";
          };
      return choice.inFile(file) + "line " + line + " has " + value;
    }
  }

  /** The shape of a column. {@code guesser} starts the guess for the plain values at a path. */
  JsonShape(String name, Function<String, ColumnGuess> guesser) {
    this(name, guesser, null);
  }

  private JsonShape(
      String path, Function<String, ColumnGuess> guesser, @Nullable JsonShape parent) {
    this.path = path;
    this.guesser = guesser;
    column = parent == null ? this : parent.column;
    depth = parent == null ? 0 : parent.depth + 1;
    plain = guesser.apply(path);
  }

  /** Its own path, and those of all its parts. */
  Stream<String> paths() {
    Stream<JsonShape> parts = Stream.concat(Stream.ofNullable(items), fields.values().stream());
    return Stream.concat(Stream.of(path), parts.flatMap(JsonShape::paths));
  }

  void see(Path file, Fields row, int field) {
    if (row.kind(field) == Fields.Kind.NULL || other != null) {
      return;
    }
    Fields.Kind kind = row.kind(field).isNested() ? row.kind(field) : Fields.Kind.PLAIN;
    if (first == null) {
      first = new Sighting(file, row.line(), kind);
    }
    if (kind != first.kind()) {
      other = new Sighting(file, row.line(), kind);
    } else if (kind == Fields.Kind.PLAIN) {
      plain.see(file, row, field, false);
    } else if (depth < MOST_DEPTH && kind == Fields.Kind.LIST) {
      seeItems(file, row.parts(field));
    } else if (depth < MOST_DEPTH) {
      seeFields(file, row.parts(field));
    }
  }

  /** How to read the values, as a column or a part of one that is called {@code name}. */
  TextColumn choose(String name, TypeChoice choice, TextOptions options) {
    boolean isPlain = first == null || (first.kind() == Fields.Kind.PLAIN && other == null);
    if (depth == 0 && options.excludes(name)) {
      return TextColumn.nulls(name);
    } else if (first == null && depth > 0 && options.hints().containsKey(path)) {
      // It takes the type that it has in the table.
      return TextColumn.nulls(name);
    } else if (isPlain) {
      return choice.column(path, plain).named(name);
    }
    boolean isList = items != null && other == null;
    String given = isList ? null : options.givenType(path);
    if (options.hints().get(path) == Type.TEXT
        || (given != null && options.typeOf(path) == Type.TEXT)) {
      return TextColumn.text(name);
    } else if (given != null) {
      throw HopscoreException.invalid(
          "--types gives %s the type %s, but %s there"
              .formatted(path, given, firstNested().described(choice)));
    }
    String obstacle = obstacle(choice);
    if (obstacle != null) {
      choice.note(path + " is text, with its arrays and objects as JSON, since " + obstacle + ".");
      return TextColumn.text(name);
    } else if (items != null) {
      return TextColumn.list(name, items.choose("item", choice, options));
    }
    List<TextColumn> parts = new ArrayList<>();
    fields.forEach((key, field) -> parts.add(field.choose(key, choice, options)));
    return TextColumn.struct(name, parts);
  }

  private Sighting firstNested() {
    return requireNonNull(requireNonNull(first).kind().isNested() ? first : other);
  }

  /** Why no list or struct describes the values, if none does. */
  private @Nullable String obstacle(TypeChoice choice) {
    if (other != null) {
      return requireNonNull(first).described(choice) + " and " + other.described(choice);
    } else if (depth == MOST_DEPTH) {
      return "it is nested over " + MOST_DEPTH + " levels deep";
    } else if (fieldCount > MOST_FIELDS) {
      return "its objects have over " + MOST_FIELDS + " different keys";
    } else if (items == null && fields.isEmpty()) {
      return "all its objects are empty";
    }
    Set<String> seen = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    for (String key : fields.keySet()) {
      if (!seen.add(key)) {
        return "its key " + key + " differs from another only in letter case";
      }
    }
    return null;
  }

  private void seeItems(Path file, Fields array) {
    if (items == null) {
      items = new JsonShape(JsonPaths.itemPath(path), guesser, this);
    }
    for (int item = 0; item < array.size(); item++) {
      items.see(file, array, item);
    }
  }

  private void seeFields(Path file, Fields object) {
    for (int at = 0; at < object.size() && column.fieldCount <= MOST_FIELDS; at += 2) {
      String key = object.text(at);
      JsonShape field = fields.get(key);
      if (field == null) {
        field = new JsonShape(JsonPaths.fieldPath(path, key), guesser, this);
        fields.put(key, field);
        column.fieldCount++;
      }
      field.see(file, object, at + 1);
    }
  }
}
