package io.hopscore.plan.rule;

import io.hopscore.plan.physical.Statistics;
import java.util.Set;

/** What the rules may ask about the stored tables. */
public interface Facts {
  /** Whether it is known that no two rows agree on all these columns, null agreeing with null. */
  boolean isUnique(String table, Set<Integer> columns);

  /** Builds an index that a query is about to need. It shows whether the two columns are unique. */
  void index(String table, int column, int then);

  boolean isIndexed(String table, int column);

  boolean hasNulls(String table, int column);

  boolean isGraph(String table);

  /** Whether a table came with the query, and ends with it. */
  boolean isInput(String table);

  double rows(String table);

  double distinct(String table, int column);

  /** See {@link Statistics#skew}. */
  double skew(String table, int column);

  /** The most rows that a subplan may have if it is to be kept. */
  double mostKeptRows();
}
