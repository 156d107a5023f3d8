package io.hopscore.sql.syntax;

import io.hopscore.core.Limit;
import io.hopscore.core.Limits;
import java.util.Set;

/**
 * Follows how deep each token of a statement is, and refuses one that would be too deep to parse
 * and bind.
 */
final class Nesting {
  private static final int LONGEST_CHAIN = 4096;
  private static final Set<String> ARITHMETIC =
      Set.of("+", "-", "*", "/", "//", "%", "||", "^", "**");
  private static final int NO_PIVOT = -1;

  private final Tokens tokens;
  private final Limits limits;
  private int depth;
  private int openCases;
  // The operators in a row, each of which nests the ones before it.
  private int chain;
  private int pivotDepth = NO_PIVOT;

  Nesting(Tokens tokens, Limits limits) {
    this.tokens = tokens;
    this.limits = limits;
  }

  void advanceTo(int position) {
    Token token = tokens.get(position);
    if (token.opens() || token.is("CASE")) {
      openCases += token.is("CASE") ? 1 : 0;
      limits.check(Limit.NESTING, ++depth);
    } else if (token.closes() || (token.is("END") && openCases > 0)) {
      openCases -= token.is("END") ? 1 : 0;
      pivotDepth = --depth < pivotDepth ? NO_PIVOT : pivotDepth;
    } else if (token.is("PIVOT") && Keywords.startsShorthand(tokens, position)) {
      pivotDepth = depth;
    } else if (token.is("PIVOT") && tokens.get(position + 1).is("(")) {
      pivotDepth = depth + 1;
    }
    if (token.is(",") || Keywords.RESERVED.contains(token.keyword())) {
      chain = 0;
    } else if (ARITHMETIC.contains(token.keyword()) && ++chain > LONGEST_CHAIN) {
      throw Shape.tooDeep();
    }
  }

  /** Whether the values after an IN here would name the columns of a PIVOT. */
  boolean isAmongPivotKeys() {
    return depth == pivotDepth;
  }
}
