package io.hopscore.exec.scan;

import static java.util.Objects.requireNonNull;

import io.hopscore.chunk.Chunks;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.Layout;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Expr;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/** One query's reading of a table's chunks: those that may match, and what became of them. */
public final class ChunkScan {
  /**
   * A chunk that the directory does not rule out.
   *
   * @param selections where its segment's row sets are kept, if they are
   */
  record Active(
      Layout layout,
      Chunks chunks,
      int number,
      @Nullable AtomicReferenceArray<@Nullable RowSet> selections) {}

  /** The rows of a table that a query never read, answered from a cache, and read. */
  public record Shares(long skipped, long cached, long scanned) {
    @Override
    public String toString() {
      double percent = Math.max(1, skipped + cached + scanned) / 100.0;
      return String.format(
          Locale.ROOT,
          "of %,d rows, %.2f%% skipped, %.2f%% cached, %.2f%% scanned",
          skipped + cached + scanned,
          skipped / percent,
          cached / percent,
          scanned / percent);
    }
  }

  final FieldCompiler fields;
  final Restriction restriction;
  final ChunkCaches caches;
  final boolean caching;
  final Job job;
  private final List<Active> active = new ArrayList<>();
  // What has become of each active chunk. A chunk may be visited more than once.
  private final boolean[] scanned;
  private final boolean[] cached;
  private final int[] rows;
  private final long tableRows;

  /**
   * @param skipping whether the condition is judged on dictionaries, and not only run on rows
   * @param caching whether row sets and results are kept and reused
   */
  public ChunkScan(
      Index index,
      List<Expr> condition,
      FieldCompiler fields,
      ChunkCaches caches,
      boolean skipping,
      boolean caching,
      Job job) {
    this.fields = fields;
    this.restriction = new Restrictions(fields).of(condition, skipping);
    this.caches = caches;
    this.caching = caching;
    this.job = job;
    boolean keepsRows =
        caching && !condition.isEmpty() && condition.stream().allMatch(Formula::isPure);
    index.segments().forEach(layout -> activate(layout, keepsRows));
    this.rows = active.stream().mapToInt(chunk -> chunk.chunks.rows(chunk.number)).toArray();
    this.scanned = new boolean[rows.length];
    this.cached = new boolean[rows.length];
    this.tableRows = index.segments().stream().mapToLong(Layout::rows).sum();
  }

  public FieldCompiler fields() {
    return fields;
  }

  /** The number of chunks that may match. A cursor knows them by their positions. */
  public int chunks() {
    return rows.length;
  }

  /** The rows of one of them, with the deleted ones. */
  public int rows(int position) {
    return rows[position];
  }

  public long rows() {
    return Arrays.stream(rows).asLongStream().sum();
  }

  /** The state that one thread needs. */
  public ChunkCursor cursor() {
    return new ChunkCursor(this, Arrays.stream(rows).max().orElse(0));
  }

  /** As of when the cursors are done. */
  public Shares shares() {
    long read = 0;
    long reused = 0;
    for (int at = 0; at < rows.length; at++) {
      read += scanned[at] ? rows[at] : 0;
      reused += cached[at] && !scanned[at] ? rows[at] : 0;
    }
    return new Shares(tableRows - read - reused, reused, read);
  }

  Active chunk(int position) {
    return active.get(position);
  }

  void noteScanned(int position) {
    scanned[position] = true;
  }

  void noteCached(int position) {
    cached[position] = true;
  }

  private void activate(Layout layout, boolean keepsRows) {
    Chunks chunks = requireNonNull(layout.chunks());
    IntArrayList numbers = new IntArrayList();
    long open = 0;
    for (int chunk = 0; chunk < chunks.count(); chunk++) {
      job.checkCancelled(chunk);
      if (restriction.glance(chunks, chunk) != Verdict.NONE) {
        numbers.add(chunk);
        open += chunks.rows(chunk);
      }
    }
    AtomicReferenceArray<@Nullable RowSet> selections =
        keepsRows && open > 0 ? caches.selections(layout, restriction, open) : null;
    numbers.forEach(chunk -> active.add(new Active(layout, chunks, chunk, selections)));
  }
}
