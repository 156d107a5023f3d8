package io.hopscore.cli;

import java.io.IOException;
import org.apache.arrow.vector.ipc.ArrowReader;

/** What a command works on: a store in this process, or a server. */
interface Backend extends AutoCloseable {
  void query(String sql, ResultPrinter printer) throws IOException;

  void create(String table, ArrowReader batches) throws IOException;

  @Override
  void close();
}
