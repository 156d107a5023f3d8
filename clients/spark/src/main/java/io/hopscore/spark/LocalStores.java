package io.hopscore.spark;

import com.google.common.base.Suppliers;
import io.hopscore.api.HopscoreException;
import io.hopscore.engine.Node;
import io.hopscore.engine.Options;
import io.hopscore.store.Store;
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
  private static final Supplier<LocalStores> ONE =
      Suppliers.memoize(() -> new LocalStores(SparkEnv.get().conf()));
  private final Path root;
  private final long mostBytes;
  private final Node node;
  private final Map<String, Local> cached = new LinkedHashMap<>(16, 0.75f, true);

  private LocalStores(SparkConf conf) {
    // Spark leaves two fifths of the heap to what its tasks hold by themselves.
    long memory =
        conf.getSizeAsBytes("spark.hopscore.memory", Runtime.getRuntime().maxMemory() * 2 / 5);
    this.root =
        SparkEnv.get()
            .blockManager()
            .diskBlockManager()
            .localDirs()[0]
            .toPath()
            .resolve("hopscore");
    this.node =
        new Node(
            root.resolve("scratch"),
            Options.defaults().withThreads(conf.getInt("spark.task.cpus", 1)).withMemory(memory));
    this.mostBytes =
        conf.getSizeAsBytes("spark.hopscore.cache", root.toFile().getUsableSpace() / 2);
  }

  static LocalStores get() {
    return ONE.get();
  }

  Node node() {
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
          local.open(directory -> copy.fetch(directory, whole, hadoop.get(), check)),
          () -> release(local));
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
      return new Use(local.open(directory -> 0), local::delete);
    } catch (IOException e) {
      throw HopscoreException.io("create a store in " + root, e);
    }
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

    synchronized Store open(Filling filling) throws IOException {
      if (store == null) {
        try {
          bytes = filling.into(Files.createDirectory(directory));
          store = node.open(directory);
        } catch (IOException | RuntimeException e) {
          delete();
          throw e;
        }
      }
      return store;
    }

    synchronized void delete() {
      if (store != null) {
        store.close();
      }
      org.apache.hadoop.fs.FileUtil.fullyDelete(directory.toFile());
    }
  }
}
