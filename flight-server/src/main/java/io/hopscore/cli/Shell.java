package io.hopscore.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hopscore.api.Hopscore;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.OwnerOnly;
import io.hopscore.output.ResultPrinter;
import io.hopscore.sql.Script;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jline.reader.EOFError;
import org.jline.reader.EndOfFileException;
import org.jline.reader.LineReader;
import org.jline.reader.LineReaderBuilder;
import org.jline.reader.ParsedLine;
import org.jline.reader.Parser;
import org.jline.reader.UserInterruptException;
import org.jline.reader.impl.DefaultParser;
import org.jline.terminal.Terminal;
import org.jline.terminal.TerminalBuilder;
import org.jspecify.annotations.Nullable;

/** Reads statements at a terminal, and prints their results and times. */
final class Shell {
  private static final Pattern QUIT = Pattern.compile("(?i)\\s*(\\.?(quit|exit)|\\\\q)\\s*;?\\s*");
  private static final Pattern HELP = Pattern.compile("(?i)\\s*(\\.?help|\\\\?\\?)\\s*;?\\s*");
  private static final String ADVICE =
      """
      End each statement with a semicolon. Tab completes names, and Ctrl-R searches the history.
      SHOW TABLES; and DESCRIBE name; say what there is. Ctrl-C cancels, and Ctrl-D leaves.""";

  private final Hopscore store;
  private final PrintStream out;
  private final Supplier<ResultPrinter> printers;
  private final Completion completion;
  private @Nullable Thread waiting;

  Shell(Hopscore store, PrintStream out, Supplier<ResultPrinter> printers) {
    this.store = store;
    this.out = out;
    this.printers = printers;
    this.completion = new Completion(store);
  }

  void run() throws IOException {
    // A server that cannot be reached is an error now, and not after the first statement.
    store.sql("SELECT 1").close();
    try (Terminal terminal =
        TerminalBuilder.builder().system(true).dumb(true).encoding(UTF_8).build()) {
      terminal.handle(Terminal.Signal.INT, signal -> interrupt());
      LineReader lines =
          LineReaderBuilder.builder()
              .terminal(terminal)
              .parser(new Statements())
              .completer(completion)
              .variable(LineReader.HISTORY_FILE, history())
              .variable(LineReader.SECONDARY_PROMPT_PATTERN, "%P > ")
              .option(LineReader.Option.CASE_INSENSITIVE, true)
              .option(LineReader.Option.DISABLE_EVENT_EXPANSION, true)
              .option(LineReader.Option.HISTORY_IGNORE_SPACE, false)
              .build();
      out.println(ADVICE);
      out.flush();
      for (String text = read(lines); !QUIT.matcher(text).matches(); text = read(lines)) {
        if (HELP.matcher(text).matches()) {
          out.println(ADVICE);
        } else {
          answer(text);
        }
        out.flush();
      }
    }
  }

  private static String read(LineReader lines) {
    try {
      return lines.readLine("hopscore> ");
    } catch (UserInterruptException e) {
      return "";
    } catch (EndOfFileException e) {
      return "quit";
    }
  }

  /** Runs statements up to the first that fails. */
  private void answer(String text) throws IOException {
    setWaiting(Thread.currentThread());
    try {
      for (String statement : Script.of(text).statements()) {
        long start = System.nanoTime();
        printers.get().printAll(store.sql(statement));
        out.printf(Locale.ROOT, "Time: %,.1f ms%n", (System.nanoTime() - start) / 1e6);
      }
    } catch (HopscoreException e) {
      out.println(Thread.interrupted() ? "Cancelled." : "Error: " + e.getMessage());
    } finally {
      setWaiting(null);
      Thread.interrupted();
      completion.forget();
    }
  }

  private synchronized void setWaiting(@Nullable Thread thread) {
    waiting = thread;
  }

  private synchronized void interrupt() {
    if (waiting != null) {
      waiting.interrupt();
    }
  }

  /** Statements can hold private values, so only their author may read the file. */
  private static @Nullable Path history() {
    Path file =
        Path.of(
            Objects.requireNonNullElse(System.getenv("HOME"), System.getProperty("user.home")),
            ".hopscore_history");
    try {
      OwnerOnly.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE).close();
      return file;
    } catch (IOException e) {
      return null;
    }
  }

  /** Asks for more lines until a semicolon, and cuts names out for completion. */
  private static final class Statements extends DefaultParser {
    Statements() {
      setQuoteChars(new char[0]);
      setEscapeChars(null);
    }

    @Override
    public ParsedLine parse(String line, int cursor, Parser.ParseContext context) {
      if (context == Parser.ParseContext.ACCEPT_LINE
          && !Script.of(line).isComplete()
          && !QUIT.matcher(line).matches()
          && !HELP.matcher(line).matches()) {
        throw new EOFError(-1, -1, "The statement has no semicolon");
      }
      return super.parse(line, cursor, context);
    }

    @Override
    public boolean isDelimiterChar(CharSequence line, int position) {
      char letter = line.charAt(position);
      return !Character.isLetterOrDigit(letter) && letter != '_' && letter != '"';
    }
  }
}
