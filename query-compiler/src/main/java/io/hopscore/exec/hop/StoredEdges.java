package io.hopscore.exec.hop;

import static java.util.Objects.requireNonNull;

import io.hopscore.dictionary.Dictionary;
import io.hopscore.encoding.IdReader;
import io.hopscore.fragment.Deletions;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.Layout;
import io.hopscore.fragment.Offsets;
import java.util.Arrays;
import java.util.List;

/** Edges that are read from a table's compressed index, a block at a time. */
public final class StoredEdges extends Edges {
  /** The weights of the values in one column of the table. */
  public record Measure(int column, Dictionary dictionary, Weights weights, List<Integer> terms) {}

  private final Index index;
  private final int target;
  private final List<Measure> measures;
  private final Offsets[] offsets;

  /** The index must be by the origins' column, and {@code target} is the other one. */
  public StoredEdges(
      Index index, Dictionary origins, int target, Dictionary targets, List<Measure> measures) {
    super(origins, targets);
    this.index = index;
    this.target = target;
    this.measures = measures;
    this.offsets = index.segments().stream().map(Layout::offsets).toArray(Offsets[]::new);
  }

  @Override
  long degree(int entity) {
    long rows = 0;
    for (Offsets segment : offsets) {
      rows += segment.rows(entity);
    }
    return rows;
  }

  @Override
  boolean isSorted() {
    return index.order().size() > 1 && index.order().get(1) == target;
  }

  @Override
  EdgeReader newReader(int terms) {
    return new Reader(terms);
  }

  private final class Reader extends EdgeReader {
    private final IdReader[] targetIds = readers(target);
    private final IdReader[][] measureIds =
        measures.stream().map(each -> readers(each.column)).toArray(IdReader[][]::new);
    private final int[][] positions =
        measures.stream()
            .map(each -> each.weights.positions(each.dictionary))
            .toArray(int[][]::new);
    private final boolean filters = index.hasDeletions() || !measures.isEmpty();
    // The rows of the block that pass, and their targets.
    private final int[] passed = new int[IdReader.BLOCK];
    private final int[] passedTargets = new int[IdReader.BLOCK];
    private int entity;
    private int low;
    private int high;
    private int segment;
    private int row;
    private int end;

    Reader(int terms) {
      super(terms);
      measures.forEach(
          each -> each.terms.forEach(term -> weights[term] = new double[IdReader.BLOCK]));
    }

    @Override
    void open(int id, int lowest, int limit) {
      entity = id;
      low = lowest;
      high = limit;
      segment = -1;
      row = end = 0;
    }

    @Override
    boolean next() {
      while (row == end) {
        if (++segment >= offsets.length) {
          return false;
        } else if (!offsets[segment].lacks(entity)) {
          row = offsets[segment].start(entity);
          end = offsets[segment].start(entity + 1);
          row = low == 0 ? row : targetIds[segment].lowerBound(row, end, low);
          end = high == targets().size() ? end : targetIds[segment].lowerBound(row, end, high);
        }
      }
      int block = row >>> IdReader.BLOCK_BITS;

      from = row & (IdReader.BLOCK - 1);
      to = Math.min(IdReader.BLOCK, from + end - row);
      targets = targetIds[segment].piece(block, from, to);
      row += to - from;
      if (filters) {
        filter(block);
      }
      return true;
    }

    /** Leaves out the rows that are deleted or lack a measure's weights, and weighs the others. */
    private void filter(int block) {
      Deletions deleted = index.segments().get(segment).deleted();
      int first = block << IdReader.BLOCK_BITS;
      boolean hasDeleted = deleted.inBlockOf(first);
      int count = 0;
      for (int i = from; i < to; i++) {
        passed[count] = i;
        count += hasDeleted && deleted.has(first + i) ? 0 : 1;
      }
      for (int measure = 0; measure < positions.length; measure++) {
        count = withWeights(measureIds[measure][segment].block(block), positions[measure], count);
      }
      for (int i = 0; i < count; i++) {
        passedTargets[i] = targets[passed[i]];
      }
      targets = passedTargets;
      from = 0;
      to = count;
      weigh(block);
    }

    private int withWeights(int[] values, int[] position, int count) {
      int kept = 0;
      for (int i = 0; i < count; i++) {
        passed[kept] = passed[i];
        kept += ~position[values[passed[i]]] >>> 31;
      }
      return kept;
    }

    private void weigh(int block) {
      for (double[] term : weights) {
        if (term != null) {
          Arrays.fill(term, 0, to, 1);
        }
      }
      for (int measure = 0; measure < positions.length; measure++) {
        int[] values = measureIds[measure][segment].block(block);
        int[] position = positions[measure];
        List<Integer> terms = measures.get(measure).terms;
        for (int column = 0; column < terms.size(); column++) {
          double[] factors = measures.get(measure).weights.factors(column);
          double[] products = requireNonNull(weights[terms.get(column)]);
          for (int i = 0; i < to; i++) {
            products[i] *= factors[position[values[passed[i]]]];
          }
        }
      }
    }

    private IdReader[] readers(int column) {
      return index.segments().stream().map(each -> each.reader(column)).toArray(IdReader[]::new);
    }
  }
}
