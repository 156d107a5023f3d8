package io.hopscore.sql;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.function.scalar.Blobs;
import io.hopscore.function.scalar.Casts;
import io.hopscore.function.scalar.Clocks;
import io.hopscore.function.scalar.Decimals;
import io.hopscore.function.scalar.Times;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Plan;
import io.hopscore.runtime.Parameters;
import io.hopscore.sql.syntax.Constant;
import io.hopscore.sql.syntax.Token;
import io.hopscore.sql.syntax.Tokens;
import io.hopscore.sql.type.Conversions;
import io.hopscore.sql.type.TypeNames;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Reads the {@code VALUES} of an {@code INSERT}, so that each cell is cast to its column's type on
 * its own, and travels there as text. As a query, the cells of a column would first take one type,
 * and {@code '01'} beside {@code 2} would lose its zero. Rows of plain constants are not planned,
 * so thousands are cheap.
 */
final class InsertedValues {
  private static final Set<String> TYPED = Set.of("DATE", "TIME", "TIMESTAMP", "TIMESTAMPTZ");

  /** A constant as text, and the type that it has by itself. */
  private record Cell(Type type, @Nullable String text) {}

  private final Words words;
  private final Draft.Context context;
  private final List<ArrowType> targets;
  private final List<Cell> constants = new ArrayList<>();
  private final Draft computed;
  private int computedRows;
  private int width;

  private InsertedValues(Words words, List<ArrowType> targets, Draft.Context context) {
    this.targets = targets;
    this.words = words;
    this.context = context;
    this.computed = context.draft();
  }

  /** Nothing, with no word taken, unless rows of values are all that comes before {@code end}. */
  static Optional<Statement.Query> read(
      Words words, int end, List<ArrowType> targets, Draft.Context context) {
    int start = words.position();
    // Lists and structs have no text to travel as.
    if (targets.stream().noneMatch(ArrowTypes::isNested) && words.take("VALUES")) {
      InsertedValues values = new InsertedValues(words, targets, context);
      do {
        values.row();
      } while (words.take(","));
      if (words.position() == end) {
        return Optional.of(values.query());
      }
    }
    words.skipTo(start);
    return Optional.empty();
  }

  /** Some tokens as a value for a column. A number keeps its spelling where that can matter. */
  static Draft exactly(int from, int to, ArrowType target, Draft.Context context) {
    Token last = context.tokens().get(to - 1);
    String number = number(context.tokens(), from, to);
    return number == null || target instanceof ArrowType.Null || !isSpelled(number, held(target))
        ? context.draft().add(from, to)
        : context.draft().add(new Token(Token.Kind.TEXT, number, "", last.start(), last.end()));
  }

  /**
   * Whether a number that is no integer comes to a type through its digits, and not as a double.
   */
  private static boolean isSpelled(String number, Type target) {
    Constant constant = Constant.number(number);
    boolean exact = constant.isDecimal() || constant.type() == Type.DECIMAL;
    return constant.type() != Type.INTEGER
        && switch (target) {
          case DOUBLE, DECIMAL -> true;
          case INTEGER, TEXT -> exact;
          default -> false;
        };
  }

  private void row() {
    Token opening = words.peek();
    words.expect("(");
    List<int[]> cells = new ArrayList<>();
    do {
      int start = words.position();
      words.skipUntil(token -> token.is(","));
      if (words.position() == start) {
        throw words.unexpected("a value");
      }
      cells.add(new int[] {start, words.position()});
    } while (words.take(","));
    words.expect(")");
    if (width != 0 && cells.size() != width) {
      throw words
          .tokens()
          .error(opening, "This row has " + cells.size() + " values, and the first has " + width);
    }
    width = cells.size();
    List<Cell> plain =
        IntStream.range(0, width)
            .mapToObj(i -> constant(cells.get(i)[0], cells.get(i)[1], target(i)))
            .flatMap(Optional::stream)
            .toList();
    if (plain.size() == width) {
      constants.addAll(plain);
      return;
    }
    computed.add(computedRows++ == 0 ? "VALUES (" : ", (");
    for (int i = 0; i < width; i++) {
      String name = ArrowTypes.sqlName(target(i));
      // A type that SQL has no name for is reached from the cell's own text.
      computed
          .add(i == 0 ? "CAST(CAST((" : ", CAST(CAST((")
          .add(exactly(cells.get(i)[0], cells.get(i)[1], target(i), context))
          .add(") AS %s) AS VARCHAR)".formatted(TypeNames.named(name).isPresent() ? name : "TEXT"));
    }
    computed.add(")");
  }

  /** Too many values are refused later. */
  private ArrowType target(int column) {
    return column < targets.size() ? targets.get(column) : ArrowTypes.of(Type.TEXT);
  }

  /** Its plan gives texts. Its schema has the constants' types, for a column that has none yet. */
  private Statement.Query query() {
    Plan values =
        new Plan.Values(
            Collections.nCopies(width, Type.TEXT),
            constants.stream().<Expr>map(cell -> new Expr.Literal(Type.TEXT, cell.text)).toList());
    Schema schema =
        new Schema(
            IntStream.range(0, width)
                .mapToObj(i -> Field.nullable("col" + i, ArrowTypes.of(commonType(i))))
                .toList());
    if (computedRows == 0) {
      return new Statement.Query(values, new Parameters(List.of()), schema);
    }
    Statement.Query rest = computed.plan();
    return new Statement.Query(
        new Plan.Union(List.of(values, rest.plan())), rest.parameters(), schema);
  }

  private Type commonType(int column) {
    Set<Type> types = EnumSet.noneOf(Type.class);
    for (int at = column; at < constants.size(); at += width) {
      if (constants.get(at).text != null) {
        types.add(constants.get(at).type);
      }
    }
    if (types.contains(Type.DOUBLE)) {
      types.remove(Type.INTEGER);
    }
    return types.size() == 1 && computedRows == 0 ? types.iterator().next() : Type.TEXT;
  }

  /** A constant whose text gives a column the same value as a cast of it would. */
  private Optional<Cell> constant(int from, int to, ArrowType target) {
    Type held = held(target);
    String number = number(words.tokens(), from, to);
    if (number != null && (isSpelled(number, held) || target instanceof ArrowType.Null)) {
      return Optional.of(new Cell(Constant.number(number).type(), number));
    }
    return Optional.ofNullable(number != null ? cell(Constant.number(number)) : cell(from, to))
        .map(cell -> withOffset(cell, words.tokens().get(from), target))
        .filter(
            cell ->
                cell.type == Type.TEXT
                    || cell.type == held
                    || held == Type.TEXT
                    || (cell.type == Type.INTEGER && held.isNumeric())
                    || (cell.type == Type.DOUBLE && held == Type.DECIMAL)
                    || (cell.type.isTemporal() && held.isTemporal()));
  }

  /**
   * A column with a zone reads a time without an offset in that zone, but a moment is written in
   * UTC.
   */
  private static Cell withOffset(Cell cell, Token first, ArrowType target) {
    boolean isMoment =
        cell.type != Type.DATE
            && cell.type.isTemporal()
            && (first.is("TIMESTAMPTZ") || first.kind() == Token.Kind.PARAMETER);
    return isMoment && Conversions.isZoned(target) ? new Cell(cell.type, cell.text + "Z") : cell;
  }

  private @Nullable Cell cell(int from, int to) {
    Token first = words.tokens().get(from);
    Token last = words.tokens().get(to - 1);
    if (to - from == 2 && last.kind() == Token.Kind.TEXT && TYPED.contains(first.keyword())) {
      Type type = held(TypeNames.named(first.keyword()).orElseThrow());
      Object value =
          first.is("TIMESTAMPTZ")
              ? (Object) Times.parseZoned(last.text())
              : Casts.convert(last.text(), type);
      return cell(new Constant(type, value, ""));
    } else if (to - from > 1) {
      return null;
    } else if (first.kind() == Token.Kind.PARAMETER) {
      return cell(context.arguments().single(from));
    } else if (first.is("TRUE") || first.is("FALSE")) {
      return new Cell(Type.BOOLEAN, Boolean.toString(first.is("TRUE")));
    }
    return first.kind() == Token.Kind.TEXT
        ? new Cell(Type.TEXT, first.text())
        : first.is("NULL") ? new Cell(Type.TEXT, null) : null;
  }

  private static Cell cell(@Nullable Constant constant) {
    if (constant == null) {
      return new Cell(Type.TEXT, null);
    }
    Object value = constant.value();
    if (constant.type() == Type.NESTED) {
      throw HopscoreException.invalid(
          "The parameter " + constant.spelling() + " must be a single value, and not a list.");
    }
    return new Cell(
        constant.type(),
        switch (constant.type()) {
          case BOOLEAN -> Boolean.toString(value.equals(1L));
          case DOUBLE -> Casts.toText((Double) value);
          case DECIMAL -> Decimals.text((String) value, 0);
          case BINARY -> Blobs.text((String) value);
          case DURATION -> Clocks.microsText((Long) value);
          case TIMESTAMP_NS -> Times.nanosText((Long) value);
          case DATE -> Times.dateText((Long) value);
          case TIME -> Clocks.nanosText((Long) value);
          case TIMESTAMP -> Times.microsText((Long) value);
          default -> value.toString();
        });
  }

  private static Type held(ArrowType type) {
    return ArrowTypes.computed(type);
  }

  private static @Nullable String number(Tokens tokens, int from, int to) {
    boolean negative = tokens.get(from).is("-");
    return to - from == (negative ? 2 : 1) && tokens.get(to - 1).kind() == Token.Kind.NUMBER
        ? (negative ? "-" : "") + tokens.get(to - 1).text()
        : null;
  }
}
