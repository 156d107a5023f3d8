package io.hopscore.load;

import io.hopscore.ingest.TableBatches;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.apache.arrow.vector.types.pojo.Schema;

/** Where a {@link Loader} puts the tables that it reads. */
public interface Destination {
  /** The columns of a table, if there is one. */
  Optional<Schema> schema(String table);

  /** Takes all the rows of a table, or none. */
  void store(String table, TableBatches rows) throws IOException;

  /**
   * Is told of a table that has been stored.
   *
   * @param summary its size, columns and keys, a sentence each
   * @param notes what was inferred or left out, a sentence each
   */
  void report(long rows, List<String> summary, List<String> notes);
}
