package io.hopscore.ingest.text;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The fields of some rows of a text file, in buffers that are used again. One row is the current
 * one: the last that was begun, or moved to.
 */
public final class Fields {
  /** How a field was written. */
  public enum Kind {
    NULL,
    PLAIN,
    QUOTED,
    /** A string of JSON's, which can be a date but is never a number. */
    STRING,
    /** An array of JSON's. Its parts are its items. */
    LIST,
    /** An object of JSON's. Its parts are its keys and values, in turn. */
    OBJECT;

    public boolean isNested() {
      return this == LIST || this == OBJECT;
    }
  }

  private static final Kind[] KINDS = Kind.values();

  private char[] chars = new char[256];
  private int[] starts = new int[16];
  private int[] ends = new int[16];
  // Ordinals, since a store of a reference costs the collector a write of its own.
  private byte[] kinds = new byte[16];
  private int[] firsts = new int[16];
  private long[] lines = new long[16];
  // Each array or object is a row of these, and has that row's number as its start and end.
  private @Nullable Fields inner;
  private int used;
  private int usedBeforeLastRow;
  private int entries;
  private int rows;
  private int first;
  private int size;
  private long line;

  void clear() {
    used = entries = rows = first = size = 0;
    if (inner != null) {
      inner.clear();
    }
  }

  public void begin(long newLine) {
    if (rows == lines.length) {
      firsts = Arrays.copyOf(firsts, 2 * rows);
      lines = Arrays.copyOf(lines, 2 * rows);
    }
    firsts[rows] = first = entries;
    lines[rows++] = line = newLine;
    usedBeforeLastRow = used;
    size = 0;
  }

  /** Takes back the row that was begun last. */
  void drop() {
    used = usedBeforeLastRow;
    entries = firsts[--rows];
    size = 0;
  }

  /** Sets a field of the last row. Any that are missing before it become null. */
  public void set(int field, char[] from, int offset, int length, Kind kind) {
    if (used + length > chars.length) {
      chars = Arrays.copyOf(chars, Math.max(used + length, 2 * chars.length));
    }
    System.arraycopy(from, offset, chars, used, length);
    set(field, used, used + length, kind);
    used += length;
  }

  /** Makes a field an array or an object, and returns the row in which to set its parts. */
  Fields setNested(int field, Kind kind) {
    Fields parts = inner();
    set(field, parts.rows, parts.rows, kind);
    parts.begin(line);
    return parts;
  }

  /** Adds nulls to the last row, until it has this many fields. */
  void pad(int count) {
    while (size < count) {
      set(size, 0, 0, Kind.NULL);
    }
  }

  public int rows() {
    return rows;
  }

  /** A measure of the memory in use: the characters, and a few for each field and row. */
  public long weight() {
    return used + 4L * (entries + rows) + (inner == null ? 0 : inner.weight());
  }

  public void moveTo(int row) {
    first = firsts[row];
    size = (row + 1 < rows ? firsts[row + 1] : entries) - first;
    line = lines[row];
  }

  public long line() {
    return line;
  }

  public int size() {
    return size;
  }

  public char[] chars() {
    return chars;
  }

  public int start(int field) {
    return starts[first + field];
  }

  public int end(int field) {
    return ends[first + field];
  }

  /** A row may lack its last fields, which are null. */
  public Kind kind(int field) {
    return field < size ? KINDS[kinds[first + field]] : Kind.NULL;
  }

  public String text(int field) {
    return kind(field).isNested() ? "" : new String(chars, start(field), end(field) - start(field));
  }

  /** The parts of an array or an object, as the fields of a row. */
  public Fields parts(int field) {
    inner().moveTo(start(field));
    return inner();
  }

  boolean is(int field, String text) {
    if (end(field) - start(field) != text.length()) {
      return false;
    }
    for (int i = 0; i < text.length(); i++) {
      if (chars[start(field) + i] != text.charAt(i)) {
        return false;
      }
    }
    return true;
  }

  /** Whether the fields from one on have nothing in them but white space, not even quotes. */
  public boolean isBlankFrom(int firstField) {
    for (int field = firstField; field < size; field++) {
      if (kind(field) == Kind.QUOTED) {
        return false;
      }
      for (int at = start(field); at < end(field); at++) {
        if (!Character.isWhitespace(chars[at])) {
          return false;
        }
      }
    }
    return true;
  }

  @SuppressWarnings("EnumOrdinal")
  private void set(int field, int start, int end, Kind kind) {
    if (size < field) {
      pad(field);
    }
    int entry = first + field;
    if (entry == kinds.length) {
      starts = Arrays.copyOf(starts, 2 * entry);
      ends = Arrays.copyOf(ends, 2 * entry);
      kinds = Arrays.copyOf(kinds, 2 * entry);
    }
    starts[entry] = start;
    ends[entry] = end;
    kinds[entry] = (byte) kind.ordinal();
    size = Math.max(size, field + 1);
    entries = first + size;
  }

  private Fields inner() {
    if (inner == null) {
      inner = new Fields();
    }
    return inner;
  }
}
