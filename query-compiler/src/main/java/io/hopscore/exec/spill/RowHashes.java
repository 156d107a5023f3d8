package io.hopscore.exec.spill;

import io.hopscore.core.DoubleKeys;
import io.hopscore.memory.Job;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Vector;
import it.unimi.dsi.fastutil.HashCommon;
import java.util.Arrays;
import java.util.Objects;

/** Hashes rows by some columns. Equal keys hash alike if their columns have the same forms. */
public final class RowHashes {
  private RowHashes() {}

  /** Each seed gives hashes that are unrelated to those of another. */
  public static long[] of(Batch rows, int[] keys, int seed, Job job) {
    long[] hashes = job.newLongs(rows.size());
    Arrays.fill(hashes, HashCommon.murmurHash3(seed + 1L));
    for (int key : keys) {
      Vector vector = rows.vector(key);
      for (int row = 0; row < hashes.length; row++) {
        hashes[row] = HashCommon.murmurHash3(hashes[row] + number(vector, row));
      }
    }
    return hashes;
  }

  /** A number that equal entries share. For all but texts and nulls, only equal ones do. */
  public static long number(Vector vector, int row) {
    return switch (vector.storage()) {
      case IDS -> vector.ids()[row];
      case LONGS -> vector.isNull(row) ? -1 : vector.longs()[row];
      case DOUBLES -> vector.isNull(row) ? -1 : DoubleKeys.key(vector.doubles()[row]);
      case TEXTS -> Objects.hashCode(vector.texts()[row]);
    };
  }
}
