package io.hopscore.exec.recursion;

import com.google.common.primitives.Ints;
import io.hopscore.exec.ConvertedRows;
import io.hopscore.exec.HeldRows;
import io.hopscore.exec.Rows;
import io.hopscore.exec.spill.Buckets;
import io.hopscore.exec.spill.Room;
import io.hopscore.exec.spill.Spool;
import io.hopscore.exec.spill.SpooledRows;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Plan;
import io.hopscore.runtime.VectorType;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The rows of a recursion that has outgrown memory. They are kept in buckets by their key, which
 * for a plain {@code UNION} is the whole row. A round reads and rewrites the buckets that it adds
 * to.
 */
final class SpilledRows {
  private final Plan.Recursive plan;
  private final List<VectorType> forms;
  private final List<Integer> key;
  private final Room room;
  private final Bucket[] buckets;
  // The rows of a UNION ALL without a key, which are never looked up.
  private final Spool<?> unkeyed;
  private final Spool<?>.Writer appending;

  /** Closing the job frees the rows. */
  private record Bucket(SpooledRows rows, Job job) {}

  SpilledRows(Plan.Recursive plan, Room room) {
    this.plan = plan;
    this.forms = VectorType.ofValues(plan.types());
    this.room = room;
    Plan.Keyed keyed = plan.keyed();
    key =
        keyed != null
            ? keyed.columns()
            : IntStream.range(0, plan.distinct() ? forms.size() : 0).boxed().toList();
    unkeyed = new Spool<>(forms, null, room);
    appending = unkeyed.newWriters(1).get(0);
    buckets = new Bucket[room.buckets()];
    Arrays.setAll(
        buckets, bucket -> new Bucket(new SpooledRows(forms, List.of(), room), room.job().step()));
    room.job().onClose(() -> Stream.of(buckets).forEach(bucket -> bucket.job.close()));
  }

  /** Takes in a round's rows, and returns those for the next round, which are {@code owner}'s. */
  Rows add(Rows found, Job owner) {
    Rows fresh = ConvertedRows.of(found, forms, owner);
    if (key.isEmpty()) {
      fresh.forEach(appending);
      return found;
    }
    Spool<?> latest = new Spool<>(forms, null, room.in(owner));
    List<? extends Spool<?>.Writer> writers = latest.newWriters(buckets.length);
    try (Job step = owner.step()) {
      Buckets added = Buckets.byHash(fresh, Ints.toArray(key), 0, room.in(step));
      step.run(
          buckets.length,
          bucket -> {
            try (Job own = step.serialStep()) {
              add(bucket, added.get(bucket, own), writers.get(bucket), own);
            }
          });
    }
    return latest.rows();
  }

  Rows all() {
    return key.isEmpty()
        ? unkeyed.rows()
        : SpooledRows.concatenated(Stream.of(buckets).map(Bucket::rows).toList());
  }

  private void add(int bucket, SpooledRows fresh, Spool<?>.Writer latest, Job job) {
    if (fresh.size() == 0) {
      return;
    }
    KeyedRows rows = new KeyedRows(plan, key, job);
    buckets[bucket].rows.in(job).forEach(rows::put);
    rows.startRound();
    fresh.forEach(rows::put);
    (plan.distinct() ? new HeldRows(rows.changed(job), job) : fresh).forEach(latest);
    latest.finish();

    buckets[bucket].job.close();
    Job owner = buckets[bucket].job;
    buckets[bucket] =
        new Bucket(Spool.of(new HeldRows(rows.all(), job), room.in(owner)).rows(), owner);
  }
}
