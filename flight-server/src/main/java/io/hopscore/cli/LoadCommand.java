package io.hopscore.cli;

import static java.util.Objects.requireNonNull;

import io.hopscore.api.Hopscore;
import io.hopscore.api.Load;
import io.hopscore.ingest.TableBatches;
import io.hopscore.load.Destination;
import io.hopscore.load.FileRoot;
import io.hopscore.load.LoadFlags;
import io.hopscore.load.Loader;
import io.hopscore.load.Misuse;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

@Command(
    name = "load",
    description =
        "Loads tables from CSV, JSON Lines, Excel, Parquet or Arrow files, or from a database; and graphs from RDF.",
    sortOptions = false)
final class LoadCommand implements Callable<Integer> {
  @Spec picocli.CommandLine.Model.@Nullable CommandSpec spec;
  @Mixin Target target = new Target();
  @Mixin LoadFlags flags = new LoadFlags();

  @Override
  public Integer call() throws IOException {
    CommandLine command = requireNonNull(spec).commandLine();
    BufferAllocator allocator = new RootAllocator();
    ProgressLine progress = new ProgressLine(command.getErr());
    try {
      Loader loader = new Loader(flags, FileRoot.HERE, progress, allocator);
      try (Hopscore store = target.open(true, allocator)) {
        loader.load(new Sender(store, flags, progress, command.getErr()));
      }
    } catch (Misuse e) {
      throw new ParameterException(command, e.getMessage());
    } finally {
      progress.clear();
    }
    return 0;
  }

  /** Sends the tables to a store, and says so on standard error. */
  private record Sender(Hopscore store, LoadFlags flags, ProgressLine progress, PrintWriter err)
      implements Destination {
    @Override
    public Optional<Schema> schema(String table) {
      return Target.schema(store, table);
    }

    @Override
    public void store(String table, TableBatches rows) throws IOException {
      store.load(Load.of(table, flags.mode()).uploadId(flags.uploadId()), rows);
    }

    @Override
    public void report(long rows, List<String> summary, List<String> notes) {
      progress.clear();
      summary.forEach(err::println);
      notes.forEach(err::println);
    }
  }
}
