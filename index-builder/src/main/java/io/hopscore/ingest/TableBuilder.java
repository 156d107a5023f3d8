package io.hopscore.ingest;

import com.google.common.collect.Lists;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.HopscoreException;
import io.hopscore.core.Type;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.dictionary.DictionaryBuilder;
import io.hopscore.dictionary.NumberDictionaryBuilder;
import io.hopscore.dictionary.StagedColumn;
import io.hopscore.dictionary.TextDictionaryBuilder;
import io.hopscore.encoding.IdReader;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.Layout;
import io.hopscore.fragment.LayoutBuilder;
import io.hopscore.memory.Job;
import io.hopscore.store.Column;
import io.hopscore.store.Table;
import io.hopscore.store.TableData;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.FieldType;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** Turns Arrow batches into a table's dictionaries and layouts. */
public final class TableBuilder {
  private final Job job;
  private final int segmentRows;
  private final List<Field> fields = new ArrayList<>();
  private final List<Integer> keys;
  private final List<DictionaryBuilder> dictionaries = new ArrayList<>();
  private final List<StagedColumn> staged = new ArrayList<>();
  private final List<VectorStager> stagers = new ArrayList<>();
  private long rows;

  /**
   * Checks the schema, and throws if it cannot be stored.
   *
   * @param provider gives the types of dictionary-encoded fields
   * @param segmentRows the most rows in a segment, up to {@link Layout#MOST_ROWS}
   */
  public TableBuilder(Schema schema, DictionaryProvider provider, int segmentRows, Job job) {
    this.job = job;
    this.segmentRows = segmentRows;
    checkNames(schema.getFields());
    Map<String, Integer> firstToShare = new HashMap<>();
    for (Field field : schema.getFields()) {
      FieldVector values = dictionaryOf(field, provider);
      ArrowType type = values == null ? field.getType() : values.getField().getType();
      fields.add(
          new Field(field.getName(), new FieldType(true, type, null, field.getMetadata()), null));
      Declarations.encoding(field);
      DictionaryBuilder dictionary = dictionaryFor(fields.size() - 1, firstToShare);
      StagedColumn column =
          dictionary instanceof NumberDictionaryBuilder numbers
              ? numbers.newColumn(VectorStager.isNarrow(type))
              : ((TextDictionaryBuilder) dictionary).newColumn();
      dictionaries.add(dictionary);
      staged.add(column);
      stagers.add(new VectorStager(column));
    }
    keys = Declarations.keys(fields);
  }

  public void add(VectorSchemaRoot batch, DictionaryProvider provider) {
    // Columns that share a dictionary must not be staged at the same time.
    List<DictionaryBuilder> distinct = dictionaries.stream().distinct().toList();
    job.run(
        distinct.size(),
        task -> {
          for (int column = 0; column < fields.size(); column++) {
            if (dictionaries.get(column).equals(distinct.get(task))) {
              stage(column, batch, provider);
            }
          }
        });
    rows += batch.getRowCount();
  }

  public long rows() {
    return rows;
  }

  /** The result lives as long as the job. */
  public TableData finish() {
    List<DictionaryBuilder> distinct = dictionaries.stream().distinct().toList();
    Dictionary[] finished = new Dictionary[distinct.size()];
    job.run(finished.length, task -> finished[task] = distinct.get(task).finish());
    Column[] described = new Column[fields.size()];
    job.run(
        described.length,
        i -> described[i] = describe(i, finished[distinct.indexOf(dictionaries.get(i))]));
    List<Column> columns = List.of(described);
    List<Index> indexes = new ArrayList<>(List.of(firstIndex(columns)));
    for (int key : keys.subList(Math.min(1, keys.size()), keys.size())) {
      indexes.add(Table.reorder(indexes.get(0), columns, List.of(key, keys.get(0)), job));
    }
    Schema schema =
        new Schema(
            Lists.transform(
                fields,
                field -> Field.nullable(field.getName(), ArrowTypes.returned(field.getType()))));
    return new TableData(schema, columns, keys, indexes);
  }

  private void stage(int column, VectorSchemaRoot batch, DictionaryProvider provider) {
    FieldVector vector = batch.getVector(column);
    String prefix = "Cannot read the column " + fields.get(column).getName() + ": ";
    try {
      stagers
          .get(column)
          .add(vector, dictionaryOf(vector.getField(), provider), batch.getRowCount());
    } catch (HopscoreException e) {
      throw new HopscoreException(e.code(), prefix + e.getMessage(), e);
    } catch (ArithmeticException e) {
      throw HopscoreException.invalid(prefix + "a date or timestamp is out of range");
    } catch (IndexOutOfBoundsException | NegativeArraySizeException e) {
      throw HopscoreException.invalid(prefix + "its Arrow buffers are too short");
    }
  }

  private Index firstIndex(List<Column> columns) {
    List<Integer> order = keys.subList(0, Math.min(2, keys.size()));
    List<Layout> segments = new ArrayList<>();
    for (long first = 0; first < rows || segments.isEmpty(); first += segmentRows) {
      List<LayoutBuilder.Input> inputs = new ArrayList<>();
      for (Column column : columns) {
        StagedColumn source = staged.get(inputs.size());
        long start = first;
        inputs.add(
            new LayoutBuilder.Input(
                () -> source.ids(start), column.dictionary().size(), column.encoding()));
      }
      segments.add(
          LayoutBuilder.build(inputs, (int) Math.min(segmentRows, rows - first), order, job));
    }
    return new Index(order, segments);
  }

  private Column describe(int column, Dictionary dictionary) {
    try (Job step = job.step()) {
      long[] counts = step.newLongs(dictionary.size());
      for (long first = 0; first < rows; first += Layout.MOST_ROWS) {
        IdReader reader = staged.get(column).ids(first);
        int end = (int) Math.min(Layout.MOST_ROWS, rows - first);
        for (int row = 0; row < end; row += IdReader.BLOCK) {
          int[] ids = reader.block(row >>> IdReader.BLOCK_BITS);
          for (int i = 0, count = Math.min(IdReader.BLOCK, end - row); i < count; i++) {
            counts[ids[i]]++;
          }
        }
      }
      long distinct = 0;
      double squares = 0;
      for (int id = 1; id < counts.length; id++) {
        distinct += Long.signum(counts[id]);
        squares += (double) counts[id] * counts[id];
      }
      long nulls = counts[Dictionary.NULL];
      double skew = distinct == 0 ? 1 : squares * distinct / (rows - nulls) / (rows - nulls);
      Field field = fields.get(column);
      return new Column(
          ArrowTypes.typeOf(field),
          dictionary,
          nulls,
          distinct,
          skew,
          Declarations.encoding(field));
    }
  }

  private DictionaryBuilder dictionaryFor(int column, Map<String, Integer> firstToShare) {
    Field field = fields.get(column);
    Type type = ArrowTypes.typeOf(field);
    String name = field.getMetadata().get(Declarations.DICTIONARY);
    Integer first = name == null ? null : firstToShare.putIfAbsent(name, column);
    if (first == null) {
      return type == Type.TEXT ? new TextDictionaryBuilder(job) : new NumberDictionaryBuilder(job);
    }
    if (ArrowTypes.typeOf(fields.get(first)) != type) {
      throw HopscoreException.invalid(
          "The columns %s and %s cannot share the dictionary %s, since their types differ."
              .formatted(fields.get(first).getName(), field.getName(), name));
    }
    return dictionaries.get(first);
  }

  private static @Nullable FieldVector dictionaryOf(Field field, DictionaryProvider provider) {
    return field.getDictionary() == null
        ? null
        : provider.lookup(field.getDictionary().getId()).getVector();
  }

  private static void checkNames(List<Field> fields) {
    if (fields.isEmpty()) {
      throw HopscoreException.invalid("A table needs at least one column.");
    }
    Set<String> seen = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    for (Field field : fields) {
      if (field.getName() == null || field.getName().isEmpty()) {
        throw HopscoreException.invalid("Column " + (seen.size() + 1) + " has no name.");
      }
      if (!seen.add(field.getName())) {
        throw HopscoreException.invalid(
            "Two columns are called " + field.getName() + ". Names match in any letter case.");
      }
    }
  }
}
