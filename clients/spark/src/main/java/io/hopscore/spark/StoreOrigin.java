package io.hopscore.spark;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import io.hopscore.api.HopscoreException;
import io.hopscore.distributed.SplitQuery;
import io.hopscore.distributed.SplitStep;
import io.hopscore.engine.Request;
import io.hopscore.proto.ParameterValues;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.apache.arrow.vector.types.pojo.Schema;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SQLContext;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.connector.read.Scan;
import org.apache.spark.sql.connector.read.V1Scan;
import org.apache.spark.sql.sources.BaseRelation;
import org.apache.spark.sql.sources.TableScan;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * Reads from a store on a file system, as it was when the DataFrame was loaded. The driver plans
 * with the manifests alone, and the executors run the steps.
 */
final class StoreOrigin implements Origin {
  private final SparkSession spark;
  private final Configuration hadoop;
  private final Path root;
  private final @Nullable Dataset<Row> input;
  private final @Nullable StoreCopy whole;
  private final Map<String, TableManifest> tables = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
  private final int shards;
  private final int parts;

  StoreOrigin(SourceOptions options, SparkSession spark) {
    options.allow("A read from a store", "table", "query", "input", "partitions");
    this.spark = spark;
    this.hadoop = options.hadoop(spark);
    this.input = options.get("input").map(spark::table).orElse(null);
    String path = options.required("path");
    try {
      ShardedStore store = ShardedStore.at(path, hadoop);
      this.root = store.root();
      this.whole =
          store.isWhole()
              ? new StoreCopy(
                  store.root().toUri(),
                  StoreCopy.readAll(store.files(), new Path(store.root(), StoreCopy.MANIFEST)))
              : null;
      List<TableManifest> found = whole == null ? store.tablesBut(null) : List.of();
      if (whole == null && found.isEmpty()) {
        throw new HopscoreException(
            HopscoreException.Code.NOT_FOUND, "There is no store in " + store.root() + ".");
      }
      found.forEach(table -> tables.put(table.table().getName(), table));
      this.shards = store.shards(found).orElse(1);
    } catch (IOException e) {
      throw HopscoreException.io("read the store " + path, e);
    }
    Optional<Integer> wanted = options.count("partitions");
    if (shards > 1 && wanted.isPresent()) {
      throw HopscoreException.invalid(
          "The option partitions is not for a sharded store, which has one for each of its "
              + shards
              + " shards.");
    }
    this.parts = shards > 1 ? shards : wanted.orElse(spark.sparkContext().defaultParallelism());
  }

  @Override
  public Schema describe(String sql) {
    return split(new Request(sql)).schema();
  }

  @Override
  public Scan scan(Request query, int width, boolean divides) {
    SplitQuery split =
        split(
            new Request(
                query.sql(),
                ParameterValues.read(ParameterValues.write(query.parameters().toArray()))));
    split.steps().forEach(step -> step.tables().forEach(this::checkOneVersion));
    return new StoreScan(split, query.sql(), width);
  }

  /** DataFrames that were loaded at different times may hold different versions of a table. */
  private void checkOneVersion(String table) {
    String version = copies(Set.of(table), 0).get(0).identity();
    String other =
        ActionSnapshots.current().putIfAbsent(root + "/" + table.toLowerCase(Locale.ROOT), version);
    if (other != null && !other.equals(version)) {
      throw HopscoreException.invalid(
          "This action reads two versions of the table %s in %s, which was written between the loads of two DataFrames. Load the earlier one again."
              .formatted(table, root));
    }
  }

  private SplitQuery split(Request query) {
    Map<String, TableManifest> sharded = Maps.filterValues(tables, this::isSharded);
    List<LocalStores.Use> uses = new ArrayList<>();
    try {
      copies(tables.keySet(), 0)
          .forEach(copy -> uses.add(LocalStores.get().use(copy, false, () -> hadoop, () -> {})));
      return LocalStores.get()
          .node()
          .split(
              query,
              Lists.transform(uses, LocalStores.Use::store),
              parts,
              Maps.transformValues(sharded, table -> table.table().getKey()),
              Maps.transformValues(tables, each -> TableManifest.summary(each.table())),
              input == null ? null : SparkTypes.toArrow(input.schema()));
    } finally {
      uses.forEach(LocalStores.Use::close);
    }
  }

  /** A table with one shard is as good as copied, so the input can be spread over all the cores. */
  private boolean isSharded(TableManifest table) {
    return table.table().hasKey() && shards > 1;
  }

  private List<StoreCopy> copies(Set<String> names, int task) {
    return whole != null
        ? List.of(whole)
        : names.stream()
            .map(name -> requireNonNull(tables.get(name)))
            .map(table -> table.shardFor(shards > 1 ? task : 0))
            .toList();
  }

  private List<StepRdd.Assignment> assignments(SplitStep step) {
    boolean hasHome =
        step.tables().stream()
            .map(tables::get)
            .anyMatch(table -> table != null && isSharded(table));
    List<String> homes = hasHome ? Homes.of(shards) : List.of();
    return IntStream.range(0, step.tasks())
        .mapToObj(
            task ->
                new StepRdd.Assignment(
                    step.tables().isEmpty() && !step.readsSeries()
                        ? List.of()
                        : copies(step.tables(), task),
                    homes.isEmpty() ? List.of() : List.of(homes.get(task))))
        .toList();
  }

  private final class StoreScan implements V1Scan {
    private final SplitQuery query;
    private final String sql;
    private final int width;

    StoreScan(SplitQuery query, String sql, int width) {
      this.query = query;
      this.sql = sql;
      this.width = width;
    }

    @Override
    public StructType readSchema() {
      return SparkTypes.of(query.schema(), width);
    }

    @Override
    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
    public <T extends BaseRelation & TableScan> T toV1TableScan(SQLContext context) {
      return (T) new Steps(context);
    }

    private final class Steps extends PlainRelation implements TableScan {
      Steps(SQLContext context) {
        super(context, readSchema());
      }

      @Override
      @SuppressWarnings("unchecked")
      public RDD<Row> buildScan() {
        return (RDD<Row>)
            (RDD<?>)
                SplitJob.plan(query, width, input, StoreOrigin.this::assignments, spark, hadoop);
      }

      /** What {@code explain} shows. */
      @Override
      public String toString() {
        return "hopscore " + sql + " [" + String.join(". ", query.describe()) + "]";
      }
    }
  }
}
