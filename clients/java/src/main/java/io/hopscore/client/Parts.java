package io.hopscore.client;

import io.hopscore.api.Hopscore;
import java.util.List;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** Internal: reads of a query's result in parts, which other connections can make side by side. */
public interface Parts extends Hopscore {
  /** A result's columns, and a ticket for each of its parts. */
  record Divided(Schema schema, List<byte[]> tickets) {}

  /** Nothing runs yet. */
  Divided divide(String text, List<@Nullable Object> parameters, int mostParts);

  ArrowReader read(byte[] ticket);
}
