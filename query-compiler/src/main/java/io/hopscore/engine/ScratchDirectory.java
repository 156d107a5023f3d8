package io.hopscore.engine;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.OwnerOnly;
import java.io.IOException;
import java.nio.file.Path;

/** A private directory in a store's. It goes when it is closed, or else at the next start. */
public record ScratchDirectory(Path path) implements AutoCloseable {
  static ScratchDirectory in(Path store) {
    Path path = TemporaryTables.newDirectory(store).toAbsolutePath().normalize();
    try {
      OwnerOnly.createDirectory(path);
    } catch (IOException e) {
      throw HopscoreException.io("create " + path, e);
    }
    return new ScratchDirectory(path);
  }

  @Override
  public void close() {
    TemporaryTables.delete(path);
  }
}
