package io.hopscore.spark;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterators;
import com.google.common.collect.Maps;
import io.hopscore.distributed.SplitQuery;
import io.hopscore.distributed.SplitStep;
import io.hopscore.engine.NodeTask;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.apache.arrow.vector.types.pojo.Schema;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.HashPartitioner;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ColumnarBatch;
import org.apache.spark.util.SerializableConfiguration;
import org.jspecify.annotations.Nullable;
import scala.Tuple2;

/** Turns a split query into one Spark job, with a stage for each step and a shuffle between two. */
record SplitJob(byte[] query) implements Serializable {
  /** The first {@code width} columns of the result. */
  static RDD<InternalRow> plan(
      SplitQuery query,
      int width,
      @Nullable Dataset<Row> input,
      Function<SplitStep, List<StepRdd.Assignment>> assignments,
      SparkSession spark,
      Configuration configuration) {
    SplitJob job = new SplitJob(query.toBytes());
    SparkContext context = spark.sparkContext();
    Broadcast<SerializableConfiguration> hadoop =
        JavaSparkContext.fromSparkContext(context)
            .broadcast(new SerializableConfiguration(configuration));
    List<RDD<byte[]>> sent = new ArrayList<>();
    while (true) {
      int index = sent.size();
      SplitStep step = query.steps().get(index);
      Map<Integer, RDD<byte[]>> inputs = Maps.toMap(query.inputsOf(index), sent::get);
      if (index == query.steps().size() - 1) {
        return new StepRdd<>(
            context,
            assignments.apply(step),
            inputs,
            hadoop,
            (task, number) -> job.results(task, width));
      }
      JavaRDD<Tuple2<Integer, byte[]>> parcels =
          step.tasks() == SplitStep.PER_PIECE
              ? job.sources(requireNonNull(input), index)
              : new StepRdd<Tuple2<Integer, byte[]>>(
                      context,
                      assignments.apply(step),
                      inputs,
                      hadoop,
                      (task, number) -> job.parcels(task, index, number))
                  .toJavaRDD();
      sent.add(
          JavaPairRDD.fromJavaRDD(parcels.setName(query.describe().get(index)))
              .partitionBy(new HashPartitioner(step.targets()))
              .values()
              .rdd());
    }
  }

  private JavaRDD<Tuple2<Integer, byte[]>> sources(Dataset<Row> input, int step) {
    StructType columns = input.schema();
    return input
        .queryExecution()
        .toRdd()
        .toJavaRDD()
        .mapPartitionsWithIndex(
            (number, rows) -> {
              Schema schema = SparkTypes.toArrow(columns);
              ArrowRows batches =
                  ThisTask.closing(new ArrowRows(schema, rows, ThisTask.allocator()));
              NodeTask task =
                  ThisTask.closing(
                      LocalStores.get().node().task(List.of(), ThisTask.cancellation()));
              task.input(schema, batches.batches());
              return parcels(task, step, number);
            },
            false);
  }

  private Iterator<Tuple2<Integer, byte[]>> parcels(NodeTask task, int step, int number) {
    return Iterators.transform(
        task.parcels(SplitQuery.fromBytes(query), step, number),
        parcel -> new Tuple2<>(parcel.target(), parcel.rows()));
  }

  private Iterator<InternalRow> results(NodeTask task, int width) {
    return Iterators.concat(
        Iterators.transform(
            task.results(SplitQuery.fromBytes(query)),
            root -> {
              ColumnarBatch batch = ArrowColumn.batchOf(root, width);
              batch.setNumRows(root.getRowCount());
              return batch.rowIterator();
            }));
  }
}
