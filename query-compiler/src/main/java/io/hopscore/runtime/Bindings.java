package io.hopscore.runtime;

import static java.util.Objects.requireNonNull;

import io.hopscore.dictionary.Dictionary;
import io.hopscore.encoding.IdReader;
import io.hopscore.fragment.Deletions;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.Layout;
import io.hopscore.fragment.Offsets;
import io.hopscore.memory.Job;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The data that a kernel is bound to when it is constructed. Hops and dictionaries have the numbers
 * that they had when its source was generated.
 *
 * @param indexes per hop, the index that it reads, if any
 * @param held per hop, the batch that it reads, if any
 * @param mostPaths how many rows the kernel can visit at worst, which may be infinity
 */
public record Bindings(
    List<@Nullable Index> indexes,
    List<@Nullable Batch> held,
    List<Dictionary> dictionaries,
    List<Degrees> degrees,
    Parameters parameters,
    List<VectorType> outputs,
    double expectedPaths,
    double mostPaths,
    boolean denseGroups,
    Job job) {

  public Bindings in(Job other) {
    return new Bindings(
        indexes,
        held,
        dictionaries,
        degrees,
        parameters,
        outputs,
        expectedPaths,
        mostPaths,
        denseGroups,
        other);
  }

  /** A fresh reader for each segment. */
  public IdReader[] readers(int hop, int column) {
    List<Layout> segments = requireNonNull(indexes.get(hop)).segments();
    IdReader[] readers = new IdReader[segments.size()];
    for (int i = 0; i < readers.length; i++) {
      readers[i] = segments.get(i).reader(column);
    }
    return readers;
  }

  public Offsets[] offsets(int hop) {
    List<Layout> segments = requireNonNull(indexes.get(hop)).segments();
    Offsets[] offsets = new Offsets[segments.size()];
    for (int i = 0; i < offsets.length; i++) {
      offsets[i] = segments.get(i).offsets();
    }
    return offsets;
  }

  public Deletions[] deletions(int hop) {
    return requireNonNull(indexes.get(hop)).segments().stream()
        .map(Layout::deleted)
        .toArray(Deletions[]::new);
  }

  public UniqueRows uniqueRows(int hop) {
    return new UniqueRows(requireNonNull(indexes.get(hop)));
  }

  /** The number of rows in each segment. */
  public int[] rows(int hop) {
    return requireNonNull(indexes.get(hop)).segments().stream().mapToInt(Layout::rows).toArray();
  }

  public Batch batch(int hop) {
    return requireNonNull(held.get(hop));
  }

  public Dictionary dictionary(int number) {
    return dictionaries.get(number);
  }
}
