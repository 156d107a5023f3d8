package io.hopscore.engine.result;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.Monitor;
import io.hopscore.exec.Rows;
import io.hopscore.memory.Job;
import java.time.Duration;
import java.util.BitSet;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import org.apache.arrow.vector.ipc.message.ArrowRecordBatch;
import org.jspecify.annotations.Nullable;

/**
 * Sends a result's parts in their order. Each thread computes and encodes its next batch while
 * another is sending, and then waits for its turn, so memory is bounded by a batch per thread.
 */
public final class Delivery {
  private final Monitor monitor = new Monitor();
  private final BitSet finished = new BitSet();
  private int turn;
  private @Nullable Throwable failure;

  private Delivery() {}

  public static void send(
      Rows rows, ArrowEncoder encoder, Consumer<ArrowRecordBatch> sink, Job job) {
    Delivery delivery = new Delivery();
    job.runEach(
        rows.parts(),
        () -> {
          IntConsumer[] task = new IntConsumer[1];
          return part -> {
            try {
              if (task[0] == null) {
                task[0] =
                    rows.into(
                        each ->
                            batch ->
                                encoder.encode(
                                    batch, message -> delivery.send(each, message, sink, job)));
              }
              task[0].accept(part);
              delivery.end(part, null);
            } catch (RuntimeException | Error e) {
              delivery.end(part, e);
              throw e;
            }
          };
        });
  }

  private void send(int part, ArrowRecordBatch message, Consumer<ArrowRecordBatch> sink, Job job) {
    Monitor.Guard myTurn = monitor.newGuard(() -> turn == part || failure != null);
    // An earlier part may have been cancelled before it started, and then it never ends.
    while (!monitor.enterWhenUninterruptibly(myTurn, Duration.ofMillis(20))) {
      job.checkCancelled();
    }
    Throwable earlier = failure;
    monitor.leave();
    if (earlier != null) {
      Throwables.throwIfUnchecked(earlier);
    }
    sink.accept(message);
  }

  private void end(int part, @Nullable Throwable thrown) {
    monitor.enter();
    try {
      failure = failure == null ? thrown : failure;
      finished.set(part);
      turn = finished.nextClearBit(turn);
    } finally {
      monitor.leave();
    }
  }
}
