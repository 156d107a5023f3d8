package io.hopscore.ingest;

import com.google.common.collect.Lists;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.ipc.message.ArrowFieldNode;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** The batches of one table that is made of a source. Every failure says where it arose. */
public class TableBatches extends ArrowReader {
  private static final int UNNESTED_ROWS = 1 << 15;

  private final Source source;
  private final ColumnSelection.Part part;
  private Source.@Nullable Batch batch;
  private @Nullable ListElements elements;
  private boolean started;
  private long rows;

  public TableBatches(Source source, ColumnSelection.Part part, BufferAllocator allocator) {
    super(allocator);
    this.source = source;
    this.part = part;
  }

  /** The number of rows read so far. */
  public long rows() {
    return rows;
  }

  /** Each column's name and type. */
  public List<String> columns() {
    return part.schema().getFields().stream()
        .map(field -> field.getName() + " " + typeName(field))
        .toList();
  }

  private static String typeName(Field field) {
    List<Field> parts = field.getChildren();
    if (ArrowTypes.isList(field.getType())) {
      return typeName(parts.get(0)) + "[]";
    }
    return parts.isEmpty()
        ? ArrowTypes.typeOf(field).name().toLowerCase(Locale.ROOT)
        : parts.stream()
            .map(part -> part.getName() + " " + typeName(part))
            .collect(Collectors.joining(", ", "struct(", ")"));
  }

  /** The names of the keys. */
  public List<String> keys() {
    List<Field> fields = part.schema().getFields();
    return Lists.transform(Declarations.keys(fields), key -> fields.get(key).getName());
  }

  /** What was detected that the user should know, a sentence each. */
  public List<String> notes() {
    return part.list() == null ? source.notes() : List.of();
  }

  /** Adds the place to a complaint of whoever takes these batches, if it is about their content. */
  public HopscoreException locate(HopscoreException failure) {
    boolean located = String.valueOf(failure.getMessage()).startsWith("Cannot load ");
    return located || failure.code() != HopscoreException.Code.INVALID_ARGUMENT
        ? failure
        : Failures.of(source.place(), failure);
  }

  @Override
  public VectorSchemaRoot getVectorSchemaRoot() {
    return Failures.in(source, super::getVectorSchemaRoot);
  }

  @Override
  public boolean loadNextBatch() {
    VectorSchemaRoot root = getVectorSchemaRoot();
    boolean more =
        Failures.in(
            source,
            () -> {
              if (!started) {
                started = true;
                source.start(Set.copyOf(Lists.transform(readSchema().getFields(), Field::getName)));
              }
              root.clear();
              return part.list() == null ? nextRows(root) : nextElements(root, part.list());
            });
    rows += root.getRowCount();
    return more;
  }

  @Override
  public long bytesRead() {
    return -1;
  }

  @Override
  protected void closeReadSource() throws IOException {
    source.stop();
  }

  @Override
  protected Schema readSchema() {
    return part.schema();
  }

  private boolean nextRows(VectorSchemaRoot root) throws IOException {
    Source.Batch next = source.next();
    if (next == null) {
      return false;
    }
    int count = next.rows();
    for (FieldVector to : root.getFieldVectors()) {
      FieldVector from = VectorCopier.find(next.vectors(), to.getName());
      if (from != null
          && !ArrowTypes.isNested(to.getField().getType())
          && from.getField().getDictionary() == null
          && from.getField().getType().equals(to.getField().getType())) {
        to.loadFieldBuffers(new ArrowFieldNode(count, from.getNullCount()), from.getFieldBuffers());
      } else {
        copy(next, from, IntStream.range(0, count).toArray(), to);
      }
    }
    root.setRowCount(count);
    return true;
  }

  private boolean nextElements(VectorSchemaRoot root, String list) throws IOException {
    int[] owners = new int[UNNESTED_ROWS];
    int[] positions = new int[UNNESTED_ROWS];
    while (batch == null || elements == null || !elements.next()) {
      batch = source.next();
      if (batch == null) {
        return false;
      }
      FieldVector lists = VectorCopier.find(batch.vectors(), list);
      elements = lists == null ? null : new ListElements(lists, batch.rows());
    }
    int count = 0;
    do {
      owners[count] = elements.row();
      positions[count++] = elements.position();
    } while (count < UNNESTED_ROWS && elements.next());
    for (FieldVector to : root.getFieldVectors()) {
      if (to.getName().equals(list)) {
        copy(batch, elements.values(), Arrays.copyOf(positions, count), to);
      } else {
        copy(
            batch,
            VectorCopier.find(batch.vectors(), to.getName()),
            Arrays.copyOf(owners, count),
            to);
      }
    }
    root.setRowCount(count);
    return true;
  }

  private static void copy(
      Source.Batch batch, @Nullable FieldVector from, int[] positions, FieldVector to)
      throws IOException {
    to.setInitialCapacity(positions.length);
    to.allocateNew();
    Failures.inColumn(
        to.getName(), () -> new VectorCopier(batch.dictionaries()).copy(from, positions, to));
  }
}
