package io.hopscore.engine;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.Limit;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.engine.result.ArrowEncoder;
import io.hopscore.engine.result.Delivery;
import io.hopscore.exec.Rows;
import io.hopscore.fragment.IdSpool;
import io.hopscore.fragment.Piece;
import io.hopscore.ingest.TableBuilder;
import io.hopscore.memory.Job;
import io.hopscore.runtime.Batch;
import io.hopscore.sql.Statement;
import io.hopscore.store.Catalog;
import io.hopscore.store.change.Edit;
import io.hopscore.store.change.OneRowPerKey;
import io.hopscore.store.table.Constraints;
import io.hopscore.store.table.IdRows;
import io.hopscore.store.table.Table;
import io.hopscore.store.table.TableData;
import io.hopscore.store.table.TransientTable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.VectorLoader;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Carries out the statements that change a store. Each gives the number of rows that it affected.
 *
 * @param catalog the edit's snapshot, as the statement sees it
 * @param read the same for the statement's query, whose sources are verified before a commit
 */
record Changes(
    Engine engine,
    Edit edit,
    Catalog catalog,
    TablesRead read,
    BufferAllocator allocator,
    Job job) {
  static final DictionaryProvider NO_DICTIONARIES = new DictionaryProvider.MapDictionaryProvider();

  Changes(Engine engine, Edit edit, Catalog catalog, BufferAllocator allocator, Job job) {
    this(engine, edit, catalog, new TablesRead(catalog), allocator, job);
  }

  /** {@code reader} reads the statement again, over other tables. */
  long apply(Statement.Change change, Function<Catalog, Statement> reader) {
    if (change instanceof Statement.CreateTable create) {
      return keeps(create.ifExists(), create.name()) ? 0 : create(create);
    } else if (change instanceof Statement.CreateSeries create) {
      return keeps(create.ifExists(), create.name()) ? 0 : create(create);
    } else if (change instanceof Statement.CreateView create) {
      if (!keeps(create.ifExists(), create.view().name())) {
        engine.store().create(create.view(), create.ifExists() == Statement.IfExists.REPLACE, job);
      }
      return 0;
    } else if (change instanceof Statement.Insert insert) {
      return insert(insert);
    } else if (change instanceof Statement.Upsert upsert) {
      Catalog both = catalog.with(List.of(incoming(upsert)));
      return new Changes(engine, edit, both, allocator, job)
          .apply((Statement.Change) reader.apply(both), reader);
    } else if (change instanceof Statement.Merge merge) {
      Statement.Update met = merge.met();
      return met == null
          ? insert(new Statement.Insert(merge.name(), merge.fresh()))
          : update(met, merge.fresh());
    } else if (change instanceof Statement.Delete delete) {
      return delete(delete);
    } else if (change instanceof Statement.Update update) {
      return replaceColumns(update).orElseGet(() -> update(update, null));
    } else if (change instanceof Statement.Clear clear) {
      long rows = stored(clear.name()).rows();
      edit.clear(clear.name());
      return rows;
    } else if (change instanceof Statement.Compact compact) {
      edit.compact(compact.name());
      return 0;
    } else if (change instanceof Statement.Rename rename) {
      edit.rename(rename.renamings());
      return 0;
    }
    return change instanceof Statement.Drop drop ? drop(drop) : alter(change);
  }

  private long alter(Statement.Change change) {
    if (change instanceof Statement.AddColumn add) {
      edit.declaring(add.links())
          .addColumn(
              stored(add.name()).name(),
              add.column().schema().getFields().get(0),
              constraints(add.column()));
    } else if (change instanceof Statement.DropColumn drop) {
      edit.dropColumn(stored(drop.name()).name(), drop.column());
    } else if (change instanceof Statement.RenameColumn rename) {
      edit.renameColumn(stored(rename.name()).name(), rename.column(), rename.to());
    } else if (change instanceof Statement.AddLink add) {
      edit.link(add.link());
    } else if (change instanceof Statement.DropLink drop) {
      edit.unlink(stored(drop.name()).name(), drop.column());
    } else if (!(change instanceof Statement.Unchanged)) {
      throw new IllegalArgumentException("Unknown change " + change);
    }
    return 0;
  }

  /** The constraints of new columns, with their defaults computed. */
  private Constraints constraints(Statement.Columns columns) {
    Statement.Query query = columns.defaults();
    if (query == null) {
      return columns.constraints();
    }
    IdRows row = stage(query.schema(), step -> open(query, step)).rows();
    Map<Integer, Object> defaults = new HashMap<>();
    for (int column = 0; column < row.types().size(); column++) {
      int id = row.pieces().get(0).readers().apply(column).get(0);
      if (id != Dictionary.NULL) {
        defaults.put(column, row.dictionaries().get(column).held(id));
      }
    }
    return columns.constraints().withDefaults(defaults);
  }

  private Table incoming(Statement.Upsert upsert) {
    TableData data = stage(upsert.rows().schema(), step -> open(upsert.rows(), step));
    IdRows rows = data.rows();
    for (List<Integer> key : upsert.keys()) {
      rows = OneRowPerKey.of(rows, key, upsert.keep(), segmentRows(), job);
    }
    return new TransientTable(
        Statement.Upsert.INCOMING, new TableData(data.definition(), rows), job);
  }

  private boolean keeps(Statement.IfExists ifExists, String name) {
    return ifExists == Statement.IfExists.KEEP
        && (edit.snapshot().table(name).isPresent() || edit.snapshot().views().containsKey(name));
  }

  private long create(Statement.CreateTable create) {
    boolean replaces = create.ifExists() == Statement.IfExists.REPLACE;
    edit.snapshot().checkFree(create.name(), replaces);
    Schema schema = create.columns().schema();
    engine.limits().check(Limit.COLUMNS, schema.getFields().size());
    Constraints constraints = constraints(create.columns());
    Statement.Query query = create.rows();
    TableData data = query == null ? none(schema) : stage(schema, step -> open(query, step));
    edit.declaring(create.links())
        .create(
            create.name(),
            new TableData(data.definition().with(constraints), data.rows()),
            replaces);
    return data.rows().rows();
  }

  private long create(Statement.CreateSeries create) {
    boolean replaces = create.ifExists() == Statement.IfExists.REPLACE;
    edit.snapshot().checkFree(create.name(), replaces);
    TableData points = stage(create.schema(), step -> open(create.points(), step));
    edit.create(create.name(), create.series(), points, replaces);
    return points.rows().rows();
  }

  private long drop(Statement.Drop drop) {
    Optional<Long> rows =
        drop.isView()
            ? Optional.of(0L).filter(none -> engine.store().dropView(drop.name(), job))
            : edit.snapshot()
                .table(drop.name())
                .flatMap(found -> edit.drop(stored(drop.name()).name()))
                .map(Table::rows);
    if (rows.isEmpty() && !drop.ifExists()) {
      throw new HopscoreException(
          HopscoreException.Code.NOT_FOUND,
          "Unknown " + (drop.isView() ? "view " : "table ") + drop.name() + ".");
    }
    return rows.orElse(0L);
  }

  private long insert(Statement.Insert insert) {
    Table table = stored(insert.name());
    TableData added = stage(insert.rows().schema(), step -> open(insert.rows(), step));
    edit.change(table.name(), List.of(), added);
    return added.rows().rows();
  }

  private long delete(Statement.Delete delete) {
    Table table = stored(delete.name());
    IdSpool spool = new IdSpool(table.columns().size(), job);
    try (Job step = job.step()) {
      Rows rows = open(delete.rows(), step);
      step.runEach(rows.parts(), () -> rows.into(part -> batch -> add(batch, table, spool)));
    }
    read.verify();
    List<Piece> removed = spool.finish(segmentRows());
    edit.change(table.name(), removed, none(table.schema()));
    return table.rowsOf(removed).rows();
  }

  /** Makes an update of every row without touching the other columns, where that is possible. */
  private Optional<Long> replaceColumns(Statement.Update update) {
    Table table = stored(update.name());
    return update
        .ofEveryRow()
        .filter(values -> edit.canReplaceColumns(table.name(), update.columns()))
        .map(
            values -> {
              edit.replaceColumns(
                  table.name(),
                  update.columns(),
                  stage(values.schema(), step -> open(values, step)));
              return table.rows();
            });
  }

  /** Any {@code fresh} rows are inserted in the same commit. */
  private long update(Statement.Update update, Statement.@Nullable Query fresh) {
    Table table = stored(update.name());
    int width = table.columns().size();
    int[] before = IntStream.range(width, 2 * width).toArray();
    IdSpool spool = new IdSpool(width, job);
    TableBuilder builder =
        new TableBuilder(update.rows().schema(), NO_DICTIONARIES, segmentRows(), job);
    stage(
        builder,
        update.rows().schema(),
        step ->
            new WatchedRows(
                    open(update.rows(), step), batch -> add(batch.columns(before), table, spool))
                .columns(IntStream.range(0, width).toArray()));
    List<Piece> removed = spool.finish(segmentRows());
    long come = builder.rows();
    long gone = update.joins() ? table.countEqual(removed) : come;
    if (gone != come) {
      throw HopscoreException.invalid(
          "The UPDATE gives %d new values for %d rows of %s. Each row must match one row of its FROM at most."
              .formatted(come, gone, table.name()));
    }
    if (fresh != null) {
      stage(builder, update.rows().schema(), step -> open(fresh, step));
    }
    edit.change(table.name(), removed, builder.finish());
    return builder.rows();
  }

  /** The table of a name, which the {@code input} of an exchange must not hide. */
  private Table stored(String name) {
    return edit.snapshot()
        .table(name)
        .filter(table -> catalog.table(name).equals(Optional.of(table)))
        .orElseThrow(
            () ->
                HopscoreException.invalid(name + " is not a stored table, and cannot be changed."));
  }

  private TableData none(Schema schema) {
    return new TableBuilder(schema, NO_DICTIONARIES, segmentRows(), job).finish();
  }

  private TableData stage(Schema schema, Function<Job, Rows> rows) {
    TableBuilder builder = new TableBuilder(schema, NO_DICTIONARIES, segmentRows(), job);
    stage(builder, schema, rows);
    return builder.finish();
  }

  private void stage(TableBuilder builder, Schema schema, Function<Job, Rows> rows) {
    try (Job step = job.step();
        VectorSchemaRoot root = VectorSchemaRoot.create(schema, allocator)) {
      Delivery.send(
          rows.apply(step),
          new ArrowEncoder(schema, allocator),
          batch -> {
            new VectorLoader(root).load(batch);
            builder.add(root, NO_DICTIONARIES);
          },
          step);
    }
    read.verify();
  }

  /** Notes some rows of a table, in its own ids. */
  private void add(Batch batch, Table table, IdSpool spool) {
    try (Job step = job.step()) {
      synchronized (spool) {
        for (int column = 0; column < batch.width(); column++) {
          for (int id :
              batch
                  .vector(column)
                  .idsIn(table.columns().get(column).dictionary(), batch.size(), step)) {
            spool.add(column, id);
          }
        }
      }
    }
  }

  private Rows open(Statement.Query query, Job step) {
    return engine.open(query.plan(), query.parameters(), read, step, null);
  }

  private int segmentRows() {
    return engine.options().layering().segmentRows();
  }
}
