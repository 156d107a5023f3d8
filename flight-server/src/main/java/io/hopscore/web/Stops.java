package io.hopscore.web;

import com.google.common.cache.CacheBuilder;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Cancellation;
import io.hopscore.engine.User;
import java.util.concurrent.ConcurrentMap;

/**
 * Lets the page stop a change and still hear what became of it, which hanging up would not. The
 * page gives the request a random id, and names that in a second request. Either may arrive first.
 */
final class Stops {
  private static final int MOST_REMEMBERED = 10_000;
  private static final int LONGEST_ID = 64;

  private record Run(String user, String id) {
    Run {
      if (id.length() > LONGEST_ID) {
        throw HopscoreException.invalid("The id of a run is too long.");
      }
    }
  }

  private static final Cancellation STOPPED_EARLY = new Cancellation();

  private final ConcurrentMap<Run, Cancellation> runs =
      CacheBuilder.newBuilder().maximumSize(MOST_REMEMBERED).<Run, Cancellation>build().asMap();

  /** Throws if it has been stopped already, or is being sent a second time. */
  void start(User user, String id, Cancellation cancellation) {
    Cancellation earlier = runs.putIfAbsent(new Run(user.name(), id), cancellation);
    if (STOPPED_EARLY.equals(earlier)) {
      throw stopped();
    } else if (earlier != null) {
      throw HopscoreException.invalid(
          "The connection broke, and the browser sent this again. It was not run a second time.");
    }
  }

  /** Returns whether it had started. If not, it never will. */
  boolean stop(User user, String id) {
    Cancellation running = runs.putIfAbsent(new Run(user.name(), id), STOPPED_EARLY);
    if (running == null || running.equals(STOPPED_EARLY)) {
      return false;
    }
    running.cancel(stopped());
    return true;
  }

  private static HopscoreException stopped() {
    return new HopscoreException(HopscoreException.Code.CANCELLED, "Stopped. Nothing was changed.");
  }
}
