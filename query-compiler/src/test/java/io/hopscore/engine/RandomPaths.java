package io.hopscore.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** Seeded FROM and WHERE clauses: a path of joins, with conditions and subqueries. */
final class RandomPaths {
  /** A key column of a table, and the kind of entity in it. */
  record Key(String sql, int kind) {}

  private final RandomSchema schema;
  private final RandomTables sources;
  private final Dice dice;
  private final AtomicInteger aliases;
  private final int depth;
  private final StringBuilder from = new StringBuilder();
  private final List<String> terms = new ArrayList<>();
  private final List<Key> keys = new ArrayList<>();
  private final RandomValues values;

  /** {@code depth} is how far subqueries may still nest. */
  RandomPaths(
      RandomSchema schema,
      RandomTables sources,
      Dice dice,
      AtomicInteger aliases,
      int length,
      int depth) {
    this.schema = schema;
    this.sources = sources;
    this.dice = dice;
    this.aliases = aliases;
    this.depth = depth;
    this.values = new RandomValues(dice, new ArrayList<>(), new ArrayList<>());
    for (int hop = 0; hop < length; hop++) {
      addHop();
    }
    while (dice.chance(depth > 0 ? 20 : 3)) {
      addExtra();
    }
    if (length > 3 || dice.chance(60)) {
      terms.add(selection(keys.get(0)));
    }
    while (dice.chance(35)) {
      terms.add(condition());
    }
  }

  String sql() {
    return " FROM " + from + (terms.isEmpty() ? "" : " WHERE " + String.join(" AND ", terms));
  }

  RandomValues values() {
    return values;
  }

  /** Most often, the end of the path. */
  String key() {
    return (dice.chance(60) ? last() : dice.pick(keys)).sql;
  }

  /** A query for some entities of one kind. */
  String set(int kind) {
    List<String> arms = new ArrayList<>();
    for (int count = 1 + dice.below(3); arms.size() < count; ) {
      RandomPaths arm = inner();
      if (arm.last().kind == kind) {
        arms.add("SELECT " + arm.last().sql + " AS c0" + arm.sql());
      }
    }
    String operator =
        dice.pick("INTERSECT", "INTERSECT", "INTERSECT", "UNION", "UNION ALL", "EXCEPT");
    return arms.size() == 1 ? arms.get(0) : "(" + String.join(") " + operator + " (", arms) + ")";
  }

  private void addHop() {
    Key previous = keys.isEmpty() ? null : dice.chance(80) ? last() : dice.pick(keys);
    int table;
    int column;
    do {
      table = dice.below(RandomSchema.TABLES);
      column = dice.below(2);
    } while (previous != null && schema.kind(table, column) != previous.kind);
    String alias = "r" + aliases.getAndIncrement();
    Key entry = new Key(alias + "." + "ab".charAt(column), schema.kind(table, column));
    String kind =
        previous == null || dice.chance(78)
            ? ""
            : dice.pick(" LEFT", " LEFT", " LEFT", " RIGHT", " FULL", " SEMI", " ANTI");
    from.append(previous == null ? "" : kind + " JOIN ")
        .append(sources.table(table))
        .append(' ')
        .append(alias);
    if (previous != null) {
      String other = dice.pick(values.tables());
      from.append(
          " ON " + previous.sql + (dice.chance(95) ? " = " : " IS NOT DISTINCT FROM ") + entry.sql);
      from.append(
          dice.chance(80)
              ? ""
              : " AND "
                  + dice.pick(
                      other + ".n = " + alias + ".n",
                      new RandomValues(dice, List.of(other, alias), List.of()).condition()));
    }
    if (!kind.matches(" SEMI| ANTI")) {
      values.tables().add(alias);
      keys.add(entry);
      keys.add(new Key(alias + "." + "ba".charAt(column), schema.kind(table, 1 - column)));
    }
  }

  /** Brings an integer into scope: a degree, a lateral subquery's column or a scalar subquery. */
  private void addExtra() {
    Key key = dice.pick(keys);
    String alias = "r" + aliases.getAndIncrement();
    int table = dice.below(RandomSchema.TABLES);
    if (schema.kind(table, 0) == key.kind || depth == 0) {
      int counted = schema.kind(table, 0) == key.kind ? table : key.kind;
      from.append(
          "%s JOIN (SELECT a, COUNT(%s) AS n FROM t%d GROUP BY a) %s ON %4$s.a = %s%s"
              .formatted(
                  dice.pick("", " LEFT"),
                  dice.pick("*", "*", "b", "DISTINCT b"),
                  counted,
                  alias,
                  key.sql,
                  dice.pick("", "", " AND " + alias + ".n > 1")));
      values.extras().add(alias + ".n");
      return;
    }
    RandomPaths inner = correlated(key);
    String n = dice.pick(inner.values.tables()) + ".n";
    String query =
        dice.chance(30)
            ? "SELECT " + n + " AS n" + inner.sql() + " ORDER BY 1 DESC LIMIT 1"
            : "SELECT "
                + dice.pick("COUNT(*)", "SUM(%s)", "MAX(%s)", "COUNT(DISTINCT %s)").formatted(n)
                + " AS n"
                + inner.sql();
    if (dice.chance(70)) {
      values.extras().add("(" + query + ")");
    } else {
      from.append(
          dice.pick("", " LEFT")
              + " JOIN LATERAL ("
              + dice.pick(query, "SELECT " + n + " AS n" + inner.sql())
              + ") "
              + alias
              + " ON TRUE");
      values.extras().add(alias + ".n");
    }
  }

  private String selection(Key key) {
    return switch (dice.below(depth > 0 ? 5 : 3)) {
      case 0, 1 -> key.sql + " = " + schema.literal(key.kind);
      case 2 ->
          key.sql
              + " IN ("
              + schema.literal(key.kind)
              + ", "
              + schema.literal(key.kind)
              + (dice.chance(10) ? ", NULL)" : ")");
      default -> key.sql + " IN (" + set(key.kind) + ")";
    };
  }

  private String condition() {
    Key key = dice.pick(keys);
    String comparison = dice.pick(" = ", " <> ", " <> ", " < ", " >= ");
    return switch (dice.below(depth > 0 ? 12 : 7)) {
      case 0 ->
          key.sql
              + comparison
              + dice.pick(keys.stream().filter(other -> other.kind == key.kind).toList()).sql;
      case 1 -> key.sql + comparison + schema.literal(key.kind);
      case 2, 3, 4, 5 -> values.condition();
      case 6 -> "(" + condition() + " OR NOT (" + condition() + "))";
      case 7 -> selection(key);
      case 8 -> key.sql + " NOT IN (" + set(key.kind) + ")";
      case 9 -> {
        RandomPaths inner = dice.chance(50) ? inner() : correlated(key);
        yield dice.pick(values.tables())
            + ".n"
            + dice.pick(" IN", " NOT IN", comparison + "ANY", comparison + "ALL")
            + " (SELECT "
            + inner.values.number()
            + inner.sql()
            + ")";
      }
      default -> dice.pick("", "NOT ") + "EXISTS (SELECT 1" + correlated(key).sql() + ")";
    };
  }

  private RandomPaths correlated(Key key) {
    RandomPaths inner = inner();
    inner.keys.stream()
        .filter(other -> other.kind == key.kind)
        .limit(1)
        .forEach(other -> inner.terms.add(other.sql + " = " + key.sql));
    if (dice.chance(25)) {
      inner.terms.add(
          dice.pick(inner.values.tables()) + ".n > " + dice.pick(values.tables()) + ".n");
    }
    return inner;
  }

  private RandomPaths inner() {
    return new RandomPaths(
        schema,
        sources,
        dice,
        aliases,
        dice.chance(70) ? 1 : 2,
        Math.max(0, depth - (dice.chance(90) ? 1 : 0)));
  }

  private Key last() {
    return keys.get(keys.size() - 1);
  }
}
