package io.hopscore.ingest;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * How to read a text file.
 *
 * @param columns the names of the columns; if empty, the first row has them
 * @param header whether to skip the first row although {@code columns} is given
 * @param delimiter null to have it detected
 * @param nulls the unquoted spellings of null, besides an empty field
 * @param types types by column name, in place of those that would be inferred
 */
public record TextOptions(
    List<String> columns,
    boolean header,
    @Nullable Character delimiter,
    List<String> nulls,
    boolean allText,
    Map<String, String> types) {
  public static final TextOptions DETECT =
      new TextOptions(List.of(), false, null, List.of(), false, Map.of());
}
