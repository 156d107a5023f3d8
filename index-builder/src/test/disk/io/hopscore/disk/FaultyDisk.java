package io.hopscore.disk;

import static java.util.Objects.requireNonNull;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.CopyOption;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * One directory, on a disk that fails at its Nth write, sync or rename, and that remembers what has
 * been synced. So it can show what a loss of power would leave.
 */
public final class FaultyDisk extends WatchedFileSystem {
  public enum Fault {
    /** The one call fails. */
    ONCE,
    /** The one call is carried out, and yet reports a failure. */
    AFTER_ITS_EFFECT,
    /** From then on every write stops half way. */
    FULL,
    /** From then on nothing reaches the disk, not even a deletion. */
    DEAD
  }

  private static final class Content {
    private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    private int synced;
  }

  private interface Call {
    void run() throws IOException;
  }

  private final Map<Path, Content> entries = new HashMap<>();
  // The entries at the last sync of the directory, and the changes to them since.
  private final Map<Path, Content> durable = new HashMap<>();
  private final List<Consumer<Map<Path, Content>>> unsynced = new ArrayList<>();
  private Fault fault = Fault.ONCE;
  private long callsLeft = Long.MAX_VALUE;
  private boolean struck;

  public FaultyDisk(Path directory) throws IOException {
    try (Stream<Path> files = Files.list(directory)) {
      for (Path file : files.toList()) {
        Content content = new Content();
        content.bytes.write(Files.readAllBytes(file));
        content.synced = content.bytes.size();
        entries.put(file.getFileName(), content);
      }
    }
    durable.putAll(entries);
  }

  /** Lets so many calls pass first. */
  public synchronized void failAfter(long calls, Fault kind) {
    callsLeft = calls;
    fault = kind;
  }

  /** Ends the fault, and returns whether it came to pass. */
  public synchronized boolean mend() {
    callsLeft = Long.MAX_VALUE;
    return struck;
  }

  /** Writes what a loss of power could leave: what was synced, and so many percent of the rest. */
  public synchronized void image(Path target, int percent, Random random) throws IOException {
    Map<Path, Content> left = new HashMap<>(durable);
    unsynced.stream()
        .filter(change -> random.nextInt(100) < percent)
        .forEach(it -> it.accept(left));
    Files.createDirectory(target);
    for (Map.Entry<Path, Content> entry : left.entrySet()) {
      Content content = entry.getValue();
      int length = content.synced + (content.bytes.size() - content.synced) * percent / 200;
      Files.write(
          target.resolve(entry.getKey()), Arrays.copyOf(content.bytes.toByteArray(), length));
    }
  }

  @Override
  protected synchronized FileChannel open(Path path, Set<? extends OpenOption> options)
      throws IOException {
    Path name = path.getFileName();
    boolean isDirectory = Files.isDirectory(path);
    Content content = entries.getOrDefault(name, new Content());
    if (options.contains(StandardOpenOption.CREATE_NEW)) {
      change(names -> names.put(name, content));
    }
    return new WatchedChannel(FileChannel.open(path, options)) {
      @Override
      public int write(ByteBuffer from) throws IOException {
        return FaultyDisk.this.write(from, real, content);
      }

      @Override
      public void force(boolean metadata) throws IOException {
        call(
            isDirectory ? FaultyDisk.this::syncNames : () -> content.synced = content.bytes.size());
      }
    };
  }

  @Override
  protected void rename(Path path, Path target, CopyOption... options) throws IOException {
    call(
        () -> {
          Files.move(path, target, options);
          Content content = requireNonNull(entries.get(path.getFileName()));
          change(
              names -> {
                names.remove(path.getFileName());
                names.put(target.getFileName(), content);
              });
        });
  }

  @Override
  protected synchronized void remove(Path path) throws IOException {
    if (callsLeft >= 0 || fault != Fault.DEAD) {
      Files.delete(path);
      change(names -> names.remove(path.getFileName()));
    }
  }

  private synchronized int write(ByteBuffer from, FileChannel real, Content content)
      throws IOException {
    boolean full = fault == Fault.FULL && callsLeft <= 0;
    byte[] bytes = new byte[from.remaining() / (full ? 2 : 1)];
    from.get(bytes);
    call(
        () -> {
          real.write(ByteBuffer.wrap(bytes));
          content.bytes.write(bytes);
        });
    if (full) {
      struck = true;
      throw new IOException("No space left on device");
    }
    return bytes.length;
  }

  private synchronized void call(Call call) throws IOException {
    boolean fails = fault != Fault.FULL && (fault == Fault.DEAD ? callsLeft <= 0 : callsLeft == 0);
    callsLeft--;
    struck |= fails;
    if (!fails || fault == Fault.AFTER_ITS_EFFECT) {
      call.run();
    }
    if (fails) {
      throw new IOException("Input/output error");
    }
  }

  private void change(Consumer<Map<Path, Content>> change) {
    change.accept(entries);
    unsynced.add(change);
  }

  private void syncNames() {
    unsynced.forEach(change -> change.accept(durable));
    unsynced.clear();
  }
}
