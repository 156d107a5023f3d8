package io.hopscore.store;

import io.hopscore.core.Type;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.encoding.Encoding;
import org.jspecify.annotations.Nullable;

/**
 * A stored column.
 *
 * @param distinct the number of different values, null aside
 * @param skew how many times more rows share a random row's value than share a random value
 * @param encoding the one that the user asked for, if any
 */
public record Column(
    Type type,
    Dictionary dictionary,
    long nulls,
    long distinct,
    double skew,
    @Nullable Encoding encoding) {}
