package io.hopscore.ingest.file;

import java.util.List;
import org.apache.parquet.schema.GroupType;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.Type;
import org.apache.parquet.schema.Type.Repetition;

/**
 * How the lists and structs of a Parquet column nest, whichever of the format's spellings it uses.
 *
 * <p>Parquet stores only the plain values at the leaves, each with two numbers. Its definition
 * level counts the optional and repeated fields above it that are present, and its repetition level
 * says in which of the enclosing lists it starts a new item, or is 0 at the start of a row.
 */
sealed interface ParquetShape {
  /** Plain values. */
  record Leaf(PrimitiveType type) implements ParquetShape {}

  /**
   * A list, or a map as the list of its entries.
   *
   * @param definition the level from which it is not null. From the next one on, it has items
   * @param repetition the level of each item but the first
   */
  record ListOf(int definition, int repetition, ParquetShape item) implements ParquetShape {}

  /** A struct, which is not null from the level {@code definition} on. */
  record Struct(int definition, List<String> names, List<ParquetShape> fields)
      implements ParquetShape {}

  static ParquetShape of(Type column) {
    return field(column, 0, 0);
  }

  /** The levels are those of the field's parent. A repeated field is a list that is never null. */
  private static ParquetShape field(Type field, int definition, int repetition) {
    return switch (field.getRepetition()) {
      case REQUIRED -> value(field, definition, repetition);
      case OPTIONAL -> value(field, definition + 1, repetition);
      case REPEATED ->
          new ListOf(definition, repetition + 1, value(field, definition + 1, repetition + 1));
    };
  }

  /** One value of a field. The levels are those at which it is present. */
  private static ParquetShape value(Type field, int definition, int repetition) {
    if (field.isPrimitive()) {
      return new Leaf(field.asPrimitiveType());
    }
    GroupType group = field.asGroupType();
    if (group.getFieldCount() != 1 || !group.getType(0).isRepetition(Repetition.REPEATED)) {
      return struct(group, definition, repetition);
    }
    Type repeated = group.getType(0);
    LogicalTypeAnnotation logical = group.getLogicalTypeAnnotation();
    if (logical instanceof LogicalTypeAnnotation.ListLogicalTypeAnnotation
        && wrapsItem(repeated, group)) {
      return new ListOf(
          definition,
          repetition + 1,
          field(repeated.asGroupType().getType(0), definition + 1, repetition + 1));
    }
    boolean isCollection =
        logical instanceof LogicalTypeAnnotation.ListLogicalTypeAnnotation
            || logical instanceof LogicalTypeAnnotation.MapLogicalTypeAnnotation
            || logical instanceof LogicalTypeAnnotation.MapKeyValueTypeAnnotation;
    return isCollection
        ? field(repeated, definition, repetition)
        : struct(group, definition, repetition);
  }

  private static ParquetShape struct(GroupType group, int definition, int repetition) {
    return new Struct(
        definition,
        group.getFields().stream().map(Type::getName).toList(),
        group.getFields().stream().map(field -> field(field, definition, repetition)).toList());
  }

  /**
   * Whether a list has three levels: itself, a repeated group, and the item in that. In the older
   * form of two levels, the repeated field is the item. These are the format's rules to tell them
   * apart.
   */
  private static boolean wrapsItem(Type repeated, GroupType list) {
    return !repeated.isPrimitive()
        && repeated.asGroupType().getFieldCount() == 1
        && !repeated.asGroupType().getType(0).isRepetition(Repetition.REPEATED)
        && !repeated.getName().equals("array")
        && !repeated.getName().equals(list.getName() + "_tuple");
  }
}
