/** Runs {@code WITH RECURSIVE}. Start at {@link Recursion}. */
package io.hopscore.exec.recursion;
