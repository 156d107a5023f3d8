package io.hopscore.store;

import java.util.Collection;
import java.util.Collections;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;

/** The tables of a store at one moment. Their files stay mapped until it is closed. */
public final class Snapshot implements Catalog, AutoCloseable {
  private final Store store;
  private final long version;
  private final Map<String, StoredTable> tables;
  private final Map<String, View> views = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
  private final AtomicInteger references = new AtomicInteger(1);

  Snapshot(Store store, long version, Collection<StoredTable> tables, Collection<View> views) {
    views.forEach(view -> this.views.put(view.name(), view));
    this.store = store;
    this.version = version;
    this.tables = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    tables.forEach(table -> this.tables.put(table.name(), table));
  }

  @Override
  public Long version() {
    return version;
  }

  /** In order of name. */
  @Override
  public Collection<Table> tables() {
    return Collections.unmodifiableCollection(tables.values());
  }

  @Override
  public Optional<Table> table(String name) {
    return Optional.ofNullable(tables.get(name));
  }

  @Override
  public Map<String, View> views() {
    return Collections.unmodifiableMap(views);
  }

  Collection<StoredTable> stored() {
    return tables.values();
  }

  /** Fails if the last reference has gone. */
  boolean tryRetain() {
    return references.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
  }

  /** Must be called once for each time that the snapshot was handed out. */
  @Override
  public void close() {
    if (references.decrementAndGet() == 0) {
      store.release(this);
    }
  }
}
