package io.hopscore.codegen.interpret;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import com.google.common.collect.Iterables;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.function.scalar.WorkCounter;
import io.hopscore.plan.function.Functions;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Operator;
import io.hopscore.plan.logical.Operator.Form;
import io.hopscore.runtime.Bindings;
import io.hopscore.runtime.Degrees;
import io.hopscore.runtime.Kernel;
import io.hopscore.runtime.Parameters;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Turns expressions into {@link Value}s, in three-valued logic. */
final class Expressions {
  private final Bindings in;
  private final List<Operator.Degree> degrees;
  private final Kernel work;
  private final Map<Expr, Value> values = new HashMap<>();
  private final PathCache cache = new PathCache();

  Expressions(Bindings in, List<Operator.Degree> degrees, Kernel work) {
    this.in = in;
    this.degrees = degrees;
    this.work = work;
  }

  void bind(Expr.Ref column, Value value) {
    values.put(column, value);
  }

  PathCache cache() {
    return cache;
  }

  Value value(Expr expr) {
    Value value = values.get(expr);
    if (value == null) {
      value =
          expr instanceof Expr.Param param
              ? Value.constant(in.parameters().list(param.slot(), param.readAs()).get(0))
              : expr instanceof Expr.Literal literal
                  ? Value.constant(literal.value())
                  : call((Expr.Call) expr);
      values.put(expr, value);
    }
    return value;
  }

  BooleanSupplier allTrue(List<Expr> terms) {
    return junction(true, terms.stream().map(term -> is(true, term)).toList());
  }

  /** The id of a value in a dictionary: 0 if it is null or not there. */
  IntSupplier idIn(Dictionary dictionary, Expr expr) {
    if (expr instanceof Expr.Param param) {
      int id = in.parameters().id(param.slot(), param.readAs(), dictionary);
      return () -> id;
    }
    Value value = value(expr);
    if (dictionary.equals(value.dictionary())) {
      return value.id();
    }
    return () -> {
      Object found = value.orNull();
      return found == null ? Dictionary.NULL : Parameters.idOf(found, dictionary);
    };
  }

  /** Whether a term has this truth value, and so is not null. */
  private BooleanSupplier is(boolean truth, Expr term) {
    if (term instanceof Expr.Call call && call.operator() instanceof Form form) {
      List<Expr> args = call.args();
      switch (form) {
        case AND, OR -> {
          return junction(
              (form == Form.AND) == truth, args.stream().map(arg -> is(truth, arg)).toList());
        }
        case NOT -> {
          return is(!truth, args.get(0));
        }
        case IS_NULL -> {
          BooleanSupplier isNull = value(args.get(0)).isNull();
          return () -> isNull.getAsBoolean() == truth;
        }
        case TEST -> {
          BooleanSupplier holds = test(form, args);
          return () -> holds.getAsBoolean() == truth;
        }
        case EQUAL, LESS, IN -> {
          BooleanSupplier isNull = anyNull(form == Form.IN ? args.subList(0, 1) : args);
          BooleanSupplier holds = test(form, args);
          return () -> !isNull.getAsBoolean() && holds.getAsBoolean() == truth;
        }
        case IF, COALESCE -> {}
      }
    }
    Value value = value(term);
    return () -> value.orNull() instanceof Long flag && (flag != 0) == truth;
  }

  @SuppressWarnings("unchecked") // The slot of a TEST holds such a predicate.
  private BooleanSupplier test(Form form, List<Expr> args) {
    if (form == Form.TEST) {
      BiPredicate<String[], WorkCounter> predicate =
          (BiPredicate<String[], WorkCounter>)
              requireNonNull(in.parameters().get(((Expr.Param) args.get(0)).slot()));
      List<Value> texts = args.stream().skip(1).map(this::value).toList();
      return () -> predicate.test(texts.stream().map(this::counted).toArray(String[]::new), work);
    }
    Value left = value(args.get(0));
    if (form == Form.IN) {
      Expr.Param list = (Expr.Param) args.get(1);
      Set<Object> members =
          in.parameters().list(list.slot(), list.readAs()).stream()
              .map(Value::key)
              .collect(toSet());
      return () -> members.contains(Value.key(counted(left)));
    }
    Value right = value(args.get(1));
    return form == Form.LESS
        ? () -> Value.compare(counted(left), counted(right)) < 0
        : () -> Value.key(counted(left)).equals(Value.key(counted(right)));
  }

  private Value call(Expr.Call call) {
    List<Expr> args = call.args();
    if (call.operator() instanceof Operator.Scalar scalar) {
      Functions.Body body = Functions.body(scalar);
      Value[] operands = args.stream().map(this::value).toArray(Value[]::new);
      return Value.of(
          anyNull(args),
          () -> {
            @Nullable Object[] given = new Object[operands.length];
            Arrays.setAll(given, i -> counted(operands[i]));
            return body.apply(given, work);
          });
    } else if (call.operator() instanceof Operator.Degree degree) {
      Degrees lengths = in.degrees().get(degrees.indexOf(degree));
      IntSupplier id = idIn(lengths.dictionary(), args.get(0));
      return Value.of(() -> false, () -> lengths.ofId(id.getAsInt()));
    } else if (call.is(Form.IF)) {
      BooleanSupplier condition = is(true, args.get(0));
      Value then = value(args.get(1));
      Value otherwise = value(args.get(2));
      return chosen(() -> condition.getAsBoolean() ? then : otherwise);
    } else if (call.is(Form.COALESCE)) {
      List<Value> all = args.stream().map(this::value).toList();
      return chosen(
          () -> Iterables.find(all, each -> !each.isNull().getAsBoolean(), Iterables.getLast(all)));
    }
    BooleanSupplier isTrue = is(true, call);
    BooleanSupplier isNull =
        call.is(Form.IS_NULL) ? () -> false : anyNull(call.is(Form.IN) ? args.subList(0, 1) : args);
    if (call.is(Form.AND) || call.is(Form.OR)) {
      BooleanSupplier mayBeNull = isNull;
      BooleanSupplier isFalse = is(false, call);
      isNull = () -> mayBeNull.getAsBoolean() && !isTrue.getAsBoolean() && !isFalse.getAsBoolean();
    }
    return cache.cached(Value.of(isNull, () -> isTrue.getAsBoolean() ? 1L : 0L));
  }

  /** A function's work grows with its texts, so they count towards the next check. */
  private @Nullable Object counted(Value operand) {
    Object value = operand.get().get();
    return value instanceof String text ? work.counted(text) : value;
  }

  private BooleanSupplier anyNull(List<Expr> args) {
    return junction(false, args.stream().map(arg -> value(arg).isNull()).toList());
  }

  private Value chosen(Supplier<Value> choice) {
    return cache.cached(
        Value.of(() -> choice.get().isNull().getAsBoolean(), () -> choice.get().get().get()));
  }

  /** Whether all the terms hold, or else whether any does. It stops at the first that decides. */
  private static BooleanSupplier junction(boolean all, List<BooleanSupplier> terms) {
    BooleanSupplier[] each = terms.toArray(BooleanSupplier[]::new);
    return () -> {
      for (BooleanSupplier term : each) {
        if (term.getAsBoolean() != all) {
          return !all;
        }
      }
      return all;
    };
  }
}
