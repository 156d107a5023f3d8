package io.hopscore.ingest;

import java.util.Arrays;

/** The fields of one row of a text file, in buffers that are used again for the next. */
final class Fields {
  /** How a field was written. */
  enum Kind {
    NULL,
    PLAIN,
    QUOTED,
    /** A string of JSON's, which can be a date but is never a number. */
    STRING
  }

  private char[] chars = new char[256];
  private int[] starts = new int[16];
  private int[] ends = new int[16];
  private Kind[] kinds = new Kind[16];
  private int used;
  private int size;
  private long line;

  void clear(long newLine) {
    used = size = 0;
    line = newLine;
  }

  /** Sets a field. Any that are missing before it become null. */
  void set(int field, char[] from, int offset, int length, Kind kind) {
    pad(field + 1);
    if (used + length > chars.length) {
      chars = Arrays.copyOf(chars, Math.max(used + length, 2 * chars.length));
    }
    System.arraycopy(from, offset, chars, used, length);
    starts[field] = used;
    ends[field] = used += length;
    kinds[field] = kind;
  }

  /** Adds nulls, until there are this many fields. */
  void pad(int count) {
    if (count > kinds.length) {
      starts = Arrays.copyOf(starts, 2 * count);
      ends = Arrays.copyOf(ends, 2 * count);
      kinds = Arrays.copyOf(kinds, 2 * count);
    }
    for (; size < count; size++) {
      starts[size] = ends[size] = 0;
      kinds[size] = Kind.NULL;
    }
  }

  long line() {
    return line;
  }

  int size() {
    return size;
  }

  int characters() {
    return used;
  }

  char[] chars() {
    return chars;
  }

  int start(int field) {
    return starts[field];
  }

  int end(int field) {
    return ends[field];
  }

  Kind kind(int field) {
    return kinds[field];
  }

  String text(int field) {
    return new String(chars, starts[field], ends[field] - starts[field]);
  }

  /** Whether the fields from one on have nothing in them, not even quotes. */
  boolean isBlankFrom(int first) {
    for (int field = first; field < size; field++) {
      if (kinds[field] == Kind.QUOTED
          || kinds[field] == Kind.STRING
          || (starts[field] < ends[field]
              && (!Character.isWhitespace(chars[starts[field]]) || !text(field).isBlank()))) {
        return false;
      }
    }
    return true;
  }
}
