package io.hopscore.flight;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hopscore.api.HopscoreException;
import io.hopscore.engine.ScratchDirectory;
import io.hopscore.load.FileRoot;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.apache.arrow.vector.VarBinaryVector;
import org.apache.arrow.vector.VarCharVector;
import org.apache.arrow.vector.VectorSchemaRoot;

/**
 * Copies of a client's files, in the folders that they have on its machine, since those can become
 * columns. No name leads out of the scratch directory.
 */
record SentFiles(ScratchDirectory scratch) implements FileRoot, AutoCloseable {
  /** Takes a batch whose rows are a file's name and its next bytes. */
  void add(VectorSchemaRoot batch) {
    if (!(batch.getVector("name") instanceof VarCharVector names)
        || !(batch.getVector("bytes") instanceof VarBinaryVector pieces)
        || names.getNullCount() + pieces.getNullCount() > 0) {
      throw HopscoreException.invalid(
          "Files are sent as the columns name, a string, and bytes, a binary. Neither has nulls.");
    }
    for (int row = 0; row < batch.getRowCount(); row++) {
      String name = new String(names.get(row), UTF_8);
      Path file = resolve(name);
      try {
        Files.createDirectories(file.getParent());
        Files.write(file, pieces.get(row), StandardOpenOption.CREATE, StandardOpenOption.APPEND);
      } catch (IOException e) {
        throw HopscoreException.io("receive " + name, e);
      }
    }
  }

  @Override
  public Path base() {
    return scratch.path();
  }

  @Override
  public Path resolve(String name) {
    Path folder = name.startsWith("/") ? absolute() : relative();
    try {
      Path path = folder.resolve(name.replaceFirst("^/+", "")).normalize();
      if (path.startsWith(folder)) {
        return path;
      }
    } catch (InvalidPathException e) {
      throw HopscoreException.invalid("A file's name cannot be read: " + e.getReason() + ".");
    }
    throw HopscoreException.invalid(name + " leads out of the files that were sent.");
  }

  @Override
  public String shown(String message) {
    return message
        .replace(relative() + File.separator, "")
        .replace(relative().toString(), ".")
        .replace(absolute().toString(), "");
  }

  @Override
  public boolean reachesDatabases() {
    return false;
  }

  @Override
  public void close() {
    scratch.close();
  }

  private Path absolute() {
    return base().resolve("absolute");
  }

  private Path relative() {
    return base().resolve("relative");
  }
}
