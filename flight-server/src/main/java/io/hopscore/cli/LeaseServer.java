package io.hopscore.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.net.InetAddresses;
import io.hopscore.api.HopscoreException;
import io.hopscore.auth.Access;
import io.hopscore.core.OwnerOnly;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.MessageDigest;
import java.util.concurrent.Semaphore;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Lets the programs of a store's owner find its server, and tells when the last of them has gone.
 *
 * <p>The store's file {@code hopscore.address}, which only the owner can read, has a port on
 * loopback and two secrets: {@code PORT KEY PROOF}. A program connects and sends the key. The
 * answer is a line of JSON with the proof, which shows that the port has not passed to a stranger
 * since a crash, and with the Flight server's address and a token. The program keeps the connection
 * for as long as it uses the server, so the system ends it even if the program is killed. The line
 * {@code page} on it asks for the address of the web page.
 *
 * <p>A copy of the store has a copy of the file. So the answer has the store's path, for the
 * program to compare, and nobody is let in once that path leads to another directory.
 */
final class LeaseServer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(LeaseServer.class);
  private static final String FILE = "hopscore.address";
  private static final int KEY_MILLIS = 10_000;
  private static final int MOST_UNVERIFIED = 64;

  private final ServerSocket listener;
  private final Path file;
  private final BooleanSupplier isInPlace;
  private final String key = Access.newToken();
  private final String proof = Access.newToken();
  private final ObjectNode welcome;
  private final Supplier<String> page;
  private final @Nullable Runnable whenEmpty;
  private final Semaphore unverified = new Semaphore(MOST_UNVERIFIED);
  // Whoever started the server is one, until the end of its standard input.
  private int clients = 1;

  // It stays open until the process ends, so that its program can wait for the store to be free.
  @SuppressWarnings("UnusedVariable")
  private @Nullable Socket last;

  /**
   * Starts listening.
   *
   * @param isInPlace whether the path still leads to the store that this server has open
   * @param welcome what a program is told
   * @param whenEmpty stops the server; null for one that outlasts its clients
   */
  LeaseServer(
      Path store,
      BooleanSupplier isInPlace,
      ObjectNode welcome,
      Supplier<String> page,
      @Nullable Runnable whenEmpty) {
    this.file = store.resolve(FILE);
    this.welcome = welcome.put("proof", proof).put("store", store.toAbsolutePath().toString());
    this.isInPlace = isInPlace;
    this.page = page;
    this.whenEmpty = whenEmpty;
    try {
      listener = new ServerSocket(0, MOST_UNVERIFIED, InetAddresses.forString("127.0.0.1"));
    } catch (IOException e) {
      throw HopscoreException.io("listen on loopback", e);
    }
    publish();
    inBackground(this::accept);
  }

  /** What the file says. */
  String address() {
    return listener.getLocalPort() + " " + key + " " + proof;
  }

  /** Counts the program that started the server as a client, until it closes standard input. */
  void watchInput() {
    inBackground(
        () -> {
          try {
            System.in.transferTo(OutputStream.nullOutputStream());
          } catch (IOException e) {
            LOG.debug("Standard input failed", e);
          }
          leave(null);
        });
  }

  @Override
  public void close() {
    try (listener) {
      if (isInPlace.getAsBoolean()) {
        Files.deleteIfExists(file);
      }
    } catch (IOException | HopscoreException e) {
      LOG.warn("Cannot delete {}: {}", file, e.toString());
    }
  }

  /** A server must start on a full disk too, since it is how the disk is freed. */
  private void publish() {
    try {
      Files.deleteIfExists(file);
      try (FileChannel out =
          OwnerOnly.open(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
        out.write(ByteBuffer.wrap((address() + "\n").getBytes(US_ASCII)));
      }
    } catch (IOException e) {
      LOG.warn("Cannot write {}, so no other program can join: {}", file, e.toString());
    }
  }

  private void accept() {
    while (!listener.isClosed()) {
      unverified.acquireUninterruptibly();
      try {
        Socket client = listener.accept();
        inBackground(() -> host(client));
      } catch (IOException e) {
        unverified.release();
        LOG.debug("No client was accepted", e);
      }
    }
  }

  private void host(Socket client) {
    boolean entered = sendsKey(client) && enter();
    try {
      if (entered) {
        converse(client);
      }
    } catch (IOException e) {
      LOG.debug("A client has gone", e);
    }
    if (!entered || !leave(client)) {
      try {
        client.close();
      } catch (IOException e) {
        LOG.debug("A client's connection did not close", e);
      }
    }
  }

  private boolean sendsKey(Socket client) {
    try {
      client.setSoTimeout(KEY_MILLIS);
      byte[] expected = key.getBytes(US_ASCII);
      return MessageDigest.isEqual(expected, client.getInputStream().readNBytes(expected.length))
          && isInPlace.getAsBoolean();
    } catch (IOException | HopscoreException e) {
      return false;
    } finally {
      unverified.release();
    }
  }

  private void converse(Socket client) throws IOException {
    client.setSoTimeout(0);
    send(welcome, client);
    BufferedReader lines =
        new BufferedReader(new InputStreamReader(client.getInputStream(), UTF_8));
    while ("page".equals(lines.readLine())) {
      ObjectNode answer = JsonNodeFactory.instance.objectNode();
      try {
        answer.put("page", page.get());
      } catch (HopscoreException e) {
        answer.put("error", e.getMessage());
      }
      send(answer, client);
    }
  }

  /** False if the last client has gone, so that the server is stopping. */
  private synchronized boolean enter() {
    clients += clients > 0 ? 1 : 0;
    return clients > 0;
  }

  /** Returns whether this was the last. */
  private synchronized boolean leave(@Nullable Socket client) {
    if (--clients > 0 || whenEmpty == null) {
      return false;
    }
    last = client;
    whenEmpty.run();
    return true;
  }

  private static void send(ObjectNode message, Socket client) throws IOException {
    client.getOutputStream().write((message + "\n").getBytes(UTF_8));
  }

  private static void inBackground(Runnable work) {
    Thread thread = new Thread(work, "hopscore-leases");
    thread.setDaemon(true);
    thread.start();
  }
}
