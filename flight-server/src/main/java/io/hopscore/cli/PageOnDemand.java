package io.hopscore.cli;

import io.hopscore.web.WebServer;
import java.net.URI;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The web server, which starts when its address is first asked for. */
final class PageOnDemand implements AutoCloseable {
  private final Supplier<WebServer> starter;
  private @Nullable WebServer server;

  PageOnDemand(Supplier<WebServer> starter) {
    this.starter = starter;
  }

  synchronized URI uri() {
    if (server == null) {
      server = starter.get();
    }
    return server.uri();
  }

  /** The address with a token, which a browser sends as the password. */
  String link(String token) {
    return uri().getScheme() + "://owner:" + token + "@" + uri().getRawAuthority() + "/";
  }

  @Override
  public synchronized void close() {
    if (server != null) {
      server.close();
    }
  }
}
