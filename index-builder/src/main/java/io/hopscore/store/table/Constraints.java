package io.hopscore.store.table;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.DoubleKeys;
import io.hopscore.core.Type;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.Layout;
import io.hopscore.fragment.Repeats;
import java.util.List;
import java.util.Map;

/**
 * What a table's rows must satisfy, and what they get where they give no value. A primary key is in
 * both lists.
 *
 * @param unique sets of columns on which no two rows agree, unless one of them is null
 * @param defaults by column, its {@code DEFAULT} as a dictionary holds it: a Long or a String
 */
public record Constraints(
    List<Integer> notNull, List<List<Integer>> unique, Map<Integer, Object> defaults) {
  public static final Constraints NONE = new Constraints(List.of(), List.of(), Map.of());

  public Constraints withDefaults(Map<Integer, Object> others) {
    return new Constraints(notNull, unique, others);
  }

  /** The unique keys, without those that only repeat an earlier one in another order. */
  public List<List<Integer>> distinctKeys() {
    return unique.stream().map(key -> key.stream().sorted().toList()).distinct().toList();
  }

  /** Throws if the rows of a table's top layer break them. Those below it are known not to. */
  public void check(StoredTable table) {
    for (int column : notNull) {
      if (table.state().censuses().get(column).nulls() > 0) {
        throw HopscoreException.invalid(
            "The column %s of %s cannot be null."
                .formatted(table.definition().name(column), table.name()));
      }
    }
    if (table.state().top().addedRows() > 0) {
      unique.forEach(columns -> checkUnique(table, columns));
    }
  }

  private static void checkUnique(StoredTable table, List<Integer> columns) {
    Index index = table.uniqueIndex(columns);
    List<Integer> order = index.order();
    Repeats repeats = new Repeats(order.subList(0, columns.size()), true);
    List<Layout> all = index.segments();
    List<Layout> added = table.state().top().own(order).segments();
    int[] ids = repeats.across(all, all.size() - added.size());
    for (int segment = 0; ids == null && segment < added.size(); segment++) {
      ids = repeats.within(added.get(segment));
    }
    if (ids != null) {
      int[] found = ids;
      throw new RepeatedKey(
          table.name(),
          columns.stream().map(at -> part(table, at, found[order.indexOf(at)])).toList());
    }
  }

  private static RepeatedKey.Part part(Table table, int position, int id) {
    Column column = table.columns().get(position);
    Object held = column.dictionary().held(id);
    Object value = column.type() == Type.DOUBLE ? DoubleKeys.value((Long) held) : held;
    return new RepeatedKey.Part(table.definition().name(position), column.type(), value);
  }
}
