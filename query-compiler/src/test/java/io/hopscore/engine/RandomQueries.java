package io.hopscore.engine;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Lists;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** Seeded path queries over a {@link RandomSchema}. */
final class RandomQueries {
  private final RandomSchema schema;
  private final Random random;
  private int aliases;

  /** A key column of a table in a FROM clause, and the kind of entity in it. */
  private record Key(String sql, int kind) {}

  /** A FROM clause and its WHERE terms, and what they offer. */
  private record Paths(String from, List<String> terms, List<String> tables, List<Key> keys) {
    String sql() {
      return " FROM " + from + (terms.isEmpty() ? "" : " WHERE " + String.join(" AND ", terms));
    }
  }

  RandomQueries(RandomSchema schema, Random random) {
    this.schema = schema;
    this.random = random;
  }

  /** A query. If its last line starts with ORDER BY, the order of its rows is fully determined. */
  String next() {
    aliases = 0;
    if (chance(10)) {
      return set(random.nextInt(2), 1);
    }
    Paths paths = paths(1 + random.nextInt(4), 1);
    List<String> keys = new ArrayList<>();
    for (int i = pick(List.of(0, 1, 1, 1, 1, 1, 2, 2, 3)); i > 0; i--) {
      keys.add(
          chance(70)
              ? paths.keys.get(
                      paths.keys.size() - 1 - (chance(60) ? 0 : random.nextInt(paths.keys.size())))
                  .sql
              : value(paths));
    }
    boolean grouped = keys.isEmpty() || chance(85);
    List<String> items = new ArrayList<>(keys);
    for (int i = grouped ? 1 + random.nextInt(chance(60) ? 1 : 3) : 0; i > 0; i--) {
      items.add(aggregate(paths));
    }
    String sql =
        "SELECT "
            + (!grouped && chance(30) ? "DISTINCT " : "")
            + IntStream.range(0, items.size())
                .mapToObj(i -> items.get(i) + " AS c" + i)
                .collect(joining(", "))
            + paths.sql()
            + (grouped && !keys.isEmpty() ? " GROUP BY " + String.join(", ", keys) : "")
            + (grouped && chance(10) ? " HAVING COUNT(*) > 2" : "");
    // Quotients and means round differently, so they cannot decide an order.
    if (sql.matches(".*(/|AVG).*") || chance(45)) {
      return sql;
    }
    if (!keys.isEmpty() && chance(35)) {
      String within =
          Lists.reverse(items).stream()
              .map(item -> item + pick(List.of("", " DESC")))
              .collect(joining(", "));
      return sql
          + " QUALIFY ROW_NUMBER() OVER ("
          + (chance(90) ? "PARTITION BY " + keys.get(0) : "")
          + " ORDER BY "
          + within
          + ")"
          + pick(List.of(" <= 2", " = 1", " < 4", " > 1"));
    }
    return sql + order(items.size());
  }

  private String order(int columns) {
    return IntStream.range(0, columns)
            .mapToObj(
                i ->
                    "c"
                        + (columns - 1 - i)
                        + pick(List.of("", " DESC", " DESC", " DESC NULLS FIRST")))
            .collect(joining(", ", "\nORDER BY ", ""))
        + pick(List.of("", " LIMIT 1", " LIMIT 4", " LIMIT 4", " LIMIT 9 OFFSET 2"));
  }

  private Paths paths(int length, int depth) {
    StringBuilder from = new StringBuilder();
    Paths paths = new Paths("", new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
    for (int hop = 0; hop < length; hop++) {
      Key previous =
          hop == 0 ? null : chance(80) ? paths.keys.get(paths.keys.size() - 1) : pick(paths.keys);
      int table;
      int column;
      do {
        table = random.nextInt(RandomSchema.TABLES);
        column = random.nextInt(2);
      } while (previous != null && schema.kind(table, column) != previous.kind);
      String alias = "r" + aliases++;
      Key entry = new Key(alias + "." + "ab".charAt(column), schema.kind(table, column));
      paths.tables.add(alias);
      paths.keys.add(entry);
      paths.keys.add(new Key(alias + "." + "ba".charAt(column), schema.kind(table, 1 - column)));
      from.append(previous == null ? "" : " JOIN ").append("t" + table + " " + alias);
      from.append(previous == null ? "" : " ON " + previous.sql + " = " + entry.sql);
    }
    if (length > 3 || chance(70)) {
      paths.terms.add(selection(paths.keys.get(0), depth));
    }
    while (chance(35)) {
      paths.terms.add(condition(paths, depth));
    }
    return new Paths(from.toString(), paths.terms, paths.tables, paths.keys);
  }

  private String selection(Key key, int depth) {
    return switch (random.nextInt(depth > 0 ? 5 : 3)) {
      case 0, 1 -> key.sql + " = " + schema.literal(key.kind);
      case 2 ->
          key.sql
              + " IN ("
              + schema.literal(key.kind)
              + ", "
              + schema.literal(key.kind)
              + (chance(10) ? ", NULL)" : ")");
      default -> key.sql + " IN (" + set(key.kind, depth - 1) + ")";
    };
  }

  /** A query for some entities of one kind. */
  private String set(int kind, int depth) {
    List<String> arms = new ArrayList<>();
    for (int count = 1 + random.nextInt(3); arms.size() < count; ) {
      Paths paths = paths(chance(70) ? 1 : 2, depth);
      Key last = paths.keys.get(paths.keys.size() - 1);
      if (last.kind == kind) {
        arms.add("SELECT " + last.sql + " AS c0" + paths.sql());
      }
    }
    String operator =
        pick(List.of("INTERSECT", "INTERSECT", "INTERSECT", "UNION", "UNION ALL", "EXCEPT"));
    return arms.size() == 1 ? arms.get(0) : "(" + String.join(") " + operator + " (", arms) + ")";
  }

  private String condition(Paths paths, int depth) {
    Key key = pick(paths.keys);
    String comparison = pick(List.of(" = ", " <> ", " <> ", " < ", " >= "));
    return switch (random.nextInt(depth > 0 ? 9 : 7)) {
      case 0 ->
          key.sql
              + comparison
              + pick(paths.keys.stream().filter(other -> other.kind == key.kind).toList()).sql;
      case 1 -> key.sql + comparison + schema.literal(key.kind);
      case 2 -> number(paths) + comparison + number(paths);
      case 3 -> value(paths) + pick(List.of(" IS NULL", " IS NOT NULL", " IS NOT NULL"));
      case 4 -> "(" + condition(paths, 0) + " OR NOT (" + condition(paths, 0) + "))";
      case 5 ->
          pick(paths.tables)
              + ".s"
              + comparison
              + (chance(50) ? "'ab'" : pick(paths.tables) + ".s");
      case 6 ->
          pick(paths.tables)
              + pick(List.of(".n BETWEEN 1 AND 4", ".n NOT IN (1, 2)", ".x IN (1, 0.5)"));
      case 7 -> selection(key, depth);
      default -> exists(key, paths);
    };
  }

  private String exists(Key key, Paths outer) {
    Paths inner = paths(1 + random.nextInt(2), 0);
    inner.keys.stream()
        .filter(other -> other.kind == key.kind)
        .limit(1)
        .forEach(other -> inner.terms.add(other.sql + " = " + key.sql));
    if (chance(25)) {
      inner.terms.add(pick(inner.tables) + ".n > " + pick(outer.tables) + ".n");
    }
    return (chance(40) ? "NOT " : "") + "EXISTS (SELECT 1" + inner.sql() + ")";
  }

  private String aggregate(Paths paths) {
    String product = number(paths);
    while (chance(50)) {
      product += pick(List.of(" * ", " * ", " / ")) + number(paths);
    }
    return switch (random.nextInt(9)) {
      case 0, 1, 2 -> "COUNT(*)";
      case 3, 4, 5 -> "SUM(" + product + ")";
      case 6 -> pick(List.of("COUNT(", "AVG(")) + product + ")";
      case 7 -> pick(List.of("MIN(", "MAX(")) + product + ")";
      default -> pick(List.of("MIN(", "MAX(", "COUNT(")) + value(paths) + ")";
    };
  }

  private String value(Paths paths) {
    return chance(50) ? pick(paths.tables) + pick(List.of(".s", ".n", ".a")) : number(paths);
  }

  private String number(Paths paths) {
    String n = pick(paths.tables) + ".n";
    String x = pick(paths.tables) + ".x";
    return switch (random.nextInt(12)) {
      case 0, 1, 2, 3 -> n;
      case 4, 5, 6 -> x;
      case 7 -> "(ABS(" + n + " - " + pick(paths.tables) + ".n) + 1)";
      case 8 -> "(" + n + " + " + random.nextInt(9) + ")";
      case 9 -> "CASE WHEN " + n + " > 2 THEN " + x + (chance(50) ? " ELSE 1 END" : " END");
      case 10 -> "COALESCE(" + n + ", 2)";
      default -> "(" + n + " % 3)";
    };
  }

  private boolean chance(int percent) {
    return random.nextInt(100) < percent;
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
