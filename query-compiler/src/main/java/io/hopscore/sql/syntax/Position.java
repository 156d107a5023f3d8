package io.hopscore.sql.syntax;

import io.hopscore.api.HopscoreException;
import java.util.function.Supplier;

/**
 * Where a node starts in the user's text. All positions are equal, so nodes are equal if they say
 * the same.
 */
public record Position(Token token) {
  @Override
  public boolean equals(Object other) {
    return other instanceof Position;
  }

  @Override
  public int hashCode() {
    return 0;
  }

  public Misuse error(String problem) {
    return error(problem, "");
  }

  public Misuse error(String problem, String advice) {
    return new Misuse(HopscoreException.Code.INVALID_ARGUMENT, token, problem, advice);
  }

  public Misuse unsupported(String what) {
    return error(what + " is not supported");
  }

  /** Does some work, and places any complaint about its input here. */
  public <T> T blame(Supplier<T> work) {
    try {
      return work.get();
    } catch (HopscoreException e) {
      throw e.code() == HopscoreException.Code.INVALID_ARGUMENT
          ? error(String.valueOf(e.getMessage()).replaceFirst("\\.$", ""))
          : e;
    }
  }
}
