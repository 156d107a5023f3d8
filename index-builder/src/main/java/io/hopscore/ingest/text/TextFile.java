package io.hopscore.ingest.text;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;

/** A text file whose form is known: delimited, or JSON Lines. */
public interface TextFile {
  Path path();

  /** The columns' names. Reading JSON may add to them. */
  List<String> names();

  /**
   * Where each of its columns is among some names, as it is spelled or in any letter case; or -1.
   */
  default int[] positionsIn(List<String> all) {
    if (names().equals(all)) {
      return IntStream.range(0, all.size()).toArray();
    }
    Map<String, Integer> exact = new HashMap<>();
    Map<String, Integer> inAnyCase = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    for (int position = 0; position < all.size(); position++) {
      exact.putIfAbsent(all.get(position), position);
      inAnyCase.putIfAbsent(all.get(position), position);
    }
    return names().stream()
        .mapToInt(name -> exact.getOrDefault(name, inAnyCase.getOrDefault(name, -1)))
        .toArray();
  }

  /** What the last reading found that the user should know, such as lines that were skipped. */
  List<String> notes();

  /** {@code position} is told, now and then, how many of the file's bytes have been read. */
  Cursor open(LongConsumer position) throws IOException;

  /** One reading of the rows. */
  interface Cursor extends Closeable {
    /** Adds the next row, and returns whether there was one. */
    boolean read(Fields rows) throws IOException;
  }
}
