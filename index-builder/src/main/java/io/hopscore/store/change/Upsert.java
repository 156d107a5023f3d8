package io.hopscore.store.change;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.Type;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.dictionary.DictionaryMerge;
import io.hopscore.dictionary.IdMap;
import io.hopscore.encoding.IdReader;
import io.hopscore.fragment.IdSpool;
import io.hopscore.fragment.Piece;
import io.hopscore.ingest.rdf.Graphs;
import io.hopscore.memory.Job;
import io.hopscore.store.table.Column;
import io.hopscore.store.table.IdRows;
import io.hopscore.store.table.Table;
import io.hopscore.store.table.TableData;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;

/**
 * An upload in the mode upsert, as the rows that go and the rows that come. A new row takes the
 * place of the one with its unique key, and keeps that one's values in the columns that it lacks.
 */
public final class Upsert {
  private final Table table;
  private final TableData upload;
  private final List<Integer> key;
  private final int segmentRows;
  private final Job job;

  /** What to do to the table. The rows that are added have its columns, and its next definition. */
  record Change(List<Piece> removed, TableData added) {}

  Upsert(Table table, TableData upload, int segmentRows, Job job) {
    check(table, upload.definition().schema());
    this.table = table;
    this.upload = upload;
    this.key = table.definition().constraints().distinctKeys().get(0);
    this.segmentRows = segmentRows;
    this.job = job;
  }

  /** Throws unless the table has one unique key, and an upload has that and no unknown column. */
  public static void check(Table table, Schema upload) {
    List<List<Integer>> keys = table.definition().constraints().distinctKeys();
    if (keys.size() != 1) {
      throw HopscoreException.invalid(
          keys.isEmpty()
              ? "%s has no PRIMARY KEY or UNIQUE constraint, so an upsert cannot match its rows. Declare one in CREATE TABLE, or append."
                  .formatted(table.name())
              : "%s has several unique keys, so an upsert cannot tell which to match rows by. Use INSERT ... ON CONFLICT (key)."
                  .formatted(table.name()));
    }
    Widening.checkKind(table, Graphs.isGraph(upload));
    Widening.checkNames(table, upload);
    for (int column : keys.get(0)) {
      String name = table.definition().name(column);
      if (upload.getFields().stream().map(Field::getName).noneMatch(name::equalsIgnoreCase)) {
        throw HopscoreException.invalid(
            "The new rows lack the column %s, by which an upsert matches them to those of %s."
                .formatted(name, table.name()));
      }
    }
  }

  /** The error for a table that is missing. One that an upload made would have no unique key. */
  public static HopscoreException unknown(String table) {
    return new HopscoreException(
        HopscoreException.Code.NOT_FOUND,
        "Unknown table %s. An upsert needs one that CREATE TABLE has given a PRIMARY KEY or UNIQUE constraint."
            .formatted(table));
  }

  Change change() {
    table.inspectFiles();
    TableData fitted = Widening.of(table, upload, job);
    IdRows rows = OneRowPerKey.of(fitted.rows(), key, OneRowPerKey.Keep.FIRST, segmentRows, job);
    int width = table.definition().width();
    List<Type> types = new ArrayList<>(rows.types());
    List<Dictionary> dictionaries = new ArrayList<>(rows.dictionaries());
    boolean[] isGiven = new boolean[width];
    int[] defaults = new int[width];
    for (int column = 0; column < width; column++) {
      isGiven[column] = upload.definition().position(table.definition().name(column)) >= 0;
      if (!isGiven[column]) {
        types.set(column, table.columns().get(column).type());
        defaults[column] = extendByDefault(column, dictionaries);
      }
    }
    IdSpool removed = new IdSpool(width, job);
    IdSpool added = new IdSpool(width, job);
    try (Job step = job.step()) {
      KeyLookup lookup = new KeyLookup(table, key, rows, step);
      for (Piece piece : rows.pieces()) {
        IdReader[] readers =
            IntStream.range(0, width).mapToObj(piece.readers()).toArray(IdReader[]::new);
        int[] old = new int[width];
        for (int row = 0; row < piece.rows(); row++) {
          step.checkCancelled(row);
          boolean isTaken = lookup.find(readers, row, old);
          for (int column = 0; column < width; column++) {
            added.add(
                column,
                isGiven[column]
                    ? readers[column].get(row)
                    : isTaken ? old[column] : defaults[column]);
            if (isTaken) {
              removed.add(column, old[column]);
            }
          }
        }
      }
    }
    table.verifyFiles();
    return new Change(
        removed.finish(segmentRows),
        new TableData(
            fitted.definition(), new IdRows(types, dictionaries, added.finish(segmentRows))));
  }

  /**
   * A column that the upload lacks gets both old values and its default. This puts a dictionary of
   * both in place of that of the default alone, and returns the default's id there.
   */
  private int extendByDefault(int column, List<Dictionary> dictionaries) {
    Column own = table.columns().get(column);
    Dictionary single = dictionaries.set(column, own.dictionary());
    if (single.size() == 1) {
      return Dictionary.NULL;
    }
    IdMap map = new IdMap(single.size(), 1, job);
    map.use(DefaultValues.ONLY_ID);
    DictionaryMerge merge = new DictionaryMerge(own.dictionary(), own.type().isHeldAsText(), job);
    merge.add(single, map, null);
    dictionaries.set(column, own.dictionary().extendedBy(merge.finish(job)));
    return map.get(DefaultValues.ONLY_ID);
  }
}
