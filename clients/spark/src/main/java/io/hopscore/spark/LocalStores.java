package io.hopscore.spark;

import io.hopscore.api.HopscoreException;
import io.hopscore.engine.ClusterNode;
import io.hopscore.engine.Options;
import io.hopscore.store.Snapshot;
import io.hopscore.store.Store;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.UUID;
import java.util.function.Supplier;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkEnv;
import org.jspecify.annotations.Nullable;

/**
 * This process's engine, and the stores that it has copied to local disk. Beyond a size, those that
 * were used longest ago and are not in use are deleted. Spark deletes the rest when the application
 * ends.
 */
final class LocalStores {
  // A store for planning has next to no bytes, but is open, so it counts as a share of the room.
  private static final int MOST_FOR_PLANNING = 256;

  private static @Nullable LocalStores current;

  private final SparkEnv application;
  private final Path root;
  private final long mostBytes;
  private final ClusterNode node;
  private final Map<String, Local> cached = new LinkedHashMap<>(16, 0.75f, true);

  private LocalStores(SparkEnv application) {
    this.application = application;
    SparkConf conf = application.conf();
    // Spark leaves two fifths of the heap to what its tasks hold by themselves.
    long memory =
        conf.getSizeAsBytes("spark.hopscore.memory", Runtime.getRuntime().maxMemory() * 2 / 5);
    this.root =
        application.blockManager().diskBlockManager().localDirs()[0].toPath().resolve("hopscore");
    this.node =
        new ClusterNode(
            root.resolve("scratch"),
            Options.defaults().withThreads(conf.getInt("spark.task.cpus", 1)).withMemory(memory));
    this.mostBytes =
        conf.getSizeAsBytes("spark.hopscore.cache", root.toFile().getUsableSpace() / 2);
  }

  /** A driver may stop one application, whose directories go with it, and start another. */
  static synchronized LocalStores get() {
    if (current != null && !current.application.equals(SparkEnv.get())) {
      current.close();
      current = null;
    }
    if (current == null) {
      current = new LocalStores(SparkEnv.get());
    }
    return current;
  }

  ClusterNode node() {
    return node;
  }

  /** A store that is open until this is closed. */
  record Use(Store store, Runnable release) implements AutoCloseable {
    @Override
    public void close() {
      release.run();
    }
  }

  /** Unless {@code whole}, the store serves only for planning. */
  Use use(StoreCopy copy, boolean whole, Supplier<Configuration> hadoop, Runnable check) {
    Local local;
    synchronized (this) {
      local = cached.computeIfAbsent(whole + " " + copy.identity(), first -> new Local());
      local.users++;
    }
    try {
      return new Use(
          local.open(
              directory ->
                  copy.fetch(directory, whole, hadoop.get(), check)
                      + (whole ? 0 : mostBytes / MOST_FOR_PLANNING),
              whole),
          () -> release(local));
    } catch (FileNotFoundException e) {
      release(local);
      throw new HopscoreException(
          HopscoreException.Code.NOT_FOUND,
          "The version of %s that this DataFrame reads has been deleted, since later writes have replaced it. Load the DataFrame again."
              .formatted(copy.directory()));
    } catch (IOException e) {
      release(local);
      throw HopscoreException.io("copy the store " + copy.directory(), e);
    } catch (RuntimeException e) {
      release(local);
      throw e;
    }
  }

  /** An empty store, which is deleted after its use. */
  Use fresh() {
    Local local = new Local();
    try {
      return new Use(local.open(directory -> 0, false), local::delete);
    } catch (IOException e) {
      throw HopscoreException.io("create a store in " + root, e);
    }
  }

  private synchronized void close() {
    cached.values().forEach(Local::delete);
    node.close();
  }

  private synchronized void release(Local used) {
    used.users--;
    long bytes = cached.values().stream().mapToLong(local -> local.bytes).sum();
    for (Iterator<Local> oldest = cached.values().iterator();
        bytes > mostBytes && oldest.hasNext(); ) {
      Local local = oldest.next();
      if (local.users == 0) {
        bytes -= local.bytes;
        oldest.remove();
        local.delete();
      }
    }
  }

  private interface Filling {
    /** Returns the bytes that it has put there. */
    long into(Path directory) throws IOException;
  }

  private final class Local {
    private final Path directory = root.resolve(UUID.randomUUID().toString());
    private @Nullable Store store;
    private volatile long bytes;
    private int users;

    synchronized Store open(Filling filling, boolean whole) throws IOException {
      if (store == null) {
        try {
          bytes = filling.into(Files.createDirectory(directory));
          store = node.open(directory);
          if (whole) {
            checkComplete(store);
          }
        } catch (IOException | RuntimeException e) {
          delete();
          throw e;
        }
      }
      return store;
    }

    /** A version that is deleted while it is being copied leaves a listing that lacks files. */
    private void checkComplete(Store copied) throws FileNotFoundException {
      try (Snapshot snapshot = copied.snapshot()) {
        for (String name : snapshot.fileNames()) {
          if (!Files.exists(directory.resolve(name))) {
            throw new FileNotFoundException(name);
          }
        }
      }
    }

    synchronized void delete() {
      if (store != null) {
        store.close();
        store = null;
      }
      org.apache.hadoop.fs.FileUtil.fullyDelete(directory.toFile());
    }
  }
}
