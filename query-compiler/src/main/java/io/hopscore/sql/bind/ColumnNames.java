package io.hopscore.sql.bind;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Lists;
import com.google.common.io.Resources;
import io.hopscore.core.Type;
import io.hopscore.plan.logical.Expr;
import io.hopscore.sql.syntax.Constant;
import io.hopscore.sql.syntax.Keywords;
import io.hopscore.sql.syntax.Namespace;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.type.Slots;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Names the columns that have no alias, as DuckDB does. A name holds a mark for each literal, which
 * is filled in for each request, since requests with other values share the plan.
 */
public record ColumnNames(Slots slots) {
  private static final String MARK = "\u0001";
  private static final Pattern MARKED_SLOT = Pattern.compile(MARK + "(\\d{1,9})" + MARK);
  private static final Map<String, String> OPERATORS = Map.of("LIKE", "~~", "ILIKE", "~~*");
  private static final Set<String> QUOTED_WORDS = quotedWords();

  /** Whether a name has marks to fill. */
  public static boolean isMarked(String name) {
    return name.contains(MARK);
  }

  public static String fill(String name, List<Constant> constants) {
    return !isMarked(name)
        ? name
        : MARKED_SLOT
            .matcher(name)
            .replaceAll(
                mark -> {
                  int slot = Integer.parseInt(mark.group(1));
                  return Matcher.quoteReplacement(
                      slot < constants.size() ? constants.get(slot).spelling() : mark.group());
                });
  }

  String of(Node node) {
    if (node instanceof Node.Name name) {
      return name.parts().stream().map(ColumnNames::quoted).collect(joining("."));
    } else if (node instanceof Node.Literal literal) {
      return slots.isGiven(literal.slot())
          ? MARK + literal.slot() + MARK
          : literal.constant().spelling();
    } else if (node instanceof Node.Truth truth) {
      return truth.value() == null ? "NULL" : truth.value().toString();
    } else if (node instanceof Node.Word word) {
      return word.text();
    } else if (node instanceof Node.Named named) {
      return (named.name() instanceof Node.Literal literal
                  && slots.pin(new Expr.Param(literal.slot(), literal.constant().type()), Type.TEXT)
                      instanceof String text
              ? quoted(text)
              : of(named.name()))
          + " := "
          + of(named.value());
    } else if (node instanceof Node.Call call) {
      return call(call.name(), all(call.args(), ", "));
    } else if (node instanceof Node.Aggregation call) {
      return aggregation(call);
    } else if (node instanceof Node.Cast cast) {
      return (cast.tries() ? "TRY_CAST(" : "CAST(")
          + of(cast.value())
          + " AS "
          + type(cast.type())
          + ")";
    } else if (node instanceof Node.Outer outer) {
      return of(outer.call());
    } else if (node instanceof Node.Random) {
      return "random()";
    } else if (node instanceof Node.Lambda lambda) {
      return "(lambda " + String.join(", ", lambda.parameters()) + ": " + of(lambda.body()) + ")";
    }
    return node instanceof Node.Operation operation
        ? operation(operation)
        : node instanceof Node.Star ? "ALL" : "(SELECT ...)";
  }

  private static String call(String name, String args) {
    return name.equals("count") && args.isEmpty()
        ? "count_star()"
        : (name.equals("coalesce") || name.equals("grouping")
                ? name.toUpperCase(Locale.ROOT)
                : quoted(name))
            + "("
            + args
            + ")";
  }

  private String aggregation(Node.Aggregation call) {
    Node.Window window = call.window();
    Node filter = call.filter();
    String text =
        call(
                call.name(),
                (call.distinct() ? "DISTINCT " : "")
                    + all(call.args(), ", ")
                    + order(call.order())
                    + (call.ignoresNulls() ? " IGNORE NULLS" : ""))
            + (filter == null ? "" : " FILTER (WHERE " + of(filter) + ")");
    return window == null
        ? text
        : text
            + " OVER ("
            + ((window.base() == null ? "" : quoted(window.base()))
                    + (window.partition().isEmpty()
                        ? ""
                        : " PARTITION BY " + all(window.partition(), ", "))
                    + order(window.order()))
                .strip()
            + ")";
  }

  private String operation(Node.Operation operation) {
    List<Node> args = operation.args();
    String symbol = OPERATORS.getOrDefault(operation.symbol(), operation.symbol());
    List<Node> rest = args.subList(1, args.size());
    String first = of(args.get(0));
    return switch (symbol) {
      case "CASE" ->
          IntStream.range(0, args.size() / 2)
              .mapToObj(
                  i ->
                      " WHEN ("
                          + (i == 0 ? first : of(args.get(2 * i)))
                          + ") THEN ("
                          + of(args.get(2 * i + 1))
                          + ")")
              .collect(joining("", "CASE ", " ELSE " + of(args.get(args.size() - 1)) + " END"));
      case "NOT" ->
          args.get(0) instanceof Node.Operation like && OPERATORS.containsKey(like.symbol())
              ? first.replaceFirst(" ~~", " !~~")
              : "(NOT " + first + ")";
      case "BETWEEN" -> "(" + first + " BETWEEN " + all(rest, " AND ") + ")";
      case "IN" -> "(" + first + " IN (" + all(rest, ", ") + "))";
      case "WITHIN" -> call("contains", all(Lists.reverse(args), ", "));
      case "ROW" -> call("row", first + ", " + all(rest, ", "));
      case "[]", "[:]" -> first + "[" + all(rest, ":") + "]";
      case "." -> "(" + first + ")." + of(rest.get(0));
      case "INTERVAL" -> ("INTERVAL " + first + " " + of(rest.get(0))).strip();
      default ->
          !rest.isEmpty()
              ? "(" + first + " " + symbol + " " + all(rest, " " + symbol + " ") + ")"
              : symbol.startsWith("IS")
                  ? "(" + first + " " + symbol + ")"
                  : "(" + symbol + "(" + first + "))";
    };
  }

  private String order(List<Node.Order> terms) {
    return terms.isEmpty()
        ? ""
        : terms.stream()
            .map(
                term ->
                    of(term.value())
                        + (term.descending() ? " DESC" : "")
                        + (term.nullsFirst() ? " NULLS FIRST" : ""))
            .collect(joining(", ", " ORDER BY ", ""));
  }

  private String type(Node.TypeName type) {
    return (type.name().equals("INT") ? "INTEGER" : type.name())
        + (type.sizes().isEmpty() ? "" : "(" + all(type.sizes(), ", ") + ")")
        + "[]".repeat(type.lists());
  }

  private String all(List<Node> nodes, String separator) {
    return nodes.stream().map(this::of).collect(joining(separator));
  }

  private static String quoted(String name) {
    return name.matches("([A-Za-z_]\\w*)?") && !QUOTED_WORDS.contains(name.toLowerCase(Locale.ROOT))
        ? name
        : Namespace.quoted(name);
  }

  /** DuckDB's keywords, which it quotes wherever they are names. */
  private static Set<String> quotedWords() {
    try {
      return Keywords.words(
          Resources.toString(ColumnNames.class.getResource("quoted-words.txt"), UTF_8));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
