package io.hopscore.plan.function;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import com.google.common.base.Throwables;
import com.google.common.collect.ImmutableList;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Type;
import io.hopscore.function.scalar.Blobs;
import io.hopscore.function.scalar.Casts;
import io.hopscore.function.scalar.Clocks;
import io.hopscore.function.scalar.DateParts;
import io.hopscore.function.scalar.Dates;
import io.hopscore.function.scalar.Decimals;
import io.hopscore.function.scalar.Hashes;
import io.hopscore.function.scalar.Maths;
import io.hopscore.function.scalar.NestedConversions;
import io.hopscore.function.scalar.NestedTexts;
import io.hopscore.function.scalar.Patterns;
import io.hopscore.function.scalar.Sequences;
import io.hopscore.function.scalar.Spellings;
import io.hopscore.function.scalar.SqlFunction;
import io.hopscore.function.scalar.Texts;
import io.hopscore.function.scalar.Ticks;
import io.hopscore.function.scalar.TimeFormats;
import io.hopscore.function.scalar.Times;
import io.hopscore.function.scalar.WorkCounter;
import io.hopscore.function.scalar.Zones;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.Operator.Scalar;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The registry of scalar functions: the methods that are marked as a {@link SqlFunction}, the
 * {@link Operators} and the {@link Shorthands}.
 */
public final class Functions {
  /** The classes whose methods kernels call. */
  public static final ImmutableList<Class<?>> CLASSES =
      ImmutableList.of(
          Blobs.class,
          Casts.class,
          Clocks.class,
          DateParts.class,
          Dates.class,
          Decimals.class,
          Hashes.class,
          Maths.class,
          NestedConversions.class,
          NestedTexts.class,
          Patterns.class,
          Sequences.class,
          Spellings.class,
          Texts.class,
          Ticks.class,
          TimeFormats.class,
          Times.class,
          Zones.class);

  static final String CAST = "cast";

  private static final Map<Class<?>, Type> USUAL_TYPES =
      Map.of(
          boolean.class,
          Type.BOOLEAN,
          long.class,
          Type.INTEGER,
          double.class,
          Type.DOUBLE,
          String.class,
          Type.TEXT);
  private static final Map<Scalar, Body> BODIES = new ConcurrentHashMap<>();
  private static final Map<String, List<Scalar>> OVERLOADS = overloads();

  /** What a function does, for the interpreter. Values are Longs, Doubles and Strings. */
  public interface Body {
    @Nullable Object apply(@Nullable Object[] args, WorkCounter work);
  }

  private Functions() {}

  public static Body body(Scalar function) {
    return requireNonNull(BODIES.get(function), function.name());
  }

  /** A function that no query can name, since it belongs to a front end. */
  public static Scalar unlisted(
      String name, Type from, Type to, String code, UnaryOperator<Object> body) {
    Scalar function = new Scalar(name, List.of(from), to, code);
    BODIES.put(function, (args, work) -> body.apply(requireNonNull(args[0])));
    return function;
  }

  /** The names that a query can call. */
  public static Set<String> names() {
    Set<String> names = new TreeSet<>(OVERLOADS.keySet());
    names.addAll(Shorthands.NAMES);
    names.removeIf(name -> !Character.isLetter(name.charAt(0)) || name.equals(CAST));
    return names;
  }

  /** The types that the overloads of a function take first. */
  public static List<Type> firstTypes(String name) {
    return overloads(name).stream()
        .flatMap(overload -> overload.parameters().stream().limit(1))
        .toList();
  }

  public static Expr call(String name, Expr... args) {
    return call(name, List.of(args));
  }

  /** Calls the overload that the arguments fit best. It throws if they fit none. */
  public static Expr call(String name, List<Expr> args) {
    if (Shorthands.NAMES.contains(name)) {
      return Shorthands.expand(name, args);
    }
    Scalar best = null;
    for (Scalar overload : overloads(name)) {
      if (fit(args, overload.parameters())
          && (best == null || isCloser(overload.parameters(), best.parameters(), args))) {
        best = overload;
      }
    }
    if (best == null) {
      throw mismatch(name, args);
    }
    List<Expr> cast = new ArrayList<>();
    for (Type type : best.parameters()) {
      cast.add(Exprs.cast(args.get(cast.size()), type));
    }
    return new Expr.Call(best, cast, best.result());
  }

  public static Scalar cast(Type from, Type to) {
    for (Scalar cast : overloads(CAST)) {
      if (cast.result() == to && cast.parameters().get(0) == from) {
        return cast;
      }
    }
    throw HopscoreException.invalid("Cannot cast " + from + " to " + to);
  }

  static boolean fits(Expr arg, Type type) {
    return arg.type() == type
        || Exprs.isNullLiteral(arg)
        || ((arg.type().isNumeric() || arg.type() == Type.NESTED) && type == Type.DOUBLE)
        || (arg.type() == Type.DURATION && type == Type.DURATION_NS)
        || (arg.type().isTemporal() && type == Type.TIMESTAMP);
  }

  static HopscoreException mismatch(String name, List<Expr> args) {
    String types =
        args.stream()
            .map(arg -> arg.type().name().replace("DURATION", "INTERVAL"))
            .collect(joining(", "));
    return HopscoreException.invalid(
        "Cannot apply %s to (%s)".formatted(name.replace("$", ""), types));
  }

  private static boolean fit(List<Expr> args, List<Type> types) {
    boolean all = args.size() == types.size();
    for (int i = 0; all && i < args.size(); i++) {
      all = fits(args.get(i), types.get(i));
    }
    return all;
  }

  /**
   * At the first parameter in which they differ, the argument's own type wins, or else the
   * narrower.
   */
  private static boolean isCloser(List<Type> types, List<Type> others, List<Expr> args) {
    int at = Arrays.mismatch(types.toArray(), others.toArray());
    Type given = args.get(at).type();
    return types.get(at) == given
        || (others.get(at) != given && types.get(at).compareTo(others.get(at)) < 0);
  }

  private static List<Scalar> overloads(String name) {
    return OVERLOADS.getOrDefault(name, List.of());
  }

  private static Map<String, List<Scalar>> overloads() {
    List<Scalar> all = new ArrayList<>(Operators.all(BODIES));
    for (Class<?> owner : CLASSES) {
      for (Method method : owner.getDeclaredMethods()) {
        for (SqlFunction declared : method.getAnnotationsByType(SqlFunction.class)) {
          Splitter.on(' ')
              .split(declared.value())
              .forEach(name -> all.add(scalar(name, declared, method)));
        }
      }
    }
    return all.stream().collect(Collectors.groupingBy(Scalar::name));
  }

  /** Kernels hold a truth value in a long, which is converted on its way in and out. */
  private static Scalar scalar(String name, SqlFunction declared, Method method) {
    List<Type> parameters = new ArrayList<>();
    StringJoiner call =
        new StringJoiner(
            ", ", method.getDeclaringClass().getSimpleName() + "." + method.getName() + "(", ")");
    for (Class<?> parameter : method.getParameterTypes()) {
      call.add(
          parameter == WorkCounter.class ? "this" : parameter == boolean.class ? "%s != 0" : "%s");
      if (parameter != WorkCounter.class) {
        parameters.add(
            declared.takes().length == 0
                ? USUAL_TYPES.get(parameter)
                : declared.takes()[parameters.size()]);
      }
    }
    Class<?> result = method.getReturnType();
    String code = result == boolean.class ? "(" + call + " ? 1L : 0L)" : call.toString();
    Scalar function =
        new Scalar(
            name,
            List.copyOf(parameters),
            declared.gives().length == 0
                ? requireNonNull(USUAL_TYPES.get(result))
                : declared.gives()[0],
            code);
    BODIES.put(function, (args, work) -> invoke(method, args, work));
    return function;
  }

  private static @Nullable Object invoke(Method method, @Nullable Object[] args, WorkCounter work) {
    Class<?>[] parameters = method.getParameterTypes();
    @Nullable Object[] given = new Object[parameters.length];
    for (int i = 0, taken = 0; i < given.length; i++) {
      given[i] = parameters[i] == WorkCounter.class ? work : args[taken++];
      given[i] = parameters[i] == boolean.class ? (Object) !Objects.equals(given[i], 0L) : given[i];
    }
    try {
      Object result = method.invoke(null, given);
      return result instanceof Boolean truth ? (Object) (truth ? 1L : 0L) : result;
    } catch (InvocationTargetException e) {
      Throwables.throwIfUnchecked(requireNonNull(e.getCause()));
      throw new IllegalStateException(e);
    } catch (IllegalAccessException e) {
      throw new LinkageError(method + " must be public", e);
    }
  }
}
