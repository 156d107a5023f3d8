package io.hopscore.store;

import com.google.common.collect.Lists;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.Layout;
import io.hopscore.memory.Job;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import org.apache.arrow.vector.types.pojo.Schema;

/** A table in a job's scratch space, which ends with that job. */
public final class TransientTable extends Table {
  private final String name;
  private final TableData data;
  private final Job owner;
  private final List<Index> indexes;

  public TransientTable(String name, TableData data, Job owner) {
    this.name = name;
    this.data = data;
    this.owner = owner;
    this.indexes = new CopyOnWriteArrayList<>(data.indexes());
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public Schema schema() {
    return data.schema();
  }

  @Override
  public long rows() {
    long rows = 0;
    for (Layout segment : scan().segments()) {
      rows += segment.rows();
    }
    return rows;
  }

  @Override
  public long bytes() {
    return 0;
  }

  @Override
  public List<Integer> keys() {
    return data.keys();
  }

  @Override
  public List<Column> columns() {
    return data.columns();
  }

  @Override
  List<List<Integer>> orders() {
    return Lists.transform(indexes, Index::order);
  }

  @Override
  Index open(int position) {
    return indexes.get(position);
  }

  @Override
  void add(Function<Job, Index> builder, Job job) {
    indexes.add(builder.apply(owner));
  }
}
