package io.hopscore.codegen.interpret;

import io.hopscore.memory.Job;
import io.hopscore.runtime.GroupTable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Numbers keys of any width, in order of arrival. */
final class RowGroups implements GroupTable {
  private static final int BYTES_PER_KEY = 96;
  private static final int BYTES_PER_VALUE = 24;

  private final Map<List<@Nullable Object>, Integer> numbers = new HashMap<>();
  private final Job job;
  private long bytes;

  RowGroups(Job job) {
    this.job = job;
  }

  int slot(List<@Nullable Object> key) {
    Integer known = numbers.get(key);
    if (known != null) {
      return known;
    }
    long more = BYTES_PER_KEY + (long) BYTES_PER_VALUE * key.size();
    job.reserve(more);
    bytes += more;
    numbers.put(key, numbers.size());
    return numbers.size() - 1;
  }

  @Override
  public long bytes() {
    return bytes;
  }

  @Override
  public void clear() {
    numbers.clear();
    job.release(bytes);
    bytes = 0;
  }
}
