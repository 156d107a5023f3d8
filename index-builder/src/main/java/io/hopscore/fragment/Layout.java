package io.hopscore.fragment;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import io.hopscore.chunk.Chunks;
import io.hopscore.encoding.Encoding;
import io.hopscore.encoding.IdReader;
import io.hopscore.memory.Bytes;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The rows of one segment in one order. Sorted by some columns, it is a fragment index: the first
 * of them is found by its offset table, and the others by searching within a fragment. Otherwise it
 * is in {@link Chunks}, or, where rows are only ever read through, in their order of arrival.
 */
public final class Layout {
  /** The most rows in a segment, so that a row number is an {@code int}. */
  public static final int MOST_ROWS = 1 << 28;

  /**
   * One stored column.
   *
   * @param encoding null for the column that the offset table stands for
   */
  public record Section(@Nullable Encoding encoding, Bytes bytes) {}

  private final int rows;
  private final List<Section> sections;
  private final @Nullable Offsets offsets;
  private final List<Class<?>> readerClasses;
  private final @Nullable Chunks chunks;
  private final Deletions deleted;
  // What has been learned of all the rows, which is the same whichever of them are deleted.
  private final AtomicReference<@Nullable Boolean> distinctPairs;

  public Layout(int rows, List<Section> sections) {
    this(rows, sections, null);
  }

  /** The sections of chunks are their dictionaries. */
  public Layout(int rows, Chunks chunks) {
    this(
        rows,
        Lists.transform(
            chunks.columns(), column -> new Section(column.encoding(), column.dictionaries())),
        chunks);
  }

  private Layout(int rows, List<Section> sections, @Nullable Chunks chunks) {
    this.rows = rows;
    this.chunks = chunks;
    this.sections = List.copyOf(sections);
    this.offsets =
        sections.stream()
            .filter(section -> section.encoding() == null)
            .map(section -> new Offsets(section.bytes()))
            .findFirst()
            .orElse(null);
    this.readerClasses =
        IntStream.range(0, sections.size()).<Class<?>>mapToObj(i -> reader(i).getClass()).toList();
    this.deleted = Deletions.NONE;
    this.distinctPairs = new AtomicReference<>();
  }

  /** The same rows, with other marks. */
  Layout(Layout other, Deletions deleted) {
    this.rows = other.rows;
    this.sections = other.sections;
    this.offsets = other.offsets;
    this.chunks = other.chunks;
    this.readerClasses = other.readerClasses;
    this.distinctPairs = other.distinctPairs;
    this.deleted = deleted;
  }

  /** The number of rows, with the deleted ones. */
  public int rows() {
    return rows;
  }

  /** The rows that every reader must pass over. */
  public Deletions deleted() {
    return deleted;
  }

  /** The number of rows in a fragment that are not deleted. */
  public int fragmentRows(int id) {
    Offsets table = offsets();
    if (table.lacks(id)) {
      return 0;
    }
    int from = table.start(id);
    int to = table.start(id + 1);
    return to - from - deleted.count(from, to);
  }

  /** The first row of a fragment that is not deleted, or -1. */
  public int firstRow(int id) {
    Offsets table = offsets();
    return table.lacks(id) ? -1 : firstRow(table.start(id), table.start(id + 1));
  }

  /** The first row in {@code [from, to)} that is not deleted, or -1. */
  int firstRow(int from, int to) {
    for (int row = from; row < to; row++) {
      if (!deleted.has(row)) {
        return row;
      }
    }
    return -1;
  }

  /** Copies a column's ids in the rows of a fragment that are not deleted; returns their number. */
  public int readFragment(int id, int column, int[] out, int offset) {
    int from = offsets().start(id);
    int to = offsets().start(id + 1);
    IdReader reader = reader(column);
    if (deleted.count(from, to) == 0) {
      reader.read(from, to - from, out, offset);
      return to - from;
    }
    int count = 0;
    for (int row = from; row < to; row++) {
      if (!deleted.has(row)) {
        out[offset + count++] = reader.get(row);
      }
    }
    return count;
  }

  /** Whether no two rows, deleted or not, agree on the first two columns of its order. */
  boolean hasDistinctPairs(List<Integer> pair) {
    return requireNonNull(
        distinctPairs.updateAndGet(
            known -> known != null ? known : new Repeats(pair, false).within(this) == null));
  }

  public Piece asPiece() {
    return new Piece(rows, this::reader, deleted);
  }

  public List<Section> sections() {
    return sections;
  }

  public @Nullable Chunks chunks() {
    return chunks;
  }

  public Offsets offsets() {
    return requireNonNull(offsets, "only a fragment index has an offset table");
  }

  /** The class of a column's {@link #reader}. */
  public Class<?> readerClass(int column) {
    return readerClasses.get(column);
  }

  public IdReader reader(int column) {
    if (chunks != null) {
      return chunks.reader(column);
    }
    Section section = sections.get(column);
    Encoding encoding = section.encoding();
    return encoding == null ? new KeyReader(offsets(), rows) : encoding.open(section.bytes(), rows);
  }
}
