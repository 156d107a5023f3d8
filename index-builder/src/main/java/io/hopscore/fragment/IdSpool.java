package io.hopscore.fragment;

import io.hopscore.encoding.ScratchReader;
import io.hopscore.memory.Bytes;
import io.hopscore.memory.Job;
import io.hopscore.memory.Sink;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Columns of ids in scratch space. Different threads may fill different columns. */
public final class IdSpool {
  private final Sink[] columns;

  public IdSpool(int width, Job job) {
    columns = Stream.generate(job::newSink).limit(width).toArray(Sink[]::new);
  }

  public void add(int column, int id) {
    columns[column].put(id, Integer.BYTES);
  }

  /** At least one piece, and none of more than so many rows. They live as long as the job. */
  public List<Piece> finish(int pieceRows) {
    List<Bytes> all = Stream.of(columns).map(Sink::finish).toList();
    long rows = all.get(0).length() / Integer.BYTES;
    List<Piece> pieces = new ArrayList<>();
    for (long first = 0; first < rows || pieces.isEmpty(); first += pieceRows) {
      long start = first;
      int count = (int) Math.min(pieceRows, rows - first);
      pieces.add(
          new Piece(count, column -> new ScratchReader(all.get(column), start), Deletions.NONE));
    }
    return pieces;
  }
}
