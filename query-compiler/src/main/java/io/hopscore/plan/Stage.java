package io.hopscore.plan;

import java.util.List;

/**
 * The work of one kernel: paths through some hops, and what they yield.
 *
 * @param spreads whether it is one hop from a frontier into a stored table, grouped by the target.
 *     Such a stage can be pushed or pulled.
 */
public record Stage(List<Hop> hops, Output output, boolean spreads) {
  public double estimatedPaths() {
    double paths = 1;
    for (Hop hop : hops) {
      paths *= hop.growth();
    }
    return paths;
  }
}
