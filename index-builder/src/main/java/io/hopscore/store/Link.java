package io.hopscore.store;

/**
 * Says that a column's values name the same things as a target column's do. No change is checked
 * against it. The target goes by its name and may be missing, so tables can come in any order.
 */
public record Link(String table, String column, String target, String targetColumn) {
  boolean isFrom(String otherTable, String otherColumn) {
    return table.equalsIgnoreCase(otherTable) && column.equalsIgnoreCase(otherColumn);
  }

  boolean isTo(String otherTable, String otherColumn) {
    return target.equalsIgnoreCase(otherTable) && targetColumn.equalsIgnoreCase(otherColumn);
  }

  /** Whether it leads from a column to that very column. */
  public boolean isLoop() {
    return isTo(table, column);
  }
}
