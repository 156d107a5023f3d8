package io.hopscore.store;

import java.util.List;

/**
 * A query that is known by a name. That of a macro for a value is a SELECT of only that.
 *
 * @param columns a macro's parameters; or names for a view's columns, if it does not keep their own
 */
public record View(String name, List<String> columns, String sql, Kind kind) {
  /** How a query uses it. */
  public enum Kind {
    VIEW,
    VALUE_MACRO,
    TABLE_MACRO
  }

  public boolean isMacro() {
    return kind != Kind.VIEW;
  }
}
