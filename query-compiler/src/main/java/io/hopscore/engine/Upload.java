package io.hopscore.engine;

import io.hopscore.ingest.TableBuilder;
import io.hopscore.memory.Job;
import io.hopscore.store.Store;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.dictionary.DictionaryProvider;

/** A table being loaded. Closing it before {@link #commit} leaves the store as it was. */
public final class Upload implements AutoCloseable {
  private final Store store;
  private final String table;
  private final TableBuilder builder;
  private final Job job;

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
    store.create(table, builder.finish(), job);
    return builder.rows();
  }

  @Override
  public void close() {
    job.close();
  }
}
