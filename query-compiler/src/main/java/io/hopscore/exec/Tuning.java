package io.hopscore.exec;

/**
 * The sizes that work is divided into. Tests make them tiny, so that small tables reach every path.
 *
 * @param windowIds the most target ids whose accumulators a thread holds at a time
 * @param partEdges the work that is worth a task of its own
 * @param heldBytes the most that an operator holds before it spills, however much memory is free
 */
public record Tuning(int windowIds, int partEdges, long heldBytes) {
  public static final Tuning DEFAULT = new Tuning(1 << 15, 3 << 14, Long.MAX_VALUE);
}
