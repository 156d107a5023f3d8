package io.hopscore.operator;

import com.google.common.primitives.Longs;
import io.hopscore.memory.Job;
import java.util.Arrays;
import org.apache.datasketches.common.ResizeFactor;
import org.apache.datasketches.theta.SetOperation;
import org.apache.datasketches.theta.Union;
import org.jspecify.annotations.Nullable;

/**
 * The distinct values of one group. Where groups are many, most have few, so the first are just
 * listed: a theta sketch takes hundreds of bytes even when it is empty.
 */
final class Sketch {
  static final int EMPTY_BYTES = 48;

  /** The relative standard error is 1 over its square root. Fewer values are counted exactly. */
  private static final int K = 1 << 12;

  private static final int MOST_LISTED = 16;
  private static final int UNION_BYTES = 160;
  private static final long[] NONE = {};

  private long[] listed = NONE;
  private @Nullable Union union;
  private int reservedBytes;

  void add(long value, Job job) {
    if (union == null && Longs.contains(listed, value)) {
      return;
    } else if (union == null && listed.length < MOST_LISTED) {
      listed = Arrays.copyOf(listed, listed.length + 1);
      listed[listed.length - 1] = value;
    } else {
      union().update(value);
    }
    account(job);
  }

  void merge(Sketch other, Job job) {
    for (long value : other.listed) {
      add(value, job);
    }
    if (other.union != null) {
      union().union(other.union.getResult(false, null));
      account(job);
    }
  }

  long estimate() {
    return union == null ? listed.length : Math.round(union.getResult(false, null).getEstimate());
  }

  private Union union() {
    if (union == null) {
      union =
          SetOperation.builder().setNominalEntries(K).setResizeFactor(ResizeFactor.X2).buildUnion();
      Arrays.stream(listed).forEach(union::update);
      listed = NONE;
    }
    return union;
  }

  private void account(Job job) {
    int bytes = union == null ? Long.BYTES * listed.length : UNION_BYTES + union.getCurrentBytes();
    if (bytes > reservedBytes) {
      job.reserve(bytes - reservedBytes);
      reservedBytes = bytes;
    }
  }
}
