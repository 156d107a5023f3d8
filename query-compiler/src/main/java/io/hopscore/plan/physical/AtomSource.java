package io.hopscore.plan.physical;

/** Where the rows of a join's atom come from. */
public sealed interface AtomSource permits AtomSource.Stored, Subquery {
  /** A stored table, which is read through its indexes. */
  record Stored(String table) implements AtomSource {}
}
