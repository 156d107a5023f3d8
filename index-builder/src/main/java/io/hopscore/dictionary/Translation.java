package io.hopscore.dictionary;

import it.unimi.dsi.fastutil.ints.Int2IntOpenHashMap;
import java.util.Arrays;
import java.util.List;

/**
 * Turns the ids of one dictionary into those of another, so that tables that were loaded apart can
 * be joined. Null, and a value that the target lacks, become {@link Dictionary#NULL}.
 */
public abstract class Translation {
  // A dictionary this many times smaller than the other is searched for, not merged with it.
  private static final int LOPSIDED = 32;

  private Translation() {}

  public abstract int apply(int id);

  static Translation byRuns(List<Dictionary> source, List<Dictionary> target) {
    return new ByRuns(source, target);
  }

  /** Both must be one run. */
  static Translation between(Dictionary source, Dictionary target) {
    if (source instanceof RangeDictionary from
        && target instanceof RangeDictionary to
        && from.step() == 1
        && to.step() == 1) {
      return new Shift(from.value(0) - to.value(0), to.size());
    }
    if (target.size() < source.size() / LOPSIDED) {
      Int2IntOpenHashMap ids = new Int2IntOpenHashMap(target.size(), 0.25f);
      for (int id = 1; id < target.size(); id++) {
        ids.put(source.find(target, id), id);
      }
      ids.remove(Dictionary.NULL);
      return new Sparse(ids);
    }
    int[] ids = new int[source.size()];
    if (source.size() < target.size() / LOPSIDED) {
      for (int id = 1; id < ids.length; id++) {
        ids[id] = target.find(source, id);
      }
    } else {
      for (int from = 1, to = 1; from < ids.length && to < target.size(); ) {
        int order = source.compare(from, target, to);
        ids[from] = order == 0 ? to : Dictionary.NULL;
        from += order <= 0 ? 1 : 0;
        to += order >= 0 ? 1 : 0;
      }
    }
    return new Dense(ids);
  }

  private static final class ByRuns extends Translation {
    private final Runs from;
    private final Runs to;
    private final Translation[][] pairs;
    private final Translation bases;
    private final int baseIds;

    ByRuns(List<Dictionary> source, List<Dictionary> target) {
      from = new Runs(source);
      to = new Runs(target);
      pairs = new Translation[source.size()][];
      Arrays.setAll(
          pairs,
          run -> target.stream().map(source.get(run)::translationTo).toArray(Translation[]::new));
      bases = pairs[0][0];
      baseIds = source.get(0).size();
    }

    @Override
    public int apply(int id) {
      int found = id < baseIds ? bases.apply(id) : Dictionary.NULL;
      return found != Dictionary.NULL ? found : throughTails(id);
    }

    private int throughTails(int id) {
      int run = from.of(id);
      for (int target = run == 0 ? 1 : 0; target < to.count(); target++) {
        int found = pairs[run][target].apply(id - from.shift(run));
        if (found != Dictionary.NULL) {
          return found + to.shift(target);
        }
      }
      return Dictionary.NULL;
    }
  }

  private static final class Shift extends Translation {
    private final long shift;
    private final int targetSize;

    Shift(long shift, int targetSize) {
      this.shift = shift;
      this.targetSize = targetSize;
    }

    @Override
    public int apply(int id) {
      long shifted = id + shift;
      return id != Dictionary.NULL && shifted > 0 && shifted < targetSize
          ? (int) shifted
          : Dictionary.NULL;
    }
  }

  private static final class Dense extends Translation {
    private final int[] ids;

    Dense(int[] ids) {
      this.ids = ids;
    }

    @Override
    public int apply(int id) {
      return ids[id];
    }
  }

  private static final class Sparse extends Translation {
    private final Int2IntOpenHashMap ids;

    Sparse(Int2IntOpenHashMap ids) {
      this.ids = ids;
    }

    @Override
    public int apply(int id) {
      return ids.get(id);
    }
  }
}
