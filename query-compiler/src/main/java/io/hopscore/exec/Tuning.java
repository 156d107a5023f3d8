package io.hopscore.exec;

/**
 * The sizes that work is divided into. Tests make them tiny, so that small tables reach every path.
 *
 * @param windowIds the most target ids whose accumulators a thread holds at a time
 * @param partEdges the work that is worth a task of its own
 */
public record Tuning(int windowIds, int partEdges) {
  public static final Tuning DEFAULT = new Tuning(1 << 15, 3 << 14);
}
