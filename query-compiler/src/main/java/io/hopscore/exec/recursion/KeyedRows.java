package io.hopscore.exec.recursion;

import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Plan;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.ValueGroups;
import io.hopscore.runtime.VectorType;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The rows of {@code WITH RECURSIVE ... USING KEY}, in which a row replaces the one with its key.
 * With {@code UNION}, only rows that change something enter the next round.
 */
final class KeyedRows implements FoundRows {
  private static final int BYTES_PER_REPLACED_VALUE = 48;

  private final boolean distinct;
  private final List<Integer> key;
  private final Batch all;
  private final Job job;
  // Per column of the key, the numbers of its values, and those of the keys' prefixes up to it.
  private final List<ValueGroups> values = new ArrayList<>();
  private final List<ValueGroups> prefixes = new ArrayList<>();
  // What this round has replaced among the first rows, which earlier rounds had found.
  private final Map<Integer, List<@Nullable Object>> replaced = new LinkedHashMap<>();
  private int earlierRows;

  KeyedRows(Plan.Recursive plan, List<Integer> key, Job job) {
    this.distinct = plan.distinct();
    this.key = key;
    this.all = new Batch(VectorType.ofValues(plan.types()), job);
    this.job = job;
    for (int i = 0; i < key.size(); i++) {
      values.add(new ValueGroups(job));
      prefixes.add(new ValueGroups(job));
    }
  }

  @Override
  public Batch add(Batch found, Job owner) {
    // A copy, since the rows that a step finds may be those that this changes.
    Batch fresh = new Batch(all.forms(), owner);
    fresh.append(found, 0, found.size());
    startRound();
    put(fresh);
    return distinct ? changed(owner) : fresh;
  }

  @Override
  public Batch all() {
    return all;
  }

  void startRound() {
    job.release((long) BYTES_PER_REPLACED_VALUE * all.width() * replaced.size());
    replaced.clear();
    earlierRows = all.size();
  }

  /** The rows must have the forms of {@link #all}. */
  void put(Batch fresh) {
    for (int row = 0; row < fresh.size(); row++) {
      job.checkCancelled(row);
      int number = number(fresh, row);
      if (number == all.size()) {
        all.append(fresh, row, 1);
      } else if (key.size() < all.width()) {
        replace(number, fresh, row);
      }
    }
  }

  /** The rows that this round has changed or added. */
  Batch changed(Job owner) {
    Batch changed = new Batch(all.forms(), owner);
    replaced.forEach(
        (number, before) -> {
          if (!all.row(number).equals(before)) {
            changed.append(all, number, 1);
          }
        });
    changed.append(all, earlierRows, all.size() - earlierRows);
    return changed;
  }

  private void replace(int number, Batch fresh, int row) {
    if (distinct && number < earlierRows && !replaced.containsKey(number)) {
      job.reserve((long) BYTES_PER_REPLACED_VALUE * all.width());
      replaced.put(number, all.row(number));
    }
    for (int column = 0; column < all.width(); column++) {
      all.vector(column).copy(fresh.vector(column), row, number, 1);
    }
  }

  private int number(Batch rows, int row) {
    int number = 0;
    for (int i = 0; i < key.size(); i++) {
      int value = values.get(i).slot(rows.vector(key.get(i)), row);
      number = i == 0 ? value : prefixes.get(i).slot(number, value);
    }
    return number;
  }
}
