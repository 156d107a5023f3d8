package io.hopscore.store.change;

import com.google.common.collect.Lists;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.encoding.IdReader;
import io.hopscore.fragment.Deletions;
import io.hopscore.fragment.IdSpool;
import io.hopscore.fragment.Piece;
import io.hopscore.memory.Job;
import io.hopscore.store.table.IdRows;
import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import java.util.BitSet;
import java.util.List;
import java.util.stream.Stream;

/** Keeps one row of each key, and every row that has a null in its key. */
public final class OneRowPerKey {
  /** Which of the rows with one key stays. */
  public enum Keep {
    FIRST,
    LAST
  }

  private static final int BYTES_PER_PREFIX = 48;
  private static final int PREFIXES_PER_RESERVATION = 1 << 10;

  private final List<Integer> key;
  private final Keep keep;
  private final Job job;
  // Numbers the key's prefixes. An entry is for a shorter prefix's number and the next id.
  private final List<Long2IntOpenHashMap> prefixes;
  private final BitSet seen = new BitSet();

  private OneRowPerKey(List<Integer> key, Keep keep, Job job) {
    this.keep = keep;
    this.key = key;
    this.job = job;
    this.prefixes = Stream.generate(Long2IntOpenHashMap::new).limit(key.size() - 1L).toList();
  }

  /** The result lives as long as the job. */
  public static IdRows of(IdRows rows, List<Integer> key, Keep keep, int segmentRows, Job job) {
    List<Piece> marked;
    try (Job step = job.step()) {
      List<Piece> pieces = keep == Keep.FIRST ? rows.pieces() : Lists.reverse(rows.pieces());
      marked = pieces.stream().map(new OneRowPerKey(key, keep, step)::withoutRepeats).toList();
    }
    IdRows kept = rows.with(marked);
    if (kept.rows() == rows.rows()) {
      return rows;
    }
    IdSpool spool = new IdSpool(rows.types().size(), job);
    job.run(rows.types().size(), column -> kept.forEach(column, id -> spool.add(column, id)));
    return rows.with(spool.finish(segmentRows));
  }

  private Piece withoutRepeats(Piece piece) {
    IdReader[] readers = key.stream().map(piece.readers()::apply).toArray(IdReader[]::new);
    Deletions.Builder repeats = new Deletions.Builder(piece.deleted(), piece.rows());
    for (int done = 0; done < piece.rows(); done++) {
      job.checkCancelled(done);
      int row = keep == Keep.FIRST ? done : piece.rows() - 1 - done;
      int number = number(readers, row);
      if (number != Dictionary.NULL && seen.get(number)) {
        repeats.add(row);
      }
      seen.set(number);
    }
    return new Piece(piece.rows(), piece.readers(), repeats.build());
  }

  /** The same for equal keys, and {@link Dictionary#NULL} for one with a null. */
  private int number(IdReader[] readers, int row) {
    int number = readers[0].get(row);
    for (int at = 1; at < readers.length && number != Dictionary.NULL; at++) {
      int id = readers[at].get(row);
      number =
          id == Dictionary.NULL
              ? id
              : numberOf((long) number << Integer.SIZE | id, prefixes.get(at - 1));
    }
    return number;
  }

  private int numberOf(long prefix, Long2IntOpenHashMap numbers) {
    int known = numbers.putIfAbsent(prefix, numbers.size() + 1);
    if (known != 0) {
      return known;
    } else if (numbers.size() % PREFIXES_PER_RESERVATION == 0) {
      job.reserve((long) BYTES_PER_PREFIX * PREFIXES_PER_RESERVATION);
    }
    return numbers.size();
  }
}
