package io.hopscore.codegen;

import static io.hopscore.codegen.JavaValue.ALWAYS;
import static io.hopscore.codegen.JavaValue.NEVER;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Lists;
import io.hopscore.core.Type;
import io.hopscore.dictionary.ExtendedNumbers;
import io.hopscore.dictionary.ExtendedTexts;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Operator;
import io.hopscore.plan.logical.Operator.Form;
import io.hopscore.runtime.Vector;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Writes expressions as Java, in three-valued logic. Comparisons use ids wherever they can. */
final class ExpressionWriter {
  private final KernelSpec spec;
  private final KernelClass kernel;
  private final Map<Expr, JavaValue> values = new HashMap<>();
  private final List<Operator.Degree> degrees = new ArrayList<>();

  ExpressionWriter(KernelSpec spec, KernelClass kernel) {
    this.spec = spec;
    this.kernel = kernel;
  }

  /** The offset tables that the code so far reads, by number. */
  List<Operator.Degree> degrees() {
    return List.copyOf(degrees);
  }

  /** Says that a column's value is in a variable. */
  void bind(Expr.Ref column, JavaValue value) {
    if (values.containsKey(column)) {
      values.keySet().removeIf(Expr.Call.class::isInstance);
    }
    values.put(column, value);
  }

  /** Says that a column's id is in a variable. */
  void bindId(Expr.Ref column, String id, int dictionary, boolean nullable) {
    String code =
        dictionary(dictionary) + (column.type().isHeldAsText() ? ".text(" : ".value(") + id + ")";
    code = column.type() == Type.DOUBLE ? "DoubleKeys.value(" + code + ")" : code;
    bind(
        column,
        new JavaValue(column.type(), code, nullable ? "(" + id + " == 0)" : NEVER, id, dictionary));
  }

  JavaValue value(Expr expr) {
    JavaValue value = values.get(expr);
    if (value == null) {
      value =
          expr instanceof Expr.Param param
              ? parameter(param)
              : expr instanceof Expr.Literal literal ? literal(literal) : call((Expr.Call) expr);
      values.put(expr, value);
    }
    return value;
  }

  /** A condition that holds where all the terms are true. */
  String allTrue(List<Expr> terms) {
    return Logic.all(terms.stream().map(term -> is(true, term)).toList());
  }

  /** The id of a value in a dictionary: 0 if it is null or not there. */
  String idIn(int dictionary, Expr expr) {
    if (expr instanceof Expr.Param param) {
      return kernel.constant("int", "id" + param.slot(), fromParameters("id", param, dictionary));
    }
    JavaValue value = value(expr);
    if (value.dictionary() == dictionary) {
      return value.id();
    }
    if (value.isCoded()) {
      String between =
          dictionary(value.dictionary()) + ".translationTo(" + dictionary(dictionary) + ")";
      return kernel.constant("Translation", "translation", between) + ".apply(" + value.id() + ")";
    }
    return Logic.choose(value.isNull(), "0", dictionary(dictionary) + ".idOf(" + key(expr) + ")");
  }

  /** Whether one non-null value is less than another. */
  static String less(Type type, String left, String right) {
    return switch (Vector.Storage.of(type, false)) {
      case DOUBLES -> "Maths.less(" + left + ", " + right + ")";
      case TEXTS -> "(Texts.compare(" + left + ", " + right + ") < 0)";
      case IDS, LONGS -> "(" + left + " < " + right + ")";
    };
  }

  /** Whether the value of one id that is not null is less than that of another. */
  String lessId(int dictionary, String left, String right) {
    Class<?> kind = spec.dictionaries().get(dictionary);
    return kind == ExtendedNumbers.class || kind == ExtendedTexts.class
        ? "(" + dictionary(dictionary) + ".compare(" + left + ", " + right + ") < 0)"
        : "(" + left + " < " + right + ")";
  }

  /** A condition that holds where a term has this truth value, and so is not null. */
  private String is(boolean truth, Expr term) {
    if (term instanceof Expr.Call call && call.operator() instanceof Form form) {
      List<Expr> args = call.args();
      switch (form) {
        case AND, OR -> {
          List<String> each = args.stream().map(arg -> is(truth, arg)).toList();
          return (form == Form.AND) == truth ? Logic.all(each) : Logic.any(each);
        }
        case NOT -> {
          return is(!truth, args.get(0));
        }
        case IS_NULL -> {
          return is(truth, value(args.get(0)).isNull());
        }
        case EQUAL, LESS, IN -> {
          String isNull = anyNull(form == Form.IN ? args.subList(0, 1) : args);
          return isNull.equals(ALWAYS)
              ? NEVER
              : Logic.all(Logic.not(isNull), is(truth, comparison(form, args)));
        }
        case TEST -> {
          return is(truth, test(args));
        }
        case IF, COALESCE -> {}
      }
    }
    JavaValue value = value(term);
    return Logic.all(Logic.not(value.isNull()), "(" + value.code() + (truth ? " != 0)" : " == 0)"));
  }

  private static String is(boolean truth, String condition) {
    return truth ? condition : Logic.not(condition);
  }

  private String comparison(Form form, List<Expr> args) {
    JavaValue left = value(args.get(0));
    if (form == Form.IN) {
      return membership(args.get(0), (Expr.Param) args.get(1));
    }
    JavaValue right = value(args.get(1));
    if (form == Form.LESS) {
      return left.isCoded() && left.dictionary() == right.dictionary()
          ? lessId(left.dictionary(), left.id(), right.id())
          : less(left.type(), argument(args.get(0)), argument(args.get(1)));
    }
    for (int side = 0; side < 2; side++) {
      JavaValue coded = side == 0 ? left : right;
      JavaValue other = side == 0 ? right : left;
      if (coded.isCoded()
          && (args.get(1 - side) instanceof Expr.Param
              || other.dictionary() == coded.dictionary()
              || (other.isCoded() && coded.type().isHeldAsText()))) {
        return "(" + coded.id() + " == " + idIn(coded.dictionary(), args.get(1 - side)) + ")";
      }
    }
    return switch (Vector.Storage.of(left.type(), false)) {
      case DOUBLES -> "Maths.equal(" + left.code() + ", " + right.code() + ")";
      case TEXTS -> "Objects.equals(" + argument(args.get(0)) + ", " + argument(args.get(1)) + ")";
      case IDS, LONGS -> "(" + left.code() + " == " + right.code() + ")";
    };
  }

  private String test(List<Expr> args) {
    int slot = ((Expr.Param) args.get(0)).slot();
    return kernel.constant(
            "BiPredicate", "test" + slot, "(BiPredicate) in.parameters().get(" + slot + ")")
        + args.stream()
            .skip(1)
            .map(this::argument)
            .collect(joining(", ", ".test(new String[] {", "}, this)"));
  }

  private String membership(Expr expr, Expr.Param list) {
    JavaValue value = value(expr);
    String name = "list" + list.slot();
    if (value.isCoded()) {
      String ids = fromParameters("idSet", list, value.dictionary());
      return kernel.constant("IntOpenHashSet", name, ids) + ".contains(" + value.id() + ")";
    }
    String set =
        value.type().isHeldAsText()
            ? kernel.constant(
                "Set",
                name,
                "in.parameters().textSet(" + list.slot() + ", Type." + list.readAs() + ")")
            : kernel.constant(
                "LongOpenHashSet",
                name,
                "in.parameters().numberSet(" + list.slot() + ", Type." + list.type() + ")");
    return set + ".contains(" + key(expr) + ")";
  }

  private JavaValue call(Expr.Call call) {
    List<Expr> args = call.args();
    if (call.operator() instanceof Operator.Scalar scalar) {
      if (anyNull(args).equals(ALWAYS)) {
        return JavaValue.of(call.type(), JavaValue.zero(call.type()), ALWAYS);
      }
      if (scalar.name().equals("$units")
          && value(args.get(0)).isCoded()
          && args.get(1) instanceof Expr.Literal scale) {
        JavaValue decimal = value(args.get(0));
        String units =
            kernel.constant(
                "DecimalUnits",
                "units",
                dictionary(decimal.dictionary()) + ".units(" + scale.value() + ")");
        return JavaValue.of(Type.INTEGER, units + ".of(" + decimal.id() + ")", decimal.isNull());
      }
      Object[] codes = args.stream().map(this::argument).toArray();
      String code = JavaSource.checked(scalar.code().formatted(codes));
      if (scalar.name().equals("cast")
          && call.type() == Type.DOUBLE
          && args.get(0) instanceof Expr.Param param
          && param.type() == Type.DECIMAL) {
        // A decimal is slow to convert, and this cannot fail.
        code = kernel.constant("double", "real" + param.slot(), code);
      }
      return JavaValue.of(call.type(), code, anyNull(args));
    }
    if (call.operator() instanceof Operator.Degree degree) {
      String rows = degree(degree, value(args.get(0)));
      return JavaValue.of(
          Type.INTEGER,
          args.get(0) instanceof Expr.Param ? kernel.constant("long", "degree", rows) : rows,
          NEVER);
    }
    if (call.is(Form.IF)) {
      String condition = is(true, args.get(0));
      JavaValue then = value(args.get(1));
      JavaValue otherwise = value(args.get(2));
      return JavaValue.of(
          call.type(),
          Logic.choose(condition, then.code(), otherwise.code()),
          Logic.choose(condition, then.isNull(), otherwise.isNull()));
    }
    if (call.is(Form.COALESCE)) {
      String code = value(args.get(args.size() - 1)).code();
      for (Expr arg : Lists.reverse(args.subList(0, args.size() - 1))) {
        code = Logic.choose(value(arg).isNull(), code, value(arg).code());
      }
      return JavaValue.of(
          call.type(), code, Logic.all(Lists.transform(args, arg -> value(arg).isNull())));
    }
    String isNull =
        call.is(Form.IS_NULL) ? NEVER : anyNull(call.is(Form.IN) ? args.subList(0, 1) : args);
    if (!isNull.equals(NEVER) && (call.is(Form.AND) || call.is(Form.OR))) {
      isNull = Logic.all(Logic.not(is(true, call)), Logic.not(is(false, call)));
    }
    return JavaValue.of(Type.BOOLEAN, Logic.choose(is(true, call), "1L", "0L"), isNull);
  }

  /** A function's work grows with its texts, so they count towards the next check. */
  private String argument(Expr arg) {
    String code = value(arg).code();
    return arg.type().isHeldAsText() && !(arg instanceof Expr.Literal)
        ? "counted(" + Logic.bare(code) + ")"
        : code;
  }

  private String degree(Operator.Degree degree, JavaValue key) {
    if (!degrees.contains(degree)) {
      degrees.add(degree);
    }
    String lengths =
        kernel.constant(
            "Degrees", "degrees", "(Degrees) in.degrees().get(" + degrees.indexOf(degree) + ")");
    if (!key.isCoded()) {
      return Logic.choose(key.isNull(), "0L", lengths + ".of(" + key(key) + ")");
    }
    String translation =
        kernel.constant(
            "Translation",
            "translation",
            dictionary(key.dictionary()) + ".translationTo(" + lengths + ".dictionary())");
    return lengths + ".ofId(" + translation + ".apply(" + key.id() + "))";
  }

  private String anyNull(List<Expr> args) {
    return Logic.any(args.stream().map(arg -> value(arg).isNull()).toList());
  }

  private JavaValue parameter(Expr.Param param) {
    String getter =
        switch (Vector.Storage.of(param.type(), false)) {
          case DOUBLES -> "doubleValue(" + param.slot() + ")";
          case TEXTS -> "text(" + param.slot() + ", Type." + param.readAs() + ")";
          case IDS, LONGS -> "longValue(" + param.slot() + ", Type." + param.type() + ")";
        };
    String type = JavaValue.javaType(param.type());
    return JavaValue.of(
        param.type(),
        kernel.constant(type, "parameter" + param.slot(), "in.parameters()." + getter),
        NEVER);
  }

  private static JavaValue literal(Expr.Literal literal) {
    Object value = literal.value();
    if (value == null) {
      return JavaValue.of(literal.type(), JavaValue.zero(literal.type()), ALWAYS);
    }
    String code;
    if (value instanceof String text) {
      code = text.chars().mapToObj(ExpressionWriter::escaped).collect(joining("", "\"", "\""));
    } else if (value instanceof Double real && !Double.isFinite(real)) {
      code = "Double.longBitsToDouble(" + Double.doubleToLongBits(real) + "L)";
    } else {
      code = value + (value instanceof Long ? "L" : "");
    }
    return JavaValue.of(literal.type(), code.startsWith("-") ? "(" + code + ")" : code, NEVER);
  }

  private static String escaped(int letter) {
    if (letter < 128 && Character.isLetterOrDigit(letter)) {
      return Character.toString(letter);
    }
    return letter < 256 ? "\\%03o".formatted(letter) : "\\u%04x".formatted(letter);
  }

  private String key(Expr expr) {
    return expr.type().isHeldAsText() ? argument(expr) : key(value(expr));
  }

  private static String key(JavaValue value) {
    return value.type() == Type.DOUBLE ? "DoubleKeys.key(" + value.code() + ")" : value.code();
  }

  private String fromParameters(String method, Expr.Param param, int dictionary) {
    return "in.parameters().%s(%s, Type.%s, %s)"
        .formatted(method, param.slot(), param.readAs(), dictionary(dictionary));
  }

  private String dictionary(int number) {
    String type = spec.dictionaries().get(number).getSimpleName();
    return kernel.constant(
        type, "dictionary" + number, "(" + type + ") in.dictionary(" + number + ")");
  }
}
