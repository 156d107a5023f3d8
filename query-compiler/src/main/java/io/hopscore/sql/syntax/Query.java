package io.hopscore.sql.syntax;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A query, as it was written. */
public sealed interface Query {
  Position at();

  /** Names for queries, and the query that may use them. */
  record With(Position at, boolean recursive, List<Definition> definitions, Query body)
      implements Query {}

  /** One name of a {@link With}. */
  record Definition(
      Position at, String name, List<String> columns, List<String> key, Query query) {}

  /** {@code UNION} of any number of arms, or {@code INTERSECT} or {@code EXCEPT} of two. */
  record SetOperation(Position at, String operator, boolean all, boolean byName, List<Query> arms)
      implements Query {}

  /** {@code VALUES}. */
  record Values(Position at, List<List<Node>> rows) implements Query {}

  /**
   * {@code SELECT}.
   *
   * @param distinct null without {@code DISTINCT}; or else the values after any {@code ON}
   * @param groups null without {@code GROUP BY}; or else its grouping sets, in which a star means
   *     {@code ALL}
   */
  record Select(
      Position at,
      List<Node> results,
      @Nullable List<Node> distinct,
      List<FromItem> from,
      @Nullable Node where,
      @Nullable List<List<Node>> groups,
      @Nullable Node having,
      Map<String, Node.Window> windows,
      @Nullable Node qualify,
      Slice slice)
      implements Query {
    public Select(
        Position at, List<Node> results, List<FromItem> from, @Nullable List<List<Node>> groups) {
      this(at, results, null, from, null, groups, null, Map.of(), null, Slice.ALL);
    }

    public Select where(@Nullable Node condition) {
      return new Select(
          at, results, distinct, from, condition, groups, having, windows, qualify, slice);
    }

    Select with(Slice other) {
      return new Select(
          at, results, distinct, from, where, groups, having, windows, qualify, other);
    }
  }

  /** {@code ORDER BY}, in which a star means {@code ALL}; {@code LIMIT}; and {@code OFFSET}. */
  record Slice(List<Node.Order> order, @Nullable Node limit, @Nullable Node offset) {
    static final Slice ALL = new Slice(List.of(), null, null);
  }
}
