package io.hopscore.store;

import java.util.List;

/**
 * What a table's rows must satisfy. A primary key is in both lists.
 *
 * @param unique sets of columns on which no two rows agree, unless one of them is null
 */
public record Constraints(List<Integer> notNull, List<List<Integer>> unique) {
  public static final Constraints NONE = new Constraints(List.of(), List.of());
}
