package io.hopscore.ingest.inference;

import java.util.List;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.FieldType;
import org.jspecify.annotations.Nullable;

/**
 * How a column of a text file is read, or a part of one.
 *
 * @param spelling of its plain values; null if there are none to read
 * @param parts the items of a list, or the fields of a struct
 */
record TextColumn(Field field, @Nullable Spelling spelling, List<TextColumn> parts) {
  static TextColumn of(String name, ArrowType type, @Nullable Spelling spelling) {
    return new TextColumn(Field.nullable(name, type), spelling, List.of());
  }

  static TextColumn text(String name) {
    return of(name, ArrowType.Utf8.INSTANCE, Spelling.TEXT);
  }

  /** A column whose values are not read. */
  static TextColumn nulls(String name) {
    return of(name, ArrowType.Null.INSTANCE, null);
  }

  static TextColumn list(String name, TextColumn items) {
    return nested(name, ArrowType.List.INSTANCE, List.of(items));
  }

  static TextColumn struct(String name, List<TextColumn> fields) {
    return nested(name, ArrowType.Struct.INSTANCE, fields);
  }

  TextColumn named(String name) {
    return new TextColumn(
        new Field(name, field.getFieldType(), field.getChildren()), spelling, parts);
  }

  private static TextColumn nested(String name, ArrowType type, List<TextColumn> parts) {
    List<Field> children = parts.stream().map(TextColumn::field).toList();
    return new TextColumn(new Field(name, FieldType.nullable(type), children), null, parts);
  }
}
