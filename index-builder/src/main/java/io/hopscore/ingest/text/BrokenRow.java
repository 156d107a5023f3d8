package io.hopscore.ingest.text;

import io.hopscore.api.HopscoreException;
import java.nio.file.Path;

/** The cause of an error in a row's quotes or width, which another way to escape may not meet. */
public final class BrokenRow extends Exception {
  private static final long serialVersionUID = 1;

  public final transient Path file;
  public final long line;

  private BrokenRow(Path file, long line) {
    this.file = file;
    this.line = line;
  }

  static HopscoreException error(Path file, long line, String message) {
    return new HopscoreException(
        HopscoreException.Code.INVALID_ARGUMENT, message, new BrokenRow(file, line));
  }
}
