package io.hopscore.sql;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlNumericLiteral;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.util.SqlShuttle;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
import org.apache.calcite.util.Litmus;
import org.jspecify.annotations.Nullable;

/**
 * Spells out the names in one SELECT by DuckDB's rules, so that Calcite sees only qualified
 * columns: no stars, no uses of an alias, and no positions in GROUP BY. A column comes before an
 * alias, except as a whole term of ORDER BY, or where the query is grouped and the column is not.
 */
final class Names {
  /** Stands for the ALL of {@code GROUP BY ALL} and {@code ORDER BY ALL}. */
  static final String ALL = "$all";

  private final SqlSelect select;
  private final FromColumns from;
  private final boolean grouped;
  private final List<String> names = new ArrayList<>();
  private final List<SqlNode> values = new ArrayList<>();
  private final List<SqlNode> groups = new ArrayList<>();

  private Names(SqlSelect select, FromColumns from, boolean grouped) {
    this.select = select;
    this.from = from;
    this.grouped = grouped;
  }

  /** Changes the query in place, and returns the names of its columns, which may repeat. */
  static List<String> resolve(SqlSelect select, FromColumns from, boolean grouped) {
    Names names = new Names(select, from, grouped);
    names.resolve();
    return names.names;
  }

  /** Replaces the identifiers in an expression, but not those in its subqueries. */
  static SqlNode replace(SqlNode expression, Function<SqlIdentifier, SqlNode> replacement) {
    return rewrite(
        expression, node -> node instanceof SqlIdentifier id ? replacement.apply(id) : null);
  }

  /** The names, with a suffix on each that repeats an earlier one. */
  static List<String> unique(List<String> names) {
    Set<String> seen = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    Map<String, Integer> repeats = new HashMap<>();
    List<String> unique = new ArrayList<>();
    for (String name : names) {
      String candidate = name;
      while (!seen.add(candidate)) {
        candidate = name + "_" + repeats.merge(name, 1, Integer::sum);
      }
      unique.add(candidate);
    }
    return unique;
  }

  private void resolve() {
    select.getSelectList().forEach(this::addItem);
    SqlNodeList items = select.getSelectList();
    items.clear();
    for (String name : unique(names)) {
      items.add(SqlValidatorUtil.addAlias(values.get(items.size()), name));
    }
    if (select.getWhere() != null) {
      select.setWhere(ofRow(select.getWhere()));
    }
    if (select.getGroup() != null) {
      select.getGroup().forEach(this::addGroup);
      select.setGroupBy(new SqlNodeList(groups, select.getGroup().getParserPosition()));
    }
    if (select.getHaving() != null) {
      select.setHaving(ofGroup(select.getHaving()));
    }
    if (grouped && groups.stream().allMatch(key -> hideOuter(key).equalsDeep(key, Litmus.IGNORE))) {
      items.replaceAll(
          item ->
              SqlValidatorUtil.addAlias(
                  hideOuter(SqlUtil.stripAs(item)), requireNonNull(SqlValidatorUtil.alias(item))));
      select.setHaving(select.getHaving() == null ? null : hideOuter(select.getHaving()));
    }
    if (select.getQualify() != null) {
      select.setQualify(ofGroup(select.getQualify()));
    }
    if (select.getOrderList() != null) {
      SqlNodeList order = new SqlNodeList(select.getOrderList().getParserPosition());
      select.getOrderList().forEach(term -> order.addAll(sortKeys(term)));
      select.setOrderBy(order);
    }
  }

  private void addItem(SqlNode item) {
    if (!(item instanceof SqlIdentifier id)) {
      values.add(ofRow(SqlUtil.stripAs(item)));
      names.add(requireNonNull(SqlValidatorUtil.alias(item)));
      return;
    }
    List<FromColumns.Column> columns = from.matching(id);
    if (id.isStar() && columns.isEmpty()) {
      throw new Misuse(
          id,
          id.names.size() > 1
              ? "No table in FROM is called " + id.names.get(0)
              : "A star needs a FROM",
          "");
    } else if (id.isStar() || columns.size() == 1) {
      columns.forEach(column -> values.add(column.value().clone(id.getParserPosition())));
      columns.forEach(column -> names.add(column.name()));
    } else {
      values.add(ofRow(id));
      names.add(id.names.get(id.names.size() - 1));
    }
  }

  private void addGroup(SqlNode key) {
    if (isAll(key)) {
      values.stream()
          .filter(
              value ->
                  !contains(
                      value,
                      node -> node instanceof SqlCall call && call.getOperator().isAggregator()))
          .filter(
              value ->
                  contains(value, SqlIdentifier.class::isInstance)
                      || SqlUtil.containsCall(value, call -> call.isA(SqlKind.QUERY)))
          .forEach(groups::add);
    } else if (key instanceof SqlNumericLiteral position) {
      int index = position.intValue(false) - 1;
      if (index < 0 || index >= values.size()) {
        throw new Misuse(key, "GROUP BY has a position outside 1 to " + values.size(), "");
      }
      groups.add(values.get(index));
    } else if (key instanceof SqlNodeList list) {
      list.forEach(each -> groups.add(ofRow(each)));
    } else if (key.getKind() == SqlKind.ROW) {
      ((SqlCall) key).getOperandList().forEach(each -> groups.add(ofRow(each)));
    } else {
      groups.add(ofRow(key));
    }
  }

  private List<SqlNode> sortKeys(SqlNode term) {
    SqlParserPos at = term.getParserPosition();
    IntFunction<SqlNode> position =
        index -> SqlLiteral.createExactNumeric(Integer.toString(index + 1), at);
    if (term.isA(EnumSet.of(SqlKind.DESCENDING, SqlKind.NULLS_FIRST, SqlKind.NULLS_LAST))) {
      SqlCall order = (SqlCall) term;
      return sortKeys(order.operand(0)).stream()
          .<SqlNode>map(key -> order.getOperator().createCall(at, key))
          .toList();
    } else if (isAll(term)) {
      return IntStream.range(0, names.size()).mapToObj(position).toList();
    }
    int alias = alias(term);
    return List.of(alias >= 0 ? position.apply(alias) : ofGroup(term));
  }

  /** An expression over the rows of the FROM clause. */
  private SqlNode ofRow(SqlNode expression) {
    return replace(
        expression,
        id -> {
          List<FromColumns.Column> columns = from.matching(id);
          if (id.isStar()) {
            throw Misuse.unsupported(id, "A star inside an expression");
          } else if (columns.size() == 1) {
            return columns.get(0).value().clone(id.getParserPosition());
          }
          return alias(id) >= 0 ? values.get(alias(id)) : columns.isEmpty() ? part(id) : id;
        });
  }

  /**
   * A name such as {@code r.answer}, if it is a field of a column or an alias; or else the name.
   */
  private SqlNode part(SqlIdentifier id) {
    if (id.isSimple()) {
      return id;
    }
    SqlIdentifier whole = id.skipLast(1);
    boolean known = from.matching(whole).size() == 1 || alias(whole) >= 0;
    return known
        ? Objects.requireNonNullElse(
            Builtins.part(ofRow(whole), id.names.get(id.names.size() - 1)), id)
        : id;
  }

  /** An expression that is computed after any grouping. */
  private SqlNode ofGroup(SqlNode expression) {
    return rewrite(
        expression,
        node -> {
          SqlNode plain = ofRow(node);
          if (!grouped
              || (node instanceof SqlCall call && call.getOperator().isAggregator())
              || groups.stream().anyMatch(key -> key.equalsDeep(plain, Litmus.IGNORE))) {
            return plain;
          }
          return alias(node) >= 0
              ? values.get(alias(node))
              : node instanceof SqlIdentifier ? plain : null;
        });
  }

  /**
   * Calcite demands that even an outer query's column be grouped, unless it is inside an aggregate.
   */
  private SqlNode hideOuter(SqlNode expression) {
    return rewrite(
        expression,
        node -> {
          if (node instanceof SqlIdentifier id) {
            return from.matching(id).isEmpty()
                ? Builtins.OUTER.createCall(id.getParserPosition(), id)
                : id;
          }
          return ((SqlCall) node).getOperator().isAggregator() ? node : null;
        });
  }

  /** The position of the last output column that a node names, or -1. */
  private int alias(SqlNode node) {
    for (int i = names.size() - 1; i >= 0; i--) {
      if (node instanceof SqlIdentifier id
          && id.isSimple()
          && names.get(i).equalsIgnoreCase(id.getSimple())) {
        return i;
      }
    }
    return -1;
  }

  private static boolean contains(SqlNode value, Predicate<SqlNode> test) {
    boolean[] found = {false};
    rewrite(
        value,
        node -> {
          found[0] |= test.test(node);
          return node instanceof SqlCall ? null : node;
        });
    return found[0];
  }

  private static boolean isAll(SqlNode node) {
    return node instanceof SqlIdentifier id && id.isSimple() && id.getSimple().equals(ALL);
  }

  /** Rewrites from the top down, going into a call only if the rule gives null for it. */
  static SqlNode rewrite(SqlNode expression, Function<SqlNode, @Nullable SqlNode> rule) {
    return requireNonNull(
        expression.accept(
            new SqlShuttle() {
              @Override
              public @Nullable SqlNode visit(SqlIdentifier id) {
                return rule.apply(id);
              }

              @Override
              public @Nullable SqlNode visit(SqlCall call) {
                SqlNode replaced =
                    call.isA(SqlKind.QUERY) || call.getKind() == SqlKind.SCALAR_QUERY
                        ? call
                        : rule.apply(call);
                return replaced != null ? replaced : super.visit(call);
              }
            }));
  }
}
