package io.hopscore.chunk;

import io.hopscore.encoding.BlockBounds;
import io.hopscore.encoding.IdReader;
import io.hopscore.memory.Job;
import java.util.BitSet;
import java.util.stream.IntStream;

/** Verifies that {@link Chunks} can be read, and that their directory says what they hold. */
public final class ChunkBounds {
  private ChunkBounds() {}

  /** {@code domains} has each column's number of ids. */
  public static boolean hold(Chunks chunks, int rows, int[] domains, Job job) {
    boolean sound =
        chunks.directory().length() % Chunks.recordBytes(domains.length) == 0
            && chunks.start(chunks.count()) == rows;
    for (int chunk = 0; sound && chunk < chunks.count(); chunk++) {
      sound =
          chunks.rows(chunk) > 0
              && chunks.rows(chunk) <= Chunks.MOST_ROWS
              && chunks.start(chunk) < rows;
    }
    for (int column = 0; sound && column < domains.length; column++) {
      sound = holdsSections(chunks, column);
      for (int chunk = 0; sound && chunk < chunks.count(); chunk++) {
        job.checkCancelled();
        sound =
            holdsDictionary(chunks, chunk, column, domains[column])
                && holdsElements(chunks, chunk, column);
      }
    }
    return sound;
  }

  private static boolean holdsSections(Chunks chunks, int column) {
    for (int chunk = 0; chunk < chunks.count(); chunk++) {
      int entries = chunks.entries(chunk, column);
      long bytes = chunks.elementsStart(chunk + 1, column) - chunks.elementsStart(chunk, column);
      if (entries < 1
          || entries > chunks.rows(chunk)
          || bytes < 0
          || bytes > ElementCodec.packedBytes(chunks.rows(chunk), entries)) {
        return false;
      }
    }
    Chunks.Column stored = chunks.columns().get(column);
    int entries = chunks.firstEntry(chunks.count(), column);
    if (chunks.elementsStart(chunks.count(), column) != stored.elements().length()
        || !BlockBounds.hold(stored.encoding(), stored.dictionaries(), entries)) {
      return false;
    }
    IdReader reader = chunks.dictionaries(column);
    return IntStream.range(0, IdReader.blocks(entries))
        .allMatch(block -> reader.first(block) == reader.block(block)[0]);
  }

  private static boolean holdsDictionary(Chunks chunks, int chunk, int column, int domain) {
    int[] ids = chunks.dictionary(chunk, column);
    int greatest = ids[ids.length - 1];
    return ids[0] >= 0
        && greatest < domain
        && ids[0] == chunks.leastId(chunk, column)
        && greatest == chunks.greatestId(chunk, column)
        && IntStream.range(1, ids.length).allMatch(at -> ids[at - 1] < ids[at]);
  }

  /** Each entry of the dictionary must occur, and nothing else. */
  private static boolean holdsElements(Chunks chunks, int chunk, int column) {
    BitSet used = new BitSet();
    try {
      for (char element : chunks.elements(chunk, column)) {
        used.set(element);
      }
    } catch (RuntimeException malformed) {
      return false;
    }
    int entries = chunks.entries(chunk, column);
    return used.length() == entries && used.cardinality() == entries;
  }
}
