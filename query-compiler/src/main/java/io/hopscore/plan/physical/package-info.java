/**
 * How a query is run. {@link Planner} turns a logical plan into a tree of {@link Step}s. Within a
 * join, {@link HopOrder} orders the hops, and {@link Factoriser} cuts them into stages, each of
 * which becomes a kernel.
 */
package io.hopscore.plan.physical;
