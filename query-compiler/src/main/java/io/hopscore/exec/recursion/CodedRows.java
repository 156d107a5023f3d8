package io.hopscore.exec.recursion;

import static java.util.stream.Collectors.toSet;

import io.hopscore.dictionary.Dictionary;
import io.hopscore.exec.Execution;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Plan;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.ValueGroups;
import io.hopscore.runtime.Vector;
import io.hopscore.runtime.VectorType;
import io.hopscore.store.table.Column;
import it.unimi.dsi.fastutil.ints.Int2IntOpenHashMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The rows of a recursion without a key. A column stays ids for as long as one table's dictionary
 * has all its values, so that a round starts from a frontier.
 */
final class CodedRows implements FoundRows {
  private static final int BYTES_PER_ID = 24;

  private final boolean distinct;
  private final Set<Dictionary> stored;
  private final Job job;
  private Batch all;
  private int rounds;
  // Per column, the numbers of its values, and those of the rows' prefixes up to it.
  private final List<ValueGroups> values = new ArrayList<>();
  private final List<ValueGroups> prefixes = new ArrayList<>();
  // The numbers of the ids that have been seen, which saves looking up their values.
  private final List<Int2IntOpenHashMap> numbersOfIds = new ArrayList<>();

  CodedRows(Plan.Recursive plan, Execution execution, Job job) {
    this.distinct = plan.distinct();
    this.job = job;
    this.stored =
        plan.tables().stream()
            .flatMap(name -> execution.table(name).columns().stream())
            .map(Column::dictionary)
            .collect(toSet());
    this.all = new Batch(VectorType.ofValues(plan.types()), job);
    for (int column = 0; column < all.width(); column++) {
      values.add(new ValueGroups(job));
      prefixes.add(new ValueGroups(job));
      numbersOfIds.add(new Int2IntOpenHashMap());
    }
  }

  @Override
  public Batch all() {
    return all;
  }

  @Override
  public Batch add(Batch fresh, Job round) {
    // Later rounds will bring the dictionaries of the seed or of the first round too.
    boolean isEarly = rounds++ < 2;
    List<VectorType> forms = new ArrayList<>();
    for (int column = 0; column < all.width(); column++) {
      forms.add(
          new VectorType(
              all.vector(column).form().type(),
              sharedDictionary(fresh, column, isEarly, round),
              true));
    }
    if (!forms.equals(all.forms())) {
      Batch before = all;
      all = recoded(before, forms, job);
      before.release();
      for (Int2IntOpenHashMap numbers : numbersOfIds) {
        job.release((long) numbers.size() * BYTES_PER_ID);
        numbers.clear();
      }
    }
    Batch rows = recoded(fresh, forms, round);
    int[] added = round.newInts(rows.size());
    int count = rows.size();
    if (distinct) {
      count = appendUnseen(rows, added);
    } else {
      all.append(rows, 0, count);
      Arrays.setAll(added, row -> row);
    }
    Batch latest = new Batch(frontierForms(fresh), round);
    latest.gather(
        latest.forms().equals(forms) ? rows : recoded(fresh, latest.forms(), round), added, count);
    return latest;
  }

  /**
   * Where no one dictionary has all of a column's values, a round's own rows still keep their ids.
   */
  private List<VectorType> frontierForms(Batch fresh) {
    List<VectorType> forms = new ArrayList<>(all.forms());
    for (int column = 0; column < forms.size(); column++) {
      Dictionary own = fresh.vector(column).form().dictionary();
      if (forms.get(column).dictionary() == null && stored.contains(own)) {
        forms.set(column, new VectorType(forms.get(column).type(), own, true));
      }
    }
    return forms;
  }

  /** A dictionary that has a column's values in both the old rows and the new, or else null. */
  private @Nullable Dictionary sharedDictionary(
      Batch fresh, int column, boolean isEarly, Job round) {
    Dictionary ofNew = fresh.vector(column).form().dictionary();
    if (isEarly && stored.contains(ofNew) && fits(all, column, ofNew, round)) {
      return ofNew;
    }
    Dictionary ofOld = all.vector(column).form().dictionary();
    return fits(fresh, column, ofOld, round) ? ofOld : null;
  }

  /** Lists the rows that it appends in {@code added}, and returns their number. */
  private int appendUnseen(Batch rows, int[] added) {
    int count = 0;
    for (int row = 0; row < rows.size(); row++) {
      job.checkCancelled(row);
      int number = 0;
      for (int column = 0; column < rows.width(); column++) {
        int value = number(rows.vector(column), column, row);
        number = column == 0 ? value : prefixes.get(column).slot(number, value);
      }
      if (number == all.size()) {
        all.append(rows, row, 1);
        added[count++] = row;
      }
    }
    return count;
  }

  private int number(Vector vector, int column, int row) {
    if (vector.storage() != Vector.Storage.IDS) {
      return values.get(column).slot(vector, row);
    }
    int number = numbersOfIds.get(column).getOrDefault(vector.ids()[row], -1);
    if (number < 0) {
      job.reserve(BYTES_PER_ID);
      number = values.get(column).slot(vector, row);
      numbersOfIds.get(column).put(vector.ids()[row], number);
    }
    return number;
  }

  /** Whether a dictionary has all the values of a column. */
  private static boolean fits(Batch rows, int column, @Nullable Dictionary dictionary, Job job) {
    Vector vector = rows.vector(column);
    if (dictionary == null || dictionary.equals(vector.form().dictionary())) {
      return dictionary != null;
    }
    int[] ids = vector.idsIn(dictionary, rows.size(), job);
    return IntStream.range(0, rows.size())
        .allMatch(row -> ids[row] != Dictionary.NULL || vector.isNull(row));
  }

  private static Batch recoded(Batch rows, List<VectorType> forms, Job job) {
    Batch recoded = new Batch(forms, job);
    recoded.reserve(rows.size());
    recoded.setSize(rows.size());
    for (int column = 0; column < rows.width(); column++) {
      Dictionary dictionary = forms.get(column).dictionary();
      if (dictionary == null) {
        recoded.vector(column).copy(rows.vector(column), 0, 0, rows.size());
      } else {
        System.arraycopy(
            rows.vector(column).idsIn(dictionary, rows.size(), job),
            0,
            recoded.vector(column).ids(),
            0,
            rows.size());
      }
    }
    return recoded;
  }
}
