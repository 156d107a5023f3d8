package io.hopscore.ingest.text;

/** Names the parts of a nested column, as in {@code order.lines[].sku}. */
public final class JsonPaths {
  private JsonPaths() {}

  public static String itemPath(String list) {
    return list + "[]";
  }

  public static String fieldPath(String struct, String field) {
    return struct + "." + field;
  }

  /** Whether a user's name means this path. It may leave out the brackets. */
  public static boolean isNamed(String path, String name) {
    return path.equalsIgnoreCase(name) || path.replace("[]", "").equalsIgnoreCase(name);
  }
}
