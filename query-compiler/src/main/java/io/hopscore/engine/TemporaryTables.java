package io.hopscore.engine;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Limit;
import io.hopscore.store.Snapshot;
import io.hopscore.store.Store;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * A session's own store, which is made at its first table. It is a directory in the main store's,
 * which goes when the session and its last statement have ended, or else at the next start.
 */
final class TemporaryTables {
  private static final Pattern DIRECTORY = Pattern.compile("[-\\p{XDigit}]{36}\\.session");

  private final Engine engine;
  private final Path path;
  private @Nullable Store store;
  // The session itself is one.
  private int holders = 1;

  TemporaryTables(Engine engine) {
    this.engine = engine;
    this.path = newDirectory(engine.directory());
  }

  static Path newDirectory(Path store) {
    return store.resolve(UUID.randomUUID() + ".session");
  }

  /** Deletes those that a crash left in a store. */
  static void clear(Path directory) {
    try (Stream<Path> entries = Files.list(directory)) {
      entries
          .filter(entry -> DIRECTORY.matcher(entry.getFileName().toString()).matches())
          .forEach(TemporaryTables::delete);
    } catch (IOException e) {
      throw HopscoreException.io("list " + directory, e);
    }
  }

  synchronized void retain() {
    if (holders == 0) {
      throw new HopscoreException(HopscoreException.Code.UNAVAILABLE, "The session is closed.");
    }
    holders++;
  }

  synchronized void release() {
    if (--holders == 0 && store != null) {
      store.close();
      delete(path);
    }
  }

  /** Null if there has been no table. */
  synchronized @Nullable Snapshot snapshot() {
    return store == null ? null : store.snapshot();
  }

  /** Throws if there is no room for a table of this name. */
  synchronized Store storeFor(String table) {
    if (store == null) {
      store = engine.openBeside(path);
    }
    try (Snapshot tables = store.snapshot()) {
      engine
          .limits()
          .check(Limit.HANDLES, tables.tables().size() + (tables.table(table).isPresent() ? 0 : 1));
    }
    return store;
  }

  static void delete(Path directory) {
    try {
      MoreFiles.deleteRecursively(directory, RecursiveDeleteOption.ALLOW_INSECURE);
    } catch (IOException e) {
      LoggerFactory.getLogger(TemporaryTables.class)
          .warn("Cannot delete {}: {}", directory, e.toString());
    }
  }
}
