package io.hopscore.sql;

import com.google.common.collect.ImmutableList;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Limit;
import io.hopscore.sparql.SparqlQuery;
import io.hopscore.sql.syntax.Arguments;
import io.hopscore.sql.syntax.Misuse;
import io.hopscore.sql.syntax.Planning;
import io.hopscore.sql.syntax.Shape;
import io.hopscore.sql.syntax.Suggestions;
import io.hopscore.sql.syntax.Token;
import io.hopscore.sql.syntax.Tokens;
import io.hopscore.store.Catalog;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads statements. A query goes to the plan cache, and is parsed only if its shape is new. Any
 * other statement is parsed into a {@link Command}, whose queries go through the same cache.
 */
public final class SqlReader {
  private static final ImmutableList<String> QUERY_WORDS =
      ImmutableList.of(
          "SELECT", "FROM", "WITH", "VALUES", "TABLE", "PIVOT", "UNPIVOT", "SUMMARIZE");
  private static final ImmutableList<String> COMMAND_WORDS =
      ImmutableList.of(
          "EXPLAIN",
          "SHOW",
          "DESCRIBE",
          "CREATE",
          "ALTER",
          "DROP",
          "INSERT",
          "UPDATE",
          "DELETE",
          "RENAME",
          "COMPACT",
          "CHECK",
          "EXPORT",
          "CANCEL");
  static final List<String> FIRST_WORDS =
      Stream.concat(QUERY_WORDS.stream(), COMMAND_WORDS.stream()).toList();

  private final Queries queries = new Queries();

  public Statement read(
      String sql, List<@Nullable Object> parameters, Catalog catalog, Planning planning) {
    planning.limits().check(Limit.PARAMETERS, Arguments.countValues(parameters));
    Tokens tokens = tokens(sql, planning);
    boolean isQuery = isQuery(tokens);
    return placingErrors(
        tokens,
        () -> {
          Reading reading = new Reading(tokens, parameters, catalog, queries, planning);
          return isQuery
              ? reading.planWhole()
              : new CommandBinder(reading).bind(reading.shape().parseCommand());
        });
  }

  /** What a statement takes and gives, before its parameters have values. */
  public Signature describe(String sql, Catalog catalog, Planning planning) {
    return ParameterTypes.of(
        tokens(sql, planning), catalog, planning, values -> read(sql, values, catalog, planning));
  }

  /** Whether a statement with so many parameters can run as a {@link BulkInsert}. */
  public boolean isBulkInsert(String sql, int parameters, Catalog catalog, Planning planning) {
    Tokens tokens = tokens(sql, planning);
    return tokens.get(0).is("INSERT")
        && placingErrors(
            tokens,
            () ->
                BulkInsert.suits(
                    new Shape(tokens, BulkInsert.parameters(parameters), constant -> 0, planning)
                        .parseCommand(),
                    catalog));
  }

  public SparqlQuery sparql(String text, Planning planning) {
    return queries.sparql(text, planning);
  }

  /** The number of times that a query has missed the cache. */
  public long plansMade() {
    return queries.plansMade();
  }

  private static Tokens tokens(String sql, Planning planning) {
    planning.limits().check(Limit.QUERY_LENGTH, sql.length());
    return new Tokens(sql, planning);
  }

  /** Throws if the first word starts no statement at all. */
  private static boolean isQuery(Tokens tokens) {
    Token first = tokens.get(0);
    if (first.is("(") || QUERY_WORDS.contains(first.keyword())) {
      return true;
    } else if (first.is("DESC") || COMMAND_WORDS.contains(first.keyword())) {
      return false;
    }
    throw tokens.error(
        HopscoreException.Code.INVALID_ARGUMENT,
        first,
        "Expected a statement, and found " + tokens.quote(first),
        Suggestions.nearOrAll(first.text(), FIRST_WORDS, "statements"));
  }

  private static <T> T placingErrors(Tokens tokens, Supplier<T> work) {
    try {
      return work.get();
    } catch (Misuse e) {
      throw e.in(tokens);
    } catch (StackOverflowError e) {
      throw Shape.tooDeep();
    }
  }
}
