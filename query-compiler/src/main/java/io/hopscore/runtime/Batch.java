package io.hopscore.runtime;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import com.google.common.collect.ObjectArrays;
import io.hopscore.api.HopscoreException;
import io.hopscore.memory.Job;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Rows as columns: what operators pass along, and what frontiers and derived tables are held in.
 */
public final class Batch {
  private static final int TEXT_BYTES_PER_RESERVATION = 1 << 14;
  private static final int FEWEST_USUAL_ROWS = 256;
  private static final int MOST_ROWS = Integer.MAX_VALUE - 256;

  private final Vector[] vectors;
  private final @Nullable Job job;
  private int size;
  private int capacity;
  private long reservedBytes;
  private long textBytes;
  private long reservedTextBytes;

  public Batch(List<VectorType> forms, Job job) {
    this(new Vector[forms.size()], job);
    for (int i = 0; i < vectors.length; i++) {
      vectors[i] = new Vector(forms.get(i));
    }
  }

  private Batch(Vector[] vectors, @Nullable Job job) {
    this.vectors = vectors;
    this.job = job;
  }

  /** So many fresh rows that belong to no job, and so may be cached. The batch cannot grow. */
  public static Batch detached(List<VectorType> forms, int rows) {
    Batch batch = new Batch(new Vector[forms.size()], null);
    for (int i = 0; i < forms.size(); i++) {
      batch.vectors[i] = new Vector(forms.get(i));
      batch.vectors[i].resize(rows);
    }
    batch.size = rows;
    batch.capacity = rows;
    return batch;
  }

  /** One batch of the rows of several, which are released. */
  public static Batch concatenated(List<VectorType> forms, List<Batch> parts, Job job) {
    Batch all = new Batch(forms, job);
    all.reserve(parts.stream().mapToLong(Batch::size).sum());
    for (Batch part : parts) {
      job.checkCancelled();
      all.append(part, 0, part.size());
      part.release();
    }
    return all;
  }

  public int size() {
    return size;
  }

  public void setSize(int size) {
    this.size = size;
    if (size == 0 && reservedTextBytes > 0) {
      releaseTexts();
    }
  }

  public int capacity() {
    return capacity;
  }

  public int width() {
    return vectors.length;
  }

  public Vector vector(int column) {
    return vectors[column];
  }

  public List<VectorType> forms() {
    return Lists.transform(Arrays.asList(vectors), Vector::form);
  }

  /** The values of a row, as {@link Vector#get} gives them. */
  public List<@Nullable Object> row(int row) {
    List<@Nullable Object> values = new ArrayList<>();
    for (Vector vector : vectors) {
      values.add(vector.get(row));
    }
    return values;
  }

  /** Makes room for this many rows, which replaces the vectors' arrays. */
  public void reserve(long rows) {
    if (rows <= capacity) {
      return;
    }
    if (rows > MOST_ROWS) {
      throw new HopscoreException(
          HopscoreException.Code.RESOURCE_EXHAUSTED,
          "A step of this query holds more than " + MOST_ROWS + " rows, which is the limit.");
    }
    int grown = (int) Math.min(MOST_ROWS, Math.max(rows, 2L * capacity));
    long bytes = 0;
    for (Vector vector : vectors) {
      bytes += (long) grown * vector.bytesPerRow();
    }
    job().reserve(bytes);
    for (Vector vector : vectors) {
      vector.resize(grown);
    }
    job().release(reservedBytes);
    reservedBytes = bytes;
    capacity = grown;
  }

  /** Gives an empty batch fresh rows, in arrays that are reused from query to query. */
  public void borrow(int rows) {
    for (Vector vector : vectors) {
      job().reserve((long) rows * vector.bytesPerRow());
      vector.borrow(rows, job());
    }
    capacity = rows;
  }

  /** Gives the memory back to the budget. The batch must not be used again. */
  public void release() {
    job().release(reservedBytes);
    reservedBytes = 0;
    releaseTexts();
  }

  public void append(Batch source, int from, int count) {
    reserve((long) size + count);
    for (int i = 0; i < vectors.length; i++) {
      vectors[i].copy(source.vectors[i], from, size, count);
    }
    extend(count);
  }

  /** Takes in so many more rows, which have been written into the vectors. */
  public void extend(int count) {
    for (Vector vector : vectors) {
      holdText(vector.longTexts(size, count));
    }
    size += count;
  }

  /** Replaces the rows by some of those of a batch with the same forms. */
  public void gather(Batch source, int[] rows, int count) {
    reserve(count);
    for (int i = 0; i < vectors.length; i++) {
      if (count > Kernel.BATCH_ROWS) {
        job().checkCancelled();
      }
      vectors[i].gather(source.vectors[i], rows, count);
    }
    size = count;
  }

  /** A view of some columns, which shares their arrays and must not be written to. */
  public Batch columns(int[] columns) {
    Batch view = new Batch(new Vector[columns.length], job);
    for (int i = 0; i < columns.length; i++) {
      view.vectors[i] = vectors[columns[i]];
    }
    view.size = size;
    return view;
  }

  /** A view of these columns and then those of another batch with as many rows. */
  public Batch beside(Batch other) {
    Batch view = new Batch(ObjectArrays.concat(vectors, other.vectors, Vector.class), job);
    view.size = size;
    return view;
  }

  /** A view with other forms, which hold their values as this one's do. */
  public Batch as(List<VectorType> forms) {
    Batch view = new Batch(new Vector[vectors.length], job);
    Arrays.setAll(view.vectors, column -> vectors[column].as(forms.get(column)));
    view.size = size;
    return view;
  }

  /** The memory that its rows take. */
  public long bytes() {
    long bytes = 0;
    for (Vector vector : vectors) {
      bytes += (long) size * vector.bytesPerRow() + vector.longTexts(0, size);
    }
    return bytes;
  }

  /** As {@link #bytes}, but at once, for a batch that was filled by appending. */
  public long heldBytes() {
    return size * bytesPerRow(forms()) + textBytes;
  }

  /** How many rows an operator should pass on at a time. */
  public static int usualRows(List<VectorType> forms, Job job) {
    long fitting = job.batchBytes() / Math.max(1, bytesPerRow(forms));
    return (int) Math.max(FEWEST_USUAL_ROWS, Math.min(Kernel.BATCH_ROWS, fitting));
  }

  /** The memory that a row takes, unless it has long texts. */
  public static long bytesPerRow(List<VectorType> forms) {
    long bytes = 0;
    for (VectorType form : forms) {
      bytes += Vector.bytesPerRow(form);
    }
    return bytes;
  }

  long textBytes() {
    return textBytes;
  }

  /** Accounts for long texts, at a byte a character, until the batch is emptied. */
  void holdText(long characters) {
    textBytes += characters;
    if (textBytes > reservedTextBytes) {
      long more = Math.max(TEXT_BYTES_PER_RESERVATION, textBytes - reservedTextBytes);
      job().reserve(more);
      reservedTextBytes += more;
    }
  }

  private Job job() {
    return requireNonNull(job, "a detached batch cannot grow");
  }

  private void releaseTexts() {
    job().release(reservedTextBytes);
    reservedTextBytes = 0;
    textBytes = 0;
  }
}
