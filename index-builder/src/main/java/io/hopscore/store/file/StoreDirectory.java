package io.hopscore.store.file;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import io.hopscore.api.HopscoreException;
import io.hopscore.api.HopscoreException.Code;
import io.hopscore.core.OwnerOnly;
import io.hopscore.memory.Bytes;
import io.hopscore.memory.Job;
import io.hopscore.memory.Sink;
import io.hopscore.proto.Stored;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The files of a store, owned by one process at a time. */
public final class StoreDirectory implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(StoreDirectory.class);
  public static final String MANIFEST = "manifest";
  private static final String LOCK = "lock";
  private static final Pattern OWN_FILE =
      Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}\\.(hop|tmp)");
  // Closing any channel to a file drops the process's lock on it, so a second open must not try.
  private static final Set<Path> OWNED = ConcurrentHashMap.newKeySet();

  private final Path path;
  private final FileChannel lock;
  private final @Nullable Object lockKey;
  private final SpareFile spare;
  private final DamagedFiles damaged = new DamagedFiles();

  private StoreDirectory(Path path, FileChannel lock, @Nullable Object lockKey) {
    this.path = path;
    this.lock = lock;
    this.lockKey = lockKey;
    this.spare = new SpareFile(path);
  }

  public static StoreDirectory lock(Path directory) {
    try {
      if (Files.exists(directory) && !Files.isDirectory(directory)) {
        throw HopscoreException.invalid(directory + " is a file. A store is a directory.");
      }
      Path path = create(directory).toRealPath();
      if (OWNED.add(path)) {
        FileChannel lock = null;
        StoreDirectory owned = null;
        try {
          lock = tryLock(path);
          if (lock != null) {
            restrict(path);
            owned = new StoreDirectory(path, lock, lockKey(path));
            return owned;
          }
        } finally {
          if (owned == null) {
            OWNED.remove(path);
            if (lock != null) {
              lock.close();
            }
          }
        }
      }
    } catch (IOException e) {
      throw HopscoreException.io("open the store " + directory, e);
    }
    throw new HopscoreException(
        Code.UNAVAILABLE,
        "The store " + directory + " is in use. If a server has it open, use --server.");
  }

  /** Makes a private directory, and any missing above it, so that a crash cannot lose them. */
  public static Path create(Path directory) throws IOException {
    return create(directory, true);
  }

  private static Path create(Path directory, boolean isPrivate) throws IOException {
    Path parent = directory.toAbsolutePath().getParent();
    if (!Files.isDirectory(directory) && parent != null) {
      create(parent, false);
      if (isPrivate) {
        OwnerOnly.createDirectory(directory);
      } else {
        Files.createDirectories(directory);
      }
      sync(parent);
    }
    return directory;
  }

  /**
   * Takes other users' rights away from a store's files. The directory loses them too, unless it
   * has other files, as a home directory or /tmp would.
   */
  public static void restrict(Path directory) {
    try (Stream<Path> listed = Files.list(directory)) {
      boolean shared = false;
      for (Path entry : listed.toList()) {
        String name = entry.getFileName().toString();
        if (OWN_FILE.matcher(name).matches()
            || Set.of(MANIFEST, LOCK, SpareFile.NAME).contains(name)) {
          OwnerOnly.restrict(entry);
        } else {
          shared |= !name.endsWith(".session") && !name.equals("lost+found");
        }
      }
      if (!shared) {
        OwnerOnly.restrict(directory);
      }
    } catch (IOException e) {
      LOG.warn("Cannot keep other users out of {}: {}", directory, e.toString());
    }
  }

  public static boolean isStore(Path directory) {
    return Files.exists(directory.resolve(MANIFEST)) || Files.exists(directory.resolve(LOCK));
  }

  public static boolean isDataFile(String name) {
    return OWN_FILE.matcher(name).matches() && name.endsWith(".hop");
  }

  /**
   * False once the directory has been deleted or moved. Its path may then lead to another store,
   * which this process has not locked.
   */
  public boolean isInPlace() {
    try {
      return Objects.equals(lockKey, lockKey(path));
    } catch (NoSuchFileException e) {
      return false;
    } catch (IOException e) {
      throw HopscoreException.io("find the lock of " + path, e);
    }
  }

  public StoreFile manifestFile() {
    // Each commit makes a new file of this name.
    return new StoreFile(path.resolve(MANIFEST), null, new DamagedFiles());
  }

  public StoreFile open(Stored.File file) {
    return new StoreFile(path.resolve(file.getName()), file, damaged);
  }

  public boolean hasDamage() {
    return !damaged.isEmpty();
  }

  /** Sets aside the room that dropping a table from this manifest would take. */
  public void reserveFor(Stored.Manifest manifest) {
    spare.reserve(manifest.getSerializedSize());
  }

  /** Writes a file that is no part of the store until a manifest names it. */
  public Stored.File write(List<Bytes> sections) {
    String name = UUID.randomUUID() + ".hop";
    try {
      return StoreFile.write(path.resolve(name), sections);
    } catch (RuntimeException e) {
      delete(name);
      throw e;
    }
  }

  /** The manifest, if there is one. Without one, data files are an error and not leftovers. */
  public Optional<Stored.Manifest> readManifest() {
    StoreFile file = manifestFile();
    if (!Files.exists(path.resolve(MANIFEST))
        && ownFiles().stream().noneMatch(StoreDirectory::isDataFile)) {
      return Optional.empty();
    }
    try {
      if (file.sections().size() != 1) {
        throw file.corrupt("it is not a manifest");
      }
      Bytes section = file.sections().get(0);
      byte[] message = new byte[Math.toIntExact(section.length())];
      section.copyTo(0, message, 0, message.length);
      Stored.Manifest manifest = Stored.Manifest.parseFrom(message);
      if (hasUnknownFields(manifest)) {
        throw file.tooNew();
      }
      new ManifestRules(file::corrupt).check(manifest);
      return Optional.of(manifest);
    } catch (InvalidProtocolBufferException e) {
      throw file.corrupt(String.valueOf(e.getMessage()));
    } finally {
      file.unmap();
    }
  }

  /**
   * Puts a manifest in place, all or nothing. It is durable after the next {@link #sync}. {@code
   * named} runs before the rename, which may take effect even if it reports a failure.
   *
   * @param frees whether the change frees space, and so may use the room that is set aside
   */
  public void replaceManifest(Stored.Manifest manifest, boolean frees, Runnable named, Job job) {
    if (!isInPlace()) {
      throw new HopscoreException(
          Code.UNAVAILABLE,
          "The store " + path + " was deleted or moved while it was open. Open it again.");
    }
    String name = UUID.randomUUID() + ".tmp";
    try {
      sync();
      List<Bytes> sections = List.of(section(manifest, job));
      Path next = path.resolve(name);
      try {
        StoreFile.write(next, sections);
      } catch (HopscoreException e) {
        if (!frees || !Files.exists(path.resolve(SpareFile.NAME))) {
          throw e;
        }
        next = spare.fill(sections);
      }
      named.run();
      Files.move(next, path.resolve(MANIFEST), StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw HopscoreException.io("replace the manifest in " + path, e);
    } finally {
      delete(name);
    }
  }

  public static Bytes section(Stored.Manifest manifest, Job job) {
    Sink sink = job.newSink();
    byte[] message = manifest.toByteArray();
    sink.put(message, 0, message.length);
    return sink.finish();
  }

  public void sync() {
    sync(path);
  }

  /** Windows cannot open a directory as a file, and has no such step. */
  public static void sync(Path path) {
    if (System.getProperty("os.name").startsWith("Windows")) {
      return;
    }
    try (FileChannel directory = FileChannel.open(path)) {
      directory.force(true);
    } catch (IOException e) {
      throw HopscoreException.io("sync " + path, e);
    }
  }

  /** Deletes what a crash left behind. Files that hopscore did not name are left alone. */
  public void deleteAllBut(Set<String> names) {
    ownFiles().stream().filter(name -> !names.contains(name)).forEach(this::delete);
  }

  public void delete(String name) {
    try {
      Files.deleteIfExists(path.resolve(name));
      damaged.remove(name);
    } catch (IOException e) {
      LOG.warn("Cannot delete {}; the next start will try again", path.resolve(name), e);
    }
  }

  @Override
  public void close() {
    try {
      lock.close();
    } catch (IOException e) {
      throw HopscoreException.io("unlock " + path, e);
    } finally {
      OWNED.remove(path);
    }
  }

  /**
   * They may name files, which would be taken for leftovers, and the next commit would drop them.
   */
  private static boolean hasUnknownFields(Object value) {
    if (value instanceof Message message) {
      return !message.getUnknownFields().asMap().isEmpty()
          || message.getAllFields().values().stream().anyMatch(StoreDirectory::hasUnknownFields);
    }
    return value instanceof List<?> items
        && items.stream().anyMatch(StoreDirectory::hasUnknownFields);
  }

  private List<String> ownFiles() {
    try (Stream<Path> files = Files.list(path)) {
      return files
          .map(file -> file.getFileName().toString())
          .filter(OWN_FILE.asMatchPredicate())
          .toList();
    } catch (IOException e) {
      throw HopscoreException.io("list " + path, e);
    }
  }

  /** The lock file's inode, which no other file gets while it is open. Null on Windows. */
  private static @Nullable Object lockKey(Path path) throws IOException {
    return Files.readAttributes(path.resolve(LOCK), BasicFileAttributes.class).fileKey();
  }

  private static @Nullable FileChannel tryLock(Path path) throws IOException {
    FileChannel channel =
        OwnerOnly.open(path.resolve(LOCK), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    if (channel.tryLock() == null) {
      channel.close();
      return null;
    }
    return channel;
  }
}
