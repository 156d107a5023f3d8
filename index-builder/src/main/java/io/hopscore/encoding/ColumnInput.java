package io.hopscore.encoding;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A column to store.
 *
 * @param ids gives a fresh reader
 * @param domain a bound on its ids
 * @param encoding null to have one chosen
 */
public record ColumnInput(Supplier<IdReader> ids, int domain, @Nullable Encoding encoding) {}
