package io.hopscore.ingest;

import com.google.common.base.Strings;
import com.google.common.collect.Iterables;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.CategoryLabels;
import io.hopscore.core.Type;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.types.TimeUnit;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.FieldType;

/** The columns of several files, matched by name, each in a type that holds all of its values. */
public final class MatchedColumns {
  private final List<Field> fields = new ArrayList<>();
  private final Map<String, Integer> positions = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
  private final Map<String, List<Path>> holders = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
  private final Map<String, HopscoreException> conflicts =
      new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
  private int files;

  public void add(Path file, List<Field> own, DictionaryProvider dictionaries) {
    checkNames(own);
    if (files++ > 0 && own.stream().noneMatch(field -> positions.containsKey(field.getName()))) {
      throw HopscoreException.invalid("it shares no column with the files before it");
    }
    for (Field encoded : own) {
      Field field = plain(encoded, dictionaries);
      if (hasPeriods(encoded)) {
        conflicts.putIfAbsent(
            field.getName(),
            HopscoreException.invalid(
                "the column %1$s holds pandas periods. Convert them with to_timestamp() or astype(str), or leave it out with --exclude %1$s"
                    .formatted(field.getName())));
      }
      repeatedName(encoded)
          .ifPresent(
              name ->
                  conflicts.putIfAbsent(
                      field.getName(),
                      HopscoreException.invalid(
                          "in the column %1$s, two fields of a struct are called %2$s, and names match in any letter case. Rename one, or give --exclude %1$s"
                              .formatted(field.getName(), name))));
      List<Path> before = holders.computeIfAbsent(field.getName(), name -> new ArrayList<>());
      Integer position = positions.putIfAbsent(field.getName(), fields.size());
      if (position == null) {
        fields.add(field);
      } else {
        Field known = fields.get(position);
        merge(known, field)
            .ifPresentOrElse(
                merged -> fields.set(position, merged),
                () -> conflicts.putIfAbsent(field.getName(), conflict(known, before, field, file)));
      }
      before.add(file);
    }
  }

  /** Throws unless each column can be found by its name. */
  public static void checkNames(List<Field> own) {
    Set<String> seen = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    for (Field field : own) {
      if (field.getName() == null) {
        throw HopscoreException.invalid("its column " + (seen.size() + 1) + " has no name");
      } else if (!seen.add(field.getName())) {
        throw HopscoreException.invalid(
            "two columns are called " + field.getName() + ", and names match in any letter case");
      }
    }
  }

  public List<Field> fields() {
    return List.copyOf(fields);
  }

  /**
   * Gives each list or struct the type that it has in a table, if that holds its values. An append
   * needs exactly that type, and the files may lack some fields or have them in another order.
   */
  public void fitTo(List<Field> table) {
    for (Field theirs : table) {
      Integer position = positions.get(theirs.getName());
      if (position != null && ArrowTypes.isNested(theirs.getType())) {
        Field own = fields.get(position);
        merge(theirs, own)
            .filter(merged -> merged.getChildren().equals(theirs.getChildren()))
            .ifPresent(
                merged -> fields.set(position, typed(own, merged.getType(), merged.getChildren())));
      }
    }
  }

  /** Throws if the files give a column types that nothing holds together, or it cannot be read. */
  public void check(String column) {
    HopscoreException conflict = conflicts.get(column);
    if (conflict != null) {
      throw conflict;
    }
  }

  public List<String> notes() {
    List<String> notes = new ArrayList<>();
    holders.forEach(
        (name, holding) -> {
          if (holding.size() < files) {
            notes.add(
                "The column %s is in %d of the %d files, and is null in the rows of the others."
                    .formatted(name, holding.size(), files));
          }
        });
    return notes;
  }

  /** A name that two fields of one struct have, at any depth. */
  private static Optional<String> repeatedName(Field field) {
    Set<String> seen = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    for (Field part : field.getChildren()) {
      String name = Strings.nullToEmpty(part.getName());
      Optional<String> repeated = seen.add(name) ? repeatedName(part) : Optional.of(name);
      if (repeated.isPresent()) {
        return repeated;
      }
    }
    return Optional.empty();
  }

  /** Arrow holds a pandas period as a bare count of its units, which would pass for a number. */
  private static boolean hasPeriods(Field field) {
    return "pandas.period"
            .equals(field.getMetadata().get(ArrowType.ExtensionType.EXTENSION_METADATA_KEY_NAME))
        || field.getChildren().stream().anyMatch(MatchedColumns::hasPeriods);
  }

  private static HopscoreException conflict(Field known, List<Path> before, Field own, Path file) {
    return HopscoreException.invalid(
        "%s has %s, and %s has %s. Give the column one type, or leave it out with --exclude %s"
            .formatted(before.get(0), known, file, own, known.getName()));
  }

  /** A field without encodings, and with one layout for lists. A map is the list of its entries. */
  private static Field plain(Field field, DictionaryProvider dictionaries) {
    ArrowType type = ArrowTypes.returned(ArrowTypes.valueType(field, dictionaries));
    boolean isList = ArrowTypes.isList(type) || type instanceof ArrowType.Map;
    // The parts of an encoded list or struct are not read, so it gets none and is refused.
    boolean hasParts = (isList || type instanceof ArrowType.Struct) && type.equals(field.getType());
    List<Field> parts =
        hasParts
            ? field.getChildren().stream().map(part -> plain(part, dictionaries)).toList()
            : List.of();
    return typed(field, isList ? ArrowType.List.INSTANCE : type, parts);
  }

  /** Only hopscore's own metadata is kept: an extension's would make the field one again. */
  private static Field typed(Field field, ArrowType type, List<Field> children) {
    return new Field(
        field.getName(), new FieldType(true, type, null, Declarations.of(field)), children);
  }

  private static Optional<Field> merge(Field first, Field second) {
    if (second.getType() instanceof ArrowType.Null) {
      return Optional.of(first);
    } else if (first.getType() instanceof ArrowType.Null) {
      return Optional.of(
          withLabelsOf(second, typed(first, second.getType(), second.getChildren())));
    } else if (ArrowTypes.isNested(first.getType())
        && (first.getChildren().isEmpty() || second.getChildren().isEmpty())) {
      return Optional.of(first).filter(second::equals);
    } else if (first.getType() instanceof ArrowType.Struct
        && second.getType() instanceof ArrowType.Struct) {
      return mergeStructs(first, second);
    } else if (ArrowTypes.isList(first.getType()) && ArrowTypes.isList(second.getType())) {
      return merge(first.getChildren().get(0), second.getChildren().get(0))
          .map(element -> typed(first, first.getType(), List.of(element)));
    }
    return ArrowTypes.wider(first.getType(), second.getType())
        .or(() -> ArrowTypes.wider(promoted(first.getType()), promoted(second.getType())))
        .map(type -> withLabelsOf(second, typed(first, type, List.of())));
  }

  /** The fields of structs match by name, as columns do. */
  private static Optional<Field> mergeStructs(Field first, Field second) {
    List<Field> parts = new ArrayList<>(first.getChildren());
    for (Field part : second.getChildren()) {
      int position =
          Iterables.indexOf(
              first.getChildren(), known -> known.getName().equalsIgnoreCase(part.getName()));
      Optional<Field> merged = position < 0 ? Optional.of(part) : merge(parts.get(position), part);
      if (merged.isEmpty()) {
        return merged;
      } else if (position < 0) {
        parts.add(part);
      } else {
        parts.set(position, merged.get());
      }
    }
    return Optional.of(typed(first, first.getType(), parts));
  }

  /** The ordered categories that a later file adds follow the others. */
  private static Field withLabelsOf(Field later, Field field) {
    Set<String> labels = new LinkedHashSet<>(CategoryLabels.of(field));
    labels.addAll(CategoryLabels.of(later));
    return CategoryLabels.declared(field, labels);
  }

  /** The type into which {@link VectorWriter#copy} can convert values of another {@link Type}. */
  private static ArrowType promoted(ArrowType type) {
    return switch (ArrowTypes.held(type).orElse(Type.TEXT)) {
      case INTEGER -> ArrowTypes.of(Type.DOUBLE);
      case DURATION -> ArrowTypes.of(Type.DURATION_NS);
      case TIMESTAMP ->
          new ArrowType.Timestamp(TimeUnit.NANOSECOND, ((ArrowType.Timestamp) type).getTimezone());
      default -> type;
    };
  }
}
