package io.hopscore.engine;

import io.hopscore.core.Limit;
import io.hopscore.core.Limits;
import io.hopscore.proto.Part;
import io.hopscore.sql.Script;
import io.hopscore.sql.syntax.Arguments;
import io.hopscore.sql.syntax.Namespace;
import io.hopscore.sql.syntax.Tokens;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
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

  /** The statements of a script. The values are for the last one. */
  public static List<Request> script(String text, List<@Nullable Object> values, Limits limits) {
    List<String> statements = statements(text, limits);
    return IntStream.range(0, statements.size())
        .mapToObj(
            at -> new Request(statements.get(at), at == statements.size() - 1 ? values : List.of()))
        .toList();
  }

  /** The statements of a script, each with the values that it names. */
  public static List<Request> script(
      String text, Map<String, @Nullable Object> values, Limits limits) {
    List<String> statements = statements(text, limits);
    List<Request> requests = new ArrayList<>();
    Set<String> unused = new HashSet<>(values.keySet());
    for (String sql : statements) {
      List<String> names = new Tokens(sql).parameterNames();
      // The last gets those that none has named, so that it refuses them.
      boolean isLast = requests.size() == statements.size() - 1;
      Map<String, @Nullable Object> own = new HashMap<>(values);
      own.keySet()
          .removeIf(
              name ->
                  !names.contains(name.toLowerCase(Locale.ROOT))
                      && !(isLast && unused.contains(name)));
      unused.removeAll(own.keySet());
      requests.add(named(sql, own, limits));
    }
    return requests;
  }

  /** A single statement stays as it is, so that an error's line and column are the user's. */
  private static List<String> statements(String text, Limits limits) {
    limits.check(Limit.QUERY_LENGTH, text.length());
    List<String> statements = text.indexOf(';') < 0 ? List.of() : Script.of(text).statements();
    return statements.size() < 2 ? List.of(text) : statements;
  }
}
