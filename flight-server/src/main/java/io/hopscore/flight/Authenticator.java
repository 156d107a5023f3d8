package io.hopscore.flight;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Strings;
import io.grpc.Attributes;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.ForwardingServerCall;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.ServerTransportFilter;
import io.grpc.Status;
import io.hopscore.api.HopscoreException;
import io.hopscore.auth.Access;
import io.hopscore.core.Cancellation;
import io.hopscore.engine.Engine;
import io.hopscore.engine.User;
import io.hopscore.flight.sql.Driver;
import io.hopscore.flight.sql.Handles;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Checks the token of every call, and gives it its {@link Caller}. ADBC sends no cookies, so a
 * session belongs to a connection, and ends with it.
 */
final class Authenticator extends ServerTransportFilter implements ServerInterceptor {
  private static final Metadata.Key<String> AUTHORIZATION =
      Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER);
  private static final Metadata.Key<String> AGENT =
      Metadata.Key.of("user-agent", Metadata.ASCII_STRING_MARSHALLER);
  private static final Attributes.Key<Connection> CONNECTION =
      Attributes.Key.create("hopscore-connection");

  private final Engine engine;
  private final Access access;
  private final Executor cleaner;

  Authenticator(Engine engine, Access access, Executor cleaner) {
    this.engine = engine;
    this.access = access;
    this.cleaner = cleaner;
  }

  @Override
  public Attributes transportReady(Attributes transport) {
    return transport.toBuilder().set(CONNECTION, new Connection()).build();
  }

  @Override
  public void transportTerminated(@Nullable Attributes transport) {
    Connection connection = transport == null ? null : transport.get(CONNECTION);
    if (connection != null) {
      cleaner.execute(connection::close);
    }
  }

  @Override
  public <Q, R> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
    String authorization = headers.get(AUTHORIZATION);
    User user;
    try {
      user = access.authenticate(authorization);
    } catch (HopscoreException e) {
      call.close(Status.UNAUTHENTICATED.withDescription(e.getMessage()), new Metadata());
      return new ServerCall.Listener<>() {};
    }
    Connection connection = requireNonNull(call.getAttributes().get(CONNECTION));
    Cancellation cancellation = new Cancellation();
    Context.current().addListener(context -> cancellation.cancel(), Runnable::run);
    Caller caller =
        new Caller(
            connection.login(user),
            cancellation,
            Driver.of(Strings.nullToEmpty(headers.get(AGENT))),
            () -> connection.logout(user));
    boolean greets = "Handshake".equals(call.getMethodDescriptor().getBareMethodName());
    return Contexts.interceptCall(
        Context.current().withValue(Caller.KEY, caller),
        greets ? withBearer(call, Access.token(authorization).orElse("none")) : call,
        headers,
        next);
  }

  /** After a Basic handshake, clients go on with the header that it answers with. */
  private static <Q, R> ServerCall<Q, R> withBearer(ServerCall<Q, R> call, String token) {
    return new ForwardingServerCall.SimpleForwardingServerCall<>(call) {
      private boolean sent;

      @Override
      public void sendHeaders(Metadata headers) {
        sent = true;
        headers.put(AUTHORIZATION, "Bearer " + token);
        super.sendHeaders(headers);
      }

      @Override
      public void close(Status status, Metadata trailers) {
        if (!sent) {
          sendHeaders(new Metadata());
        }
        super.close(status, trailers);
      }
    };
  }

  private final class Connection {
    private final Map<User, Login> logins = new HashMap<>();
    private boolean closed;

    synchronized Login login(User user) {
      Login login =
          logins.computeIfAbsent(
              user, key -> new Login(engine.session(user), new Handles(engine.limits())));
      if (closed) {
        login.session().close();
      }
      return login;
    }

    void logout(User user) {
      Login login;
      synchronized (this) {
        login = logins.remove(user);
      }
      if (login != null) {
        login.session().close();
      }
    }

    synchronized void close() {
      closed = true;
      logins.values().forEach(login -> login.session().close());
    }
  }
}
