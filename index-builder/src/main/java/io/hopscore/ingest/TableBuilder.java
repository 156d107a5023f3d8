package io.hopscore.ingest;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.dictionary.DictionaryBuilder;
import io.hopscore.dictionary.NumberDictionaryBuilder;
import io.hopscore.dictionary.StagedColumn;
import io.hopscore.dictionary.TextDictionaryBuilder;
import io.hopscore.fragment.Deletions;
import io.hopscore.fragment.Layout;
import io.hopscore.fragment.Piece;
import io.hopscore.ingest.rdf.Graphs;
import io.hopscore.memory.Job;
import io.hopscore.store.table.Constraints;
import io.hopscore.store.table.Definition;
import io.hopscore.store.table.IdRows;
import io.hopscore.store.table.TableData;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.FieldType;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** Turns Arrow batches into dictionaries and rows of ids. */
public final class TableBuilder {
  private final Job job;
  private final int segmentRows;
  private final List<Field> fields = new ArrayList<>();
  private final List<Integer> keys;
  private final List<Integer> cluster;
  private final List<DictionaryBuilder> dictionaries = new ArrayList<>();
  private final List<StagedColumn> staged = new ArrayList<>();
  private final List<VectorStager> stagers = new ArrayList<>();
  private final List<Categories> categories = new ArrayList<>();
  private final boolean graph;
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
    this.graph = Graphs.isGraph(schema);
    checkNames(schema.getFields());
    Map<String, Integer> firstToShare = new HashMap<>();
    for (Field field : schema.getFields()) {
      ArrowType type = ArrowTypes.valueType(field, provider);
      fields.add(
          new Field(
              field.getName(),
              new FieldType(true, type, null, field.getMetadata()),
              ArrowTypes.isNested(field.getType()) ? field.getChildren() : null));

      categories.add(new Categories(field));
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
    if (graph) {
      Graphs.checkColumns(fields);
    }
    keys = graph ? List.of() : Declarations.keys(fields);
    cluster = graph ? List.of() : Declarations.cluster(fields);
  }

  public void add(VectorSchemaRoot batch, DictionaryProvider provider) {
    // Columns that share a dictionary must not be staged at the same time.
    List<List<Integer>> sharing =
        List.copyOf(
            IntStream.range(0, fields.size())
                .boxed()
                .collect(
                    Collectors.groupingBy(
                        dictionaries::get, LinkedHashMap::new, Collectors.toList()))
                .values());
    job.run(
        sharing.size(),
        task -> sharing.get(task).forEach(column -> stage(column, batch, provider)));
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
    List<Integer> numbers = dictionaries.stream().map(distinct::indexOf).toList();
    List<Piece> pieces = new ArrayList<>();
    for (long first = 0; first < rows || pieces.isEmpty(); first += segmentRows) {
      long start = first;
      pieces.add(
          new Piece(
              (int) Math.min(segmentRows, rows - first),
              column -> staged.get(column).ids(start),
              Deletions.NONE));
    }
    Schema schema =
        new Schema(
            IntStream.range(0, fields.size())
                .mapToObj(column -> stored(column, finished[numbers.get(column)]))
                .toList());
    IdRows ids =
        new IdRows(
            fields.stream().map(ArrowTypes::typeOf).toList(),
            numbers.stream().map(number -> finished[number]).toList(),
            pieces);
    if (graph) {
      Graphs.checkTerms(ids, job);
    }
    return new TableData(
        new Definition(
            schema,
            keys,
            cluster,
            numbers,
            fields.stream()
                .map(field -> Optional.ofNullable(Declarations.encoding(field)))
                .toList(),
            Constraints.NONE,
            graph,
            null),
        ids);
  }

  private Field stored(int column, Dictionary values) {
    Field field = fields.get(column);
    return ArrowTypes.isNested(field.getType())
        ? ArrowTypes.returned(field)
        : categories
            .get(column)
            .on(Field.nullable(field.getName(), ArrowTypes.returned(field.getType())), values);
  }

  private void stage(int column, VectorSchemaRoot batch, DictionaryProvider provider) {
    FieldVector vector = batch.getVector(column);
    String prefix = "Cannot read the column " + fields.get(column).getName() + ": ";
    try {
      categories.get(column).add(dictionaryOf(vector.getField(), provider));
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

  private DictionaryBuilder dictionaryFor(int column, Map<String, Integer> firstToShare) {
    Field field = fields.get(column);
    Type type = ArrowTypes.typeOf(field);
    String name = graph ? "terms" : field.getMetadata().get(Declarations.DICTIONARY);
    Integer first = name == null ? null : firstToShare.putIfAbsent(name, column);
    if (first == null) {
      return type.isHeldAsText()
          ? new TextDictionaryBuilder(job)
          : new NumberDictionaryBuilder(job);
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
