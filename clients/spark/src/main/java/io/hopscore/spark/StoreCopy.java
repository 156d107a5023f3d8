package io.hopscore.spark;

import com.google.common.hash.Hashing;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.net.URI;
import java.nio.file.Files;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.StreamCapabilities;
import org.jspecify.annotations.Nullable;

/**
 * An ordinary store on a Hadoop file system, which a task copies to its own disk to read.
 *
 * @param manifest as the driver read it, if the directory's may change
 */
record StoreCopy(URI directory, byte @Nullable [] manifest) implements Serializable {
  static final String MANIFEST = "manifest";

  static byte[] readAll(FileSystem files, Path file) throws IOException {
    try (InputStream in = files.open(file)) {
      return in.readAllBytes();
    }
  }

  /** An object store has no such call, and needs none. */
  static void sync(FSDataOutputStream out) throws IOException {
    if (out.hasCapability(StreamCapabilities.HSYNC)) {
      out.hsync();
    }
  }

  /** The same only for copies with the same tables. */
  String identity() {
    return directory + (manifest == null ? "" : "#" + Hashing.sha256().hashBytes(manifest));
  }

  /** Copies the manifest, and if {@code whole} the data too. Returns the bytes of that. */
  long fetch(java.nio.file.Path local, boolean whole, Configuration hadoop, Runnable check)
      throws IOException {
    Path remote = new Path(directory);
    FileSystem files = remote.getFileSystem(hadoop);
    Files.write(
        local.resolve(MANIFEST),
        manifest == null ? readAll(files, new Path(remote, MANIFEST)) : manifest);
    long bytes = 0;
    for (FileStatus file :
        whole
            ? files.listStatus(remote, path -> path.getName().endsWith(".hop"))
            : new FileStatus[0]) {
      check.run();
      try (InputStream in = files.open(file.getPath())) {
        bytes += Files.copy(in, local.resolve(file.getPath().getName()));
      }
    }
    return bytes;
  }
}
