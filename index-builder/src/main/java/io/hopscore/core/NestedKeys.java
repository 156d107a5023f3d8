package io.hopscore.core;

import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Lists and structs as texts in the same order. Both are a row of items. A null item is U+0003. Any
 * other is U+0002, its own key, and U+0000; inside that key, U+0000 and U+0001 become U+0001 and
 * then the next character. The key of a number is its 64 bits in hexadecimal, made to sort without
 * a sign.
 */
public final class NestedKeys {
  /** A null item, which is greater than any other. */
  public static final String NULL = "\3";

  private NestedKeys() {}

  public static String item(@Nullable String key) {
    return key == null ? NULL : '\2' + key.replace("\1", "\1\2").replace("\0", "\1\1") + '\0';
  }

  public static String join(Iterable<@Nullable String> keys) {
    StringBuilder all = new StringBuilder();
    keys.forEach(key -> all.append(item(key)));
    return all.toString();
  }

  /** Where the item after the one that starts at an offset does. */
  public static int next(String nested, int offset) {
    return (nested.charAt(offset) == NULL.charAt(0) ? offset : nested.indexOf('\0', offset)) + 1;
  }

  /** The key of the item that starts at an offset. */
  public static @Nullable String keyAt(String nested, int offset) {
    return nested.charAt(offset) == NULL.charAt(0)
        ? null
        : nested
            .substring(offset + 1, nested.indexOf('\0', offset))
            .replace("\1\1", "\0")
            .replace("\1\2", "\1");
  }

  /** The keys of the items. */
  public static List<@Nullable String> split(String nested) {
    List<@Nullable String> keys = new ArrayList<>();
    for (int at = 0; at < nested.length(); at = next(nested, at)) {
      keys.add(keyAt(nested, at));
    }
    return keys;
  }

  /** Of a Long, a Double or a String. */
  public static String keyOf(Object value) {
    return value instanceof String text
        ? text
        : key(value instanceof Double real ? DoubleKeys.key(real) : (Long) value);
  }

  /** Of a number as a dictionary has it. */
  public static String key(long number) {
    return HexFormat.of().toHexDigits(number ^ Long.MIN_VALUE);
  }

  public static long number(String key) {
    return HexFormat.fromHexDigitsToLong(key) ^ Long.MIN_VALUE;
  }
}
