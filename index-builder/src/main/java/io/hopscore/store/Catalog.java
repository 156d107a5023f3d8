package io.hopscore.store;

import com.google.common.collect.Maps;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The tables that a statement can name. */
public interface Catalog {
  /** Equal for catalogs of one open store only if their tables have the same names and schemas. */
  Object version();

  Collection<? extends Table> tables();

  /** The table of this name, in any letter case. */
  Optional<Table> table(String name);

  /** By name, in any letter case. No view has the name of a table. */
  Map<String, View> views();

  /** This catalog with one more table, which hides any of its name. */
  default Catalog with(Table extra) {
    Catalog base = this;
    return new Catalog() {
      @Override
      public Object version() {
        return List.of(base.version(), extra.name(), extra.schema());
      }

      @Override
      public Collection<Table> tables() {
        List<Table> all = new ArrayList<>(base.tables());
        all.removeIf(table -> table.name().equalsIgnoreCase(extra.name()));
        all.add(extra);
        return all;
      }

      @Override
      public Map<String, View> views() {
        return Maps.filterKeys(base.views(), name -> !name.equalsIgnoreCase(extra.name()));
      }

      @Override
      public Optional<Table> table(String name) {
        return name.equalsIgnoreCase(extra.name()) ? Optional.of(extra) : base.table(name);
      }
    };
  }
}
