package io.hopscore.store;

import io.hopscore.api.HopscoreException;
import io.hopscore.api.HopscoreException.Code;
import io.hopscore.proto.Stored;
import io.hopscore.store.file.StoreDirectory;
import io.hopscore.store.file.TableCodec;
import io.hopscore.store.table.Layer;
import io.hopscore.store.table.StoredTable;
import io.hopscore.store.table.Table;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The tables of a store at one moment. Their files stay mapped until it is closed. */
public final class Snapshot implements Catalog, AutoCloseable {
  private String id = UUID.randomUUID().toString();
  private final Store store;
  private final Object version;
  private final Map<String, StoredTable> tables = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
  private final Map<String, View> views = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
  private final Links links;
  private final AtomicInteger references = new AtomicInteger(1);

  Snapshot(
      Store store,
      @Nullable Snapshot before,
      Collection<StoredTable> tables,
      Collection<View> views,
      Links links) {
    this.store = store;
    views.forEach(view -> this.views.put(view.name(), view));
    tables.forEach(table -> this.tables.put(table.name(), table));
    // A link goes with its column.
    this.links =
        links.keeping(
            link -> {
              StoredTable table = this.tables.get(link.table());
              return table != null && table.definition().position(link.column()) >= 0;
            });
    // Plans outlive a change of rows.
    this.version =
        before != null
                && before.tables.size() == this.tables.size()
                && declarations(before.tables).equals(declarations(this.tables))
            ? before.version
            : new Object();
  }

  public static HopscoreException unknown(String table) {
    return new HopscoreException(Code.NOT_FOUND, "Unknown table " + table + ".");
  }

  /** It names one moment of one store. */
  public String id() {
    return id;
  }

  @Override
  public Object version() {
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

  public Links links() {
    return links;
  }

  /** Throws unless a table of this name could be created; or, if it {@code replaces}, replaced. */
  public void checkFree(String name, boolean replaces) {
    if (name.isBlank() || name.chars().anyMatch(Character::isISOControl)) {
      throw HopscoreException.invalid("A name cannot be blank or hold control characters.");
    }
    Optional<Table> table = table(name).filter(found -> !replaces);
    View view = views.get(name);
    if (table.isPresent() || view != null) {
      throw new HopscoreException(
          Code.ALREADY_EXISTS,
          (view != null
                  ? (view.isMacro() ? "The macro " : "The view ") + view.name()
                  : "The table " + table.get().name())
              + " already exists.");
    }
  }

  /** Whether a table has had an upload with this id. */
  public boolean hasUpload(String table, String id) {
    StoredTable found = tables.get(table);
    return found != null && found.state().uploads().has(id);
  }

  /** The same moment, with only some of its tables. The caller must close it. */
  public Snapshot keeping(Predicate<String> tableNames) {
    List<StoredTable> kept = stored().stream().filter(it -> tableNames.test(it.name())).toList();
    Snapshot fewer = new Snapshot(store, this, kept, views.values(), links);
    fewer.id = id;
    store.retain(fewer.layers());
    return fewer;
  }

  /** The names of the files that hold its tables. */
  public List<String> fileNames() {
    return Store.files(manifest()).stream().map(Stored.File::getName).toList();
  }

  /** Must be called once for each time that the snapshot was handed out. */
  @Override
  public void close() {
    if (references.decrementAndGet() == 0) {
      store.release(layers());
    }
  }

  public Collection<StoredTable> stored() {
    return tables.values();
  }

  public @Nullable StoredTable stored(String name) {
    return tables.get(name);
  }

  StoreDirectory directory() {
    return store.directory();
  }

  List<Layer> layers() {
    return tables.values().stream().flatMap(table -> table.layers().stream()).toList();
  }

  Stored.Manifest manifest() {
    Stored.Manifest.Builder manifest = Stored.Manifest.newBuilder();
    tables.values().forEach(table -> manifest.addTables(table.entry()));
    views.values().forEach(view -> manifest.addViews(TableCodec.write(view)));
    return manifest.addAllLinks(links.write()).build();
  }

  /** Fails if the last reference has gone. */
  public boolean tryRetain() {
    return references.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
  }

  private static List<?> declarations(Map<String, StoredTable> tables) {
    return tables.values().stream().map(Table::declaration).toList();
  }
}
