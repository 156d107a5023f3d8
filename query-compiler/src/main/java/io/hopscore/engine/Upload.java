package io.hopscore.engine;

import io.hopscore.ingest.TableBuilder;
import io.hopscore.memory.Job;
import io.hopscore.store.Constraints;
import io.hopscore.store.Store;
import io.hopscore.store.Table;
import io.hopscore.store.TransientTable;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.jspecify.annotations.Nullable;

/** A table being loaded. Closing it before {@link #commit} leaves the store as it was. */
public final class Upload implements AutoCloseable {
  private final Store store;
  private final String table;
  private final TableBuilder builder;
  private final Job job;
  private @Nullable Table finished;

  Upload(Store store, String table, TableBuilder builder, Job job) {
    this.store = store;
    this.table = table;
    this.builder = builder;
    this.job = job;
  }

  public void add(VectorSchemaRoot batch, DictionaryProvider dictionaries) {
    builder.add(batch, dictionaries);
  }

  /** Builds the table and makes it durable. Returns its number of rows. */
  public long commit() {
    store.create(table, builder.finish(), Constraints.NONE, false, job);
    return builder.rows();
  }

  /** Ends the adding of rows, and gives them as a table that is never stored. */
  Table asTable() {
    if (finished == null) {
      finished = new TransientTable(table, builder.finish(), job);
    }
    return finished;
  }

  @Override
  public void close() {
    job.close();
  }
}
