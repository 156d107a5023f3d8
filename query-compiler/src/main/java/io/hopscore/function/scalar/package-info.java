/**
 * The scalar functions, as static methods that kernels call. To add one, write its method and mark
 * it as a {@link SqlFunction}. Start at {@link Texts}.
 */
package io.hopscore.function.scalar;
