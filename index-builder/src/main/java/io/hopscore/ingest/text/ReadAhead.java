package io.hopscore.ingest.text;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** Cuts a file into fields on a thread of its own, a bounded number of rows ahead of their use. */
public final class ReadAhead implements Closeable {
  private static final int BLOCK_WEIGHT = 1 << 17;
  private static final int MOST_BLOCKS = 48;

  private final TextFile.Cursor cursor;
  private final ExecutorService thread =
      Executors.newSingleThreadExecutor(
          new ThreadFactoryBuilder().setDaemon(true).setNameFormat("hopscore-text").build());
  private final Queue<Future<Fields>> blocks = new ArrayDeque<>();
  private @Nullable Fields lent;
  private volatile boolean ended;

  public ReadAhead(TextFile.Cursor cursor) {
    this.cursor = cursor;
  }

  /** The next rows, valid until the next call; or null at the end. */
  public @Nullable Fields next() throws IOException {
    // The lead grows while rows are of ordinary length, and shrinks while they are huge.
    if (!ended && lent != null && lent.weight() < 2 * BLOCK_WEIGHT) {
      ask(lent);
      if (blocks.size() < MOST_BLOCKS) {
        ask(new Fields());
      }
    }
    // A small file never starts the thread.
    lent = blocks.isEmpty() ? fill(new Fields()) : await(blocks.remove());
    return lent.rows() == 0 ? null : lent;
  }

  @Override
  public void close() throws IOException {
    ended = true;
    thread.shutdown();
    Uninterruptibles.awaitTerminationUninterruptibly(thread);
    cursor.close();
  }

  public static <T> T await(Future<T> block) throws IOException {
    try {
      return requireNonNull(Uninterruptibles.getUninterruptibly(block));
    } catch (ExecutionException e) {
      Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
      Throwables.throwIfUnchecked(cause);
      Throwables.throwIfInstanceOf(cause, IOException.class);
      throw new IllegalStateException(cause);
    }
  }

  private void ask(Fields block) {
    blocks.add(thread.submit(() -> fill(block)));
  }

  private Fields fill(Fields block) throws IOException {
    block.clear();
    boolean more = false;
    try {
      for (boolean read = !ended; read; read = cursor.read(block)) {
        if (block.weight() >= BLOCK_WEIGHT) {
          more = true;
          break;
        }
      }
    } finally {
      // A cursor that has failed is not read again either.
      if (!more) {
        ended = true;
      }
    }
    return block;
  }
}
