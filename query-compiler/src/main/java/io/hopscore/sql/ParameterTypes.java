package io.hopscore.sql;

import com.google.common.collect.ImmutableList;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Limit;
import io.hopscore.core.Type;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Operator;
import io.hopscore.plan.logical.Plan;
import io.hopscore.sql.syntax.Arguments;
import io.hopscore.sql.syntax.Keywords;
import io.hopscore.sql.syntax.Planning;
import io.hopscore.sql.syntax.Token;
import io.hopscore.sql.syntax.Tokens;
import io.hopscore.sql.type.Conversions;
import io.hopscore.store.Catalog;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.jspecify.annotations.Nullable;

/**
 * Guesses the types of parameters, for drivers that ask before they bind. Beside a value of another
 * type a text is read as that type, so each parameter is given as a text that can be recognised,
 * and the plan shows what became of it. Where a text is refused, other values are tried in turn.
 */
final class ParameterTypes {
  private static final String MARK = "\0parameter ";
  // A double is tried before an integer, since a driver would cut a fraction off to fit one.
  private static final ImmutableList<Type> TRIED =
      ImmutableList.of(Type.DOUBLE, Type.INTEGER, Type.TIMESTAMP, Type.DATE, Type.BINARY);

  private final Function<List<@Nullable Object>, Statement> reader;
  private final List<@Nullable Object> blanks;
  private final Catalog catalog;
  private final @Nullable ArrowType[] types;

  private ParameterTypes(
      int count, Catalog catalog, Function<List<@Nullable Object>, Statement> reader) {
    this.reader = reader;
    this.catalog = catalog;
    this.blanks = Arrays.asList(new Object[count]);
    this.types = new ArrowType[count];
  }

  static Signature of(
      Tokens tokens,
      Catalog catalog,
      Planning planning,
      Function<List<@Nullable Object>, Statement> reader) {
    int count = Arguments.count(tokens);
    planning.limits().check(Limit.PARAMETERS, count);
    if (count == 0) {
      return new Signature(List.of(), reader.apply(List.of()));
    }
    ParameterTypes guess = new ParameterTypes(count, catalog, reader);
    guess.findCounts(tokens);
    if (!guess.tryTexts(IntStream.range(0, count))) {
      // A mistake that nulls do not cure is in the statement itself.
      Statement unused = reader.apply(guess.blanks);
      IntStream.range(0, count).forEach(guess::tryAlone);
    }
    List<ArrowType> types =
        Stream.of(guess.types)
            .map(type -> Objects.requireNonNullElse(type, ArrowTypes.of(Type.TEXT)))
            .toList();
    List<@Nullable Object> samples =
        types.stream().<@Nullable Object>map(type -> sample(ArrowTypes.computed(type))).toList();
    return new Signature(types, guess.read(samples).orElseGet(() -> reader.apply(guess.blanks)));
  }

  /** Finds the parameters that are part of the grammar, and cannot be null. */
  private void findCounts(Tokens tokens) {
    Arguments arguments = new Arguments(tokens, blanks);
    for (int at = 0; at < tokens.size(); at++) {
      if (tokens.get(at).kind() == Token.Kind.PARAMETER) {
        Type type =
            Keywords.takesCount(tokens.get(at - 1), tokens.get(at + 1))
                ? Type.INTEGER
                : tokens.get(0).is("CANCEL") ? Type.TEXT : null;
        if (type != null) {
          types[arguments.index(at)] = ArrowTypes.of(type);
          blanks.set(arguments.index(at), sample(type));
        }
      }
    }
  }

  private boolean tryTexts(IntStream indexes) {
    List<@Nullable Object> values = new ArrayList<>(blanks);
    indexes.filter(index -> types[index] == null).forEach(index -> values.set(index, MARK + index));
    Optional<Statement> statement = read(values);
    statement.stream()
        .flatMap(ParameterTypes::queries)
        .forEach(query -> visit(query.plan(), query));
    return statement.isPresent();
  }

  private void tryAlone(int index) {
    if (tryTexts(IntStream.of(index))) {
      return;
    }
    for (Type type : TRIED) {
      List<@Nullable Object> values = new ArrayList<>(blanks);
      values.set(index, sample(type));
      if (types[index] == null) {
        read(values)
            .ifPresent(
                statement ->
                    types[index] =
                        ArrowTypes.of(meetsNanoseconds(statement) ? Type.TIMESTAMP_NS : type));
      }
    }
  }

  /** Whether the one timestamp that is bound is compared with a column of nanoseconds. */
  private static boolean meetsNanoseconds(Statement statement) {
    return queries(statement)
        .flatMap(query -> query.plan().nodes())
        .flatMap(node -> node.exprs().stream())
        .anyMatch(ParameterTypes::widensTimestamp);
  }

  private static boolean widensTimestamp(Expr expr) {
    return expr instanceof Expr.Call call
        && ((call.type() == Type.TIMESTAMP_NS
                && call.args().stream().anyMatch(Conversions::isBoundTimestamp))
            || call.args().stream().anyMatch(ParameterTypes::widensTimestamp));
  }

  private Optional<Statement> read(List<@Nullable Object> values) {
    try {
      return Optional.of(reader.apply(values));
    } catch (HopscoreException e) {
      if (e.code() != HopscoreException.Code.INVALID_ARGUMENT) {
        throw e;
      }
      return Optional.empty();
    }
  }

  private void visit(Plan plan, Statement.Query query) {
    plan.exprs().forEach(expr -> visit(expr, ArrowTypes.of(Type.DECIMAL), plan, query));
    plan.inputs().forEach(input -> visit(input, query));
  }

  /** {@code decimal} has the digits of the nearest decimal column or cast around the expression. */
  private void visit(Expr expr, ArrowType decimal, Plan plan, Statement.Query query) {
    ArrowType type = expr.type() == Type.DECIMAL ? decimal : ArrowTypes.of(expr.type());
    if (expr instanceof Expr.Param param
        && param.origin() == Type.TEXT
        && param.type() != Type.TEXT) {
      assign(origins(param, plan, query), type);
    } else if (expr instanceof Expr.Call call) {
      if (Set.of("cast", "$zoned", "$zoned_ns").contains(name(call))
          && call.arg(0).type() == Type.TEXT) {
        assign(origins(call.arg(0), plan, query), type);
      }
      ArrowType nearest = digits(call, plan).orElse(decimal);
      call.args().forEach(arg -> visit(arg, nearest, plan, query));
    }
  }

  /** The type of the decimal column or cast that an expression is, or works on. */
  private Optional<ArrowType> digits(Expr expr, Plan plan) {
    if (expr instanceof Expr.Ref ref && plan instanceof Plan.Select select) {
      return digits(select.atoms().get(ref.atom()).source(), ref.column());
    } else if (!(expr instanceof Expr.Call call)) {
      return Optional.empty();
    } else if (name(call).equals("$decimal")) {
      return Optional.of(ArrowTypes.decimal(integer(call.arg(1)), integer(call.arg(2))));
    } else if (name(call).equals("$unsigned") && call.type() == Type.DECIMAL) {
      return Optional.of(new ArrowType.Int(Long.SIZE, false));
    } else {
      return call.args().stream()
          .filter(arg -> arg.type() == Type.DECIMAL)
          .flatMap(arg -> digits(arg, plan).stream())
          .findFirst();
    }
  }

  private Optional<ArrowType> digits(Plan plan, int column) {
    if (plan instanceof Plan.Scan scan) {
      return catalog.table(scan.table()).map(it -> it.schema().getFields().get(column).getType());
    } else if (plan instanceof Plan.Select select) {
      return column < select.output().columns().size()
          ? digits(select.output().columns().get(column), select)
          : Optional.empty();
    }
    return plan.inputs().stream()
        .filter(input -> input.types().equals(plan.types()))
        .flatMap(input -> digits(input, column).stream())
        .findFirst();
  }

  private static String name(Expr.Call call) {
    return call.operator() instanceof Operator.Scalar scalar ? scalar.name() : "";
  }

  private static int integer(Expr literal) {
    return ((Long) Objects.requireNonNull(((Expr.Literal) literal).value())).intValue();
  }

  private void assign(Stream<?> values, ArrowType type) {
    values.forEach(
        value -> {
          if (value instanceof String text && text.startsWith(MARK)) {
            Integer index =
                com.google.common.primitives.Ints.tryParse(text.substring(MARK.length()));
            if (index != null && index >= 0 && index < types.length && types[index] == null) {
              types[index] = type;
            }
          }
        });
  }

  /** The constants that an expression passes on as they are. */
  private static Stream<?> origins(Expr expr, Plan plan, Statement.Query query) {
    if (expr instanceof Expr.Param param) {
      Object value = query.parameters().get(param.slot());
      return value instanceof List<?> list ? list.stream() : Stream.ofNullable(value);
    } else if (expr instanceof Expr.Ref ref && plan instanceof Plan.Select select) {
      return origins(select.atoms().get(ref.atom()).source(), ref.column(), query);
    }
    return Stream.ofNullable(expr instanceof Expr.Literal literal ? literal.value() : null);
  }

  private static Stream<?> origins(Plan plan, int column, Statement.Query query) {
    if (plan instanceof Plan.Select select && column < select.output().columns().size()) {
      return origins(select.output().columns().get(column), select, query);
    } else if (plan instanceof Plan.Values values) {
      return IntStream.iterate(
              column, at -> at < values.exprs().size(), at -> at + values.types().size())
          .boxed()
          .flatMap(at -> origins(values.exprs().get(at), values, query));
    }
    return plan instanceof Plan.Union
        ? plan.inputs().stream().flatMap(input -> origins(input, column, query))
        : Stream.empty();
  }

  private static Stream<Statement.Query> queries(Statement statement) {
    if (statement instanceof Statement.Insert insert) {
      return Stream.of(insert.rows());
    } else if (statement instanceof Statement.Upsert upsert) {
      return Stream.of(upsert.rows());
    } else if (statement instanceof Statement.Delete delete) {
      return Stream.of(delete.rows());
    } else if (statement instanceof Statement.Update update) {
      return Stream.of(update.rows());
    } else if (statement instanceof Statement.CreateTable create) {
      return Stream.ofNullable(create.rows());
    } else if (statement instanceof Statement.CreateSeries create) {
      return Stream.of(create.points());
    } else if (statement instanceof Statement.ShowPoints show) {
      return Stream.of(show.series());
    } else if (statement instanceof Statement.Explain explain) {
      return Stream.of(explain.query());
    }
    return statement instanceof Statement.Query query ? Stream.of(query) : Stream.empty();
  }

  private static Object sample(Type type) {
    return switch (type) {
      case BOOLEAN -> true;
      case INTEGER -> 1L;
      case DECIMAL -> new BigDecimal("0.5");
      case DOUBLE -> 0.5;
      case TEXT, NESTED -> "";
      case BINARY -> new byte[0];
      case DATE -> LocalDate.EPOCH;
      case TIMESTAMP, TIMESTAMP_NS -> Instant.EPOCH;
      case TIME -> LocalTime.MIDNIGHT;
      case DURATION, DURATION_NS -> Duration.ZERO;
    };
  }
}
