package io.hopscore.store;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.Layout;
import io.hopscore.fragment.LayoutBuilder;
import io.hopscore.memory.Bytes;
import io.hopscore.memory.Job;
import io.hopscore.proto.Stored;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/**
 * A stored table. Its rows never change, but it can gain indexes. Its files are opened on first
 * use, so that a damaged one spoils no other table. Use it only while holding its {@link Snapshot}.
 */
public final class Table {
  private final Store store;
  private final Schema schema;
  private final long rows;
  private final Map<String, StoreFile> files = new ConcurrentHashMap<>();
  private final Map<Integer, Index> indexes = new ConcurrentHashMap<>();
  private final Supplier<List<Column>> columns = Suppliers.memoize(this::openColumns);
  private final Object building = new Object();
  private volatile Stored.Table stored;
  // The number of snapshots that hold this table, guarded by the store.
  int holders;

  Table(Store store, Stored.Table stored) {
    this.store = store;
    this.stored = stored;
    this.schema = Schema.deserializeMessage(ByteBuffer.wrap(stored.getArrowSchema().toByteArray()));
    this.rows = stored.getSegmentsList().stream().mapToLong(Stored.Segment::getRows).sum();
  }

  public String name() {
    return stored.getName();
  }

  public Schema schema() {
    return schema;
  }

  public long rows() {
    return rows;
  }

  /** The size of its files. */
  public long bytes() {
    return TableCodec.files(stored).stream().mapToLong(Stored.File::getBytes).sum();
  }

  /** The declared key columns. */
  public List<Integer> keys() {
    return stored.getKeysList();
  }

  public List<Column> columns() {
    return columns.get();
  }

  /** Whether no two rows have the same value, null aside, in a column. */
  public boolean isUnique(int column) {
    Column found = columns().get(column);
    return found.distinct() + found.nulls() == rows;
  }

  public List<Index> indexes() {
    return IntStream.range(0, stored.getSegments(0).getLayoutsCount())
        .mapToObj(this::open)
        .toList();
  }

  /** The index that a scan reads: the chunks, or the fragments of the first key. */
  public Index scan() {
    return open(0);
  }

  /** An index whose order starts with these columns, if there is one yet. */
  public @Nullable Index find(List<Integer> order) {
    Stored.Segment segment = stored.getSegments(0);
    for (int i = 0; i < segment.getLayoutsCount(); i++) {
      Stored.Layout layout = segment.getLayouts(i);
      boolean fits = layout.getOrderCount() >= order.size();
      for (int k = 0; fits && k < order.size(); k++) {
        fits = layout.getOrder(k) == order.get(k);
      }
      if (fits) {
        return open(i);
      }
    }
    return null;
  }

  /** An index whose order starts with these columns. A missing one is built, and kept. */
  public Index index(List<Integer> order, Job job) {
    Index found = find(order);
    if (found != null) {
      return found;
    }
    synchronized (building) {
      if (find(order) == null) {
        try (Job step = job.step()) {
          // An index on the second column leaves each new fragment already sorted.
          Index presorted = order.size() > 1 ? find(order.subList(1, 2)) : null;
          Index source = presorted == null ? scan() : presorted;
          store.addIndex(this, reorder(source, columns(), order, step), step);
        }
      }
    }
    return requireNonNull(find(order));
  }

  /** Builds an index from another one of the same table. It lives as long as the job. */
  public static Index reorder(Index source, List<Column> columns, List<Integer> order, Job job) {
    List<Layout> segments = new ArrayList<>();
    for (Layout segment : source.segments()) {
      List<LayoutBuilder.Input> inputs = new ArrayList<>();
      for (Column column : columns) {
        int position = inputs.size();
        inputs.add(
            new LayoutBuilder.Input(
                () -> segment.reader(position), column.dictionary().size(), column.encoding()));
      }
      segments.add(LayoutBuilder.build(inputs, segment.rows(), order, job));
    }
    return new Index(order, segments);
  }

  Stored.Table stored() {
    return stored;
  }

  void restate(Stored.Table withMoreIndexes) {
    stored = withMoreIndexes;
  }

  void unmap() {
    files.values().forEach(StoreFile::unmap);
  }

  private Index open(int position) {
    Index known = indexes.get(position);
    return known != null ? known : indexes.computeIfAbsent(position, this::openIndex);
  }

  private Index openIndex(int position) {
    List<Layout> segments = new ArrayList<>();
    for (Stored.Segment segment : stored.getSegmentsList()) {
      Stored.Layout layout = segment.getLayouts(position);
      segments.add(TableCodec.layout(layout, segment.getRows(), sections(layout.getFile())));
    }
    return new Index(
        List.copyOf(stored.getSegments(0).getLayouts(position).getOrderList()), segments);
  }

  private List<Column> openColumns() {
    return TableCodec.columns(stored, schema, sections(stored.getDictionaryFile()));
  }

  private List<Bytes> sections(Stored.File file) {
    return files.computeIfAbsent(file.getName(), name -> store.directory().open(file)).sections();
  }
}
