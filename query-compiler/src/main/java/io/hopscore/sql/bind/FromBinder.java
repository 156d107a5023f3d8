package io.hopscore.sql.bind;

import com.google.common.collect.Lists;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.sql.syntax.FromItem;
import io.hopscore.sql.type.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Binds a FROM clause into one join graph. A subquery or a function in it sees the rows to its
 * left.
 */
record FromBinder(Binder binder, @Nullable Scope outer) {
  Scope bind(List<FromItem> sources) {
    Scope all = sources.isEmpty() ? Scope.empty(outer, binder.slots) : bind(sources.get(0));
    for (int i = 1; i < sources.size(); i++) {
      all = afterComma(all, sources.get(i));
    }
    return all;
  }

  Scope bind(FromItem source) {
    if (source instanceof FromItem.Table table) {
      return scope(table.path().get(table.path().size() - 1), binder.table(table));
    } else if (source instanceof FromItem.Derived derived) {
      NamedRows rows = binder.query(derived.query(), outer);
      return derived.isWhole()
          ? Scope.of(outer, binder.slots, Scope.ANY_TABLE, rows)
          : scope("", rows);
    } else if (source instanceof FromItem.Aliased aliased) {
      return aliased(bind(aliased.source()), aliased);
    } else if (source instanceof FromItem.Call call) {
      return new TableFunctions(binder).after(Scope.empty(outer, binder.slots), call);
    } else if (source instanceof FromItem.Join join) {
      return new JoinBinder(this, join).after(bind(join.left()));
    } else if (source instanceof FromItem.Sample sample) {
      return new RandomNumbers(binder).sample(bind(sample.sources()), sample);
    } else if (source instanceof FromItem.Summary summary) {
      return scope("", new ColumnSummaries(binder).bind(bind(summary.source())));
    }
    return scope(
        "",
        source instanceof FromItem.Pivot pivot
            ? new Reshaping(binder, bind(pivot.source())).pivot(pivot)
            : new Reshaping(binder, bind(((FromItem.Unpivot) source).source()))
                .unpivot((FromItem.Unpivot) source));
  }

  /** The columns of the rows on the left, and then those of a source beside each of them. */
  Scope cross(Scope left, FromItem source) {
    FromItem bare = source instanceof FromItem.Aliased aliased ? aliased.source() : source;
    if (bare instanceof FromItem.Call call && TableFunctions.reads(call, left)) {
      Scope both = new TableFunctions(binder).after(left, call);
      List<Scope.Column> own = both.columns().subList(left.columns().size(), both.columns().size());
      return both.with(
          both.graph(),
          concat(
              left.columns(),
              source instanceof FromItem.Aliased aliased ? renamed(own, aliased) : own),
          both.values());
    }
    Scope right = new FromBinder(binder, left).bind(source);
    List<Value> theirs = right.values();
    return beside(left, right.columns(), theirs, left.correlation().cross(right.graph()));
  }

  /** The left scope with more columns, whose values are now {@code exprs}. */
  static Scope beside(
      Scope left, List<Scope.Column> columns, List<Value> values, List<Expr> exprs) {
    return left.with(
        left.graph(),
        concat(left.columns(), columns),
        concat(
            left.values(),
            IntStream.range(0, values.size())
                .mapToObj(i -> values.get(i).with(exprs.get(i)))
                .toList()));
  }

  static <T> List<T> concat(List<? extends T> first, List<? extends T> second) {
    List<T> all = new ArrayList<>(first.size() + second.size());
    all.addAll(first);
    all.addAll(second);
    return all;
  }

  /**
   * JOIN binds tighter than a comma. That matters only if it shares names or keeps its right side,
   * and any other may read what came before.
   */
  private Scope afterComma(Scope left, FromItem source) {
    return source instanceof FromItem.Join join
            && join.using().isEmpty()
            && !join.isNatural()
            && join.kind() != FromItem.Kind.RIGHT
            && join.kind() != FromItem.Kind.FULL
        ? new JoinBinder(this, join).after(afterComma(left, join.left()))
        : cross(left, source);
  }

  private Scope aliased(Scope rows, FromItem.Aliased alias) {
    List<Integer> visible = rows.matching(null, null);
    return rows.with(
        rows.graph(),
        renamed(visible.stream().map(rows.columns()::get).toList(), alias),
        visible.stream().map(rows.values()::get).toList());
  }

  private static List<Scope.Column> renamed(List<Scope.Column> columns, FromItem.Aliased alias) {
    NamedRows named =
        new NamedRows(new JoinGraph(), Lists.transform(columns, Scope.Column::name), List.of())
            .renamed(alias.at(), alias.columns());
    List<Scope.Column> all =
        new ArrayList<>(
            NamedRows.unique(named.names()).stream()
                .map(name -> new Scope.Column(alias.name(), name, false))
                .toList());
    if (alias.columns().isEmpty()
        && alias.source() instanceof FromItem.Call call
        && TableFunctions.GIVING_ONE_VALUE.contains(call.name())) {
      // As in "FROM range(9) i", the alias names the value too.
      all.set(0, new Scope.Column(alias.name(), alias.name(), false, call.name()));
    }
    return all;
  }

  private Scope scope(String table, NamedRows rows) {
    return Scope.of(
        outer,
        binder.slots,
        table,
        new NamedRows(rows.graph(), NamedRows.unique(rows.names()), rows.types()));
  }
}
