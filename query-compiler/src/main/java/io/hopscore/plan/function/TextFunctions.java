package io.hopscore.plan.function;

import static io.hopscore.plan.function.Functions.add;
import static io.hopscore.plan.function.Functions.macro;
import static java.util.stream.Collectors.joining;

import io.hopscore.core.Type;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Defines the functions of texts. */
final class TextFunctions {
  private static final Expr EMPTY = new Expr.Literal(Type.TEXT, "");

  private TextFunctions() {}

  static void define() {
    joining();
    add("lower lcase", "s>s", "Texts.lower(%s)");
    add("upper ucase", "s>s", "Texts.upper(%s)");
    add("length len char_length", "s>i", "Texts.length(%s)");
    add("substring substr", "si>s", "Texts.substring(%s, %s, Integer.MAX_VALUE)");
    add("substring substr", "sii>s", "Texts.substring(%s, %s, %s)");
    add("left", "si>s", "Texts.left(%s, %s)");
    add("right", "si>s", "Texts.right(%s, %s)");
    Map.of("trim", "true, true", "ltrim", "true, false", "rtrim", "false, true")
        .forEach(
            (name, ends) -> {
              add(name, "s>s", "Texts.trim(%s, null, " + ends + ", this)");
              add(name, "ss>s", "Texts.trim(%s, %s, " + ends + ", this)");
            });
    add("lpad", "sis>s", "Texts.pad(%s, %s, %s, true)");
    add("rpad", "sis>s", "Texts.pad(%s, %s, %s, false)");
    add("replace", "sss>s", "Texts.replace(%s, %s, %s, this)");
    add("reverse", "s>s", "new StringBuilder(%s).reverse().toString()");
    add("repeat", "si>s", "Texts.repeat(%s, %s)");
    add("split_part", "ssi>s", "Texts.splitPart(%s, %s, %s, this)");
    add("strpos instr", "ss>i", "Texts.position(%s, %s, this)");
    macro("position", 2, args -> Functions.call("strpos", args.get(1), args.get(0)));
    add("regexp_replace", "sss>s", "Patterns.replace(%s, %s, %s, \"\", this)");
    add("regexp_replace", "ssss>s", "Patterns.replace(%s, %s, %s, %s, this)");
    add("regexp_extract", "ss>s", "Patterns.extract(%s, %s, 0L, this)");
    add("regexp_extract", "ssi>s", "Patterns.extract(%s, %s, %s, this)");
    test("regexp_matches", "ss", "Patterns.finds(%s, %s, \"\", this)");
    test("regexp_matches", "sss", "Patterns.finds(%s, %s, %s, this)");
    test("regexp_full_match", "ss", "Patterns.finds(%s, \"^(?:\" + %s + \")$\", \"\", this)");
    add("strip_accents", "s>s", "Spellings.stripAccents(%s)");
    add("levenshtein editdist3", "ss>i", "Spellings.levenshtein(%s, %s, this)");
    add("jaro_similarity", "ss>d", "Spellings.jaro(%s, %s, this)");
    add("jaro_winkler_similarity", "ss>d", "Spellings.jaroWinkler(%s, %s, this)");
    add("md5", "s>s", "Spellings.md5(%s)");
    add("decode", "B>s", "Spellings.decode(%s)");
    add("encode", "s>B", "Spellings.encode(%s)");
    test("contains", "ss", "Texts.find(%s, %s, 0, this) >= 0");
    test("starts_with prefix", "ss", "%s.startsWith(%s)");
    test("ends_with suffix", "ss", "%s.endsWith(%s)");
    test("like", "ss", "Patterns.like(%s, %s, \"\", this)");
    test("like", "sss", "Patterns.like(%s, %s, %s, this)");
    test("ilike", "ss", "Patterns.like(Texts.lower(%s), Texts.lower(%s), \"\", this)");
    test("ilike", "sss", "Patterns.like(Texts.lower(%s), Texts.lower(%s), %s, this)");
  }

  private static void joining() {
    add("$concat", "ss>s", "%s.concat(%s)");
    add("$concat", "BB>B", "%s.concat(%s)");
    macro(
        "||",
        2,
        args ->
            args.stream().allMatch(arg -> arg.type() == Type.BINARY)
                ? Functions.call("$concat", args)
                : Functions.call("$concat", text(args.get(0)), text(args.get(1))));
    macro(
        "concat",
        args ->
            args.stream()
                .map(arg -> Exprs.coalesce(List.of(text(arg), EMPTY)))
                .reduce((a, b) -> Functions.call("$concat", a, b))
                .orElseThrow());
    macro(
        "concat_ws",
        args -> {
          Expr separator = text(args.get(0));
          List<Expr> parts = new ArrayList<>(List.of(EMPTY));
          args.stream().skip(1).forEach(arg -> parts.add(Functions.call("||", separator, arg)));
          return Functions.call(
              "substring",
              Functions.call("concat", parts),
              Functions.call("+", Functions.call("length", separator), Exprs.ONE));
        });
  }

  private static void test(String names, String parameters, String condition) {
    add(names, parameters + ">b", "(" + condition + " ? 1L : 0L)");
  }

  private static Expr text(Expr value) {
    return Exprs.cast(value, Type.TEXT);
  }
}
