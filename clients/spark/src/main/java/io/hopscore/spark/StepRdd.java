package io.hopscore.spark;

import io.hopscore.core.Cancellation;
import io.hopscore.engine.NodeTask;
import io.hopscore.store.Store;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.apache.spark.Dependency;
import org.apache.spark.NarrowDependency;
import org.apache.spark.Partition;
import org.apache.spark.SparkContext;
import org.apache.spark.TaskContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.rdd.RDD;
import org.apache.spark.util.SerializableConfiguration;
import scala.collection.immutable.Seq;
import scala.jdk.javaapi.CollectionConverters;
import scala.reflect.ClassTag;

/**
 * The tasks of one step. They depend on nothing but files and the shuffles of earlier steps, so any
 * executor can run one, and run it again.
 */
final class StepRdd<T> extends RDD<T> {
  private static final long serialVersionUID = 1;

  /** The stores that one task reads, and where it had best run. */
  record Assignment(List<StoreCopy> stores, List<String> homes) implements Serializable {}

  /** Computes the output of a task that has been given its rows. */
  interface Body<T> extends Serializable {
    Iterator<T> run(NodeTask task, int number);
  }

  private record Task(int index, Assignment assignment, List<Partition> inputs)
      implements Partition {}

  private final Map<Integer, RDD<byte[]>> inputs;
  private final Broadcast<SerializableConfiguration> hadoop;
  private final Body<T> body;
  private final transient List<Assignment> assignments;

  /**
   * {@code inputs} has the parcels of earlier steps, by their numbers: one partition, or one for
   * each task.
   */
  StepRdd(
      SparkContext spark,
      List<Assignment> assignments,
      Map<Integer, RDD<byte[]>> inputs,
      Broadcast<SerializableConfiguration> hadoop,
      Body<T> body) {
    super(
        spark,
        CollectionConverters.asScala(
                inputs.values().stream().<Dependency<?>>map(Input::new).toList())
            .toSeq(),
        ClassTag.apply(Object.class));
    this.assignments = assignments;
    this.inputs = new TreeMap<>(inputs);
    this.hadoop = hadoop;
    this.body = body;
  }

  @Override
  public Partition[] getPartitions() {
    return IntStream.range(0, assignments.size())
        .mapToObj(
            task ->
                new Task(
                    task,
                    assignments.get(task),
                    inputs.values().stream()
                        .map(input -> input.partitions()[Input.partition(input, task)])
                        .toList()))
        .toArray(Partition[]::new);
  }

  @Override
  public Seq<String> getPreferredLocations(Partition partition) {
    return CollectionConverters.asScala(((Task) partition).assignment.homes).toSeq();
  }

  @Override
  public scala.collection.Iterator<T> compute(Partition partition, TaskContext context) {
    Task own = (Task) partition;
    LocalStores local = LocalStores.get();
    Cancellation cancellation = ThisTask.cancellation();
    List<Store> stores =
        own.assignment.stores.stream()
            .map(
                copy ->
                    ThisTask.closing(
                            local.use(
                                copy, true, () -> hadoop.value().value(), cancellation::check))
                        .store())
            .toList();
    NodeTask task = ThisTask.closing(local.node().task(stores, cancellation));
    Iterator<Partition> theirs = own.inputs.iterator();
    inputs.forEach(
        (step, input) ->
            CollectionConverters.asJava(input.iterator(theirs.next(), context))
                .forEachRemaining(parcel -> task.receive(step, parcel)));
    return CollectionConverters.asScala(body.run(task, own.index));
  }

  private static final class Input extends NarrowDependency<byte[]> {
    private static final long serialVersionUID = 1;

    Input(RDD<byte[]> parcels) {
      super(parcels);
    }

    static int partition(RDD<?> parcels, int task) {
      return parcels.getNumPartitions() == 1 ? 0 : task;
    }

    @Override
    public Seq<Object> getParents(int task) {
      return CollectionConverters.asScala(List.<Object>of(partition(rdd(), task))).toSeq();
    }
  }
}
