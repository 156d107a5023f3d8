package io.hopscore.store;

import java.util.List;

/**
 * A query that is known by a name.
 *
 * @param columns names for its columns; if empty, it has its own
 */
public record View(String name, List<String> columns, String sql) {}
