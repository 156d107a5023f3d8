package io.hopscore.client;

import io.grpc.ManagedChannel;
import io.hopscore.api.Hopscore;
import io.hopscore.api.HopscoreException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.UnknownHostException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.arrow.flight.FlightCallHeaders;
import org.apache.arrow.flight.FlightGrpcUtils;
import org.apache.arrow.flight.HeaderCallOption;
import org.apache.arrow.flight.Location;
import org.apache.arrow.flight.grpc.NettyClientBuilder;
import org.apache.arrow.memory.BufferAllocator;
import org.jspecify.annotations.Nullable;

/** Connects to a hopscore server. */
public final class HopscoreClient {
  private static final Pattern AUTHORITY =
      Pattern.compile("([\\w.-]+|\\[[^\\]]+\\]):([1-9]\\d{0,4})");

  private final URI server;
  private final String host;
  private final int port;
  private @Nullable String token;
  private @Nullable Path authorities;
  private Duration timeout = Duration.ZERO;

  private HopscoreClient(URI server, String host, int port) {
    this.server = server;
    this.host = host;
    this.port = port;
  }

  /** A server at an address such as {@code grpc://127.0.0.1:8815}, or {@code grpc+tls://...}. */
  public static HopscoreClient to(String address) {
    try {
      URI uri = new URI(address.contains("://") ? address : "grpc://" + address);
      // A URI has no host if the name has an underscore, as those of containers often do.
      Matcher parts = AUTHORITY.matcher(String.valueOf(uri.getRawAuthority()));
      if (parts.matches()
          && Integer.parseInt(parts.group(2)) < 1 << 16
          && Set.of("grpc", "grpc+tcp", "grpc+tls").contains(uri.getScheme())) {
        return new HopscoreClient(uri, parts.group(1), Integer.parseInt(parts.group(2)));
      }
    } catch (URISyntaxException e) {
      throw notAnAddress(address);
    }
    throw notAnAddress(address);
  }

  /** One of the tokens in the server's {@code --token-file}. */
  public HopscoreClient token(String secret) {
    if (!secret.matches("[!-~]+")) {
      throw HopscoreException.invalid("A token is printable ASCII, without spaces.");
    }
    token = secret;
    return this;
  }

  /** A PEM file of the certificates to trust, in place of the system's. */
  public HopscoreClient trust(Path certificates) {
    authorities = certificates;
    return this;
  }

  /** The longest that a statement may run. */
  public HopscoreClient timeout(Duration limit) {
    if (limit.toMillis() < 1) {
      throw HopscoreException.invalid(
          "A timeout is at least a millisecond, and not " + limit + ".");
    }
    timeout = limit;
    return this;
  }

  /**
   * The connection is made at the first call.
   *
   * @param allocator for the batches on their way in and out
   */
  public Hopscore connect(BufferAllocator allocator) {
    NettyClientBuilder builder = new NettyClientBuilder(allocator, location());
    if (authorities != null) {
      if (!server.getScheme().equals("grpc+tls")) {
        throw HopscoreException.invalid(
            "Certificates to trust need an address that starts with grpc+tls://.");
      }
      try {
        builder.trustedCertificates(new ByteArrayInputStream(Files.readAllBytes(authorities)));
      } catch (IOException e) {
        throw HopscoreException.io("read " + authorities, e);
      }
    }
    FlightCallHeaders headers = new FlightCallHeaders();
    if (token != null) {
      headers.insert("authorization", "Bearer " + token);
    }
    try {
      // gRPC would hang up after half an idle hour, and the session's temporary tables would go.
      var settings = builder.build().idleTimeout(Long.MAX_VALUE, TimeUnit.DAYS);
      ManagedChannel channel =
          (server.getHost() == null ? settings.overrideAuthority(host) : settings).build();
      return new Connection(
          FlightGrpcUtils.createFlightClient(allocator, channel),
          new HeaderCallOption(headers),
          timeout,
          new FlightFailures(server),
          allocator);
    } catch (IllegalArgumentException e) {
      throw HopscoreException.invalid("Cannot connect to " + server + ": " + e.getMessage());
    }
  }

  /** gRPC refuses to look up a name with an underscore, so such a one is looked up here, once. */
  private Location location() {
    if (server.getHost() != null) {
      return new Location(server);
    }
    try {
      String address = InetAddress.getByName(host).getHostAddress();
      return new Location(new URI(server.getScheme(), null, address, port, null, null, null));
    } catch (UnknownHostException | URISyntaxException e) {
      throw new HopscoreException(
          HopscoreException.Code.UNAVAILABLE, "Cannot reach " + server + ": " + e.getMessage(), e);
    }
  }

  private static HopscoreException notAnAddress(String text) {
    return HopscoreException.invalid(
        "A server's address must look like grpc://127.0.0.1:8815, and not " + text + ".");
  }
}
