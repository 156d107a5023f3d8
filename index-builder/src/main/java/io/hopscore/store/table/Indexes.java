package io.hopscore.store.table;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import io.hopscore.chunk.ChunkBuilder;
import io.hopscore.chunk.Chunks;
import io.hopscore.chunk.ColumnReplacement;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.encoding.ColumnInput;
import io.hopscore.encoding.Encoding;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.Layout;
import io.hopscore.fragment.LayoutBuilder;
import io.hopscore.fragment.Piece;
import io.hopscore.memory.Job;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Lays rows out as an index, a segment per piece. */
public final class Indexes {
  private Indexes() {}

  /** The index lives as long as the job. No row of the pieces may be deleted. */
  public static Index build(
      List<Piece> pieces,
      List<Dictionary> dictionaries,
      List<Optional<Encoding>> encodings,
      List<Integer> order,
      Job job) {
    List<Layout> segments = new ArrayList<>();
    for (Piece piece : pieces) {
      segments.add(
          LayoutBuilder.buildSegment(
              inputs(piece, dictionaries, encodings), piece.rows(), order, job));
    }
    return new Index(order, segments);
  }

  /** The same for chunks, which are split on some columns, or on chosen ones. */
  public static Index chunks(
      IdRows rows,
      List<Optional<Encoding>> encodings,
      List<Integer> cluster,
      int chunkRows,
      Job job) {
    List<Layout> segments = new ArrayList<>();
    for (Piece piece : rows.pieces()) {
      List<ColumnInput> inputs = inputs(piece, rows.dictionaries(), encodings);
      segments.add(
          new Layout(
              piece.rows(), ChunkBuilder.build(inputs, piece.rows(), cluster, chunkRows, job)));
    }
    return new Index(List.of(), segments);
  }

  /** Chunks whose rows are now these, in the same order, and differ only in some columns. */
  public static Index chunksWith(
      Index old, IdRows rows, List<Integer> changed, List<Optional<Encoding>> encodings, Job job) {
    List<Layout> segments = new ArrayList<>();
    for (Piece piece : rows.pieces()) {
      List<ColumnInput> inputs = inputs(piece, rows.dictionaries(), encodings);
      Chunks before = requireNonNull(old.segments().get(segments.size()).chunks());
      segments.add(
          new Layout(
              piece.rows(), ColumnReplacement.of(before, Maps.toMap(changed, inputs::get), job)));
    }
    return new Index(List.of(), segments);
  }

  private static List<ColumnInput> inputs(
      Piece piece, List<Dictionary> dictionaries, List<Optional<Encoding>> encodings) {
    return IntStream.range(0, dictionaries.size())
        .mapToObj(
            column ->
                new ColumnInput(
                    () -> piece.readers().apply(column),
                    dictionaries.get(column).size(),
                    encodings.get(column).orElse(null)))
        .toList();
  }

  /**
   * Of the orders that are there, the best to build another from. One that starts with its second
   * column leaves each new fragment sorted already.
   */
  public static List<Integer> source(List<Integer> order, List<List<Integer>> known) {
    return known.stream()
        .filter(other -> order.size() > 1 && Definition.isPrefix(order.subList(1, 2), other))
        .findFirst()
        .orElse(known.get(0));
  }
}
