package io.hopscore.store;

import com.google.common.base.Suppliers;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.Layout;
import io.hopscore.memory.Bytes;
import io.hopscore.memory.Job;
import io.hopscore.proto.Stored;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.arrow.vector.types.pojo.Schema;

/**
 * A table in a store. Its files are opened on first use, so that a damaged one spoils no other
 * table. Use it only while holding its {@link Snapshot}.
 */
final class StoredTable extends Table {
  private final Store store;
  private final Schema schema;
  private final long rows;
  private final Map<String, StoreFile> files = new ConcurrentHashMap<>();
  private final Map<Integer, Index> indexes = new ConcurrentHashMap<>();
  private final Supplier<List<Column>> columns = Suppliers.memoize(this::openColumns);
  private volatile Stored.Table stored;
  private volatile List<List<Integer>> orders;
  // The number of snapshots that hold this table, guarded by the store.
  int holders;

  StoredTable(Store store, Stored.Table stored) {
    this.store = store;
    this.stored = stored;
    this.orders = orders(stored);
    this.schema = Schema.deserializeMessage(ByteBuffer.wrap(stored.getArrowSchema().toByteArray()));
    this.rows = stored.getSegmentsList().stream().mapToLong(Stored.Segment::getRows).sum();
  }

  @Override
  public String name() {
    return stored.getName();
  }

  @Override
  public Schema schema() {
    return schema;
  }

  @Override
  public long rows() {
    return rows;
  }

  @Override
  public long bytes() {
    return TableCodec.files(stored).stream().mapToLong(Stored.File::getBytes).sum();
  }

  @Override
  public List<Integer> keys() {
    return stored.getKeysList();
  }

  @Override
  public List<Column> columns() {
    return columns.get();
  }

  @Override
  List<List<Integer>> orders() {
    return orders;
  }

  private static List<List<Integer>> orders(Stored.Table table) {
    return table.getSegments(0).getLayoutsList().stream()
        .map(layout -> List.copyOf(layout.getOrderList()))
        .toList();
  }

  @Override
  Index open(int position) {
    Index known = indexes.get(position);
    return known != null ? known : indexes.computeIfAbsent(position, this::openIndex);
  }

  @Override
  void add(Function<Job, Index> builder, Job job) {
    try (Job step = job.step()) {
      store.addIndex(this, builder.apply(step), step);
    }
  }

  Stored.Table stored() {
    return stored;
  }

  void restate(Stored.Table withMoreIndexes) {
    stored = withMoreIndexes;
    orders = orders(withMoreIndexes);
  }

  void unmap() {
    files.values().forEach(StoreFile::unmap);
  }

  private Index openIndex(int position) {
    List<Layout> segments = new ArrayList<>();
    for (Stored.Segment segment : stored.getSegmentsList()) {
      Stored.Layout layout = segment.getLayouts(position);
      segments.add(TableCodec.layout(layout, segment.getRows(), sections(layout.getFile())));
    }
    return new Index(orders.get(position), segments);
  }

  private List<Column> openColumns() {
    return TableCodec.columns(stored, schema, sections(stored.getDictionaryFile()));
  }

  private List<Bytes> sections(Stored.File file) {
    return files.computeIfAbsent(file.getName(), name -> store.directory().open(file)).sections();
  }
}
