package io.hopscore.load;

/** Flags that do not go together, or do not suit the files. */
public final class Misuse extends RuntimeException {
  private static final long serialVersionUID = 1;

  Misuse(String message) {
    super(message);
  }
}
