package io.hopscore.engine;

import io.hopscore.api.HopscoreException;

/**
 * Whom a session is for. The name appears in logs, so it is never the token.
 *
 * @param readsFiles whether the server is this user's own, and so reads files and databases for
 *     them
 */
public record User(String name, boolean mayWrite, boolean readsFiles) {
  /** Whoever has a store in their own process, or reaches a server that asks for no token. */
  public static final User OWNER = new User("anonymous", true);

  public User(String name, boolean mayWrite) {
    this(name, mayWrite, false);
  }

  public void checkWrites() {
    if (!mayWrite) {
      throw new HopscoreException(
          HopscoreException.Code.UNAUTHORIZED,
          "This token is read-only, and cannot change tables.");
    }
  }
}
