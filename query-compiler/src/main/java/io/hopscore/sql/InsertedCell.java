package io.hopscore.sql;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.DoubleKeys;
import io.hopscore.core.Type;
import io.hopscore.function.scalar.Blobs;
import io.hopscore.function.scalar.Casts;
import io.hopscore.function.scalar.Clocks;
import io.hopscore.function.scalar.Decimals;
import io.hopscore.function.scalar.Times;
import io.hopscore.sql.syntax.Constant;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.type.Conversions;
import io.hopscore.sql.type.TypeNames;
import io.hopscore.store.table.Definition;
import java.util.Set;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.jspecify.annotations.Nullable;

/**
 * A constant on its way into a column, as text.
 *
 * @param type the one that it has by itself
 */
record InsertedCell(Type type, @Nullable String text) {
  private static final InsertedCell NULL = new InsertedCell(Type.TEXT, null);
  private static final Set<String> TYPED = Set.of("DATE", "TIME", "TIMESTAMP", "TIMESTAMPTZ");

  /** Null unless it is a constant whose text gives the column the same value as a cast would. */
  static @Nullable InsertedCell of(Node node, ArrowType target) {
    Type held = ArrowTypes.computed(target);
    if (node instanceof Node.Literal literal && isSpelled(literal.constant(), held)) {
      return new InsertedCell(literal.constant().type(), literal.constant().spelling());
    }
    InsertedCell cell = plain(node, target);
    return cell != null && (target instanceof ArrowType.Null || cell.converts(held)) ? cell : null;
  }

  /** A value for a column. A number keeps its spelling where that can matter. */
  static Node exactly(Node node, ArrowType target, Reading reading) {
    return node instanceof Node.Literal literal
            && !(target instanceof ArrowType.Null)
            && isSpelled(literal.constant(), ArrowTypes.computed(target))
        ? reading.text(node.at(), literal.constant().spelling())
        : node;
  }

  /** The node itself, unless it is the word {@code DEFAULT}. */
  static Node orDefault(Node node, Definition table, int column) {
    if (!(node instanceof Node.Name name
        && name.parts().size() == 1
        && name.at().token().is("DEFAULT"))) {
      return node;
    }
    Object held = table.constraints().defaults().get(column);
    if (held == null) {
      return new Node.Truth(node.at(), null);
    }
    Field field = table.schema().getFields().get(column);
    Type type = ArrowTypes.typeOf(field);
    if (type == Type.NESTED) {
      throw node.at()
          .error(
              "DEFAULT as the value of a list or a struct is not supported",
              "Leave the column out.");
    }
    return new Node.Word(
        node.at(),
        text(type, type == Type.DOUBLE ? (Object) DoubleKeys.value((Long) held) : held)
            + (Conversions.isZoned(field.getType()) ? "Z" : ""));
  }

  /**
   * Whether it is a written number that comes to a type through its digits, and not as a double.
   */
  private static boolean isSpelled(Constant constant, Type target) {
    return (constant.type() == Type.DOUBLE || constant.type() == Type.DECIMAL)
        && !constant.isBound()
        && switch (target) {
          case DOUBLE, DECIMAL -> true;
          case INTEGER, TEXT -> constant.isDecimal() || constant.type() == Type.DECIMAL;
          default -> false;
        };
  }

  private boolean converts(Type held) {
    return type == Type.TEXT
        || type == held
        || held == Type.TEXT
        || (type == Type.INTEGER && held.isNumeric())
        || (type == Type.DOUBLE && held == Type.DECIMAL)
        || (type.isTemporal() && held.isTemporal());
  }

  private static @Nullable InsertedCell plain(Node node, ArrowType target) {
    if (node instanceof Node.Literal literal) {
      Constant constant = literal.constant();
      if (constant.type() == Type.NESTED) {
        throw HopscoreException.invalid(
            "The parameter " + constant.spelling() + " must be a single value, and not a list.");
      }
      return cell(constant.type(), constant.value(), constant.isBound(), target);
    } else if (node instanceof Node.Truth truth) {
      return truth.value() == null
          ? NULL
          : new InsertedCell(Type.BOOLEAN, truth.value().toString());
    } else if (node instanceof Node.Word word) {
      return new InsertedCell(Type.TEXT, word.text());
    } else if (node instanceof Node.Cast cast
        && cast.at().token().is(cast.type().name())
        && TYPED.contains(cast.type().name())
        && cast.value() instanceof Node.Literal literal
        && literal.constant().type() == Type.TEXT) {
      // A type before a text, as in DATE '2024-01-31'.
      String text = (String) literal.constant().value();
      Type type = ArrowTypes.computed(TypeNames.named(cast.type().name()).orElseThrow());
      boolean isMoment = cast.type().name().equals("TIMESTAMPTZ");
      return cell(
          type,
          isMoment ? (Object) Times.parseZoned(text) : Casts.convert(text, type),
          isMoment,
          target);
    }
    return null;
  }

  /** A column with a zone reads a time without an offset in that zone, but a moment is in UTC. */
  private static InsertedCell cell(Type type, Object value, boolean isMoment, ArrowType target) {
    boolean needsOffset =
        isMoment && type != Type.DATE && type.isTemporal() && Conversions.isZoned(target);
    return new InsertedCell(type, needsOffset ? text(type, value) + "Z" : text(type, value));
  }

  private static String text(Type type, Object value) {
    return switch (type) {
      case BOOLEAN -> Boolean.toString(value.equals(1L));
      case DOUBLE -> Casts.toText((Double) value);
      case DECIMAL -> Decimals.text((String) value, 0);
      case BINARY -> Blobs.text((String) value);
      case DURATION -> Clocks.microsText((Long) value);
      case TIMESTAMP_NS -> Times.nanosText((Long) value);
      case DATE -> Times.dateText((Long) value);
      case TIME, DURATION_NS -> Clocks.nanosText((Long) value);
      case TIMESTAMP -> Times.microsText((Long) value);
      default -> value.toString();
    };
  }
}
