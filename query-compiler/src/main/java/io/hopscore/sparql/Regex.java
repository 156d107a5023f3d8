package io.hopscore.sparql;

import com.google.common.base.Strings;
import com.google.common.collect.Lists;
import com.google.re2j.Matcher;
import com.google.re2j.Pattern;
import io.hopscore.api.HopscoreException;
import io.hopscore.function.scalar.Patterns;
import java.util.List;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.sparql.expr.Expr;
import org.apache.jena.sparql.expr.ExprEvalException;
import org.apache.jena.sparql.expr.ExprFunctionN;
import org.apache.jena.sparql.expr.ExprList;
import org.apache.jena.sparql.expr.NodeValue;
import org.apache.jena.sparql.function.FunctionEnv;
import org.jspecify.annotations.Nullable;

/**
 * REGEX and REPLACE, in time that is linear in the text. ARQ's own backtrack, and cannot be
 * cancelled.
 */
final class Regex extends ExprFunctionN {
  private record Compiled(List<String> source, Pattern pattern) {}

  private final boolean replaces;
  private volatile @Nullable Compiled last;

  /** Throws if the pattern is a constant that cannot be used. */
  Regex(boolean replaces, ExprList args) {
    super(replaces ? "replace" : "regex", args);
    this.replaces = replaces;
    List<Expr> all = args.getList();
    if (all.get(1).isConstant() && all.get(1).getConstant().isString()) {
      try {
        pattern(
            Lists.transform(
                all, each -> each.isConstant() ? each.getConstant() : NodeValue.makeString("")));
      } catch (ExprEvalException e) {
        throw HopscoreException.invalid(String.valueOf(e.getMessage()));
      }
    }
  }

  @Override
  public NodeValue eval(List<NodeValue> args) {
    throw new IllegalStateException("A search needs its query");
  }

  @Override
  public NodeValue eval(List<NodeValue> args, FunctionEnv environment) {
    Supervisor supervisor = Supervisor.of(environment);
    Node text = args.get(0).asNode();
    if (!args.get(0).isString() && !args.get(0).isLangString()) {
      throw new ExprEvalException("Not a string");
    }
    Pattern pattern = pattern(args);
    Matcher matcher = Patterns.matcher(text.getLiteralLexicalForm(), pattern, supervisor);
    if (!replaces) {
      return NodeValue.makeBoolean(matcher.find());
    } else if (pattern.matcher("").find()) {
      throw new ExprEvalException("The pattern matches the empty text");
    }
    String replacement = string(args.get(2));
    boolean verbatim = args.size() > 3 && string(args.get(3)).contains("q");
    String all = text.getLiteralLexicalForm();
    int done = 0;
    StringBuilder out = new StringBuilder();
    while (matcher.find()) {
      supervisor.count(replacement.length());
      out.append(all, done, matcher.start());
      done = matcher.end();
      if (verbatim) {
        out.append(replacement);
      } else {
        expand(replacement, matcher, out);
      }
      ValueLimits.checkLength(out.length());
    }
    return NodeValue.makeNode(
        NodeFactory.createLiteralLang(
            out.append(all, done, all.length()).toString(), text.getLiteralLanguage()));
  }

  @Override
  public Expr copy(ExprList args) {
    return new Regex(replaces, args);
  }

  /** As in XPath, a group that the pattern lacks or that did not match is empty. */
  private static void expand(String replacement, Matcher match, StringBuilder out) {
    for (int at = 0; at < replacement.length(); at++) {
      char letter = replacement.charAt(at);
      if (letter == '$' && digit(replacement, at + 1) >= 0) {
        int group = digit(replacement, ++at);
        while (digit(replacement, at + 1) >= 0
            && 10 * group + digit(replacement, at + 1) <= match.groupCount()) {
          group = 10 * group + digit(replacement, ++at);
        }
        out.append(group > match.groupCount() ? "" : Strings.nullToEmpty(match.group(group)));
        ValueLimits.checkLength(out.length());
      } else if (letter == '\\' && at + 1 < replacement.length()) {
        out.append(replacement.charAt(++at));
      } else if (letter == '$' || letter == '\\') {
        throw new ExprEvalException("The replacement has a stray " + letter);
      } else {
        out.append(letter);
      }
    }
  }

  private static int digit(String text, int at) {
    return at < text.length() ? "0123456789".indexOf(text.charAt(at)) : -1;
  }

  private static String string(NodeValue value) {
    if (!value.isString()) {
      throw new ExprEvalException("Patterns, flags and replacements are plain strings.");
    }
    return value.getString();
  }

  private Pattern pattern(List<NodeValue> args) {
    int at = replaces ? 3 : 2;
    List<String> source =
        List.of(string(args.get(1)), args.size() > at ? string(args.get(at)) : "");
    Compiled known = last;
    if (known == null || !known.source.equals(source)) {
      known = new Compiled(source, compile(source.get(0), source.get(1)));
      last = known;
    }
    return known.pattern;
  }

  private static Pattern compile(String pattern, String flags) {
    if (!flags.matches("[smixq]*")) {
      throw new ExprEvalException("The flags of a regular expression are s, m, i, x and q.");
    }
    String modes = flags.replaceAll("[xq]", "");
    String plain =
        flags.contains("q")
            ? Pattern.quote(pattern)
            : XPathPattern.toRe2(pattern, flags.contains("x"));
    try {
      return Patterns.regex((modes.isEmpty() ? "" : "(?" + modes + ")") + plain);
    } catch (HopscoreException e) {
      throw new ExprEvalException(e.getMessage(), e);
    }
  }
}
