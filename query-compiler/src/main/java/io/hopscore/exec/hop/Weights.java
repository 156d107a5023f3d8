package io.hopscore.exec.hop;

import com.google.common.collect.MapMaker;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.dictionary.Translation;
import io.hopscore.encoding.IdReader;
import io.hopscore.memory.Job;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Vector;
import it.unimi.dsi.fastutil.ints.IntArrays;
import java.util.Arrays;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Factors for some entities, such as each term's IDF. An entity that has none is on no path. */
public final class Weights {
  // Up to seven factors of this size have a finite product, in whatever order they are multiplied.
  private static final double LARGEST_FACTOR = 1e40;
  private static final int ABSENT = -1;
  private static final int SPARSE_SHARE = 64;

  private final Dictionary dictionary;
  private final int[] ids;
  private final double[][] factors;
  private final Job job;
  // For the ids of each dictionary that has asked, their positions here.
  private final Map<Dictionary, int[]> positions = new MapMaker().weakKeys().makeMap();
  private final Map<Dictionary, double[]> firstFactors = new MapMaker().weakKeys().makeMap();
  // Only the latest is held, since each query may bring other factors to multiply by.
  private @Nullable Products latest;

  private record Products(int[] positions, int column, double @Nullable [] times, double[] values) {
    long bytes() {
      return (times == null ? 1L : 2L) * values.length * Double.BYTES;
    }
  }

  /** Of rows with different entities in their first column, and factors in the others. */
  public Weights(Batch rows, IdColumn entities, Job job) {
    this.dictionary = entities.dictionary();
    this.job = job;
    int count = rows.size();
    try (Job step = job.step()) {
      int[] order = step.newInts(count);
      Arrays.setAll(order, row -> row);
      this.ids = job.newInts(count);
      System.arraycopy(entities.ids(), 0, ids, 0, count);
      if (!isAscending(ids)) {
        IntArrays.radixSort(ids, order);
      }
      this.factors = new double[rows.width() - 1][];
      Arrays.setAll(factors, column -> gather(rows.vector(1 + column), order, count, job));
    }
  }

  /** A factor that is too large to multiply by safely becomes NaN, like any that is unsafe. */
  public static double checked(double factor) {
    return Math.abs(factor) <= LARGEST_FACTOR ? factor : Double.NaN;
  }

  static double[] gather(Vector values, int[] rows, int count, Job job) {
    job.reserve((long) count * Double.BYTES);
    double[] gathered = new double[count];
    for (int i = 0; i < count; i++) {
      gathered[i] = checked(values.doubleAt(rows[i]));
    }
    return gathered;
  }

  double[] factors(int column) {
    return factors[column];
  }

  /**
   * The ids that its entities have in a dictionary, in their order. Those that it lacks are left
   * out.
   */
  int[] idsIn(Dictionary other) {
    if (other.equals(dictionary)) {
      return ids;
    }
    Translation translation = dictionary.translationTo(other);
    int[] found = new int[ids.length];
    int count = 0;
    for (int id : ids) {
      found[count] = translation.apply(id);
      count += id == Dictionary.NULL || found[count] != Dictionary.NULL ? 1 : 0;
    }
    Arrays.sort(found, 0, count);
    return Arrays.copyOf(found, count);
  }

  /** For each id of a dictionary, the position of its factors; or a negative number. */
  int[] positions(Dictionary other) {
    return positions.computeIfAbsent(other, this::findPositions);
  }

  /** The first factor of each id of a dictionary, or NaN if it has none. */
  double[] byId(Dictionary other) {
    return firstFactors.computeIfAbsent(other, key -> products(positions(other), 0, null).values);
  }

  /**
   * The same for any column of factors, or for 1 if that is negative; and times the entries of
   * another array.
   */
  synchronized double[] byId(Dictionary other, int column, double @Nullable [] times) {
    int[] position = positions(other);
    Products before = latest;
    if (before != null
        && before.positions == position
        && before.column == column
        && before.times == times) {
      return before.values;
    }
    latest = products(position, column, times);
    if (before != null) {
      job.release(before.bytes());
    }
    return latest.values;
  }

  private Products products(int[] position, int column, double @Nullable [] times) {
    Products products = new Products(position, column, times, new double[position.length]);
    job.reserve(products.bytes());
    Arrays.setAll(
        products.values,
        id ->
            position[id] == ABSENT
                ? Double.NaN
                : (column < 0 ? 1 : factors[column][position[id]])
                    * (times == null ? 1 : times[id]));
    return products;
  }

  /** Multiplies a frontier's sums, and drops the entities that have no factors. */
  void apply(Frontier frontier, Dictionary its, int[] terms) {
    if (ids.length < its.size() / SPARSE_SHARE && frontier.size <= ids.length) {
      applyBySearching(frontier, its, terms);
      return;
    }
    int[] position = positions(its);
    int[] entities = frontier.ids;
    int missing = 0;
    for (int i = 0; i < frontier.size; i++) {
      missing |= position[entities[i]];
    }
    if (missing < 0) {
      frontier.retain(id -> position[id] != ABSENT);
    }
    for (int column = 0; column < terms.length; column++) {
      double[] sums = frontier.sums[terms[column]];
      double[] own = factors[column];
      for (int i = 0; i < frontier.size; i++) {
        sums[i] *= own[position[entities[i]]];
      }
    }
  }

  /** A few entities among many ids are not worth an array by id. */
  private void applyBySearching(Frontier frontier, Dictionary its, int[] terms) {
    Translation translation = its.equals(dictionary) ? null : its.translationTo(dictionary);
    int kept = 0;
    for (int i = 0; i < frontier.size; i++) {
      int entity = frontier.ids[i];
      int id = translation == null ? entity : translation.apply(entity);
      int at = IdReader.lowerBound(ids, 0, ids.length, id);
      if (at < ids.length
          && ids[at] == id
          && (id != Dictionary.NULL || entity == Dictionary.NULL)) {
        for (int column = 0; column < terms.length; column++) {
          frontier.sums[terms[column]][i] *= factors[column][at];
        }
        frontier.move(i, kept++);
      }
    }
    frontier.size = kept;
  }

  private int[] findPositions(Dictionary other) {
    int[] found = job.newInts(other.size());
    Arrays.fill(found, ABSENT);
    Translation translation = other.equals(dictionary) ? null : dictionary.translationTo(other);
    for (int position = 0; position < ids.length; position++) {
      int id = translation == null ? ids[position] : translation.apply(ids[position]);
      if (id != Dictionary.NULL || ids[position] == Dictionary.NULL) {
        found[id] = position;
      }
    }
    return found;
  }

  private static boolean isAscending(int[] ids) {
    for (int i = 1; i < ids.length; i++) {
      if (ids[i - 1] > ids[i]) {
        return false;
      }
    }
    return true;
  }
}
