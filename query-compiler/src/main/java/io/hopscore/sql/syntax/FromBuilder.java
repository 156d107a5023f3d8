package io.hopscore.sql.syntax;

import io.hopscore.sql.grammar.SqlParser.BodyContext;
import io.hopscore.sql.grammar.SqlParser.ChoicesContext;
import io.hopscore.sql.grammar.SqlParser.ExprsContext;
import io.hopscore.sql.grammar.SqlParser.JoinContext;
import io.hopscore.sql.grammar.SqlParser.JoinedContext;
import io.hopscore.sql.grammar.SqlParser.PivotKeyContext;
import io.hopscore.sql.grammar.SqlParser.ReshapedContext;
import io.hopscore.sql.grammar.SqlParser.SampleContext;
import io.hopscore.sql.grammar.SqlParser.SelectContext;
import io.hopscore.sql.grammar.SqlParser.SourceContext;
import io.hopscore.sql.grammar.SqlParser.SourceNameContext;
import io.hopscore.sql.grammar.SqlParser.TableContext;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Makes a {@link FromItem} of a part of a FROM clause that the parser has found. */
record FromBuilder(Parsing in, QueryBuilder queries, NodeBuilder nodes) {
  List<FromItem> from(SelectContext rule) {
    List<FromItem> all =
        rule.from() == null ? List.of() : rule.from().joined().stream().map(this::joined).toList();
    return rule.sample() == null ? all : List.of(sample(all, rule.sample()));
  }

  /** What a query that starts with TABLE, SUMMARIZE, PIVOT or UNPIVOT selects from. */
  FromItem shorthand(BodyContext rule) {
    Position at = in.at(rule);
    if (rule.pivot != null) {
      List<Node> aggregates =
          rule.choices() == null
              ? List.of(new Node.Call(at, "count", List.of()))
              : choices(rule.choices());
      return pivot(at, table(rule.table()), aggregates, rule.pivotKey(), rule.exprs());
    } else if (rule.unpivot != null) {
      if (rule.key != null
          && !(in.name(rule.name(0)) + " " + in.name(rule.name(2)))
              .equalsIgnoreCase("NAME VALUE")) {
        throw in.at(rule.name(0)).error("Expected INTO NAME a VALUE b");
      }
      return new FromItem.Unpivot(
          at,
          table(rule.table()),
          rule.key == null ? "value" : in.name(rule.cell),
          rule.key == null ? "name" : in.name(rule.key),
          choices(rule.choices()),
          false);
    }
    FromItem rows =
        rule.path() == null
            ? new FromItem.Derived(at, queries.query(rule.query()), false)
            : new FromItem.Table(in.at(rule.path()), in.names(rule.path().name()));
    return in.keyword(rule.getStart()).equals("TABLE") ? rows : new FromItem.Summary(at, rows);
  }

  FromItem joined(JoinedContext rule) {
    FromItem left = source(rule.source());
    for (JoinContext join : rule.join()) {
      boolean hasCondition = join.expr() != null || join.names() != null;
      if (!hasCondition && join.joined() != null) {
        throw in.at(join).error("This join needs ON or USING");
      }
      String side = join.joinKind() == null ? "" : in.keyword(join.joinKind().side);
      left =
          new FromItem.Join(
              in.at(join),
              side.isEmpty() ? FromItem.Kind.INNER : FromItem.Kind.valueOf(side),
              left,
              join.joined() == null ? source(join.source()) : joined(join.joined()),
              nodes.optional(join.expr()),
              join.names() == null
                  ? List.of()
                  : join.names().name().stream()
                      .map(name -> new Node.Word(in.at(name), in.name(name)))
                      .toList(),
              join.natural != null,
              join.asOf != null);
    }
    return left;
  }

  private FromItem source(SourceContext rule) {
    FromItem source = aliased(table(rule.table()), rule.sourceName());
    if (rule.prefix != null) {
      source = new FromItem.Aliased(in.at(rule), source, in.name(rule.prefix), List.of());
    }
    if (rule.sample() != null) {
      source = sample(List.of(source), rule.sample());
    }
    for (ReshapedContext each : rule.reshaped()) {
      source =
          aliased(
              each.cell == null
                  ? pivot(
                      in.at(each),
                      source,
                      queries.results(each.result()),
                      each.pivotKey(),
                      each.exprs())
                  : new FromItem.Unpivot(
                      in.at(each),
                      source,
                      in.name(each.cell),
                      in.name(each.key),
                      choices(each.choices()),
                      in.keyword(each.nulls).equals("INCLUDE")),
              each.sourceName());
    }
    return source;
  }

  private FromItem table(TableContext rule) {
    Position at = in.at(rule);
    if (rule.LITERAL() != null) {
      throw at.error("Expected a table's name or a subquery", "To read a file, load it first.");
    } else if (rule.name() != null) {
      return new FromItem.Call(
          at,
          in.name(rule.name()).toLowerCase(Locale.ROOT),
          nodes.arguments(rule.arguments()),
          rule.ordinality != null);
    } else if (rule.joined() != null
        && Set.of("DESCRIBE", "SHOW").contains(in.keyword(rule.joined().getStart()))
        && rule.joined().join().isEmpty()) {
      throw at.unsupported(in.keyword(rule.joined().getStart()) + " inside a query");
    } else if (!rule.row().isEmpty()) {
      return new FromItem.Derived(at, queries.values(rule.row()), false);
    }
    return rule.query() != null
        ? new FromItem.Derived(at, queries.query(rule.query()), false)
        : rule.joined() != null
            ? joined(rule.joined())
            : new FromItem.Table(at, in.names(rule.path().name()));
  }

  private FromItem pivot(
      Position at,
      FromItem rows,
      List<Node> aggregates,
      List<PivotKeyContext> keys,
      @Nullable ExprsContext groups) {
    return new FromItem.Pivot(
        at,
        rows,
        aggregates,
        keys.stream()
            .map(key -> new FromItem.PivotKey(nodes.visit(key.value()), choices(key.choices())))
            .toList(),
        groups == null ? null : nodes.exprs(groups));
  }

  private FromItem sample(List<FromItem> rows, SampleContext rule) {
    return new FromItem.Sample(
        in.at(rule),
        rows,
        in.value(rule.size().LITERAL()),
        rule.size().percent != null,
        rule.method == null ? "" : in.name(rule.method).toLowerCase(Locale.ROOT),
        new Node.Random(in.at(rule), in.site(rule)),
        rule.seed == null ? null : nodes.visit(rule.seed));
  }

  private List<Node> choices(@Nullable ChoicesContext rule) {
    return rule == null ? List.of() : queries.results(rule.result());
  }

  private FromItem aliased(FromItem source, @Nullable SourceNameContext alias) {
    return alias == null
        ? source
        : new FromItem.Aliased(
            in.at(alias), source, in.name(alias.name()), in.names(alias.names()));
  }
}
