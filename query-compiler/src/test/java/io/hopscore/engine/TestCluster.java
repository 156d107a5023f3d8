package io.hopscore.engine;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import io.hopscore.api.Load;
import io.hopscore.core.Cancellation;
import io.hopscore.distributed.Outbox;
import io.hopscore.distributed.Shards;
import io.hopscore.distributed.SplitQuery;
import io.hopscore.distributed.SplitStep;
import io.hopscore.distributed.Summary;
import io.hopscore.store.Store;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.types.pojo.Field;
import org.jspecify.annotations.Nullable;

/** Runs split queries over shards in this process, a task at a time. */
final class TestCluster implements AutoCloseable {
  private final ClusterNode node;
  private final int parts;
  private final List<Store> shards = new ArrayList<>();
  private final Map<String, Integer> keys = new HashMap<>();
  private final Map<String, Summary> summaries = new HashMap<>();
  private final BufferAllocator allocator = new RootAllocator();

  TestCluster(Path directory, int parts, Options options) {
    this.node = new ClusterNode(directory.resolve("node"), options);
    this.parts = parts;
    while (shards.size() < parts) {
      shards.add(node.open(directory.resolve("shard" + shards.size())));
    }
  }

  /** A negative key copies the table. The planner takes it to be {@code scale} times as large. */
  void load(TestTable table, int key, double scale) {
    Summary all = null;
    for (int shard = 0; shard < parts; shard++) {
      int own = shard;
      TestTable rows =
          table.with(
              table.rows().stream()
                  .filter(row -> key < 0 || shardOf(row.get(key)) == own)
                  .toList());
      try (VectorSchemaRoot root = VectorSchemaRoot.create(table.schema(null, ""), allocator)) {
        Summary one =
            node.load(
                shards.get(shard),
                Load.create(table.name()),
                root.getSchema(),
                rows.batches(root),
                new Cancellation());
        all = all == null || key < 0 ? one : all.plus(one, key);
      }
    }
    summaries.put(
        table.name(),
        new Summary(
            requireNonNull(all).rows() * scale,
            all.columns().stream()
                .map(each -> new Summary.Values(each.distinct() * scale, each.skew(), each.range()))
                .toList()));
    if (key >= 0) {
      keys.put(table.name(), key);
    }
  }

  SplitQuery split(String sql, @Nullable TestTable input) {
    return SplitQuery.fromBytes(
        node.split(
                new Request(sql),
                shards.subList(0, 1),
                parts,
                keys,
                summaries,
                input == null ? null : input.schema(null, ""))
            .toBytes());
  }

  Answer answer(String sql, @Nullable TestTable input) {
    SplitQuery query = split(sql, input);
    List<List<Outbox.Parcel>> sent = new ArrayList<>();
    List<List<Object>> rows = new ArrayList<>();
    for (SplitStep step : query.steps()) {
      int index = sent.size();
      List<Outbox.Parcel> parcels = new ArrayList<>();
      List<List<List<Object>>> pieces =
          step.tasks() == SplitStep.PER_PIECE
              ? Lists.partition(requireNonNull(input).rows(), 3)
              : List.of();
      for (int number = 0; number < step.tasks() + pieces.size(); number++) {
        try (NodeTask task =
            node.task(
                pieces.isEmpty() ? shards.subList(number, number + 1) : List.of(),
                new Cancellation())) {
          if (!pieces.isEmpty()) {
            feed(task, requireNonNull(input).with(pieces.get(number)));
          }
          for (int earlier : query.inputsOf(index)) {
            int target = query.steps().get(earlier).targets() == 1 ? 0 : number;
            Lists.reverse(sent.get(earlier)).stream()
                .filter(parcel -> parcel.target() == target)
                .forEach(parcel -> task.receive(earlier, parcel.rows()));
          }
          if (step.targets() == 0) {
            task.results(query).forEachRemaining(batch -> Answer.addTo(rows, batch));
          } else {
            task.parcels(query, index, number).forEachRemaining(parcels::add);
          }
        }
      }
      sent.add(parcels);
    }
    return new Answer(Lists.transform(query.schema().getFields(), Field::getName), rows);
  }

  @Override
  public void close() {
    shards.forEach(Store::close);
    node.close();
    allocator.close();
  }

  private void feed(NodeTask task, TestTable piece) {
    try (VectorSchemaRoot root = VectorSchemaRoot.create(piece.schema(null, ""), allocator)) {
      task.input(root.getSchema(), piece.batches(root));
    }
  }

  private int shardOf(@Nullable Object value) {
    return value == null
        ? Shards.OF_NULL
        : value instanceof Long number
            ? Shards.of(number, parts)
            : Shards.of(((String) value).getBytes(UTF_8), parts);
  }
}
