/**
 * Answers {@code EXPLAIN}. {@link PlanPrinter} lists a plan's steps, and under {@code ANALYZE} the
 * operators list themselves. Both write to an {@link Explanation}.
 */
package io.hopscore.exec.explain;
