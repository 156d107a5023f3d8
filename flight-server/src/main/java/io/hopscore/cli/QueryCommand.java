package io.hopscore.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.hopscore.api.Hopscore;
import io.hopscore.api.HopscoreException;
import io.hopscore.output.ResultPrinter;
import io.hopscore.sql.Script;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import org.apache.arrow.memory.RootAllocator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

@Command(
    name = "query",
    description = "Runs a statement and prints its result. Without one, it opens a shell.")
final class QueryCommand implements Callable<Integer> {
  private static final int SHELL_ROWS = 200;

  @ParentCommand @Nullable Main main;

  @Parameters(
      paramLabel = "SQL",
      arity = "0..1",
      description = "The statement. Default: those on standard input.")
  @Nullable String sql;

  @Mixin OutputFlags output = new OutputFlags();

  @Mixin Target target = new Target();

  @Override
  public Integer call() {
    output.check(sql != null);
    try (Hopscore store = target.open(false, new RootAllocator())) {
      if (sql == null && Terminals.has(0) && Terminals.has(1)) {
        new Shell(store, requireNonNull(main).out(), () -> printer(SHELL_ROWS)).run();
        return 0;
      }
      for (String statement :
          sql == null
              ? Script.of(new String(System.in.readAllBytes(), UTF_8)).statements()
              : List.of(sql)) {
        printer(Long.MAX_VALUE).printAll(store.sql(statement));
      }
    } catch (IOException e) {
      throw HopscoreException.io("write the result", e);
    }
    return 0;
  }

  private ResultPrinter printer(long mostRows) {
    return output.printer(requireNonNull(main).out(), mostRows);
  }
}
