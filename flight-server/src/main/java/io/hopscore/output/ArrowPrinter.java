package io.hopscore.output;

import java.io.IOException;
import java.io.PrintStream;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.ipc.ArrowStreamWriter;
import org.jspecify.annotations.Nullable;

/** An Arrow IPC stream. */
public final class ArrowPrinter implements ResultPrinter {
  private final PrintStream out;
  private @Nullable ArrowStreamWriter writer;

  public ArrowPrinter(PrintStream out) {
    this.out = out;
  }

  @Override
  public void print(VectorSchemaRoot batch) throws IOException {
    writer(batch).writeBatch();
    ResultPrinter.check(out);
  }

  @Override
  public void finish(VectorSchemaRoot root) throws IOException {
    writer(root).end();
    ResultPrinter.check(out);
  }

  private ArrowStreamWriter writer(VectorSchemaRoot root) {
    if (writer == null) {
      writer = new ArrowStreamWriter(root, null, out);
    }
    return writer;
  }
}
