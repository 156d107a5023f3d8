package io.hopscore.spark;

import io.hopscore.engine.Request;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.arrow.vector.types.pojo.Schema;
import org.apache.spark.sql.connector.expressions.Expression;
import org.apache.spark.sql.connector.expressions.SortOrder;
import org.apache.spark.sql.connector.expressions.aggregate.Aggregation;
import org.apache.spark.sql.connector.expressions.filter.Predicate;
import org.apache.spark.sql.connector.read.Scan;
import org.apache.spark.sql.connector.read.SupportsPushDownAggregates;
import org.apache.spark.sql.connector.read.SupportsPushDownLimit;
import org.apache.spark.sql.connector.read.SupportsPushDownRequiredColumns;
import org.apache.spark.sql.connector.read.SupportsPushDownTopN;
import org.apache.spark.sql.connector.read.SupportsPushDownV2Filters;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Puts around a query as much of Spark's work on it as hopscore does in the same way. */
final class PushedQuery
    implements SupportsPushDownRequiredColumns,
        SupportsPushDownV2Filters,
        SupportsPushDownAggregates,
        SupportsPushDownLimit,
        SupportsPushDownTopN {
  private final Origin origin;
  private final String query;
  private final SqlText text;
  private final Map<Predicate, Request> filters = new LinkedHashMap<>();
  private StructType columns;
  private @Nullable List<String> aggregated;
  private String grouping = "";
  private String ending = "";

  PushedQuery(Origin origin, String query, Schema schema) {
    this.origin = origin;
    this.query = query;
    this.text = new SqlText(schema);
    this.columns = SparkTypes.of(schema);
  }

  @Override
  public void pruneColumns(StructType required) {
    Set<String> names = Set.of(required.fieldNames());
    columns =
        new StructType(
            Stream.of(columns.fields())
                .filter(column -> names.contains(column.name()))
                .toArray(StructField[]::new));
  }

  @Override
  public Predicate[] pushPredicates(Predicate[] predicates) {
    List<Predicate> rest = new ArrayList<>();
    for (Predicate each : predicates) {
      text.condition(each)
          .ifPresentOrElse(condition -> filters.put(each, condition), () -> rest.add(each));
    }
    return rest.toArray(Predicate[]::new);
  }

  @Override
  public Predicate[] pushedPredicates() {
    return filters.keySet().toArray(Predicate[]::new);
  }

  @Override
  public boolean supportCompletePushDown(Aggregation aggregation) {
    return outputs(aggregation).isPresent();
  }

  @Override
  public boolean pushAggregation(Aggregation aggregation) {
    aggregated = outputs(aggregation).orElse(null);
    int keys = aggregation.groupByExpressions().length;
    if (aggregated != null && keys > 0) {
      grouping = " GROUP BY " + String.join(", ", aggregated.subList(0, keys));
    }
    return aggregated != null;
  }

  @Override
  public boolean pushLimit(int limit) {
    ending = " LIMIT " + limit;
    return true;
  }

  @Override
  public boolean pushTopN(SortOrder[] orders, int limit) {
    Optional<List<String>> keys = SqlText.all(List.of(orders), text::order);
    keys.ifPresent(each -> ending = " ORDER BY " + String.join(", ", each) + " LIMIT " + limit);
    return keys.isPresent();
  }

  /** Spark keeps its own sort and limit, which cost little over so few rows. */
  @Override
  public boolean isPartiallyPushed() {
    return true;
  }

  @Override
  public Scan build() {
    List<String> outputs =
        aggregated != null
            ? aggregated
            : Stream.of(columns.fieldNames()).map(SqlText::named).toList();
    Request where = SqlText.joined(List.copyOf(filters.values()), "AND");
    String sql =
        "SELECT "
            + (outputs.isEmpty() ? "TRUE" : String.join(", ", outputs))
            + " FROM "
            + text.renamed(query)
            + (filters.isEmpty() ? "" : " WHERE " + where.sql())
            + grouping
            + ending;
    Scan scan =
        origin.scan(new Request(sql, where.parameters()), outputs.size(), aggregated == null);
    if (aggregated == null) {
      SparkTypes.checkSame(columns, scan.readSchema());
    }
    return scan;
  }

  private Optional<List<String>> outputs(Aggregation aggregation) {
    return SqlText.all(
        Stream.<Expression>concat(
                Stream.of(aggregation.groupByExpressions()),
                Stream.of(aggregation.aggregateExpressions()))
            .toList(),
        text::output);
  }
}
