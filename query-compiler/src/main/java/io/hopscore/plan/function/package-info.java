/**
 * Turns a call of a scalar function into an expression, by the types of its arguments. Start at
 * {@link Functions}.
 */
package io.hopscore.plan.function;
