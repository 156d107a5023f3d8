package io.hopscore.sql.syntax;

import com.google.common.collect.Iterables;
import io.hopscore.api.HopscoreException;
import java.util.List;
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

  /**
   * The place of a column among some names, in any letter case.
   *
   * @param described what to call the column if it is unknown
   */
  public int findColumn(String name, List<String> names, String described) {
    int found = Iterables.indexOf(names, name::equalsIgnoreCase);
    if (found < 0) {
      throw error("Unknown column " + described, Suggestions.nearOrAll(name, names, "columns"));
    }
    return found;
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
