package io.hopscore.plan.physical;

import io.hopscore.plan.logical.Expr;

/** What the planner may know of an atom's rows at one execution. */
public interface Statistics {
  double rows();

  /** The same, but only guessed if counting them would mean holding them. */
  default double estimate() {
    return rows();
  }

  double distinct(int column);

  /** How many times more rows share a random row's value than share a random value. */
  double skew(int column);

  /** Whether no two rows have the same value in a column, or are both null in it. */
  boolean isKey(int column);

  /** Whether the rows are stored, so that their indexes outlive the query. */
  boolean isStored();

  /** Whether they are stored in chunks, which a scan can skip. */
  default boolean isChunked() {
    return false;
  }

  /** Whether the rows are computed, but outlive the query with their indexes. */
  default boolean isKept() {
    return false;
  }

  /** Whether the rows come source by source, and must start the path so as not to be held. */
  default boolean isStreamed() {
    return false;
  }

  /** Whether rows can be found by a column without building an index first. */
  boolean isIndexed(int column);

  /** The number of rows whose column equals a parameter, or is in it if that is a list. */
  double matches(int column, Expr.Param value);

  Range range(int column);
}
