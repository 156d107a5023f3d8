package io.hopscore.exec.scan;

import static java.util.Objects.requireNonNull;

import io.hopscore.chunk.Chunks;
import io.hopscore.chunk.Coded;
import io.hopscore.dictionary.NumberDictionary;
import io.hopscore.encoding.IdReader;
import io.hopscore.fragment.Deletions;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Vector;
import io.hopscore.runtime.VectorType;
import java.lang.ref.SoftReference;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/** One thread's place in a {@link ChunkScan}: it selects a chunk's rows, and reads their fields. */
public final class ChunkCursor {
  private final ChunkScan scan;
  private final int mostRows;
  private final Materialiser ofChunk;
  private final Materialiser ofListed;
  private final Map<List<Field.Stored>, Batch> batches = new HashMap<>();
  private final Map<Field.Stored, IdReader> dictionaries = new HashMap<>();
  // What has been worked out for the current chunk.
  // The fields are in no budget, so the collector may take them, as from a reader that has paused.
  private final IdentityHashMap<Field, SoftReference<FieldChunk>> loaded = new IdentityHashMap<>();
  private final IdentityHashMap<Restriction, Optional<PassingEntries>> tested =
      new IdentityHashMap<>();
  private ChunkScan.@Nullable Active chunk;
  private int position = -1;
  private @Nullable RowList listed;
  private int[] elements = {};

  ChunkCursor(ChunkScan scan, int mostRows) {
    this.scan = scan;
    this.mostRows = mostRows;
    this.ofChunk = new Materialiser(scan.fields, true, scan.job);
    this.ofListed = new Materialiser(scan.fields, false, scan.job);
  }

  /** Moves to a chunk, and gives its rows that pass and are not deleted. */
  public RowSet select(int next) {
    moveTo(next);
    AtomicReferenceArray<@Nullable RowSet> kept = active().selections();
    RowSet rows = kept == null ? null : kept.get(number());
    if (rows == null) {
      rows = restrict();
      if (kept != null) {
        kept.set(number(), rows);
      }
    } else if (!rows.equals(RowSet.SKIPPED)) {
      scan.noteCached(position);
    }
    return rows;
  }

  /** Makes those of some rows that are in {@code [from, to)} the ones that are gathered. */
  public int list(RowSet rows, int from, int to) {
    scan.noteScanned(position);
    if (listed == null) {
      scan.job.reserve((long) Character.BYTES * mostRows);
      listed = new RowList(mostRows);
    }
    rows.list(from, to, listed);
    return listed.size();
  }

  /** The ids of the listed rows in some columns, valid until these columns are gathered again. */
  public Batch gather(List<Field.Stored> columns) {
    Batch batch = batches.computeIfAbsent(columns, key -> new Batch(forms(key), scan.job));
    int count = listed().size();
    batch.reserve(count);
    batch.setSize(count);
    for (int column = 0; column < columns.size(); column++) {
      gather(columns.get(column), batch.vector(column));
    }
    return batch;
  }

  /**
   * Sets a vector's first entries to a column in the listed rows: its ids, or its values if that is
   * the vector's form. A value is looked up once per entry, unless the rows are fewer.
   */
  void gather(Field.Stored column, Vector out) {
    FieldChunk field = load(column);
    int count = listed().size();
    if (elements.length < count) {
      elements = scan.job.newInts(Math.min(mostRows, 2 * count));
    }
    field.elements().gather(listed(), elements);
    Vector entries = field.entries().vector(0);
    if (out.form().dictionary() == null) {
      NumberDictionary numbers =
          (NumberDictionary) requireNonNull(scan.fields.forms(column).get(0).dictionary());
      int[] ids = field.ids();
      if (count < ids.length) {
        int[] own = new int[count];
        Arrays.setAll(own, row -> field.ids()[elements[row]]);
        out.decode(own, numbers);
        return;
      }
      entries = Batch.detached(List.of(out.form()), ids.length).vector(0);
      entries.decode(ids, numbers);
    }
    out.gather(entries, elements, count);
  }

  public int rows() {
    return scan.rows(position);
  }

  Chunks chunks() {
    return active().chunks();
  }

  int number() {
    return active().number();
  }

  ChunkScan scan() {
    return scan;
  }

  RowList listed() {
    return requireNonNull(listed);
  }

  /**
   * A result over some rows can be cached if they are all of the chunk's that are not deleted. This
   * gives the deleted ones then, which are part of the result's key, and otherwise null.
   */
  @Nullable BitSet deletedIfCacheable(RowSet passed) {
    BitSet deleted = scan.caching ? deleted() : null;
    return deleted != null && passed.size() + deleted.cardinality() == rows() ? deleted : null;
  }

  private BitSet deleted() {
    Deletions marks = active().layout().deleted();
    int start = chunks().start(number());
    if (marks.count(start, start + rows()) == 0) {
      return new BitSet(0);
    }
    long[] bits = RowSet.allOf(rows());
    Arrays.setAll(bits, word -> bits[word] & marks.marksFrom(start + word * Long.SIZE));
    return BitSet.valueOf(bits);
  }

  /** A reader of a column's stored chunk dictionaries. */
  IdReader dictionaries(Field.Stored column) {
    return dictionaries.computeIfAbsent(column, key -> chunks().dictionaries(key.column()));
  }

  /** A field of the whole chunk, from the cache if it is hot. */
  FieldChunk load(Field field) {
    SoftReference<FieldChunk> held = loaded.get(field);
    FieldChunk known = held == null ? null : held.get();
    if (known == null) {
      known =
          scan.caches.hot(
              chunks(),
              number(),
              field,
              FieldChunk.class,
              () ->
                  field instanceof Field.Stored stored
                      ? unpack(stored)
                      : ofChunk.derive(field, rows(), this::load),
              made -> made.bytes() + field.bytes());
      loaded.put(field, new SoftReference<>(known));
    }
    return known;
  }

  /** A field of the listed rows alone, as if they were the chunk. */
  FieldChunk loadListed(Field field) {
    int count = listed().size();
    if (field instanceof Field.Stored stored) {
      Coded coded = Coded.of(gather(List.of(stored)).vector(0).ids(), count);
      return FieldChunk.stored(
          scan.fields.forms(field).get(0), coded.dictionary(), coded.elements());
    }
    return ofListed.derive(field, count, this::loadListed);
  }

  /** The entries that pass a test; or nothing, if it fails on one. */
  Optional<PassingEntries> passing(Restriction.Entries term) {
    return tested.computeIfAbsent(term, key -> Faults.attempt(() -> test(term)));
  }

  /** A formula's value in some rows, valid until it is evaluated again. */
  Vector evaluate(List<Field.Stored> columns, Formula formula, RowSet rows) {
    list(rows, 0, rows());
    return ofListed.evaluate(forms(columns), formula, gather(columns));
  }

  void noteScanned() {
    scan.noteScanned(position);
  }

  void noteCached() {
    scan.noteCached(position);
  }

  private void moveTo(int next) {
    if (next != position) {
      scan.job.checkCancelled();
      if (chunk != null && !chunk.chunks().equals(scan.chunk(next).chunks())) {
        dictionaries.clear();
      }
      position = next;
      chunk = scan.chunk(next);
      loaded.clear();
      tested.clear();
    }
  }

  private RowSet restrict() {
    Verdict verdict = scan.restriction.judge(this);
    if (verdict == Verdict.NONE) {
      return RowSet.SKIPPED;
    }
    long[] bits = RowSet.allOf(rows());
    long[] deleted = deleted().toLongArray();
    for (int word = 0; word < deleted.length; word++) {
      bits[word] &= ~deleted[word];
    }
    if (verdict == Verdict.SOME) {
      noteScanned();
      scan.restriction.retain(this, bits);
    }
    return new RowSet(bits, rows());
  }

  private PassingEntries test(Restriction.Entries term) {
    FieldChunk field = load(term.field());
    long[] truths =
        ofChunk.evaluate(scan.fields.forms(term.field()), term.test(), field.entries()).longs();
    BitSet entries = new BitSet(field.size());
    for (int entry = 0; entry < field.size(); entry++) {
      if (truths[entry] != 0) {
        entries.set(entry);
      }
    }
    return new PassingEntries(entries, field.size());
  }

  private FieldChunk unpack(Field.Stored field) {
    return FieldChunk.stored(
        scan.fields.forms(field).get(0),
        chunks().dictionary(number(), field.column()),
        chunks().elements(number(), field.column()));
  }

  private List<VectorType> forms(List<Field.Stored> columns) {
    return scan.fields.forms(new Field.Tuple(List.copyOf(columns)));
  }

  private ChunkScan.Active active() {
    return requireNonNull(chunk);
  }
}
