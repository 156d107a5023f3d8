package io.hopscore.spark;

import com.google.common.collect.Iterables;
import io.hopscore.api.HopscoreException;
import io.hopscore.api.Load;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Cancellation;
import io.hopscore.core.Type;
import io.hopscore.distributed.Summary;
import io.hopscore.engine.ClusterNode;
import io.hopscore.proto.Sharded;
import java.io.IOException;
import java.io.Serializable;
import java.net.URI;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.apache.arrow.vector.types.pojo.Schema;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SaveMode;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.util.SerializableConfiguration;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Writes a DataFrame as a table of a sharded store. Each attempt at a shard has a directory of its
 * own, and the manifest, which comes last, names the one attempt whose result Spark took.
 */
record ShardWrite(
    String table, byte[] schema, URI directory, Broadcast<SerializableConfiguration> hadoop)
    implements Serializable {

  static void run(SourceOptions options, SaveMode mode, Dataset<Row> rows) {
    options.allow("A write to a store", "table", "keys", "cluster", "shardBy", "shards");
    String table = options.required("table");
    Configuration hadoop = options.hadoop(rows.sparkSession());
    try {
      ShardedStore store = ShardedStore.at(options.required("path"), hadoop);
      if (store.isWhole()) {
        throw HopscoreException.invalid(
            store.root()
                + " is an ordinary store. Write to it through its server, or choose another path.");
      } else if (proceeds(store, table, mode)) {
        write(store, options, mode, rows, hadoop);
      }
    } catch (IOException e) {
      throw HopscoreException.io("write the table " + table + " in " + options.required("path"), e);
    }
  }

  /** Whether the mode lets a table be written now. It throws, unless the mode is to ignore. */
  private static boolean proceeds(ShardedStore store, String table, SaveMode mode)
      throws IOException {
    if (mode == SaveMode.Overwrite || !store.has(table)) {
      return true;
    } else if (mode == SaveMode.Ignore) {
      return false;
    }
    throw mode == SaveMode.Append
        ? HopscoreException.invalid(
            "A table in a sharded store cannot be appended to. Overwrite "
                + table
                + " with all of its rows.")
        : SourceOptions.taken(table);
  }

  private static void write(
      ShardedStore store,
      SourceOptions options,
      SaveMode mode,
      Dataset<Row> rows,
      Configuration hadoop)
      throws IOException {
    String table = options.required("table");
    JavaSparkContext spark = JavaSparkContext.fromSparkContext(rows.sparkSession().sparkContext());
    int key =
        options.get("shardBy").map(name -> key(name, rows.schema())).orElse(RowShuffle.NO_KEY);
    int count = shards(store, options, spark.defaultParallelism());
    Path directory = new Path(store.directory(table), UUID.randomUUID().toString());
    ShardWrite write =
        new ShardWrite(
            table,
            options.declared(rows.schema()).serializeAsMessage(),
            directory.toUri(),
            spark.broadcast(new SerializableConfiguration(hadoop)));
    Sharded.ShardedTable written = null;
    try {
      List<byte[]> shards =
          new RowShuffle(rows.schema(), key, count)
              .apply(rows)
              .mapPartitions(write::shard)
              .collect();
      Sharded.ShardedTable whole =
          joined(shards, key).setName(table).setDirectory(directory.getName()).build();
      // Other writes may have ended meanwhile.
      try (PendingManifest manifest = PendingManifest.lock(store, whole)) {
        if (!proceeds(store, table, mode)) {
          return;
        }
        if (whole.hasKey()) {
          checkShards(store, table, count);
        }
        // A commit that throws may still have been made, so from here on the files stay.
        written = whole;
        manifest.commitAs(store.nextManifest(whole));
      }
    } finally {
      if (written == null) {
        store.files().delete(directory, true);
      }
    }
    try {
      store.tidy(written);
    } catch (IOException e) {
      LoggerFactory.getLogger(ShardWrite.class)
          .warn("The table {} is written, but its older files remain", table, e);
    }
  }

  private static Sharded.ShardedTable.Builder joined(List<byte[]> shards, int key)
      throws IOException {
    List<String> names = new ArrayList<>();
    List<Summary> summaries = new ArrayList<>();
    for (byte[] bytes : shards) {
      Sharded.ShardedTable shard = Sharded.ShardedTable.parseFrom(bytes);
      names.addAll(shard.getShardsList());
      summaries.add(TableManifest.summary(shard));
    }
    Sharded.ShardedTable.Builder table =
        TableManifest.stating(
                summaries.stream().reduce((all, one) -> all.plus(one, key)).orElseThrow())
            .addAllShards(names);
    return key == RowShuffle.NO_KEY ? table : table.setKey(key);
  }

  private static int key(String name, StructType columns) {
    int key = Iterables.indexOf(List.of(columns.fieldNames()), name::equalsIgnoreCase);
    if (key < 0) {
      throw HopscoreException.invalid(
          "The option shardBy names %s, which is not a column. The columns are %s."
              .formatted(name, String.join(", ", columns.fieldNames())));
    }
    Type type = ArrowTypes.typeOf(SparkTypes.toArrow(columns).getFields().get(key));
    if (type != Type.INTEGER && type != Type.TEXT) {
      throw HopscoreException.invalid(
          "A table is sharded by integers or strings, and %s has the type %s."
              .formatted(name, columns.fields()[key].dataType().simpleString()));
    }
    return key;
  }

  private static int shards(ShardedStore store, SourceOptions options, int usual)
      throws IOException {
    Optional<Integer> given = options.count("shards");
    if (options.get("shardBy").isEmpty()) {
      if (given.isPresent()) {
        throw HopscoreException.invalid(
            "The option shards needs shardBy. A table without that is copied to every executor.");
      }
      return 1;
    }
    String table = options.required("table");
    if (given.isEmpty()) {
      return store.shards(store.tablesBut(table)).orElse(usual);
    }
    checkShards(store, table, given.get());
    return given.get();
  }

  private static void checkShards(ShardedStore store, String table, int count) throws IOException {
    int others = store.shards(store.tablesBut(table)).orElse(count);
    if (others != count) {
      throw HopscoreException.invalid(
          "The other tables in %s have %d shards, so this one cannot have %d."
              .formatted(store.root(), others, count));
    }
  }

  /**
   * Writes one shard, and describes it as a table of its own, in bytes that any serializer takes.
   */
  private Iterator<byte[]> shard(Iterator<InternalRow> rows) throws IOException {
    String name = TaskContext.getPartitionId() + "-" + TaskContext.get().taskAttemptId();
    Path shard = new Path(new Path(directory), name);
    Schema columns = Schema.deserializeMessage(ByteBuffer.wrap(schema));
    ClusterNode node = LocalStores.get().node();
    Cancellation cancellation = ThisTask.cancellation();
    try (LocalStores.Use local = LocalStores.get().fresh();
        ArrowRows batches = new ArrowRows(columns, rows, ThisTask.allocator());
        ShardFiles files = new ShardFiles(shard.getFileSystem(hadoop.value().value()), shard)) {
      Summary summary =
          node.load(local.store(), Load.create(table), columns, batches.batches(), cancellation);
      node.export(local.store(), files::write, cancellation);
      return List.of(TableManifest.stating(summary).addShards(name).build().toByteArray())
          .iterator();
    }
  }

  /** Takes the parts of each file in turn. */
  private static final class ShardFiles implements AutoCloseable {
    private final FileSystem files;
    private final Path directory;
    private @Nullable FSDataOutputStream open;
    private String name = "";

    ShardFiles(FileSystem files, Path directory) {
      this.files = files;
      this.directory = directory;
    }

    void write(String file, byte[] part) {
      try {
        if (open == null || !file.equals(name)) {
          close();
          name = file;
          open = files.create(new Path(directory, file), false);
        }
        open.write(part);
      } catch (IOException e) {
        throw HopscoreException.io("write " + new Path(directory, file), e);
      }
    }

    @Override
    public void close() throws IOException {
      try (FSDataOutputStream last = open) {
        open = null;
        if (last != null) {
          StoreCopy.sync(last);
        }
      }
    }
  }
}
