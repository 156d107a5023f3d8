package io.hopscore.plan.function;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableMap;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Type;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.Operator.Scalar;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.IntStream;

/** The scalar functions: their names, types and Java. */
public final class Functions {
  private static final Map<String, List<Scalar>> OVERLOADS = new TreeMap<>();
  private static final Map<String, Function<List<Expr>, Expr>> MACROS = new TreeMap<>();
  private static final Map<String, Scalar> CASTS = new HashMap<>();

  // A signature has a letter per parameter, then '>' and the result's.
  static final Map<Character, Type> TYPE_LETTERS =
      ImmutableMap.<Character, Type>builder()
          .put('b', Type.BOOLEAN)
          .put('i', Type.INTEGER)
          .put('x', Type.DECIMAL)
          .put('d', Type.DOUBLE)
          .put('s', Type.TEXT)
          .put('B', Type.BINARY)
          .put('D', Type.DATE)
          .put('T', Type.TIMESTAMP)
          .put('N', Type.TIMESTAMP_NS)
          .put('t', Type.TIME)
          .put('u', Type.DURATION)
          .put('n', Type.DURATION_NS)
          .put('e', Type.NESTED)
          .buildOrThrow();

  static {
    NumberFunctions.define();
    TextFunctions.define();
    DateFunctions.define();
    SeriesFunctions.define();
    ListFunctions.define();
    casts();
    decimalCasts();
    clockCasts();
    choices();
  }

  private Functions() {}

  /** The names that a query can call. */
  public static Set<String> names() {
    Set<String> names = new TreeSet<>(OVERLOADS.keySet());
    names.addAll(MACROS.keySet());
    names.removeIf(name -> !Character.isLetter(name.charAt(0)));
    return names;
  }

  /** The types that the overloads of a function take first. */
  public static List<Type> firstTypes(String name) {
    return OVERLOADS.getOrDefault(name, List.of()).stream()
        .flatMap(overload -> overload.parameters().stream().limit(1))
        .toList();
  }

  public static Expr call(String name, Expr... args) {
    return call(name, List.of(args));
  }

  /** Calls the first overload that the arguments fit. It throws if there is none. */
  public static Expr call(String name, List<Expr> args) {
    Function<List<Expr>, Expr> macro = MACROS.get(name);
    if (macro != null && !args.isEmpty()) {
      return macro.apply(args);
    }
    for (Scalar overload : OVERLOADS.getOrDefault(name, List.of())) {
      List<Type> types = overload.parameters();
      if (types.size() == args.size()
          && IntStream.range(0, args.size()).allMatch(i -> fits(args.get(i), types.get(i)))) {
        List<Expr> cast = new ArrayList<>();
        args.forEach(arg -> cast.add(Exprs.cast(arg, types.get(cast.size()))));
        return new Expr.Call(overload, cast, overload.result());
      }
    }
    throw mismatch(name, args);
  }

  public static Scalar cast(Type from, Type to) {
    Scalar cast = CASTS.get(from + ">" + to);
    if (cast == null) {
      throw HopscoreException.invalid("Cannot cast " + from + " to " + to);
    }
    return cast;
  }

  private static void choices() {
    macro("coalesce", Exprs::coalesce);
    macro("ifnull", 2, Exprs::coalesce);
    macro("nullif", 2, args -> Exprs.nullIf(args.get(0), args.get(1)));
    macro("if", 3, args -> Exprs.choose(args.get(0), args.get(1), args.get(2)));
    macro("greatest", args -> extreme("$greater", args));
    macro("least", args -> extreme("$lesser", args));
    for (char type : TYPE_LETTERS.keySet()) {
      String signature = "" + type + type + '>' + type;
      add("$greater", signature, "Maths.greater(%s, %s)");
      add("$lesser", signature, "Maths.lesser(%s, %s)");
    }
    add("$single", "i>b", "Casts.single(%s)");
  }

  private static void casts() {
    add("$narrow", "ii>i", "Casts.narrow(%s, %s)");
    add("$float", "d>d", "Casts.toFloat(%s)");
    add("$half", "d>d", "Casts.toHalf(%s)");
    add("$shortest", "d>d", "Casts.shortestOfFloat(%s)");
    add("$single_precision", "d>d", "(double) (float) (%s)");
    add("$coarse", "Ti>T", "Times.rounded(%s, %s)");
    add("$unsigned", "ii>i", "Casts.unsigned(%s, %s)");
    add("$converts", "ssi>b", "(Casts.converts(%s, %s, %s) ? 1L : 0L)");
    add("$opaque", "s>s", "%s");
    defineCast("b>i", "%s");
    defineCast("b>d i>d", "(double) %s");
    defineCast("i>b d>b", "(%s != 0 ? 1L : 0L)");
    defineCast("d>i", "Casts.toInteger(%s)");
    defineCast("b>s", "String.valueOf(%s != 0)");
    defineCast("i>s", "Long.toString(%s)");
    defineCast("d>s", "Casts.toText(%s)");
    defineCast("s>b", "Casts.toBoolean(%s)");
    defineCast("s>i", "Casts.toInteger(%s)");
    defineCast("s>d", "Casts.toDouble(%s)");
    defineCast("s>D", "Times.parseDate(%s)");
    defineCast("s>T", "Times.parseMicros(%s)");
    defineCast("s>N", "Times.parseNanos(%s)");
    defineCast("D>s", "Times.dateText(%s)");
    defineCast("T>s", "Times.microsText(%s)");
    defineCast("N>s", "Times.nanosText(%s)");
    defineCast("D>T", "Ticks.multiply(%s, Times.MICROS_PER_DAY)");
    defineCast("D>N", "Ticks.multiply(%s, 1000L * Times.MICROS_PER_DAY)");
    defineCast("T>D", "Math.floorDiv(%s, Times.MICROS_PER_DAY)");
    defineCast("T>N", "Ticks.multiply(%s, 1000L)");
    defineCast("N>D", "Math.floorDiv(%s, 1000L * Times.MICROS_PER_DAY)");
    defineCast("N>T", "Math.floorDiv(%s, 1000L)");
    defineCast("s>B", "Blobs.parse(%s)");
    defineCast("B>s", "Blobs.text(%s)");
  }

  private static void decimalCasts() {
    add("$decimal", "xii>x", "Decimals.fit(%s, %s, %s)");
    add("$rounded", "di>x", "Decimals.round(%s, %s)");
    add("$unsigned", "x>x", "Decimals.unsigned(%s)");
    add("$units", "xi>i", "DecimalKeys.units(%s, %s)");
    add("$digits", "xii>i", "DecimalKeys.digits(%s, %s, %s)");
    add("$of_units", "ii>x", "Decimals.ofUnits(%s, %s)");
    add("$exact_add", "xx>x", "Decimals.add(%s, %s)");
    add("$exact_multiply", "xx>x", "Decimals.multiply(%s, %s)");
    add("$exact_remainder", "xx>x", "Decimals.remainder(%s, %s)");
    add("$exact_round", "xis>x", "Decimals.roundTo(%s, %s, %s)");
    add("$whole", "x>i", "Decimals.whole(%s)");
    add("$places", "xi>s", "Decimals.text(%s, %s)");
    defineCast("b>x i>x d>x", "Decimals.of(%s)");
    defineCast("s>x", "Decimals.parse(%s)");
    defineCast("x>b", "(DecimalKeys.value(%s).signum() != 0 ? 1L : 0L)");
    defineCast("x>i", "Decimals.toInteger(%s)");
    defineCast("x>d", "DecimalKeys.nearestDouble(%s)");
    defineCast("x>s", "Decimals.text(%s, 0L)");
  }

  private static void clockCasts() {
    defineCast("s>t", "Clocks.parseTime(%s)");
    defineCast("s>u", "Clocks.parseMicros(%s)");
    defineCast("s>n", "Clocks.parseNanos(%s)");
    defineCast("t>s n>s", "Clocks.nanosText(%s)");
    defineCast("u>s", "Clocks.microsText(%s)");
    defineCast("T>t", "(Math.floorMod(%s, Times.MICROS_PER_DAY) * 1000L)");
    defineCast("N>t", "Math.floorMod(%s, 1000L * Times.MICROS_PER_DAY)");
    defineCast("u>n", "Ticks.multiply(%s, 1000L)");
    defineCast("n>u", "(%s / 1000L)");
  }

  /** The greatest or least of the arguments that are not null. */
  private static Expr extreme(String pairwise, List<Expr> values) {
    List<Expr> args = Exprs.unified(values);
    Expr filler = Exprs.coalesce(args);
    Expr result = filler;
    for (Expr arg : args.subList(1, args.size())) {
      result = call(pairwise, result, Exprs.coalesce(List.of(arg, filler)));
    }
    return result;
  }

  static boolean fits(Expr arg, Type type) {
    return arg.type() == type
        || Exprs.isNullLiteral(arg)
        || ((arg.type().isNumeric() || arg.type() == Type.NESTED) && type == Type.DOUBLE)
        || (arg.type() == Type.DURATION && type == Type.DURATION_NS)
        || (arg.type().isTemporal() && type == Type.TIMESTAMP);
  }

  private static HopscoreException mismatch(String name, List<Expr> args) {
    String types = args.stream().map(arg -> arg.type().name()).collect(joining(", "));
    return HopscoreException.invalid(
        "Cannot apply %s to (%s)".formatted(name.replace("$", ""), types));
  }

  static void macro(String name, Function<List<Expr>, Expr> body) {
    MACROS.put(name, body);
  }

  static void macro(String name, int arity, Function<List<Expr>, Expr> body) {
    MACROS.put(
        name,
        args -> {
          if (args.size() != arity) {
            throw mismatch(name, args);
          }
          return body.apply(args);
        });
  }

  static void add(String names, String signature, String code) {
    for (String name : Splitter.on(' ').split(names)) {
      OVERLOADS.computeIfAbsent(name, key -> new ArrayList<>()).add(scalar(name, signature, code));
    }
  }

  static void defineCast(String signatures, String code) {
    for (String signature : Splitter.on(' ').split(signatures)) {
      Scalar cast = scalar("cast", signature, code);
      CASTS.put(cast.parameters().get(0) + ">" + cast.result(), cast);
    }
  }

  private static Scalar scalar(String name, String signature, String code) {
    List<Type> types =
        signature
            .chars()
            .filter(letter -> letter != '>')
            .mapToObj(letter -> requireNonNull(TYPE_LETTERS.get((char) letter)))
            .toList();
    return new Scalar(name, types.subList(0, types.size() - 1), types.get(types.size() - 1), code);
  }
}
