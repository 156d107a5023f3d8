package io.hopscore.flight;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.WireFormat;
import io.grpc.MethodDescriptor;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Field;
import java.util.List;
import org.apache.arrow.flatbuf.DictionaryBatch;
import org.apache.arrow.flatbuf.MessageHeader;
import org.apache.arrow.flight.impl.Flight;
import org.apache.arrow.memory.ArrowBuf;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.ipc.message.MessageMetadataResult;

/**
 * Decodes the messages of uploads. Flight's own decoder copies each body whole to the heap, where
 * no budget has room for it. This copies a large one straight to its Arrow buffer, and leaves the
 * rest of the message to Flight.
 */
record UploadReader<Q>(MethodDescriptor.Marshaller<Q> flight, BufferAllocator allocator)
    implements MethodDescriptor.Marshaller<Q> {
  private static final int PIECE_BYTES = 64 << 10;
  private static final Field BODY = messageField("bufs");
  private static final Field HEADER = messageField("message");

  /** Flight's service, with this for the calls that take batches. */
  static ServerServiceDefinition in(ServerServiceDefinition service, BufferAllocator allocator) {
    ServerServiceDefinition.Builder changed =
        ServerServiceDefinition.builder(service.getServiceDescriptor().getName());
    service.getMethods().forEach(method -> changed.addMethod(in(method, allocator)));
    return changed.build();
  }

  private static <Q, R> ServerMethodDefinition<Q, R> in(
      ServerMethodDefinition<Q, R> method, BufferAllocator allocator) {
    MethodDescriptor<Q, R> own = method.getMethodDescriptor();
    return !RawMessages.takesBatches(own.getFullMethodName())
        ? method
        : ServerMethodDefinition.create(
            own.toBuilder(
                    new UploadReader<>(own.getRequestMarshaller(), allocator),
                    own.getResponseMarshaller())
                .build(),
            method.getServerCallHandler());
  }

  @Override
  public InputStream stream(Q message) {
    return flight.stream(message);
  }

  @Override
  public Q parse(InputStream in) {
    ArrowBuf body = allocator.getEmpty();
    try {
      if (in.available() <= PIECE_BYTES) {
        return noteDictionary(flight.parse(in));
      }
      ByteArrayOutputStream rest = new ByteArrayOutputStream();
      CodedOutputStream others = CodedOutputStream.newInstance(rest);
      for (int first = in.read(); first >= 0; first = in.read()) {
        int field = WireFormat.getTagFieldNumber(CodedInputStream.readRawVarint32(first, in));
        int length = CodedInputStream.readRawVarint32(in.read(), in);
        if (length < 0 || length > in.available()) {
          throw new EOFException("a field is longer than its message");
        } else if (field == Flight.FlightData.DATA_BODY_FIELD_NUMBER) {
          body.close();
          body = allocator.buffer(length);
          copy(in, length, body);
        } else {
          others.writeByteArray(field, in.readNBytes(length));
        }
      }
      others.flush();
      Q message = flight.parse(new ByteArrayInputStream(rest.toByteArray()));
      // Flight gives a batch without a body an empty one, and any other message none.
      if (BODY.get(message) instanceof List<?> bodies && !bodies.isEmpty()) {
        BODY.set(message, List.of(body));
        body = allocator.getEmpty();
      }
      return noteDictionary(message);
    } catch (IOException e) {
      throw Status.INVALID_ARGUMENT
          .withDescription("The upload cannot be read: " + e.getMessage())
          .asRuntimeException();
    } catch (IllegalAccessException e) {
      throw new LinkageError("Flight's messages cannot be made", e);
    } finally {
      body.close();
    }
  }

  /** Tells the call's stream of a message that is a dictionary. Returns the message. */
  private Q noteDictionary(Q message) throws IllegalAccessException {
    InboundStream stream = InboundStream.KEY.get();
    if (stream != null
        && HEADER.get(message) instanceof MessageMetadataResult header
        && header.headerType() == MessageHeader.DictionaryBatch
        && header.getMessage().header(new DictionaryBatch()) instanceof DictionaryBatch dictionary
        && BODY.get(message) instanceof List<?> bodies) {
      stream.holdDictionary(
          dictionary.id(), bodies.stream().mapToLong(body -> ((ArrowBuf) body).capacity()).sum());
    }
    return message;
  }

  private static void copy(InputStream in, int length, ArrowBuf out) throws IOException {
    byte[] piece = new byte[PIECE_BYTES];
    for (int done = 0; done < length; done += PIECE_BYTES) {
      out.writeBytes(piece, 0, in.readNBytes(piece, 0, Math.min(PIECE_BYTES, length - done)));
    }
  }

  private static Field messageField(String name) {
    try {
      Field field = Class.forName("org.apache.arrow.flight.ArrowMessage").getDeclaredField(name);
      field.setAccessible(true);
      return field;
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Flight's messages cannot be made", e);
    }
  }
}
