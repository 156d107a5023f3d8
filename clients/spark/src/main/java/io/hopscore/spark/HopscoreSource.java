package io.hopscore.spark;

import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SQLContext;
import org.apache.spark.sql.SaveMode;
import org.apache.spark.sql.catalyst.util.CaseInsensitiveMap;
import org.apache.spark.sql.connector.catalog.Table;
import org.apache.spark.sql.connector.catalog.TableProvider;
import org.apache.spark.sql.connector.expressions.Transform;
import org.apache.spark.sql.sources.BaseRelation;
import org.apache.spark.sql.sources.CreatableRelationProvider;
import org.apache.spark.sql.sources.DataSourceRegister;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.util.CaseInsensitiveStringMap;
import org.jspecify.annotations.Nullable;
import scala.jdk.javaapi.CollectionConverters;

/**
 * {@code format("hopscore")}: tables and queries of a server, or of a store on a file system. Its
 * options are the public interface, and every other class here is internal.
 *
 * <p>Reads are planned through DataSource V2. Its writers cannot ask for a shuffle by our own hash,
 * nor create a table without a catalog, so Spark is left to hand a write its whole DataFrame.
 */
public final class HopscoreSource
    implements TableProvider, CreatableRelationProvider, DataSourceRegister {
  // Spark makes a source for each read, and asks it for the schema and then for the table.
  private @Nullable SourceTable inferred;

  @Override
  public String shortName() {
    return "hopscore";
  }

  @Override
  public StructType inferSchema(CaseInsensitiveStringMap options) {
    inferred = new SourceTable(null, new SourceOptions(options.asCaseSensitiveMap()));
    return inferred.schema();
  }

  /** Otherwise Spark would infer a schema before a write, from a table that may not exist yet. */
  @Override
  public boolean supportsExternalMetadata() {
    return true;
  }

  @Override
  public Table getTable(StructType schema, Transform[] partitioning, Map<String, String> options) {
    SourceTable known = inferred;
    inferred = null;
    return known != null && known.schema().equals(schema)
        ? known
        : new SourceTable(schema, new SourceOptions(options));
  }

  /** Spark would refuse intervals. {@link SparkTypes} refuses what cannot be stored, by column. */
  @Override
  public boolean supportsDataType(DataType type) {
    return true;
  }

  @Override
  public BaseRelation createRelation(
      SQLContext context,
      SaveMode mode,
      scala.collection.immutable.Map<String, String> given,
      Dataset<Row> rows) {
    // Hadoop minds the letter case of the names that are passed on to it.
    SourceOptions options =
        new SourceOptions(
            CollectionConverters.asJava(
                given instanceof CaseInsensitiveMap<String> folded ? folded.originalMap() : given));
    if (options.isServer()) {
      ServerWrite.run(options, mode, rows);
    } else {
      ShardWrite.run(options, mode, rows);
    }
    return new PlainRelation(context, rows.schema());
  }
}
