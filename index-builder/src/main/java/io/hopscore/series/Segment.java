package io.hopscore.series;

import java.util.function.IntToDoubleFunction;

/**
 * The points {@code [from, to)} of a series as its family's function stands for them, less the
 * series' centre.
 *
 * @param error at least the norm of the true values less the function's
 * @param slack at least the norm of that residual's projection on polynomials of these dimensions
 */
public record Segment(
    int from, int to, IntToDoubleFunction function, double error, int dimensions, double slack) {}
