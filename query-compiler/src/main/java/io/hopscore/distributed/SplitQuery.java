package io.hopscore.distributed;

import io.hopscore.plan.logical.Plan;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.OutputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/**
 * A query as steps, each after those whose rows it needs. The last gives the result. The rows of
 * step {@code i} are held in the {@code i}th slot after the parameters'.
 *
 * @param schemaMessage the result's Arrow schema
 */
public record SplitQuery(
    List<SplitStep> steps, List<@Nullable Object> parameters, byte[] schemaMessage)
    implements Serializable {
  public Schema schema() {
    return Schema.deserializeMessage(ByteBuffer.wrap(schemaMessage));
  }

  /** The steps whose rows a step reads. */
  public List<Integer> inputsOf(int step) {
    return steps
        .get(step)
        .plan()
        .nodes()
        .map(node -> node instanceof Plan.Held held ? held.slot() - parameters.size() : -1)
        .filter(input -> input >= 0)
        .distinct()
        .sorted()
        .toList();
  }

  /** A line for each step. */
  public List<String> describe() {
    List<String> lines = new ArrayList<>();
    for (SplitStep step : steps) {
      List<String> read = new ArrayList<>(step.tables());
      inputsOf(lines.size()).forEach(input -> read.add("step " + (input + 1)));
      String work =
          step.tasks() == SplitStep.PER_PIECE
              ? "the input"
              : (step.tasks() == 1 ? "1 task over " : step.tasks() + " tasks over ")
                  + (read.isEmpty() ? "no table" : String.join(", ", read));
      String route =
          step.targets() == 0
              ? "the result"
              : step.column() != SplitStep.BY_TASK
                  ? "sent by key"
                  : step.targets() == 1 ? "collected" : "sent to " + step.targets() + " tasks";
      lines.add("Step %d: %s; %s".formatted(lines.size() + 1, work, route));
    }
    return lines;
  }

  /** Only the same build can read these, so they are for a job's own tasks. */
  public byte[] toBytes() {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ListCopying(bytes)) {
      out.writeObject(this);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  public static SplitQuery fromBytes(byte[] bytes) {
    try (ObjectInputStream in = new ObjectInputStream(new ByteArrayInputStream(bytes))) {
      return (SplitQuery) in.readObject();
    } catch (IOException | ClassNotFoundException e) {
      throw new IllegalStateException(
          "The driver and the executors have different builds of hopscore", e);
    }
  }

  /** Plans hold views of lists, which cannot be written as they are. */
  private static final class ListCopying extends ObjectOutputStream {
    ListCopying(OutputStream out) throws IOException {
      super(out);
      enableReplaceObject(true);
    }

    @Override
    protected Object replaceObject(Object value) {
      return value instanceof List<?> list ? new ArrayList<>(list) : value;
    }
  }
}
