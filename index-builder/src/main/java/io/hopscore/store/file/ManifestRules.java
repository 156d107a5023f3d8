package io.hopscore.store.file;

import com.google.common.collect.Lists;
import com.google.common.math.LongMath;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.fragment.Layout;
import io.hopscore.proto.Stored;
import io.hopscore.store.Store;
import io.hopscore.store.table.Triples;
import io.hopscore.store.table.UploadLog;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;

/** What must hold of a manifest, beyond its checksum, before anything relies on it. */
public record ManifestRules(Function<String, RuntimeException> failure) {
  public static final int MOST_LAYERS = 1000;

  /** For what is about to be written: one table that broke a rule would keep the store shut. */
  public static final ManifestRules OWN =
      new ManifestRules(why -> new IllegalStateException("A manifest was not written: " + why));

  public void check(Stored.Manifest manifest) {
    Set<String> names = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    manifest.getViewsList().forEach(view -> require(names.add(view.getName()), "its names"));
    for (Stored.Table table : manifest.getTablesList()) {
      require(names.add(table.getName()), "its names");
      check(table);
    }
    Set<String> files = new HashSet<>();
    for (Stored.File each : Store.files(manifest)) {
      require(StoreDirectory.isDataFile(each.getName()) && files.add(each.getName()), "its files");
    }
  }

  public void check(Stored.Table table) {
    String of = " of " + table.getName();
    List<Type> types = types(table);
    int width = table.getColumnsCount();
    require(width > 0 && width == types.size() && table.getRows() >= 0, "the columns" + of);
    require(table.getUploads().size() % UploadLog.ENTRY_BYTES == 0, "the uploads" + of);
    require(
        areColumns(table.getKeysList(), width)
            && areColumns(table.getClusterList(), width)
            && areColumns(table.getNotNullList(), width)
            && table.getUniqueList().stream()
                .allMatch(it -> it.getColumnsCount() > 0 && areColumns(it.getColumnsList(), width)),
        "the keys" + of);
    require(
        table.getLayersCount() > 0
            && table.getLayersCount() <= MOST_LAYERS
            && table.getLayers(0).getIndexesCount() > 0
            && table.getLayers(0).getRemovedCount() == 0,
        "the layers" + of);
    int dictionaries = 0;
    for (int column = 0; column < width; column++) {
      Stored.Column stated = table.getColumns(column);
      int number = stated.getDictionary();
      require(number >= 0 && number <= dictionaries, "the dictionaries" + of);
      dictionaries = Math.max(dictionaries, number + 1);
      require(
          isEncoding(stated.getEncoding()) || stated.getEncoding().isEmpty(), "the columns" + of);
      require(
          types.get(column).isHeldAsText() ? !stated.hasDefaultNumber() : !stated.hasDefaultText(),
          "the defaults" + of);
      require(holdsRuns(table, number, types.get(column).isHeldAsText()), "the dictionaries" + of);
    }
    for (Stored.Layer layer : table.getLayersList()) {
      require(layer.getDictionariesCount() == dictionaries, "the dictionaries" + of);
      require(holdsIndexes(layer, table.getLayers(0), width), "the indexes" + of);
    }
    require(
        !table.getGraph()
            || (types.equals(List.of(Type.TEXT, Type.TEXT, Type.TEXT))
                && dictionaries == 1
                && Lists.transform(table.getLayers(0).getIndexesList(), Stored.Index::getOrderList)
                        .indexOf(Triples.ORDERS.get(0))
                    == 0),
        "the triples" + of);
    require(
        table.hasSeries()
            ? types.get(width - 1) == Type.TEXT && holds(table.getSeries())
            : table.getLayersList().stream().noneMatch(Stored.Layer::hasForest),
        "the series" + of);
  }

  private static boolean holds(Stored.Series series) {
    try {
      return TableCodec.read(series).reading().getFields().size() == 2
          && series.getStep() >= 0
          && series.getCount() >= 0;
    } catch (RuntimeException | OutOfMemoryError | StackOverflowError e) {
      return false;
    }
  }

  private List<Type> types(Stored.Table table) {
    try {
      return TableCodec.schema(table).getFields().stream().map(ArrowTypes::typeOf).toList();
    } catch (RuntimeException | OutOfMemoryError | StackOverflowError e) {
      throw failure.apply("the schema of " + table.getName() + " cannot be read");
    }
  }

  private static boolean holdsRuns(Stored.Table table, int number, boolean text) {
    long ids = 1;
    // Whether the ids so far are one range, and its first value and step.
    boolean ranged = false;
    long minimum = 0;
    long step = 0;
    for (Stored.Layer layer : table.getLayersList()) {
      if (number >= layer.getDictionariesCount()) {
        return false;
      }
      Stored.Run run = layer.getDictionaries(number);
      boolean range = run.getKind() == Stored.Run.Kind.RANGE;
      Stored.Run.Kind stored =
          !text
              ? Stored.Run.Kind.NUMBERS
              : run.getKind() == Stored.Run.Kind.PREFIXED ? run.getKind() : Stored.Run.Kind.TEXT;
      if (run.getSize() < 1
          || (range ? text || run.getStep() < 1 : run.getKind() != stored || !run.hasPlace())) {
        return false;
      } else if (range && run.getSize() > 1) {
        boolean grows = ranged && run.getMinimum() == minimum && run.getStep() == step;
        long span = LongMath.saturatedMultiply(run.getStep(), run.getSize() - 2);
        if ((ids > 1 && !(grows && run.getSize() >= ids))
            || span / run.getStep() != run.getSize() - 2
            || run.getMinimum() + span < run.getMinimum()) {
          return false;
        }
        ids = 1;
        minimum = run.getMinimum();
        step = run.getStep();
      }
      ranged = run.getSize() == 1 ? ranged : range;
      ids += run.getSize() - 1;
    }
    return ids < Integer.MAX_VALUE;
  }

  private static boolean holdsIndexes(Stored.Layer layer, Stored.Layer base, int width) {
    for (Stored.Index index : layer.getIndexesList()) {
      List<Integer> order = index.getOrderList();
      if (!areColumns(order, width)
          || index.getSegmentsCount() == 0
          || !rows(index).equals(rows(layer.getIndexes(0)))
          || !index.getSegmentsList().stream()
              .allMatch(each -> holds(each, order, width) && each.hasChunks() == order.isEmpty())) {
        return false;
      }
    }
    return layer.getRemovedList().stream()
            .allMatch(each -> holds(each, List.of(), width) && !each.hasChunks())
        && (layer.getIndexesCount() == 0
            || layer.getIndexes(0).getOrderList().equals(base.getIndexes(0).getOrderList()));
  }

  private static boolean holds(Stored.Segment segment, List<Integer> order, int width) {
    boolean sound =
        segment.getRows() >= 0
            && segment.getRows() <= Layout.MOST_ROWS
            && segment.getEncodingsCount() == width
            && areColumns(segment.getChunks().getColumnsList(), width);
    for (int column = 0; sound && column < width; column++) {
      String label = segment.getEncodings(column);
      sound = order.indexOf(column) == 0 ? label.isEmpty() : isEncoding(label);
    }
    return sound;
  }

  private static List<Integer> rows(Stored.Index index) {
    return index.getSegmentsList().stream().map(Stored.Segment::getRows).toList();
  }

  private static boolean isEncoding(String label) {
    return LayerReader.encoding(label).isPresent();
  }

  private static boolean areColumns(List<Integer> columns, int width) {
    return Set.copyOf(columns).size() == columns.size()
        && columns.stream().allMatch(column -> column >= 0 && column < width);
  }

  private void require(boolean holds, String what) {
    if (!holds) {
      throw failure.apply(what + " make no sense");
    }
  }
}
