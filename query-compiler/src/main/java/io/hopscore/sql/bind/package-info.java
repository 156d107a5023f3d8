/**
 * From a syntax tree to a logical plan, in one pass that resolves names and types. Start at {@link
 * io.hopscore.sql.bind.Binder}.
 */
package io.hopscore.sql.bind;
