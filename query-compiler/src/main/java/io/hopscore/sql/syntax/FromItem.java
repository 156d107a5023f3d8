package io.hopscore.sql.syntax;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** A part of a FROM clause, as it was written. */
public sealed interface FromItem {
  Position at();

  /** A table, a view or a name from {@code WITH}. */
  record Table(Position at, List<String> path) implements FromItem {}

  /**
   * A subquery. One that {@code isWhole} was put here only to be sorted or limited, and its names
   * stay as they are.
   */
  record Derived(Position at, Query query, boolean isWhole) implements FromItem {}

  /** A call of a table function, whose rows may be numbered. */
  record Call(Position at, String name, List<Node> args, boolean isNumbered) implements FromItem {}

  /** Another name for a source, and for its first columns. */
  record Aliased(Position at, FromItem source, String name, List<String> columns)
      implements FromItem {}

  /** Two sources, joined by a condition, by some columns, by all that they share, or by nothing. */
  record Join(
      Position at,
      Kind kind,
      FromItem left,
      FromItem right,
      @Nullable Node on,
      List<Node.Word> using,
      boolean isNatural,
      boolean isAsOf)
      implements FromItem {}

  /** Which rows a join keeps. */
  enum Kind {
    INNER,
    LEFT,
    RIGHT,
    FULL,
    SEMI,
    ANTI
  }

  /**
   * A column for each aggregate and each choice of the keys. Null groups mean all the other
   * columns.
   */
  record Pivot(
      Position at,
      FromItem source,
      List<Node> aggregates,
      List<PivotKey> keys,
      @Nullable List<Node> groups)
      implements FromItem {}

  /** A key of a {@link Pivot}. Without choices it has one for each of its values. */
  record PivotKey(Node value, List<Node> choices) {}

  /** A row of statistics for each column. */
  record Summary(Position at, FromItem source) implements FromItem {}

  /** Some random rows of the product of some sources: so many of them, or such a percentage. */
  record Sample(
      Position at,
      List<FromItem> sources,
      Node size,
      boolean isPercent,
      String method,
      Node.Random draw,
      @Nullable Node seed)
      implements FromItem {}

  /**
   * A row for each chosen column, with that column's name in {@code key} and its value in {@code
   * cell}.
   */
  record Unpivot(
      Position at, FromItem source, String cell, String key, List<Node> choices, boolean keepsNulls)
      implements FromItem {}
}
