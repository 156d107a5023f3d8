package io.hopscore.store.table;

import io.hopscore.core.Type;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.fragment.Piece;
import java.util.List;
import java.util.function.IntConsumer;

/** Rows as ids, with each column's type and dictionary. Every load and change is made of these. */
public record IdRows(List<Type> types, List<Dictionary> dictionaries, List<Piece> pieces) {
  public long rows() {
    return pieces.stream().mapToLong(Piece::liveRows).sum();
  }

  public IdRows with(List<Piece> others) {
    return new IdRows(types, dictionaries, others);
  }

  public void forEach(int column, IntConsumer action) {
    pieces.forEach(piece -> piece.forEach(column, action));
  }

  public long nulls(int column) {
    long[] nulls = {0};
    forEach(column, id -> nulls[0] += id == Dictionary.NULL ? 1 : 0);
    return nulls[0];
  }
}
