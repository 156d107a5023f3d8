package io.hopscore.store;

import com.google.common.collect.Lists;
import com.google.protobuf.ByteString;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.HopscoreException;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.dictionary.RangeDictionary;
import io.hopscore.dictionary.SortedDictionary;
import io.hopscore.dictionary.TextDictionary;
import io.hopscore.encoding.Encoding;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.Layout;
import io.hopscore.memory.Bytes;
import io.hopscore.proto.Stored;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** Turns tables into files and manifest entries, and back. */
final class TableCodec {
  private TableCodec() {}

  /** Writes a table's files, and tells {@code written} of each as soon as it exists. */
  static Stored.Table write(
      String name,
      TableData data,
      Constraints constraints,
      StoreDirectory directory,
      Consumer<Stored.File> written) {
    Stored.Table.Builder table =
        Stored.Table.newBuilder()
            .setName(name)
            .setArrowSchema(ByteString.copyFrom(data.schema().serializeAsMessage()))
            .addAllKeys(data.keys())
            .addAllNotNull(constraints.notNull());
    constraints.unique().forEach(columns -> table.addUniqueBuilder().addAllColumns(columns));
    List<Dictionary> dictionaries =
        data.columns().stream().map(Column::dictionary).distinct().toList();
    for (Column column : data.columns()) {
      table
          .addColumnsBuilder()
          .setDictionary(dictionaries.indexOf(column.dictionary()))
          .setNulls(column.nulls())
          .setDistinct(column.distinct())
          .setSkew(column.skew())
          .setEncoding(label(column.encoding()));
    }
    dictionaries.forEach(dictionary -> table.addDictionaries(describe(dictionary)));
    table.setDictionaryFile(
        directory.write(dictionaries.stream().flatMap(each -> each.sections().stream()).toList()));
    written.accept(table.getDictionaryFile());
    for (Layout segment : data.indexes().get(0).segments()) {
      table.addSegmentsBuilder().setRows(segment.rows());
    }
    data.indexes().forEach(index -> addIndex(table, index, directory, written));
    return table.build();
  }

  static void addIndex(
      Stored.Table.Builder table,
      Index index,
      StoreDirectory directory,
      Consumer<Stored.File> written) {
    for (int segment = 0; segment < index.segments().size(); segment++) {
      List<Layout.Section> sections = index.segments().get(segment).sections();
      Stored.File file = directory.write(Lists.transform(sections, Layout.Section::bytes));
      written.accept(file);
      table
          .getSegmentsBuilder(segment)
          .addLayoutsBuilder()
          .setFile(file)
          .addAllOrder(index.order())
          .addAllEncodings(Lists.transform(sections, section -> label(section.encoding())));
    }
  }

  static List<Column> columns(Stored.Table table, Schema schema, List<Bytes> dictionarySections) {
    Iterator<Bytes> sections = dictionarySections.iterator();
    List<Dictionary> dictionaries = new ArrayList<>();
    table.getDictionariesList().forEach(each -> dictionaries.add(dictionary(each, sections)));
    List<Column> columns = new ArrayList<>();
    for (Stored.Column column : table.getColumnsList()) {
      columns.add(
          new Column(
              ArrowTypes.typeOf(schema.getFields().get(columns.size())),
              dictionaries.get(column.getDictionary()),
              column.getNulls(),
              column.getDistinct(),
              column.getSkew(),
              encoding(column.getEncoding())));
    }
    return List.copyOf(columns);
  }

  static Layout layout(Stored.Layout layout, long rows, List<Bytes> bytes) {
    List<Layout.Section> sections = new ArrayList<>();
    for (int column = 0; column < bytes.size(); column++) {
      sections.add(new Layout.Section(encoding(layout.getEncodings(column)), bytes.get(column)));
    }
    return new Layout(Math.toIntExact(rows), sections);
  }

  static List<Stored.File> files(Stored.Table table) {
    List<Stored.File> files = new ArrayList<>(List.of(table.getDictionaryFile()));
    for (Stored.Segment segment : table.getSegmentsList()) {
      segment.getLayoutsList().forEach(layout -> files.add(layout.getFile()));
    }
    return files;
  }

  private static Stored.Dictionary describe(Dictionary dictionary) {
    Stored.Dictionary.Builder stored = Stored.Dictionary.newBuilder().setSize(dictionary.size());
    if (dictionary instanceof RangeDictionary range) {
      return stored.setKind(Stored.Dictionary.Kind.RANGE).setMinimum(range.value(1)).build();
    }
    boolean text = dictionary instanceof TextDictionary;
    return stored
        .setKind(text ? Stored.Dictionary.Kind.TEXT : Stored.Dictionary.Kind.NUMBERS)
        .build();
  }

  private static Dictionary dictionary(Stored.Dictionary stored, Iterator<Bytes> sections) {
    return switch (stored.getKind()) {
      case RANGE -> new RangeDictionary(stored.getMinimum(), stored.getSize());
      case NUMBERS -> new SortedDictionary(sections.next());
      case TEXT -> new TextDictionary(stored.getSize(), sections.next(), sections.next());
      case KIND_UNSPECIFIED, UNRECOGNIZED -> throw tooNew("a kind of dictionary");
    };
  }

  private static String label(@Nullable Encoding encoding) {
    return encoding == null ? "" : encoding.label();
  }

  private static @Nullable Encoding encoding(String label) {
    return label.isEmpty()
        ? null
        : Encoding.labelled(label).orElseThrow(() -> tooNew("the encoding " + label));
  }

  private static HopscoreException tooNew(String what) {
    return new HopscoreException(
        HopscoreException.Code.TOO_NEW,
        "The store uses " + what + " that is too new for this hopscore.");
  }
}
