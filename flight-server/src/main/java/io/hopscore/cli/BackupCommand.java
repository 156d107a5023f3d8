package io.hopscore.cli;

import static java.util.Objects.requireNonNull;

import io.hopscore.api.Hopscore;
import io.hopscore.output.ResultPrinter;
import io.hopscore.store.Backup;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Locale;
import java.util.concurrent.Callable;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.VarBinaryVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

@Command(
    name = "backup",
    description = "Copies a snapshot of a store into a directory here, which is then a store too.")
final class BackupCommand implements Callable<Integer> {
  @ParentCommand @Nullable Main main;

  @Parameters(paramLabel = "DIR", description = "A directory that is empty or not there yet.")
  @Nullable Path directory;

  @Mixin Target target = new Target();

  @Override
  public Integer call() throws IOException {
    try (Hopscore backend = target.open(false, new RootAllocator());
        Backup backup = new Backup(requireNonNull(directory))) {
      new ResultPrinter() {
        @Override
        public void print(VectorSchemaRoot batch) {
          for (int row = 0; row < batch.getRowCount(); row++) {
            backup.write(
                String.valueOf(batch.getVector("file").getObject(row)),
                ByteBuffer.wrap(((VarBinaryVector) batch.getVector("part")).get(row)));
          }
        }

        @Override
        public void finish(VectorSchemaRoot root) {
          requireNonNull(main)
              .out()
              .printf(Locale.ROOT, "Copied %,d bytes to %s.%n", backup.finish(), directory);
        }
      }.printAll(backend.sql("EXPORT STORE"));
    }
    return 0;
  }
}
