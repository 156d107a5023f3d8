package io.hopscore.engine;

import io.hopscore.api.Hopscore;
import io.hopscore.api.Load;
import io.hopscore.core.Cancellation;
import io.hopscore.proto.ParameterValues;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** An {@link Engine} that one program has to itself. */
final class Embedded implements Hopscore {
  private final Engine engine;
  private final Session session;
  private final BufferAllocator allocator;

  Embedded(Engine engine, BufferAllocator allocator) {
    this.engine = engine;
    this.session = engine.session(User.OWNER);
    this.allocator = allocator;
  }

  @Override
  public ArrowReader sql(String text, @Nullable Object... parameters) {
    return session.read(text, "", request(text, parameters), allocator, new Cancellation());
  }

  @Override
  public ArrowReader score(String text, ArrowReader sources, @Nullable Object... parameters)
      throws IOException {
    Request request = request(text, parameters);
    Cancellation cancellation = new Cancellation();
    Upload input =
        session.input("input", sources.getVectorSchemaRoot().getSchema(), sources, cancellation);
    try {
      add(sources, input);
      return session.read(
          text,
          "",
          allocator,
          cancellation,
          () -> session.prepare(request, input, cancellation),
          input::close);
    } catch (IOException | RuntimeException e) {
      input.close();
      throw e;
    }
  }

  @Override
  public long load(Load load, ArrowReader rows) throws IOException {
    Schema schema = load.declare(rows.getVectorSchemaRoot().getSchema());
    Upload.Target target = new Upload.Target(load.table(), load.mode());
    Cancellation cancellation = new Cancellation();
    try {
      return session.run(
          "Upload to " + load.table(),
          "",
          cancellation,
          task -> {
            try (Upload upload = session.upload(target, schema, rows, cancellation)) {
              add(rows, upload);
              return upload.commit();
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          });
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
  }

  @Override
  public void close() {
    if (!engine.options().layering().inBackground()) {
      engine.settle();
    }

    session.close();
    engine.close();
  }

  private static void add(ArrowReader rows, Upload upload) throws IOException {
    while (rows.loadNextBatch()) {
      if (Thread.currentThread().isInterrupted()) {
        throw PulledResult.interrupted();
      }
      upload.add(rows.getVectorSchemaRoot(), rows);
    }
  }

  private static Request request(String text, @Nullable Object[] parameters) {
    return new Request(
        ParameterValues.text(text), ParameterValues.read(ParameterValues.write(parameters)));
  }
}
