package io.hopscore.engine;

import io.hopscore.core.Limit;
import io.hopscore.core.Limits;
import io.hopscore.proto.Part;
import io.hopscore.sql.syntax.Arguments;
import io.hopscore.sql.syntax.Namespace;
import io.hopscore.sql.syntax.Tokens;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A statement and the values of its {@code ?} marks, as {@link ParameterValues#read} gives them.
 *
 * @param part if not null, only this share of a query's rows is wanted
 */
public record Request(String sql, List<@Nullable Object> parameters, @Nullable Part part) {
  public Request(String sql, List<@Nullable Object> parameters) {
    this(sql, parameters, null);
  }

  public Request(String sql) {
    this(sql, List.of());
  }

  /** A SPARQL query, whose columns are whole terms or else plain values. */
  public static Request sparql(String graph, String query, boolean terms) {
    return new Request(
        "SELECT * FROM sparql(?, ?" + (terms ? ", 'terms')" : ")"), List.of(graph, query));
  }

  /** The query for all of a table. */
  public static Request allOf(String table) {
    return new Request("SELECT * FROM " + Namespace.quoted(table));
  }

  /** A statement whose parameters have names, as {@code $gene} has. */
  public static Request named(String sql, Map<String, @Nullable Object> values, Limits limits) {
    limits.check(Limit.QUERY_LENGTH, sql.length());
    return new Request(sql, Arguments.inOrder(new Tokens(sql), values));
  }
}
