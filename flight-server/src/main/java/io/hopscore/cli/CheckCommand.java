package io.hopscore.cli;

import static java.util.Objects.requireNonNull;

import io.hopscore.api.Hopscore;
import io.hopscore.api.HopscoreException;
import io.hopscore.output.ResultPrinter;
import java.io.IOException;
import java.io.PrintStream;
import java.util.Locale;
import java.util.concurrent.Callable;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.BigIntVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.ParentCommand;

@Command(
    name = "check",
    description = "Verifies every file of a store, and lists the damaged ones.")
final class CheckCommand implements Callable<Integer>, ResultPrinter {
  @ParentCommand @Nullable Main main;

  @Mixin Target target = new Target();

  private long files;
  private long bytes;
  private long damaged;

  @Override
  public Integer call() throws IOException {
    try (Hopscore backend = target.open(false, new RootAllocator())) {
      printAll(backend.sql("CHECK STORE"));
    }
    if (damaged > 0) {
      throw new HopscoreException(
          HopscoreException.Code.CORRUPT,
          damaged
              + " of "
              + files
              + " files cannot be read. If one holds only a further index, COMPACT TABLE builds that anew."
              + " Otherwise replace or drop its table, or restore a backup.");
    }
    return 0;
  }

  @Override
  public void print(VectorSchemaRoot batch) {
    for (int row = 0; row < batch.getRowCount(); row++, files++) {
      bytes += ((BigIntVector) batch.getVector("bytes")).get(row);
      Object table = batch.getVector("name").getObject(row);
      Object problem = batch.getVector("problem").getObject(row);
      if (problem != null) {
        damaged++;
        out().println((table == null ? "" : "Table " + table + ": ") + problem);
      }
    }
  }

  @Override
  public void finish(VectorSchemaRoot root) {
    if (damaged == 0) {
      out().printf(Locale.ROOT, "All %,d files are sound (%,d bytes).%n", files, bytes);
    }
  }

  private PrintStream out() {
    return requireNonNull(main).out();
  }
}
