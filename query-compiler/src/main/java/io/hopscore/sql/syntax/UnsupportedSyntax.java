package io.hopscore.sql.syntax;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableMap;
import io.hopscore.api.HopscoreException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** Names the forms of DuckDB's that the grammar lacks, by the tokens where the parser stumbled. */
final class UnsupportedSyntax {
  private static final int MOST_TOKENS_BEFORE = 5;

  /** Some tokens in a row, and what they are the sign of. */
  private static final ImmutableMap<String, String> SIGNS =
      ImmutableMap.<String, String>builder()
          .put("* LIKE", "A pattern after a star")
          .put("* ILIKE", "A pattern after a star")
          .put("* NOT", "A pattern after a star")
          .put("* COLUMNS (", "Unpacking COLUMNS into arguments")
          .put("IN ( )", "IN with an empty list")
          .put("PLACING", "overlay")
          .put("SET (", "Setting a row of columns")
          .put("UNPIVOT ( (", "UNPIVOT into several columns")
          .put("NULLS ( (", "UNPIVOT into several columns")
          .put("[ : - :", "A slice with a step")
          .put("MAP {", "A map")
          .put("( DESCRIBE", "DESCRIBE inside a query")
          .put("( SHOW", "SHOW inside a query")
          .put("( EXPLAIN", "EXPLAIN inside a query")
          .put("( INSERT", "INSERT inside a query")
          .put("( UPDATE", "UPDATE inside a query")
          .put("( DELETE", "DELETE inside a query")
          .buildOrThrow();

  private UnsupportedSyntax() {}

  static Optional<HopscoreException> near(Tokens tokens, int position) {
    if (tokens.get(position).is(":=") && tokens.get(0).is("CREATE")) {
      return Optional.of(
          tokens.error(
              tokens.get(position), "A macro's parameter with a default is not supported"));
    }
    for (int start = position; start >= position - MOST_TOKENS_BEFORE; start--) {
      for (Map.Entry<String, String> sign : SIGNS.entrySet()) {
        List<String> words = Splitter.on(' ').splitToList(sign.getKey());
        int first = start;
        if (first + words.size() + 1 >= position
            && IntStream.range(0, words.size())
                .allMatch(i -> tokens.get(first + i).is(words.get(i)))) {
          return Optional.of(
              tokens.error(tokens.get(first), sign.getValue() + " is not supported"));
        }
      }
    }
    return Optional.empty();
  }
}
