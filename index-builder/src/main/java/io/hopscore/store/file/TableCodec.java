package io.hopscore.store.file;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import com.google.protobuf.ByteString;
import io.hopscore.core.ArrowTypes;
import io.hopscore.proto.Stored;
import io.hopscore.series.SeriesOptions;
import io.hopscore.series.Timeline;
import io.hopscore.store.View;
import io.hopscore.store.table.Census;
import io.hopscore.store.table.Constraints;
import io.hopscore.store.table.Definition;
import io.hopscore.store.table.Layer;
import io.hopscore.store.table.SeriesDefinition;
import io.hopscore.store.table.StoredTable;
import io.hopscore.store.table.UploadLog;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.arrow.vector.types.pojo.Schema;

/** Turns tables and views into entries of a manifest, and back. */
public final class TableCodec {
  private TableCodec() {}

  public static Stored.Table write(StoredTable.State state) {
    Definition definition = state.definition();
    Stored.Table.Builder table =
        Stored.Table.newBuilder()
            .setName(state.name())
            .setArrowSchema(ByteString.copyFrom(definition.schema().serializeAsMessage()))
            .addAllKeys(definition.keys())
            .addAllCluster(definition.cluster())
            .addAllNotNull(definition.constraints().notNull())
            .addAllLayers(Lists.transform(state.top().stack(), Layer::stored))
            .setRows(state.rows())
            .setGraph(definition.graph())
            .setUploads(state.uploads().entries());
    SeriesDefinition series = definition.series();
    if (series != null) {
      table
          .getSeriesBuilder()
          .setId(series.id())
          .putAllOptions(series.options().stated())
          .setReading(ByteString.copyFrom(series.reading().serializeAsMessage()))
          .setOrigin(series.timeline().origin())
          .setStep(series.timeline().step())
          .setCount(series.count());
    }
    definition.constraints().unique().forEach(each -> table.addUniqueBuilder().addAllColumns(each));
    for (int column = 0; column < definition.width(); column++) {
      Census census = state.censuses().get(column);
      Stored.Column.Builder stored =
          table
              .addColumnsBuilder()
              .setDictionary(definition.dictionaries().get(column))
              .setEncoding(LayerWriter.label(definition.encodings().get(column).orElse(null)))
              .setNulls(census.nulls())
              .setUnique(census.unique())
              .setDistinct(census.distinct())
              .setSkew(census.skew());
      Object fallback = definition.constraints().defaults().get(column);
      if (fallback instanceof Long number) {
        stored.setDefaultNumber(number);
      } else if (fallback instanceof String text) {
        stored.setDefaultText(text);
      }
    }
    return table.build();
  }

  public static Stored.View write(View view) {
    return Stored.View.newBuilder()
        .setName(view.name())
        .addAllColumns(view.columns())
        .setSql(view.sql())
        .setKind(Stored.View.Kind.valueOf(view.kind().name()))
        .build();
  }

  /** It opens no file. */
  public static StoredTable.State read(Stored.Table table, StoreDirectory directory) {
    List<Stored.Column> columns = table.getColumnsList();
    Layer top = null;
    for (Stored.Layer layer : table.getLayersList()) {
      top = new Layer(top, layer, directory);
    }
    return new StoredTable.State(
        table.getName(),
        new Definition(
            schema(table),
            List.copyOf(table.getKeysList()),
            List.copyOf(table.getClusterList()),
            Lists.transform(columns, Stored.Column::getDictionary),
            columns.stream().map(column -> LayerReader.encoding(column.getEncoding())).toList(),
            new Constraints(
                List.copyOf(table.getNotNullList()),
                table.getUniqueList().stream()
                    .map(each -> List.copyOf(each.getColumnsList()))
                    .toList(),
                defaults(columns)),
            table.getGraph(),
            table.hasSeries() ? read(table.getSeries()) : null),
        columns.stream()
            .map(it -> new Census(it.getNulls(), it.getUnique(), it.getDistinct(), it.getSkew()))
            .toList(),
        table.getRows(),
        requireNonNull(top),
        new UploadLog(table.getUploads()));
  }

  public static View read(Stored.View view) {
    return new View(
        view.getName(),
        List.copyOf(view.getColumnsList()),
        view.getSql(),
        View.Kind.valueOf(view.getKind().name()));
  }

  public static SeriesDefinition read(Stored.Series series) {
    Schema reading = schema(series.getReading());
    return new SeriesDefinition(
        series.getId(),
        SeriesOptions.of(series.getOptionsMap()),
        reading,
        new Timeline(
            ArrowTypes.typeOf(reading.getFields().get(0)), series.getOrigin(), series.getStep()),
        series.getCount());
  }

  private static Map<Integer, Object> defaults(List<Stored.Column> columns) {
    Map<Integer, Object> defaults = new HashMap<>();
    for (int at = 0; at < columns.size(); at++) {
      Stored.Column column = columns.get(at);
      if (column.hasDefaultNumber()) {
        defaults.put(at, column.getDefaultNumber());
      } else if (column.hasDefaultText()) {
        defaults.put(at, column.getDefaultText());
      }
    }
    return defaults;
  }

  static Schema schema(Stored.Table table) {
    return schema(table.getArrowSchema());
  }

  private static Schema schema(ByteString message) {
    return Schema.deserializeMessage(ByteBuffer.wrap(message.toByteArray()));
  }
}
