package io.hopscore.dictionary;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hopscore.memory.Job;
import io.hopscore.memory.LargeInts;
import io.hopscore.memory.Sink;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.PriorityQueue;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Gives the values that some rows use their ids in one dictionary. Those that it lacks are merged
 * into a new run. It reads only the values in use, and holds none of them in memory.
 */
public final class DictionaryMerge {
  private static final int SPARSEST_RANGE = 8;
  // Lets a range grow over the gap before a single new value.
  private static final int RANGE_SLACK = 64;
  private static final int MOST_IDS = Integer.MAX_VALUE - 256;
  private static final int VALUES_PER_CHECK = 1 << 16;

  private final @Nullable Dictionary kept;
  private final boolean text;
  private final Job scratch;
  private final List<Cursor> cursors = new ArrayList<>();

  /** {@code kept} is the dictionary to extend, if there is one. */
  public DictionaryMerge(@Nullable Dictionary kept, boolean text, Job scratch) {
    this.kept = kept;
    this.text = text;
    this.scratch = scratch;
  }

  /**
   * Maps the used ids of a source whose values are kept already, and sets the rest aside.
   *
   * @param conversion of its {@linkplain Dictionary#held values}, if they have another type. It
   *     must keep their order.
   */
  public void add(Dictionary source, IdMap map, @Nullable UnaryOperator<Object> conversion) {
    LargeInts ids = map.used(scratch);
    int shared = conversion == null ? sharedIds(source) : 0;
    Values values = new Values(source, conversion);
    int missing = 0;
    for (int at = 0; at < ids.length(); at++) {
      int id = ids.get(at);
      int found = id < shared ? id : find(values, id);
      if (found == Dictionary.NULL) {
        ids.set(missing++, id);
      } else {
        map.put(id, found);
      }
    }
    Runs runs = new Runs(source.runs());
    for (int run = 0, from = 0, to; from < missing; run++, from = to) {
      to = from;
      while (to < missing && ids.get(to) <= runs.shift(run + 1)) {
        to++;
      }
      if (from < to) {
        cursors.add(new Cursor(values, map, ids, from, to));
      }
    }
  }

  /**
   * Maps the other ids, and returns what the kept dictionary must be {@link Dictionary#extendedBy}.
   * That lives as long as the given job.
   */
  public Dictionary finish(Job job) {
    return text ? texts(job) : numbers(job);
  }

  private Dictionary texts(Job job) {
    long bytes = 0;
    for (Cursor cursor : cursors) {
      for (int at = cursor.from; at < cursor.to; at++) {
        bytes += cursor.values.length(cursor.ids.get(at));
      }
    }
    int width = Math.max(1, (Long.SIZE - Long.numberOfLeadingZeros(bytes) + 7) / 8);
    Sink starts = job.newSink();
    Sink texts = job.newSink();
    starts.put(0, width);
    starts.put(0, width);
    int count =
        merge(
            cursor -> {
              texts.put(cursor.utf8, 0, cursor.utf8.length);
              starts.put(texts.position(), width);
            });
    return new TextDictionary(count + 1, starts.finish(), texts.finish());
  }

  private Dictionary numbers(Job job) {
    Sink values = job.newSink();
    values.put(0, Long.BYTES);
    int count = merge(cursor -> values.put(cursor.number, Long.BYTES));
    if (count == 0) {
      return RangeDictionary.empty();
    }
    SortedDictionary run = new SortedDictionary(values.finish());
    RangeDictionary range = asRange(run);
    if (range == null) {
      return run;
    }
    for (Cursor cursor : cursors) {
      for (int at = cursor.from; at < cursor.to; at++) {
        cursor.map.put(cursor.ids.get(at), range.idOf(cursor.values.number(cursor.ids.get(at))));
      }
    }
    return range;
  }

  /** One range for the kept values and the new ones, if no id changes and few go unused. */
  private @Nullable RangeDictionary asRange(SortedDictionary run) {
    long room = (long) SPARSEST_RANGE * (run.size() - 1);
    long minimum = run.minimum();
    long step = 1;
    if (keptIds() > 1) {
      if (!(kept instanceof RangeDictionary range) || minimum < range.minimum()) {
        return null;
      }
      minimum = range.minimum();
      step = range.step();
      room += keptIds() + RANGE_SLACK;
    }
    long span = run.maximum() - minimum;
    if (span < 0) {
      return null;
    }
    long widest = keptIds() > 1 || span < room ? step : 0;
    for (int id = 1; id < run.size() && widest != 1; id++) {
      widest = RangeDictionary.stepFor(widest, run.value(id) - minimum);
    }
    return (keptIds() == 1 || widest == step) && span / widest < Math.min(room, MOST_IDS)
        ? new RangeDictionary(minimum, widest, (int) (span / widest) + 2)
        : null;
  }

  /** Passes on each new value once, ascending, and returns their number. */
  private int merge(Consumer<Cursor> distinct) {
    cursors.forEach(Cursor::advance);
    PriorityQueue<Cursor> queue =
        new PriorityQueue<>(
            (a, b) ->
                text ? Arrays.compareUnsigned(a.utf8, b.utf8) : Long.compare(a.number, b.number));
    queue.addAll(cursors);
    int count = 0;
    byte[] lastText = {};
    long lastNumber = 0;
    for (Cursor least = queue.poll(); least != null; least = queue.poll()) {
      if (count == 0 || least.number != lastNumber || !Arrays.equals(least.utf8, lastText)) {
        distinct.accept(least);
        lastText = least.utf8;
        lastNumber = least.number;
        if (++count % VALUES_PER_CHECK == 0) {
          scratch.checkCancelled();
        }
      }
      least.map.put(least.ids.get(least.at), Math.addExact(keptIds() - 1, count));
      if (least.advance()) {
        queue.add(least);
      }
    }
    return count;
  }

  private int keptIds() {
    return kept == null ? 1 : kept.size();
  }

  /** The ids below this are the same in a source, since they lie in runs that both have. */
  private int sharedIds(Dictionary source) {
    List<Dictionary> own = kept == null ? List.of() : kept.runs();
    List<Dictionary> theirs = source.runs();
    int run = 0;
    while (run < Math.min(own.size(), theirs.size()) && own.get(run).equals(theirs.get(run))) {
      run++;
    }
    return new Runs(own).shift(run) + 1;
  }

  private int find(Values values, int id) {
    if (kept instanceof TextDictionary texts) {
      return texts.idOf(values.utf8(id));
    }
    return kept instanceof NumberDictionary numbers
        ? numbers.idOf(values.number(id))
        : Dictionary.NULL;
  }

  /** A source's values, as the merged dictionary holds them. */
  private record Values(Dictionary source, @Nullable UnaryOperator<Object> conversion) {
    long number(int id) {
      return conversion == null
          ? ((NumberDictionary) source).value(id)
          : (Long) conversion.apply(source.held(id));
    }

    byte[] utf8(int id) {
      return conversion == null
          ? ((TextDictionary) source).utf8(id)
          : ((String) conversion.apply(source.held(id))).getBytes(UTF_8);
    }

    int length(int id) {
      return conversion == null ? ((TextDictionary) source).length(id) : utf8(id).length;
    }
  }

  /** The new values in one run of a source, which ascend with their ids. */
  private final class Cursor {
    final Values values;
    final IdMap map;
    final LargeInts ids;
    final int from;
    final int to;
    int at;
    long number;
    byte[] utf8 = {};

    Cursor(Values values, IdMap map, LargeInts ids, int from, int to) {
      this.values = values;
      this.map = map;
      this.ids = ids;
      this.from = from;
      this.to = to;
      this.at = from - 1;
    }

    boolean advance() {
      if (++at == to) {
        return false;
      } else if (text) {
        utf8 = values.utf8(ids.get(at));
      } else {
        number = values.number(ids.get(at));
      }
      return true;
    }
  }
}
