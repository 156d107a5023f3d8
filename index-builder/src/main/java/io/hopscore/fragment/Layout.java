package io.hopscore.fragment;

import static java.util.Objects.requireNonNull;

import io.hopscore.encoding.Encoding;
import io.hopscore.encoding.IdReader;
import io.hopscore.memory.Bytes;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The rows of one segment in one order. Sorted by some columns, it is a fragment index: the first
 * of them is found by its offset table, and the others by searching within a fragment. Otherwise it
 * is a series of chunks in the order of arrival.
 */
public final class Layout {
  /** The most rows in a segment, so that a row number is an {@code int}. */
  public static final int MOST_ROWS = 1 << 28;

  /** The rows of a chunk, which is the unit of a scan: a whole number of blocks. */
  public static final int CHUNK_ROWS = 384 * IdReader.BLOCK;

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

  public Layout(int rows, List<Section> sections) {
    this.rows = rows;
    this.sections = List.copyOf(sections);
    this.offsets =
        sections.stream()
            .filter(section -> section.encoding() == null)
            .map(section -> new Offsets(section.bytes()))
            .findFirst()
            .orElse(null);
    this.readerClasses =
        IntStream.range(0, sections.size()).<Class<?>>mapToObj(i -> reader(i).getClass()).toList();
  }

  public int rows() {
    return rows;
  }

  public List<Section> sections() {
    return sections;
  }

  public Offsets offsets() {
    return requireNonNull(offsets, "chunks have no offset table");
  }

  /** The class of a column's {@link #reader}. */
  public Class<?> readerClass(int column) {
    return readerClasses.get(column);
  }

  public IdReader reader(int column) {
    Section section = sections.get(column);
    Encoding encoding = section.encoding();
    return encoding == null ? new KeyReader(offsets(), rows) : encoding.open(section.bytes(), rows);
  }
}
