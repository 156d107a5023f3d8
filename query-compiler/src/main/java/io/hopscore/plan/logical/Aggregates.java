package io.hopscore.plan.logical;

import static io.hopscore.plan.logical.Exprs.integer;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Splitter;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Type;
import io.hopscore.function.aggregate.AggregateFunction;
import io.hopscore.plan.function.Functions;
import io.hopscore.plan.function.ListFunctions;
import io.hopscore.plan.logical.Reduction.Kind;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;

/** One call of an aggregate or window function, which it writes in terms of {@link Reduction}s. */
public record Aggregates(
    List<Expr> args,
    Expr filter,
    boolean distinct,
    List<Reduction.Order> order,
    Function<Reduction, Expr> results) {
  private record Definition(
      int leastArgs, int mostArgs, boolean needsWindow, Function<Aggregates, Expr> value) {}

  private static final Map<String, Definition> DEFINITIONS = new TreeMap<>();
  private static final Expr HALF = new Expr.Literal(Type.DOUBLE, 0.5);

  static {
    define("count_star", 0, 0, call -> call.reduce(Kind.COUNT, Exprs.ONE));
    define("count", 1, 1, call -> call.reduce(Kind.COUNT, call.arg(0)));
    define(
        "count_if countif",
        1,
        1,
        call -> call.reduce(Kind.SUM, Exprs.cast(call.truth(), Type.INTEGER)));
    define("approx_count_distinct", 1, 1, call -> call.reduce(Kind.APPROX_DISTINCT, call.arg(0)));
    define("sum", 1, 1, call -> call.reduce(Kind.SUM, call.number(0)));
    define("avg mean", 1, 1, call -> call.mean(0));
    define("min", 1, 1, call -> call.reduce(Kind.MIN, call.arg(0)));
    define("max", 1, 1, call -> call.reduce(Kind.MAX, call.arg(0)));
    define("bool_and", 1, 1, call -> call.reduce(Kind.MIN, call.truth()));
    define("bool_or", 1, 1, call -> call.reduce(Kind.MAX, call.truth()));
    define(
        "median",
        1,
        1,
        call ->
            call.arg(0).type() == Type.TEXT || call.arg(0).type() == Type.BINARY
                ? call.reduce(Kind.QUANTILE_DISC, call.arg(0), HALF)
                : call.reduce(Kind.QUANTILE_CONT, call.real(0), HALF));
    define(
        "quantile_cont",
        2,
        2,
        call -> call.reduce(Kind.QUANTILE_CONT, call.real(0), call.fraction()));
    define(
        "quantile quantile_disc",
        2,
        2,
        call -> call.reduce(Kind.QUANTILE_DISC, call.arg(0), call.fraction()));
    define("variance var_samp", 1, 1, call -> call.covariance(0, 0, 1));
    define("var_pop", 1, 1, call -> call.covariance(0, 0, 0));
    define("stddev stddev_samp", 1, 1, call -> Functions.call("sqrt", call.covariance(0, 0, 1)));
    define("stddev_pop", 1, 1, call -> Functions.call("sqrt", call.covariance(0, 0, 0)));
    define("covar_samp", 2, 2, call -> call.whereKnown().covariance(0, 1, 1));
    define("covar_pop", 2, 2, call -> call.whereKnown().covariance(0, 1, 0));
    define("corr", 2, 2, call -> call.whereKnown().correlation());
    define(
        "string_agg group_concat listagg",
        1,
        2,
        call ->
            call.reduce(
                Kind.STRING_AGG,
                Exprs.cast(call.arg(0), Type.TEXT),
                Exprs.cast(call.arg(1, new Expr.Literal(Type.TEXT, ",")), Type.TEXT)));
    define("first arbitrary", 1, 1, Aggregates::first);
    define("list array_agg", 1, 1, Aggregates::list);
    for (AggregateFunction function : AggregateFunction.values()) {
      define(function.name().toLowerCase(Locale.ROOT), 1, 1, call -> call.accumulated(function));
    }
    define("fsum kahan_sum sumkahan", 1, 1, call -> call.reduce(Kind.SUM, call.real(0)));
    define("favg", 1, 1, call -> call.mean(0));
    define(
        "geomean geometric_mean",
        1,
        1,
        call ->
            Functions.call(
                "exp",
                Functions.call(
                    "/",
                    call.reduce(Kind.SUM, Functions.call("ln", call.real(0))),
                    call.reduce(Kind.COUNT, call.real(0)))));
    define("weighted_avg wavg", 2, 2, call -> call.whereKnown().weightedMean());
    define(
        "sem",
        1,
        1,
        call ->
            Functions.call(
                "sqrt",
                Functions.call(
                    "/", call.covariance(0, 0, 0), call.reduce(Kind.COUNT, call.real(0)))));
    define("arg_min_null", 2, 2, call -> call.whereKnown(1).by(false).first());
    define("arg_max_null", 2, 2, call -> call.whereKnown(1).by(true).first());
    regressions();
    define("last", 1, 1, call -> call.reduce(Kind.LAST, call.arg(0)));
    define("any_value", 1, 1, call -> call.whereKnown().first());
    define("arg_min argmin min_by", 2, 2, call -> call.whereKnown().by(false).first());
    define("arg_max argmax max_by", 2, 2, call -> call.whereKnown().by(true).first());

    for (Kind kind :
        List.of(Kind.ROW_NUMBER, Kind.RANK, Kind.DENSE_RANK, Kind.PERCENT_RANK, Kind.CUME_DIST)) {
      defineWindow(kind.name().toLowerCase(Locale.ROOT), 0, 0, call -> call.reduce(kind));
    }
    defineWindow("rank_dense", 0, 0, call -> call.reduce(Kind.DENSE_RANK));
    defineWindow(
        "ntile", 1, 1, call -> call.reduce(Kind.NTILE, Exprs.cast(call.number(0), Type.INTEGER)));
    defineWindow("lag", 1, 3, call -> call.shifted(1));
    defineWindow("lead", 1, 3, call -> call.shifted(-1));
    defineWindow("first_value", 1, 1, Aggregates::first);
    defineWindow("last_value", 1, 1, call -> call.reduce(Kind.LAST, call.arg(0)));
    defineWindow(
        "nth_value",
        2,
        2,
        call -> call.reduce(Kind.NTH, call.arg(0), Exprs.cast(call.number(1), Type.INTEGER)));
  }

  /** Each takes y and then x, over the rows that have both. */
  private static void regressions() {
    Map<String, Function<Aggregates, Expr>> all =
        Map.of(
            "count", call -> call.reduce(Kind.COUNT, call.real(0)),
            "avgy", call -> call.mean(0),
            "avgx", call -> call.mean(1),
            "syy", call -> call.reduce(Kind.CO_DEVIATION, call.real(0), call.real(0)),
            "sxx", call -> call.reduce(Kind.CO_DEVIATION, call.real(1), call.real(1)),
            "sxy", call -> call.reduce(Kind.CO_DEVIATION, call.real(0), call.real(1)),
            "slope", Aggregates::slope,
            "intercept",
                call ->
                    call.ifSpread(
                        1,
                        Functions.call(
                            "-", call.mean(0), Functions.call("*", call.slope(), call.mean(1)))),
            "r2",
                call ->
                    call.ifSpread(
                        1,
                        Exprs.coalesce(
                            List.of(
                                call.ifSpread(
                                    0, Functions.call("pow", call.correlation(), integer(2))),
                                Exprs.ONE))));
    all.forEach(
        (name, value) -> define("regr_" + name, 2, 2, call -> value.apply(call.whereKnown())));
  }

  public static Set<String> names() {
    return Collections.unmodifiableSet(DEFINITIONS.keySet());
  }

  public static boolean needsWindow(String name) {
    return requireNonNull(DEFINITIONS.get(name)).needsWindow;
  }

  /** A function's value, over the columns that {@code results} gives for its reductions. */
  public Expr value(String name) {
    Definition definition = requireNonNull(DEFINITIONS.get(name));
    if (args.size() < definition.leastArgs || args.size() > definition.mostArgs) {
      throw HopscoreException.invalid(name + " cannot take " + args.size() + " arguments");
    }
    return definition.value.apply(this);
  }

  private Expr reduce(Kind kind, Expr... operands) {
    boolean ordered = kind == Kind.STRING_AGG || kind == Kind.NTH || kind == Kind.LAST;
    return results.apply(
        new Reduction(
            kind,
            List.of(operands),
            filter,
            distinct && kind != Kind.MIN && kind != Kind.MAX && kind != Kind.APPROX_DISTINCT,
            ordered ? order : List.of()));
  }

  private Expr mean(int position) {
    return Functions.call(
        "/", reduce(Kind.SUM, real(position)), reduce(Kind.COUNT, real(position)));
  }

  private Expr weightedMean() {
    return Functions.call(
        "/", reduce(Kind.SUM, Functions.call("*", real(0), real(1))), reduce(Kind.SUM, real(1)));
  }

  private Expr accumulated(AggregateFunction function) {
    Type wanted = function.takes(arg(0).type());
    Expr value = wanted == Type.DOUBLE ? real(0) : arg(0);
    if (value.type() != wanted) {
      throw HopscoreException.invalid("This function needs an integer, and not " + value.type());
    }
    Expr result =
        results.apply(
            new Reduction(
                Kind.ACCUMULATED,
                List.of(value),
                filter,
                distinct,
                function.dependsOnOrder() ? order : List.of(),
                function));
    Object ofNoRows = function.start().result();
    return ofNoRows == null
        ? result
        : Exprs.coalesce(List.of(result, new Expr.Literal(result.type(), ofNoRows)));
  }

  private Expr slope() {
    return Functions.call("/", covariance(0, 1, 0), covariance(1, 1, 0));
  }

  private Expr ifSpread(int position, Expr value) {
    return Exprs.choose(
        Exprs.not(Exprs.equal(covariance(position, position, 0), Exprs.ZERO)),
        value,
        Exprs.nullOf(Type.DOUBLE));
  }

  private Expr list() {
    return ListFunctions.value(
        reduce(Kind.STRING_AGG, ListFunctions.item(arg(0)), new Expr.Literal(Type.TEXT, "")),
        Type.NESTED);
  }

  private Expr first() {
    return reduce(Kind.NTH, arg(0), Exprs.ONE);
  }

  private Expr shifted(long back) {
    Expr rows =
        Functions.call(
            "*", Exprs.cast(arg(1, Exprs.ONE), Type.INTEGER), new Expr.Literal(Type.INTEGER, back));
    return reduce(
        Kind.LAG, arg(0), rows, Exprs.cast(arg(2, Exprs.nullOf(Type.INTEGER)), arg(0).type()));
  }

  private Expr covariance(int x, int y, long lost) {
    if (distinct && args.size() > 1) {
      throw HopscoreException.invalid("DISTINCT over two arguments is not supported");
    }
    Expr freedom =
        Functions.call("-", reduce(Kind.COUNT, real(0)), new Expr.Literal(Type.INTEGER, lost));
    return Functions.call(
        "/", reduce(Kind.CO_DEVIATION, real(x), real(y)), Exprs.nullIf(freedom, Exprs.ZERO));
  }

  private Expr correlation() {
    Expr spread =
        Functions.call(
            "*",
            Functions.call("sqrt", covariance(0, 0, 0)),
            Functions.call("sqrt", covariance(1, 1, 0)));
    return Functions.call("/", covariance(0, 1, 0), spread);
  }

  /** The same call, over only the rows in which no argument is null. */
  public Aggregates whereKnown() {
    return whereKnown(0);
  }

  private Aggregates whereKnown(int firstArg) {
    List<Expr> terms = new ArrayList<>(Exprs.conjuncts(filter));
    args.stream().skip(firstArg).forEach(arg -> terms.add(Exprs.not(Exprs.isNull(arg))));
    return new Aggregates(args, Exprs.and(terms), distinct, order, results);
  }

  /** The same call, with the rows in the order of its second argument. */
  public Aggregates by(boolean descending) {
    return new Aggregates(
        args,
        filter,
        false,
        Stream.concat(Stream.of(new Reduction.Order(arg(1), descending, false)), order.stream())
            .toList(),
        results);
  }

  private Expr arg(int position) {
    return args.get(position);
  }

  private Expr arg(int position, Expr otherwise) {
    return position < args.size() ? args.get(position) : otherwise;
  }

  private Expr truth() {
    return Exprs.cast(arg(0), Type.BOOLEAN);
  }

  private Expr number(int position) {

    Type type = arg(position).type();
    if (!type.isNumeric() && type != Type.BOOLEAN && type != Type.NESTED) {
      throw HopscoreException.invalid("This function needs a number, and not " + type);
    }
    return Exprs.cast(
        arg(position), type == Type.BOOLEAN || type == Type.INTEGER ? Type.INTEGER : Type.DOUBLE);
  }

  private Expr real(int position) {
    return Exprs.cast(number(position), Type.DOUBLE);
  }

  private Expr fraction() {
    return Exprs.cast(constant(1), Type.DOUBLE);
  }

  private Expr constant(int position) {
    if (!arg(position).isConstant()) {
      throw HopscoreException.invalid(
          "This function's argument " + (position + 1) + " must be a constant");
    }
    return number(position);
  }

  private static void define(
      String names, int leastArgs, int mostArgs, Function<Aggregates, Expr> value) {
    Splitter.on(' ')
        .split(names)
        .forEach(name -> DEFINITIONS.put(name, new Definition(leastArgs, mostArgs, false, value)));
  }

  private static void defineWindow(
      String name, int leastArgs, int mostArgs, Function<Aggregates, Expr> value) {
    DEFINITIONS.put(name, new Definition(leastArgs, mostArgs, true, value));
  }
}
