package io.hopscore.load;

import java.io.File;
import java.nio.file.Path;

/** Where the files that a user names are to be found. */
public interface FileRoot {
  /** The files of this process, by its own working directory. */
  FileRoot HERE = new WorkingDirectory(Path.of(""));

  /** The files of this machine, for a process that works in another directory. */
  static FileRoot at(Path directory) {
    // The dot tells the paths that were relative from those that merely lie in the directory.
    return new WorkingDirectory(directory.resolve("."));
  }

  /** The start of a resolved path that the user did not write. */
  Path base();

  Path resolve(String name);

  /** A message with its paths as the user wrote them. */
  String shown(String message);

  /** Whether a database may be opened, which can lead to any file or host. */
  boolean reachesDatabases();

  /** All that this process can read. */
  record WorkingDirectory(Path base) implements FileRoot {
    @Override
    public Path resolve(String name) {
      return base.resolve(name);
    }

    @Override
    public String shown(String message) {
      return base.isAbsolute() ? message.replace(base + File.separator, "") : message;
    }

    @Override
    public boolean reachesDatabases() {
      return true;
    }
  }
}
