package io.hopscore.sql.syntax;

import com.google.common.collect.Lists;
import io.hopscore.sql.grammar.SqlParser.AliasContext;
import io.hopscore.sql.grammar.SqlParser.BodyContext;
import io.hopscore.sql.grammar.SqlParser.DefinitionContext;
import io.hopscore.sql.grammar.SqlParser.GroupByContext;
import io.hopscore.sql.grammar.SqlParser.GroupingContext;
import io.hopscore.sql.grammar.SqlParser.LimitContext;
import io.hopscore.sql.grammar.SqlParser.NameContext;
import io.hopscore.sql.grammar.SqlParser.QueryContext;
import io.hopscore.sql.grammar.SqlParser.ResultContext;
import io.hopscore.sql.grammar.SqlParser.ResultsContext;
import io.hopscore.sql.grammar.SqlParser.RowContext;
import io.hopscore.sql.grammar.SqlParser.SelectContext;
import io.hopscore.sql.grammar.SqlParser.StarContext;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Makes a {@link Query} of what the parser has found. */
final class QueryBuilder {
  private static final int MOST_GROUPING_SETS = 1 << 10;

  private final Parsing in;
  private final NodeBuilder nodes;
  private final FromBuilder sources;

  QueryBuilder(Parsing in) {
    this.in = in;
    this.nodes = new NodeBuilder(in, this);
    this.sources = new FromBuilder(in, this, nodes);
  }

  Query query(QueryContext rule) {
    Position at = in.at(rule);
    Query query = body(rule.body());
    if (rule.orderBy() != null || !rule.limit().isEmpty()) {
      Query.Select select =
          query instanceof Query.Select plain && plain.slice().equals(Query.Slice.ALL)
              ? plain
              : new Query.Select(
                  at,
                  List.of(new Node.Star(at)),
                  List.of(new FromItem.Derived(at, query, true)),
                  null);
      Query.Slice slice = slice(rule);
      Query sorted = query;
      query =
          select.with(
              sorted instanceof Query.SetOperation
                  ? new Query.Slice(
                      slice.order().stream()
                          .map(term -> term.of(inArms(term.value(), sorted)))
                          .toList(),
                      slice.limit(),
                      slice.offset())
                  : slice);
    }
    return rule.with() == null
        ? query
        : new Query.With(
            at,
            rule.with().recursive != null,
            rule.with().definition().stream().map(this::definition).toList(),
            query);
  }

  private Query.Definition definition(DefinitionContext rule) {
    List<String> key = new ArrayList<>();
    for (Node column : nodes.exprs(rule.key)) {
      if (!(column instanceof Node.Name name)) {
        throw column.at().unsupported("Anything but a column in USING KEY");
      }
      key.add(name.last());
    }
    return new Query.Definition(
        in.at(rule), in.name(rule.name()), in.names(rule.columns), key, query(rule.query()));
  }

  /**
   * The order of a set operation may name a result of any of its arms, or repeat one's expression.
   */
  private static Node inArms(Node term, Query query) {
    List<List<Node>> arms = new ArrayList<>();
    addArms(query, arms);
    BiPredicate<Node, Node> isNamed =
        (result, name) ->
            name instanceof Node.Name wanted
                && wanted.parts().size() == 1
                && wanted
                    .last()
                    .equalsIgnoreCase(
                        result instanceof Node.Named named
                                && named.name() instanceof Node.Word alias
                            ? alias.text()
                            : result instanceof Node.Name column ? column.last() : null);
    for (BiPredicate<Node, Node> matches :
        List.of(
            isNamed,
            (result, same) ->
                same.equals(result instanceof Node.Named named ? named.value() : result))) {
      for (List<Node> results : arms) {
        if (term instanceof Node.Literal
            || results.stream()
                .anyMatch(
                    result ->
                        result.contains(
                            part ->
                                part instanceof Node.Star
                                    || part instanceof Node.Columns
                                    || (part instanceof Node.Call call
                                        && call.name().equals("unnest"))))) {
          return term;
        }
        for (int i = 0; i < results.size(); i++) {
          if (matches.test(results.get(i), term)) {
            return new Node.Column(term.at(), i);
          }
        }
      }
    }
    return term;
  }

  /** An arm whose results are not written out counts as a star. */
  private static void addArms(Query query, List<List<Node>> arms) {
    if (query instanceof Query.SetOperation operation && !operation.byName()) {
      operation.arms().forEach(arm -> addArms(arm, arms));
    } else {
      arms.add(
          query instanceof Query.Select select
              ? select.results()
              : List.of(new Node.Star(query.at())));
    }
  }

  private Query.Slice slice(QueryContext rule) {
    Map<Boolean, Node> byIsOffset = new HashMap<>();
    for (LimitContext each : rule.limit()) {
      Position at = in.at(each);
      if (each.percent != null || each.ties != null) {
        throw at.unsupported(each.ties != null ? "WITH TIES" : "A limit in percent");
      }
      Node count =
          each.expr() != null
              ? nodes.expr(each.expr())
              : new Node.Truth(at, each.fetch != null ? true : null);
      if (byIsOffset.put(each.offset != null, count) != null) {
        throw at.error("A query has one limit and one offset at most");
      }
    }
    return new Query.Slice(
        nodes.order(rule.orderBy()), byIsOffset.get(false), byIsOffset.get(true));
  }

  private Query body(BodyContext rule) {
    if (rule.select() != null) {
      return select(rule.select());
    } else if (in.keyword(rule.getStart()).equals("(") && rule.op == null) {
      return query(rule.query());
    } else if (!rule.row().isEmpty()) {
      return values(rule.row());
    } else if (rule.op == null) {
      return new Query.Select(
          in.at(rule), List.of(new Node.Star(in.at(rule))), List.of(sources.shorthand(rule)), null);
    } else if (rule.byName != null
        && !(in.name(rule.byName).equalsIgnoreCase("NAME") && isUnion(rule))) {
      throw in.at(rule.byName).error("Expected UNION BY NAME");
    }
    // The parser nests a chain of unions as deeply as it is long.
    List<Query> arms = new ArrayList<>();
    BodyContext rest = rule;
    do {
      arms.add(body(rest.body(1)));
      rest = rest.body(0);
    } while (isUnion(rule)
        && isUnion(rest)
        && (rest.all == null) == (rule.all == null)
        && (rest.byName == null) == (rule.byName == null));
    arms.add(body(rest));
    return new Query.SetOperation(
        in.at(rule.op),
        in.keyword(rule.op),
        rule.all != null,
        rule.byName != null,
        Lists.reverse(arms));
  }

  private boolean isUnion(BodyContext rule) {
    return in.keyword(rule.op).equals("UNION");
  }

  private Query select(SelectContext rule) {
    Position at = in.at(rule);
    ResultsContext results = rule.results();
    Map<String, Node.Window> windows = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    for (int i = 0; rule.namedWindows() != null && i < rule.namedWindows().name().size(); i++) {
      NameContext name = rule.namedWindows().name(i);
      if (windows.put(in.name(name), nodes.window(rule.namedWindows().window(i))) != null) {
        throw in.at(name).error("The window " + in.name(name) + " is defined twice");
      }
    }
    return new Query.Select(
        at,
        results == null ? List.of(new Node.Star(at)) : results(results.result()),
        results == null || results.distinct == null ? null : nodes.exprs(results.exprs()),
        sources.from(rule),
        nodes.optional(rule.where),
        rule.groupBy() == null ? null : groups(rule.groupBy()),
        nodes.optional(rule.having),
        windows,
        nodes.optional(rule.qualify),
        Query.Slice.ALL);
  }

  Query values(List<RowContext> rules) {
    List<List<Node>> rows = new ArrayList<>();
    for (RowContext each : rules) {
      for (Node row :
          each.LIST() != null
              ? in.values(each.LIST())
              : List.of(new Node.Operation(in.at(each), "ROW", nodes.exprs(each.exprs())))) {
        List<Node> cells = ((Node.Operation) row).args();
        if (!rows.isEmpty() && cells.size() != rows.get(0).size()) {
          throw row.at()
              .error(
                  "This row has "
                      + cells.size()
                      + " values, and the first has "
                      + rows.get(0).size());
        }
        rows.add(cells);
      }
    }
    return new Query.Values(in.at(rules.get(0).getParent()), rows);
  }

  Node.Star star(StarContext rule) {
    return new Node.Star(
        in.at(rule),
        rule.name() == null ? null : in.name(rule.name()),
        rule.excluded.stream()
            .map(path -> new Node.Name(in.at(path), in.names(path.name())))
            .toList(),
        aliases(rule.replaced),
        aliases(rule.renamed));
  }

  List<Node> results(List<ResultContext> rules) {
    return rules.stream().map(this::result).toList();
  }

  private Node result(ResultContext rule) {
    if (rule.star() != null) {
      return star(rule.star());
    }
    Node value = nodes.expr(rule.expr());
    return rule.name() != null
        ? new Node.Named(in.name(rule.name()), value)
        : rule.LITERAL() != null
            ? new Node.Named(value.at(), in.value(rule.LITERAL()), value)
            : value;
  }

  private List<Node.Named> aliases(List<AliasContext> rules) {
    return rules.stream()
        .map(rule -> new Node.Named(in.name(rule.name()), nodes.expr(rule.expr())))
        .toList();
  }

  /** Each set has one choice from every item of the clause. */
  private List<List<Node>> groups(GroupByContext rule) {
    List<List<Node>> sets =
        List.of(rule.grouping().isEmpty() ? List.of(new Node.Star(in.at(rule))) : List.of());
    for (GroupingContext item : rule.grouping()) {
      sets = product(sets, sets(item), item);
    }
    return sets;
  }

  private List<List<Node>> sets(GroupingContext rule) {
    List<List<Node>> parts = nodes.exprs(rule.exprs()).stream().map(QueryBuilder::members).toList();
    return switch (in.keyword(rule.kind)) {
      case "GROUPING" -> rule.grouping().stream().flatMap(each -> sets(each).stream()).toList();
      case "ROLLUP" ->
          IntStream.rangeClosed(0, parts.size())
              .mapToObj(
                  dropped ->
                      parts.stream()
                          .limit(parts.size() - (long) dropped)
                          .flatMap(List::stream)
                          .toList())
              .toList();
      case "CUBE" ->
          parts.stream()
              .map(part -> List.of(part, List.<Node>of()))
              .reduce((a, b) -> product(a, b, rule))
              .orElseThrow();
      default -> List.of(rule.expr() == null ? List.of() : members(nodes.expr(rule.expr())));
    };
  }

  private static List<Node> members(Node node) {
    return node instanceof Node.Operation row && row.symbol().equals("ROW")
        ? row.args()
        : List.of(node);
  }

  private List<List<Node>> product(
      List<List<Node>> left, List<List<Node>> right, GroupingContext rule) {
    if ((long) left.size() * right.size() > MOST_GROUPING_SETS) {
      throw in.at(rule).error("A query has at most " + MOST_GROUPING_SETS + " grouping sets");
    }
    return left.stream()
        .flatMap(
            one ->
                right.stream().map(other -> Stream.concat(one.stream(), other.stream()).toList()))
        .toList();
  }
}
