package io.hopscore.chunk;

import io.hopscore.encoding.Encoding;
import io.hopscore.encoding.IdReader;
import io.hopscore.memory.Bytes;
import io.hopscore.memory.Sink;
import java.util.List;

/**
 * The rows of a segment, cut into chunks. Per chunk and column, a chunk dictionary lists the ids
 * that occur, ascending, and each row has an element: the position of its id in that list.
 *
 * <p>A column has two sections. One is its chunk dictionaries end to end, as a column of ids in any
 * {@link Encoding}, so they are searched in place. The other is its elements end to end, as {@link
 * ElementCodec} writes them.
 *
 * <p>The directory has a record per chunk: the row at which it ends (4 bytes), and then per column
 * where its dictionary ends (4), its least and greatest id (4 each), and where its elements end
 * (8). One chunk with the ids 7, 5, 7 has the dictionary 5, 7, the elements 1, 0, 1, and the record
 * 3 | 2, 5, 7, 2.
 */
public final class Chunks {
  /** The most rows in a chunk, so that a row or an element is a {@code char}. */
  public static final int MOST_ROWS = (1 << 16) - Long.SIZE;

  static final int COLUMN_BYTES = 20;

  /** The two sections of a column. */
  public record Column(Encoding encoding, Bytes dictionaries, Bytes elements) {}

  private final List<Column> columns;
  private final Bytes directory;
  private final List<Integer> cluster;
  private final long recordBytes;
  private final int count;

  /** {@code cluster} is the columns that the rows were split on. */
  public Chunks(List<Column> columns, Bytes directory, List<Integer> cluster) {
    this.columns = List.copyOf(columns);
    this.directory = directory;
    this.cluster = List.copyOf(cluster);
    this.recordBytes = recordBytes(columns.size());
    this.count = (int) (directory.length() / recordBytes);
  }

  static long recordBytes(int width) {
    return Integer.BYTES + (long) COLUMN_BYTES * width;
  }

  public List<Column> columns() {
    return columns;
  }

  public Bytes directory() {
    return directory;
  }

  public List<Integer> cluster() {
    return cluster;
  }

  public int count() {
    return count;
  }

  /** The first row of a chunk, which is where the one before it ends. */
  public int start(int chunk) {
    return chunk == 0 ? 0 : directory.getInt((chunk - 1) * recordBytes);
  }

  public int rows(int chunk) {
    return start(chunk + 1) - start(chunk);
  }

  public int leastId(int chunk, int column) {
    return directory.getInt(place(chunk, column) + 4);
  }

  public int greatestId(int chunk, int column) {
    return directory.getInt(place(chunk, column) + 8);
  }

  /** Where a chunk's entries start among a column's {@link #dictionaries}. */
  public int firstEntry(int chunk, int column) {
    return chunk == 0 ? 0 : directory.getInt(place(chunk - 1, column));
  }

  /** A fresh reader of a column's chunk dictionaries. */
  public IdReader dictionaries(int column) {
    Column stored = columns.get(column);
    return stored.encoding.open(stored.dictionaries, firstEntry(count, column));
  }

  /** The ids that occur in a chunk, ascending. */
  public int[] dictionary(int chunk, int column) {
    int[] ids = new int[entries(chunk, column)];
    dictionaries(column).read(firstEntry(chunk, column), ids.length, ids, 0);
    return ids;
  }

  public char[] elements(int chunk, int column) {
    long from = elementsStart(chunk, column);
    byte[] stored = new byte[(int) (elementsStart(chunk + 1, column) - from)];
    columns.get(column).elements.copyTo(from, stored, 0, stored.length);
    return ElementCodec.decode(stored, rows(chunk), entries(chunk, column));
  }

  /** A fresh reader of a column's ids. It unpacks a chunk at a time, so read in order. */
  public IdReader reader(int column) {
    return new ChunkReader(this, column);
  }

  int entries(int chunk, int column) {
    return firstEntry(chunk + 1, column) - firstEntry(chunk, column);
  }

  long elementsStart(int chunk, int column) {
    return chunk == 0 ? 0 : directory.getLong(place(chunk - 1, column) + 12);
  }

  /** Copies a column's share of a chunk's record to another directory. */
  void describe(int chunk, int column, Sink out) {
    out.putFrom(directory.address(place(chunk, column)), COLUMN_BYTES);
  }

  private long place(int chunk, int column) {
    return chunk * recordBytes + Integer.BYTES + (long) COLUMN_BYTES * column;
  }
}
