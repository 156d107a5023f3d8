package io.hopscore.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.base.Strings;
import com.google.common.io.ByteSource;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Cancellation;
import io.hopscore.core.Limit;
import io.hopscore.core.Limits;
import io.hopscore.engine.Session;
import java.io.IOException;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Fields;
import org.eclipse.jetty.util.UrlEncoded;

/**
 * One request that runs statements, with its answer and the session of its user.
 *
 * @param content the request's body, which has all arrived
 * @param cancellation is cancelled by {@code hangUp} if the client goes
 */
record Exchange(
    Session session,
    Request request,
    ByteSource content,
    Response response,
    Cancellation cancellation,
    HangUp hangUp,
    BufferAllocator allocator) {
  static final ObjectMapper JSON = new ObjectMapper();

  // A character is at most three bytes of UTF-8, and a form writes each as three.
  private static final int BYTES_PER_CHARACTER = 9;
  private static final int BODY_SLACK = 1 << 12;
  private static final int MOST_BODY_BYTES = 1 << 28;

  /** Throws if a body of so many bytes cannot hold a statement within the limits. */
  static void checkLength(long bytes, Limits limits) {
    long characters =
        Math.min(MOST_BODY_BYTES / BYTES_PER_CHARACTER, limits.most(Limit.QUERY_LENGTH));
    if (bytes > characters * BYTES_PER_CHARACTER + BODY_SLACK) {
      throw limits.passed(Limit.QUERY_LENGTH);
    }
  }

  /** Starts a statement, which is listed and logged as the SQL {@code text}. */
  ArrowReader start(String text, String tag, io.hopscore.engine.Request statement) {
    return session.read(text, tag, statement, allocator, cancellation);
  }

  /** A body that holds a statement. */
  String body() throws IOException {
    byte[] bytes = content.read();
    if (!com.google.common.base.Utf8.isWellFormed(bytes)) {
      throw HopscoreException.invalid("The request is not UTF-8.");
    }
    return new String(bytes, UTF_8);
  }

  /** A parameter in the address, or empty. */
  String parameter(String name) {
    return Strings.nullToEmpty(parameters(request).getValue(name));
  }

  /** Whether the address has a parameter, with any value but false. */
  static boolean hasFlag(Request request, String name) {
    String value = parameters(request).getValue(name);
    return value != null && !value.equals("false");
  }

  /** The parameters in a request's address. */
  static Fields parameters(Request request) {
    Fields fields = new Fields(true);
    decode(Strings.nullToEmpty(request.getHttpURI().getQuery()), fields);
    return fields;
  }

  static void decode(String form, Fields fields) {
    try {
      UrlEncoded.decodeUtf8To(form, 0, form.length(), fields);
    } catch (IllegalArgumentException e) {
      throw HopscoreException.invalid("The parameters are not percent-encoded UTF-8.");
    }
  }

  void answerJson(Object value) throws IOException {
    HeldOutput body = answer("application/json", false);
    body.write(JSON.writeValueAsBytes(value));
    body.close();
  }

  /** The answer's body, which is whole only once it is closed. */
  HeldOutput answer(String mediaType, boolean eager) {
    response.getHeaders().put(HttpHeader.CONTENT_TYPE, mediaType);
    return new HeldOutput(response, eager, hangUp);
  }
}
