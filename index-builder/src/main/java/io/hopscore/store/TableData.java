package io.hopscore.store;

import io.hopscore.fragment.Index;
import java.util.List;
import org.apache.arrow.vector.types.pojo.Schema;

/** A table that has been built and not yet stored. Its first index is the one that scans read. */
public record TableData(
    Schema schema, List<Column> columns, List<Integer> keys, List<Index> indexes) {}
