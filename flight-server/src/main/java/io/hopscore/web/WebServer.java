package io.hopscore.web;

import com.google.common.base.Throwables;
import com.google.common.primitives.Ints;
import io.hopscore.api.HopscoreException;
import io.hopscore.auth.ListenerConfig;
import io.hopscore.auth.Tls;
import io.hopscore.core.Limit;
import io.hopscore.engine.Engine;
import io.hopscore.flight.Server;
import java.net.URI;
import java.security.GeneralSecurityException;
import javax.net.ssl.SSLContext;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.NetworkConnectionLimit;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** The HTTP server. It shares the Flight server's tokens, TLS and limits. */
public final class WebServer implements AutoCloseable {
  private static final int MOST_QUERIES = 128;
  // Some are left for health checks and metrics.
  private static final int MOST_THREADS = MOST_QUERIES + 16;
  private static final int MOST_HEADER_BYTES = 1 << 16;
  private static final int FEWEST_THREADS = 2;

  private final org.eclipse.jetty.server.Server jetty;
  private final URI uri;

  /** Starts listening. Port 0 picks a free one. */
  public WebServer(Engine engine, Server flight, ListenerConfig listener, int port) {
    QueuedThreadPool threads = new QueuedThreadPool(MOST_THREADS, FEWEST_THREADS);
    threads.setName("hopscore-web");
    threads.setDaemon(true);
    threads.setReservedThreads(0);
    jetty = new org.eclipse.jetty.server.Server(threads);
    HttpConfiguration http = new HttpConfiguration();
    http.setSendServerVersion(false);
    http.setRequestHeaderSize(MOST_HEADER_BYTES);
    // There is one certificate, so it is for the client alone to judge its names.
    http.addCustomizer(new SecureRequestCustomizer(false));
    ServerConnector connector =
        new ServerConnector(
            jetty,
            0,
            1,
            org.eclipse.jetty.server.AbstractConnectionFactory.getFactories(
                tls(listener.tls()), new HttpConnectionFactory(http)));
    connector.setHost(listener.host());
    connector.setPort(port);
    jetty.addConnector(connector);
    jetty.addBean(
        new NetworkConnectionLimit(
            Ints.saturatedCast(engine.limits().most(Limit.CONNECTIONS)), jetty));
    jetty.setHandler(new Routes(engine, listener, flight, MOST_QUERIES));
    try {
      jetty.start();
    } catch (Exception e) {
      close();
      throw new HopscoreException(
          HopscoreException.Code.UNAVAILABLE,
          "Cannot serve HTTP on %s: %s. Choose another --web-port, or give --no-web."
              .formatted(listener.host() + ":" + port, Throwables.getRootCause(e).getMessage()),
          e);
    }
    uri =
        URI.create(
            (listener.tls() == null ? "http://" : "https://")
                + listener.authority(connector.getLocalPort()));
  }

  public URI uri() {
    return uri;
  }

  @Override
  public void close() {
    try {
      jetty.stop();
    } catch (Exception e) {
      LoggerFactory.getLogger(WebServer.class).warn("HTTP did not stop cleanly: {}", e.toString());
    }
  }

  private static SslContextFactory.@Nullable Server tls(@Nullable Tls tls) {
    if (tls == null) {
      return null;
    }
    try {
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(tls.keys().getKeyManagers(), null, null);
      SslContextFactory.Server factory = new SslContextFactory.Server();
      factory.setSslContext(context);
      return factory;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("Every JDK has TLS", e);
    }
  }
}
