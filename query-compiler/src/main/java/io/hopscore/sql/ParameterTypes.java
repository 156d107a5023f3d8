package io.hopscore.sql;

import com.google.common.collect.ImmutableList;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Limit;
import io.hopscore.core.Type;
import io.hopscore.plan.Expr;
import io.hopscore.plan.Operator;
import io.hopscore.plan.Plan;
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
      ImmutableList.of(Type.DOUBLE, Type.INTEGER, Type.DATE, Type.BINARY);

  private final Function<List<@Nullable Object>, Statement> reader;
  private final List<@Nullable Object> blanks;
  private final @Nullable Type[] types;

  private ParameterTypes(int count, Function<List<@Nullable Object>, Statement> reader) {
    this.reader = reader;
    this.blanks = Arrays.asList(new Object[count]);
    this.types = new Type[count];
  }

  static Signature of(
      Tokens tokens, Planning planning, Function<List<@Nullable Object>, Statement> reader) {
    int count = Arguments.count(tokens);
    planning.limits().check(Limit.PARAMETERS, count);
    if (count == 0) {
      return new Signature(List.of(), reader.apply(List.of()));
    }
    ParameterTypes guess = new ParameterTypes(count, reader);
    guess.findCounts(tokens);
    if (!guess.tryTexts(IntStream.range(0, count))) {
      // A mistake that nulls do not cure is in the statement itself.
      Statement unused = reader.apply(guess.blanks);
      IntStream.range(0, count).forEach(guess::tryAlone);
    }
    List<Type> types =
        Stream.of(guess.types).map(type -> Objects.requireNonNullElse(type, Type.TEXT)).toList();
    List<@Nullable Object> samples =
        types.stream().<@Nullable Object>map(ParameterTypes::sample).toList();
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
          types[arguments.index(at)] = type;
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
      if (types[index] == null && read(values).isPresent()) {
        types[index] = type;
      }
    }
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
    plan.exprs().forEach(expr -> visit(expr, plan, query));
    plan.inputs().forEach(input -> visit(input, query));
  }

  private void visit(Expr expr, Plan plan, Statement.Query query) {
    if (expr instanceof Expr.Param param
        && param.origin() == Type.TEXT
        && param.type() != Type.TEXT) {
      assign(origins(param, plan, query), param.type());
    } else if (expr instanceof Expr.Call call) {
      if (call.operator() instanceof Operator.Scalar cast
          && Set.of("cast", "$zoned").contains(cast.name())
          && call.arg(0).type() == Type.TEXT) {
        assign(origins(call.arg(0), plan, query), call.type());
      }
      call.args().forEach(arg -> visit(arg, plan, query));
    }
  }

  private void assign(Stream<?> values, Type type) {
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
      case TEXT, ESTIMATE -> "";
      case BINARY -> new byte[0];
      case DATE -> LocalDate.EPOCH;
      case TIMESTAMP, TIMESTAMP_NS -> Instant.EPOCH;
      case TIME -> LocalTime.MIDNIGHT;
      case DURATION, DURATION_NS -> Duration.ZERO;
    };
  }
}
