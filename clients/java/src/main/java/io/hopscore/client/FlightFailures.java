package io.hopscore.client;

import io.hopscore.api.HopscoreException;
import io.hopscore.api.HopscoreException.Code;
import java.net.URI;
import org.apache.arrow.flight.FlightRuntimeException;
import org.apache.arrow.flight.FlightStatusCode;

/** Turns what Flight throws into a {@link HopscoreException}. */
record FlightFailures(URI server) {
  static HopscoreException interrupted() {
    Thread.currentThread().interrupt();
    return new HopscoreException(Code.CANCELLED, "The thread was interrupted.");
  }

  RuntimeException of(RuntimeException failure) {
    Throwable root = failure;
    while (root.getCause() != null) {
      root = root.getCause();
    }
    if (root instanceof InterruptedException) {
      return interrupted();
    } else if (!(failure instanceof FlightRuntimeException flight)) {
      return failure;
    } else if (flight.status().code() == FlightStatusCode.UNAVAILABLE
        && failure.getCause() != null) {
      return new HopscoreException(
          Code.UNAVAILABLE, "Cannot reach " + server + ": " + root.getMessage(), failure);
    } else {
      return new HopscoreException(
          code(flight.status().code()), flight.status().description(), failure);
    }
  }

  private static Code code(FlightStatusCode status) {
    return switch (status) {
      case INVALID_ARGUMENT -> Code.INVALID_ARGUMENT;
      case UNIMPLEMENTED -> Code.UNIMPLEMENTED;
      case NOT_FOUND -> Code.NOT_FOUND;
      case ALREADY_EXISTS -> Code.ALREADY_EXISTS;
      case CANCELLED -> Code.CANCELLED;
      case UNAUTHENTICATED -> Code.UNAUTHENTICATED;
      case UNAUTHORIZED -> Code.UNAUTHORIZED;
      case RESOURCE_EXHAUSTED -> Code.RESOURCE_EXHAUSTED;
      case TIMED_OUT -> Code.TIMED_OUT;
      case UNAVAILABLE -> Code.UNAVAILABLE;
      default -> Code.INTERNAL;
    };
  }
}
