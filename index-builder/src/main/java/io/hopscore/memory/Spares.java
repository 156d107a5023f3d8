package io.hopscore.memory;

import java.lang.reflect.Array;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/**
 * Arrays that finished queries have left for later ones. One that was just used is still in the
 * cache, where a new one would have to be fetched from memory.
 */
final class Spares {
  private static final int SMALLEST_LENGTH = 1 << 12;
  private static final int MOST_ARRAYS = 32;
  private static final int LARGEST_LENGTH = 1 << 18;

  private final long mostArrays;
  // The latest comes first.
  private final Deque<Object> arrays = new ArrayDeque<>();

  Spares(long mostBytes) {
    this.mostArrays = Math.min(MOST_ARRAYS, mostBytes / Long.BYTES / LARGEST_LENGTH);
  }

  static boolean keeps(int length) {
    return length >= SMALLEST_LENGTH && length <= LARGEST_LENGTH;
  }

  /** An array of this class and length, with any content; or null. */
  synchronized <T> @Nullable T take(Class<T> type, int length) {
    for (Iterator<Object> each = arrays.iterator(); each.hasNext(); ) {
      Object array = each.next();
      if (type.isInstance(array) && Array.getLength(array) == length) {
        each.remove();
        return type.cast(array);
      }
    }
    return null;
  }

  synchronized void give(Object array) {
    arrays.addFirst(array);
    if (arrays.size() > mostArrays) {
      arrays.removeLast();
    }
  }
}
