package io.hopscore.engine;

import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Seeded subqueries that can stand in for the tables of a {@link RandomSchema}, for one query. */
final class RandomTables {
  private static final List<String> COLUMNS = List.of("z.a", "z.b", "z.n", "z.x", "z.s");

  private final RandomSchema schema;
  private final Dice dice;
  private final RandomValues values;
  private final Map<Integer, String> named = new TreeMap<>();

  RandomTables(RandomSchema schema, Dice dice) {
    this.schema = schema;
    this.dice = dice;
    this.values = new RandomValues(dice, List.of("z"), List.of());
  }

  /** A table, or something with its columns. */
  String table(int table) {
    if (named.containsKey(table) && dice.chance(60)) {
      return "w" + table;
    } else if (dice.chance(85)) {
      return "t" + table;
    } else if (dice.chance(50)) {
      return "(" + derived(table) + ")";
    }
    named.computeIfAbsent(
        table,
        key ->
            dice.chance(25) && schema.kind(table, 0) == schema.kind(table, 1)
                ? recursive(table)
                : derived(table));
    return "w" + table;
  }

  /** The WITH clause for the names that have been given out. */
  String with() {
    return named.isEmpty()
        ? ""
        : named.entrySet().stream()
            .map(each -> "w" + each.getKey() + " AS (" + each.getValue() + ")")
            .collect(joining(", ", "WITH RECURSIVE ", " "));
  }

  private String derived(int table) {
    String from = from(table);
    return switch (dice.below(7)) {
      case 0 ->
          "SELECT a, b, 2::BIGINT AS n, 0.5::DOUBLE AS x, 'ab' AS s FROM (SELECT DISTINCT a, b"
              + from
              + ")";
      case 1 ->
          "SELECT a, MIN(b) AS b, COUNT("
              + dice.pick("*", "DISTINCT b")
              + ") AS n, SUM(x) AS x, MAX(s) AS s"
              + from
              + " GROUP BY a"
              + dice.pick("", " HAVING COUNT(*) > 1");
      case 2 -> "SELECT a, b, COUNT(*) AS n, MAX(x) AS x, MIN(s) AS s" + from + " GROUP BY ALL";
      case 3 -> "SELECT a, b, " + values.window("z.n", COLUMNS) + " AS n, x, s" + from;
      case 4 ->
          "SELECT *"
              + from
              + dice.pick(" UNION ", " UNION ALL ", " EXCEPT ", " EXCEPT ALL ", " INTERSECT ALL ")
              + "SELECT *"
              + from(table);
      case 5 ->
          "SELECT *"
              + from
              + " ORDER BY x DESC, a, b, n, s LIMIT "
              + dice.pick("1", "7", "30 OFFSET 2");
      default -> "SELECT *" + from + " QUALIFY " + values.window("z.x", COLUMNS) + " <= 2";
    };
  }

  private String recursive(int table) {
    return ("SELECT a, b, 1::BIGINT AS n, 1::DOUBLE AS x, s FROM t%d WHERE a = %s %s "
            + "SELECT w.a, t.b, w.n + 1, w.x, t.s FROM w%1$d w JOIN t%1$d t ON t.a = w.b WHERE w.n < 2 + t.n %% 2")
        .formatted(
            table, schema.literal(schema.kind(table, 0)), dice.pick("UNION", "UNION", "UNION ALL"));
  }

  private String from(int table) {
    return " FROM t" + table + " z" + (dice.chance(40) ? " WHERE " + values.condition() : "");
  }
}
