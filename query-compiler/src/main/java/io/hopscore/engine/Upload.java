package io.hopscore.engine;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Strings;
import io.hopscore.api.HopscoreException;
import io.hopscore.api.Load;
import io.hopscore.core.Limit;
import io.hopscore.ingest.Declarations;
import io.hopscore.ingest.TableBuilder;
import io.hopscore.ingest.rdf.Graphs;
import io.hopscore.memory.Job;
import io.hopscore.store.Link;
import io.hopscore.store.Snapshot;
import io.hopscore.store.Store;
import io.hopscore.store.change.Upsert;
import io.hopscore.store.change.Widening;
import io.hopscore.store.table.Table;
import io.hopscore.store.table.TableData;
import io.hopscore.store.table.TransientTable;
import java.util.List;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.types.pojo.ArrowType.ExtensionType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** Rows being loaded. Closing it before {@link #commit} leaves the store as it was. */
public final class Upload implements AutoCloseable {
  /** The key, in a schema's metadata, of the id that keeps a retry from being applied twice. */
  static final String ID = "hopscore.upload";

  /** The key that says that no other upload has the id, so a retry counts whatever its rows. */
  private static final String ID_IS_UNIQUE = "hopscore.upload.unique";

  /**
   * Where the rows go.
   *
   * @param creates whether a missing table is created, and not an error
   */
  public record Target(String table, Load.Mode mode, boolean creates, boolean temporary) {
    public Target(String table, Load.Mode mode) {
      this(table, mode, true, false);
    }
  }

  private final Engine engine;
  private final @Nullable Store store;
  private final Target target;
  private final @Nullable String id;
  private final boolean idIsUnique;
  private final List<Link> links;
  private final TableBuilder builder;
  private final Job job;
  private @Nullable Table finished;

  /** Without a store, the rows can only become a statement's input. */
  Upload(
      Engine engine,
      @Nullable Store store,
      Target target,
      Schema schema,
      DictionaryProvider dictionaries,
      Job job) {
    engine.limits().check(Limit.COLUMNS, schema.getFields().size());
    schema.getFields().forEach(Upload::refusePeriods);
    this.engine = engine;
    this.store = store;
    this.target = target;
    this.id = Strings.emptyToNull(schema.getCustomMetadata().get(ID));
    this.idIsUnique = "true".equals(schema.getCustomMetadata().get(ID_IS_UNIQUE));
    this.links = Declarations.links(target.table, schema.getFields());
    this.job = job;
    // The commit decides, but a mistake that is plain now should not wait for all the rows.
    if (store != null) {
      try (Snapshot snapshot = store.snapshot()) {
        checkEarly(snapshot, schema);
      }
    } else if (Graphs.isGraph(schema)) {
      throw HopscoreException.invalid("The input of a statement cannot be a graph. Load it first.");
    }
    this.builder =
        new TableBuilder(schema, dictionaries, engine.options().layering().segmentRows(), job);
    job.forClient();
  }

  public void add(VectorSchemaRoot batch, DictionaryProvider dictionaries) {
    builder.add(batch, dictionaries);
  }

  /** Stores the rows and makes them durable. Returns their number. */
  public long commit() {
    TableData data = builder.finish();
    return engine.edit(
        requireNonNull(store),
        List.of(target.table),
        job,
        edit -> {
          checkExists(edit.snapshot());
          if (idIsUnique && id != null && edit.snapshot().hasUpload(target.table, id)) {
            edit.confirm(target.table);
          } else {
            edit.declaring(links).upload(target.table, target.mode, data, id);
          }
          return builder.rows();
        });
  }

  /** Ends the adding of rows, and gives them as a table that is never stored. */
  Table asTable() {
    if (finished == null) {
      finished = new TransientTable(target.table, builder.finish(), job);
    }
    return finished;
  }

  @Override
  public void close() {
    job.close();
  }

  /** Arrow holds a pandas period as a bare count of its units, which would pass for a number. */
  private static void refusePeriods(Field field) {
    if ("pandas.period"
        .equals(field.getMetadata().get(ExtensionType.EXTENSION_METADATA_KEY_NAME))) {
      throw HopscoreException.invalid(
          "The column %s holds pandas periods, which hopscore cannot store. Convert them with to_timestamp() or astype(str)."
              .formatted(field.getName()));
    }
  }

  private void checkEarly(Snapshot snapshot, Schema schema) {
    checkExists(snapshot);
    if (id == null || !snapshot.hasUpload(target.table, id)) {
      snapshot.checkFree(target.table, target.mode != Load.Mode.CREATE);
      Table found = snapshot.table(target.table).orElse(null);
      if (target.mode == Load.Mode.UPSERT) {
        Upsert.check(
            snapshot.table(target.table).orElseThrow(() -> Upsert.unknown(target.table)), schema);
      } else if (target.mode == Load.Mode.APPEND && found != null) {
        Widening.checkKind(found, Graphs.isGraph(schema));
        if (found.definition().series() == null) {
          Widening.checkNames(found, schema);
        }
      }
    }
  }

  private void checkExists(Snapshot snapshot) {
    if (!target.creates && snapshot.table(target.table).isEmpty()) {
      throw Snapshot.unknown(target.table);
    }
  }
}
