/** The aggregates that sums, counts and extremes cannot express. Each is an {@link Accumulator}. */
package io.hopscore.function.aggregate;
