package io.hopscore.engine;

import io.hopscore.core.HopscoreException;
import io.hopscore.ingest.TableBuilder;
import io.hopscore.memory.Job;
import io.hopscore.operator.Rows;
import io.hopscore.sql.Statement;
import io.hopscore.store.Catalog;
import io.hopscore.store.Table;
import io.hopscore.store.TableData;
import io.hopscore.store.TransientTable;
import java.util.Optional;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.VectorLoader;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.dictionary.DictionaryProvider;

/**
 * Carries out the statements that change a store. Each gives the number of rows that it affected.
 */
record Changes(Engine engine, Catalog catalog, BufferAllocator allocator, Job job) {
  long apply(Statement.Change change) {
    if (change instanceof Statement.CreateTable create) {
      return keeps(create.ifExists(), create.name()) ? 0 : create(create);
    } else if (change instanceof Statement.CreateView create) {
      if (!keeps(create.ifExists(), create.view().name())) {
        engine.store().create(create.view(), create.ifExists() == Statement.IfExists.REPLACE, job);
      }
      return 0;
    }
    Statement.Drop drop = (Statement.Drop) change;
    Optional<Long> rows =
        drop.isView()
            ? Optional.of(0L).filter(none -> engine.store().dropView(drop.name(), job))
            : engine.store().drop(drop.name(), job).map(Table::rows);
    if (rows.isEmpty() && !drop.ifExists()) {
      throw new HopscoreException(
          HopscoreException.Code.NOT_FOUND,
          "Unknown " + (drop.isView() ? "view " : "table ") + drop.name() + ".");
    }
    return rows.orElse(0L);
  }

  private boolean keeps(Statement.IfExists ifExists, String name) {
    return ifExists == Statement.IfExists.KEEP
        && (catalog.table(name).isPresent() || catalog.views().containsKey(name));
  }

  private long create(Statement.CreateTable create) {
    boolean replaces = create.ifExists() == Statement.IfExists.REPLACE;
    engine.store().checkFree(create.name(), replaces);
    DictionaryProvider none = new DictionaryProvider.MapDictionaryProvider();
    TableBuilder builder =
        new TableBuilder(create.schema(), none, engine.options().segmentRows(), job);
    if (create.rows() != null) {
      try (Job step = job.step();
          VectorSchemaRoot root = VectorSchemaRoot.create(create.schema(), allocator)) {
        Rows rows =
            engine.open(create.rows().plan(), create.rows().parameters(), catalog, step, null);
        Delivery.send(
            rows,
            new ArrowEncoder(create.schema(), allocator),
            batch -> {
              new VectorLoader(root).load(batch);
              builder.add(root, none);
            },
            step);
      }
    }
    TableData data = builder.finish();
    new ConstraintCheck(engine, catalog, job)
        .check(new TransientTable(create.name(), data, job), create.constraints());
    engine.store().create(create.name(), data, create.constraints(), replaces, job);
    return builder.rows();
  }
}
