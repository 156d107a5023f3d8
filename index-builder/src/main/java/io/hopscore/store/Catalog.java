package io.hopscore.store;

import com.google.common.collect.Maps;
import io.hopscore.store.table.Table;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/** The tables that a statement can name. */
public interface Catalog {
  /**
   * Equal for catalogs of one open store only if their tables have the same names, schemas and
   * constraints.
   */
  Object version();

  Collection<? extends Table> tables();

  /** The table of this name, in any letter case. */
  Optional<Table> table(String name);

  /** The views and the macros, by name, in any letter case. None has the name of a table. */
  Map<String, View> views();

  /** Those of the views that are no macros. */
  default Set<String> viewNames() {
    return Maps.filterValues(views(), view -> !view.isMacro()).keySet();
  }

  /** This catalog with more tables, which hide any of their names. */
  default Catalog with(Collection<Table> more) {
    if (more.isEmpty()) {
      return this;
    }
    Map<String, Table> extra = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    more.forEach(table -> extra.put(table.name(), table));
    Catalog base = this;
    return new Catalog() {
      @Override
      public Object version() {
        return List.of(base.version(), more.stream().map(Table::declaration).toList());
      }

      @Override
      public Collection<Table> tables() {
        List<Table> all = new ArrayList<>(base.tables());
        all.removeIf(table -> extra.containsKey(table.name()));
        all.addAll(more);
        return all;
      }

      @Override
      public Map<String, View> views() {
        return Maps.filterKeys(base.views(), name -> !extra.containsKey(name));
      }

      @Override
      public Optional<Table> table(String name) {
        return Optional.ofNullable(extra.get(name)).or(() -> base.table(name));
      }
    };
  }
}
