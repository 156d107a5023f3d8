/**
 * Turns an operator's rows into Arrow batches, and sends them in order. Start at {@link Delivery}.
 */
package io.hopscore.engine.result;
