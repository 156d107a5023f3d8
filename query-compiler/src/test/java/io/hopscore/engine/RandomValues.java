package io.hopscore.engine;

import java.util.List;

/**
 * Seeded expressions over some tables of a {@link RandomSchema}. Numbers are exact in a double, so
 * that both systems group and compare them alike.
 *
 * @param extras further integers that are in scope
 */
record RandomValues(Dice dice, List<String> tables, List<String> extras) {
  String value() {
    return dice.chance(45)
        ? dice.pick(tables) + dice.pick(".s", ".n", ".a")
        : dice.chance(25) ? text() : number();
  }

  String number() {
    String n = !extras.isEmpty() && dice.chance(40) ? dice.pick(extras) : dice.pick(tables) + ".n";
    String x = dice.pick(tables) + ".x";
    return switch (dice.below(14)) {
      case 0, 1, 2, 3 -> n;
      case 4, 5, 6 -> x;
      case 7 -> "(ABS(" + n + " - " + dice.pick(tables) + ".n) + 1)";
      case 8 -> "(" + n + " + " + dice.below(9) + ")";
      case 9 -> "CASE WHEN " + n + " > 2 THEN " + x + dice.pick(" ELSE 1 END", " END");
      case 10 -> "COALESCE(" + n + ", 2)";
      case 11 -> "(" + n + dice.pick(" % 3)", " // 2)");
      case 12 ->
          dice.pick(
              "LENGTH(" + text() + ")",
              "STRPOS(" + text() + ", 'b')",
              "TRY_CAST(" + text() + " AS BIGINT)",
              dice.pick("YEAR", "MONTH", "DAYOFWEEK", "WEEK")
                  + "(DATE '1999-12-28' + "
                  + n
                  + "::INT)");
      default ->
          dice.pick(
              x + "::BIGINT",
              "ROUND(" + x + ")",
              "FLOOR(" + x + ")",
              "GREATEST(" + n + ", " + x + ")",
              "NULLIF(" + n + ", 1)",
              "(" + n + " * 0.5)::BIGINT");
    };
  }

  String text() {
    String s = dice.pick(tables) + ".s";
    String n = dice.pick(tables) + ".n";
    return switch (dice.below(8)) {
      case 0 -> dice.pick("LOWER(", "UPPER(", "TRIM(") + s + ")";
      case 1 -> "(" + s + " || " + dice.pick(tables) + dice.pick(".s)", ".n)");
      case 2 -> "CONCAT(" + s + ", " + n + ")";
      case 3 -> dice.pick("LEFT(", "RIGHT(") + s + ", " + n + "::BIGINT)";
      case 4 ->
          dice.pick(
              "SUBSTRING(" + s + ", 2, 1)",
              "REPLACE(" + s + ", 'b', '1')",
              "SPLIT_PART(" + s + ", 'b', 2)");
      case 5 -> n + "::VARCHAR";
      default -> s;
    };
  }

  String condition() {
    String table = dice.pick(tables);
    String comparison = dice.pick(" = ", " <> ", " <> ", " < ", " >= ");
    return switch (dice.below(7)) {
      case 0, 1 -> number() + comparison + number();
      case 2 -> value() + dice.pick(" IS NULL", " IS NOT NULL", " IS NOT NULL");
      case 3 -> table + ".s" + comparison + dice.pick("'ab'", text());
      case 4 ->
          text()
              + dice.pick(" LIKE ", " ILIKE ", " NOT LIKE ")
              + dice.pick("'a%'", "'_'", "'%b_'", table + ".s");
      case 5 -> "(" + number() + " IS DISTINCT FROM " + number() + ")";
      default -> table + dice.pick(".n BETWEEN 1 AND 4", ".n NOT IN (1, 2)", ".x IN (1, 0.5)");
    };
  }

  String aggregate() {
    String product = number();
    while (dice.chance(50)) {
      product += dice.pick(" * ", " * ", " / ") + number();
    }
    String sorted = dice.chance(50) ? text() : dice.pick(tables) + ".s";
    String aggregate =
        switch (dice.below(13)) {
          case 0, 1, 2 -> "COUNT(*)";
          case 3, 4, 5 -> "SUM(" + product + ")";
          case 6 -> dice.pick("COUNT(", "AVG(") + product + ")";
          case 7 -> dice.pick("MIN(", "MAX(") + product + ")";
          case 8 -> dice.pick("MIN(", "MAX(", "COUNT(") + value() + ")";
          case 9 ->
              dice.pick(
                      "COUNT(DISTINCT " + value(),
                      "COUNT(DISTINCT " + dice.pick(tables) + ".b",
                      "SUM(DISTINCT " + number())
                  + ")";
          case 10 ->
              dice.pick(
                      "MEDIAN(%s)",
                      "QUANTILE_CONT(%s, 0.25)", "QUANTILE_DISC(%s, 0.7)", "MEDIAN(DISTINCT %s)")
                  .formatted(number());
          case 11 ->
              dice.pick("VAR_POP(", "VAR_SAMP(", "STDDEV(", "COVAR_POP(" + number() + ", ")
                  + number()
                  + ")";
          default ->
              dice.pick(
                      "STRING_AGG(%s, '|' ORDER BY %1$s)",
                      "STRING_AGG(DISTINCT %s, '' ORDER BY %1$s DESC)",
                      "FIRST(%s ORDER BY %1$s DESC)",
                      "ARG_MIN(%s, %1$s)",
                      "BOOL_OR(%s < 'b')")
                  .formatted(sorted);
        };
    return aggregate + (dice.chance(10) ? " FILTER (WHERE " + condition() + ")" : "");
  }

  /**
   * A window function of a number, over rows that {@code all} tells apart unless they are equal.
   */
  String window(String number, List<String> all) {
    String partition = dice.chance(70) ? "PARTITION BY " + dice.pick(all) : "";
    String some =
        partition + " ORDER BY " + dice.pick(all) + dice.pick("", " DESC", " NULLS FIRST");
    String total = some + ", " + String.join(", ", all);
    String aggregate =
        dice.pick(
                "SUM(%s)",
                "MIN(%s)", "MAX(%s)", "COUNT(%s)", "COUNT(DISTINCT %s)", "QUANTILE_DISC(%s, 0.5)")
            .formatted(number);
    String frame =
        " BETWEEN "
            + dice.pick("UNBOUNDED PRECEDING", "2 PRECEDING", "CURRENT ROW")
            + " AND "
            + dice.pick("CURRENT ROW", "1 FOLLOWING", "UNBOUNDED FOLLOWING");
    return switch (dice.below(6)) {
      case 0 -> dice.pick("RANK()", "DENSE_RANK()") + " OVER (" + some + ")";
      case 1 -> aggregate + " OVER (" + dice.pick(partition, some) + ")";
      case 2 ->
          aggregate
              + " OVER ("
              + partition
              + " ORDER BY "
              + number
              + dice.pick("", " DESC")
              + " RANGE"
              + frame
              + ")";
      case 3 ->
          dice.pick(aggregate, "FIRST_VALUE(" + number + ")", "LAST_VALUE(" + number + ")")
              + " OVER ("
              + total
              + " ROWS"
              + frame
              + ")";
      case 4 ->
          dice.pick("LAG(%s)", "LEAD(%s, 2, 0)", "NTH_VALUE(%s, 2)").formatted(number)
              + " OVER ("
              + total
              + ")";
      default -> dice.pick("ROW_NUMBER()", "NTILE(3)") + " OVER (" + total + ")";
    };
  }
}
