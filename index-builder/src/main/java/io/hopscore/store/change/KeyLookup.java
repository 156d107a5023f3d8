package io.hopscore.store.change;

import io.hopscore.core.Type;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.dictionary.NumberDictionary;
import io.hopscore.dictionary.TextDictionary;
import io.hopscore.encoding.IdReader;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.Layout;
import io.hopscore.fragment.Seeker;
import io.hopscore.memory.Job;
import io.hopscore.store.table.Column;
import io.hopscore.store.table.IdRows;
import io.hopscore.store.table.Table;
import java.util.List;
import java.util.stream.IntStream;

/** Finds the row of a table that has the same unique key as a new row. */
final class KeyLookup {
  private final List<Integer> key;
  private final List<Layout> segments;
  private final Seeker[] seekers;
  private final IdReader[][] columns;
  // For each column of the key, the table's id for each id of the new rows.
  private final int[][] translations;
  private final int[] sought;

  /** The new rows have the table's columns, with types and dictionaries of their own. */
  KeyLookup(Table table, List<Integer> unique, IdRows rows, Job job) {
    Index index = table.uniqueIndex(unique);
    key = index.order().subList(0, unique.size());
    segments = index.segments();
    seekers = segments.stream().map(segment -> new Seeker(segment, key)).toArray(Seeker[]::new);
    columns =
        segments.stream()
            .map(
                segment ->
                    IntStream.range(0, rows.types().size())
                        .mapToObj(segment::reader)
                        .toArray(IdReader[]::new))
            .toArray(IdReader[][]::new);
    translations =
        key.stream()
            .map(
                at ->
                    translation(
                        rows.dictionaries().get(at),
                        rows.types().get(at),
                        table.columns().get(at),
                        job))
            .toArray(int[][]::new);
    sought = new int[key.size()];
  }

  /** Whether the table has a row with this row's key. If so, its ids are put in {@code found}. */
  boolean find(IdReader[] readers, int row, int[] found) {
    for (int at = 0; at < sought.length; at++) {
      sought[at] = translations[at][readers[key.get(at)].get(row)];
      if (sought[at] == Dictionary.NULL) {
        return false;
      }
    }
    for (int segment = 0; segment < seekers.length; segment++) {
      Seeker seeker = seekers[segment];
      seeker.seek(sought);
      for (int old = seeker.from(); old < seeker.to(); old++) {
        if (!segments.get(segment).deleted().has(old)) {
          for (int column = 0; column < found.length; column++) {
            found[column] = columns[segment][column].get(old);
          }
          return true;
        }
      }
    }
    return false;
  }

  /** A value that the column lacks, or whose type cannot hold it exactly, becomes null. */
  private static int[] translation(Dictionary values, Type type, Column column, Job job) {
    int[] ids = job.newInts(values.size());
    Conversion conversion = new Conversion(type, column.type());
    for (int id = 1; id < ids.length && column.dictionary().size() > 1; id++) {
      job.checkCancelled(id);
      Object value = conversion.apply(values.held(id));
      if (value instanceof String text) {
        ids[id] = ((TextDictionary) column.dictionary()).idOf(text);
      } else if (value instanceof Long number) {
        ids[id] = ((NumberDictionary) column.dictionary()).idOf(number);
      }
    }
    return ids;
  }
}
