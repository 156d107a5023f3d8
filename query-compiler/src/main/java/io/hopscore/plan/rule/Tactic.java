package io.hopscore.plan.rule;

/**
 * A way to run a step, which is taken where it looks cheapest. Like a {@link Rule}, none changes an
 * answer, beyond the rounding of sums.
 */
public enum Tactic {
  /** Add up after each hop of an ordinary join. */
  FACTORISING,
  /** Run a hop from a frontier forwards, a window of targets at a time. */
  PUSHING,
  /** Run it backwards, from each target. */
  PULLING,
  /** Run it path by path. */
  PIPELINING,
  /** Group by one key in an array, and not in a hash table. */
  DENSE_GROUPS,
  /** Interpret a new pipeline over few rows, and do not compile it. */
  INTERPRETING,
  /** Narrow the patterns of a multiway join before reading any. */
  PRUNING,
  /** Read the patterns of a multiway join by the ids that earlier ones gave. */
  PATTERN_LOOKUPS,
  /** Judge conditions on the dictionaries of chunks, and not only on rows. */
  CHUNK_SKIPPING,
  /** Keep the rows that pass in a chunk, and its groups, for later queries. */
  CHUNK_CACHING
}
