package io.hopscore.flight;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hopscore.core.Cancellation;
import io.hopscore.engine.Engine;
import io.hopscore.engine.Options;
import io.hopscore.engine.Prepared;
import io.hopscore.engine.Request;
import io.hopscore.engine.Session;
import io.hopscore.engine.User;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.arrow.flight.OutboundStreamListener;
import org.apache.arrow.memory.ArrowBuf;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.ipc.message.IpcOption;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A cancellation that comes just as the first batch is about to be sent. */
class ResultStreamTest {
  @TempDir Path directory;

  @Test
  void aChangeThatHasBeenMadeIsNotReportedAsCancelled() {
    assertThat(sendCancelled("CREATE TABLE t (n) AS VALUES (1), (2), (3)")).containsExactly(3L);
  }

  @Test
  void aQueryIsCancelled() {
    assertThatThrownBy(() -> sendCancelled("SELECT 1")).hasMessageContaining("cancelled");
  }

  private List<Object> sendCancelled(String sql) {
    CancellingListener listener = new CancellingListener();
    Cancellation cancellation = listener.cancellation;
    try (Engine engine = new Engine(directory, Options.defaults());
        BufferAllocator allocator = new RootAllocator();
        Session session = engine.session(User.OWNER);
        Prepared statement = session.prepare(new Request(sql, List.of()), cancellation)) {
      return session.run(
          sql,
          "",
          cancellation,
          task -> {
            new ResultStream(listener, allocator, cancellation)
                .send(statement, statement.schema(), List.of(), task);
            return listener.values;
          });
    }
  }

  /** Notes the first value of each batch. Its client never has room. */
  private static final class CancellingListener implements OutboundStreamListener {
    final Cancellation cancellation = new Cancellation();
    final List<Object> values = new ArrayList<>();
    private Runnable note = () -> {};

    @Override
    public boolean isReady() {
      return false;
    }

    @Override
    public void start(VectorSchemaRoot root, DictionaryProvider dictionaries, IpcOption option) {
      note = () -> values.add(root.getVector(0).getObject(0));
      cancellation.cancel();
    }

    @Override
    public void putNext() {
      note.run();
    }

    @Override
    public void putNext(ArrowBuf metadata) {
      note.run();
    }

    @Override
    public void putMetadata(ArrowBuf metadata) {}

    @Override
    public void error(Throwable failure) {}

    @Override
    public void completed() {}
  }
}
