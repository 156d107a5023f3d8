package io.hopscore.store.table;

import io.hopscore.dictionary.Dictionary;
import io.hopscore.dictionary.IdMap;
import io.hopscore.fragment.Piece;
import io.hopscore.memory.Job;
import io.hopscore.memory.LargeInts;
import it.unimi.dsi.fastutil.ints.Int2LongMap;
import it.unimi.dsi.fastutil.ints.Int2LongOpenHashMap;
import java.util.List;
import java.util.function.IntPredicate;

/**
 * What is known of a column's values. Answers rely on {@code nulls} and {@code unique}. The other
 * two only guide the planner, and are estimates from a change until the table's next compaction.
 *
 * @param unique true only if no two rows have the same value, or are both null
 * @param distinct the number of different values, null aside
 * @param skew how many times more rows share a random row's value than share a random value
 */
public record Census(long nulls, boolean unique, long distinct, double skew) {
  private static final long WRAP_BYTES = 48;

  /** Counts every column exactly. */
  public static List<Census> of(IdRows rows, Job job) {
    Census[] all = new Census[rows.types().size()];
    job.run(all.length, column -> all[column] = of(rows, column, job));
    return List.of(all);
  }

  public static Census of(IdRows rows, int column, Job job) {
    try (Job step = job.step()) {
      // A byte for each id keeps four times as many in the cache. The few that wrap count on here.
      int size = rows.dictionaries().get(column).size();
      step.reserve(size + WRAP_BYTES * Math.min(size, rows.rows() >> Byte.SIZE));
      byte[] counts = new byte[size];
      Int2LongOpenHashMap wraps = new Int2LongOpenHashMap();
      for (Piece piece : rows.pieces()) {
        piece.forEachBlock(
            column,
            (ids, count) -> {
              for (int i = 0; i < count; i++) {
                if (++counts[ids[i]] == 0) {
                  wraps.addTo(ids[i], 1 << Byte.SIZE);
                }
              }
            });
      }
      long nulls = Byte.toUnsignedLong(counts[Dictionary.NULL]) + wraps.remove(Dictionary.NULL);
      long distinct = 0;
      double squares = 0;
      for (Int2LongMap.Entry wrap : wraps.int2LongEntrySet()) {
        double count = wrap.getLongValue() + Byte.toUnsignedLong(counts[wrap.getIntKey()]);
        counts[wrap.getIntKey()] = 0;
        distinct++;
        squares += count * count;
      }
      for (int id = 1; id < size; id++) {
        int count = Byte.toUnsignedInt(counts[id]);
        distinct += Integer.signum(count);
        squares += count * count;
      }
      long filled = rows.rows() - nulls;
      double skew = distinct == 0 ? 1 : squares * distinct / filled / filled;
      return new Census(nulls, distinct == filled && nulls <= 1, distinct, skew);
    }
  }

  /**
   * The census after a change, at a cost that follows the change.
   *
   * @param rows the table's, afterwards
   * @param knownIds the size of the column's dictionary before
   * @param mayHave whether a row that stays may have an id
   */
  public Census after(
      int column,
      IdRows removed,
      IdRows added,
      long rows,
      int knownIds,
      IntPredicate mayHave,
      Job job) {
    try (Job step = job.step()) {
      long addedNulls = added.nulls(column);
      long nullRows = nulls - removed.nulls(column) + addedNulls;
      IdMap freed = new IdMap(knownIds, removed.rows(), step);
      removed.forEach(column, freed::use);
      IdMap taken = new IdMap(added.dictionaries().get(column).size(), added.rows(), step);
      added.forEach(column, taken::use);
      LargeInts ids = taken.used(step);
      boolean stillUnique = unique && nullRows <= 1 && ids.length() == added.rows() - addedNulls;
      long values = distinct;
      for (int at = 0; at < ids.length(); at++) {
        int id = ids.get(at);
        values += id < knownIds ? 0 : 1;
        stillUnique =
            stillUnique
                && (id >= knownIds || freed.get(id) != Dictionary.NULL || !mayHave.test(id));
      }
      long filled = rows - nullRows;
      return new Census(
          nullRows, stillUnique, stillUnique ? filled : Math.min(values, filled), skew);
    }
  }
}
