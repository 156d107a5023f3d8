package io.hopscore.exec;

import io.hopscore.memory.Job;
import io.hopscore.plan.rule.Facts;
import io.hopscore.store.Catalog;
import io.hopscore.store.table.Table;
import io.hopscore.store.table.TransientTable;
import java.util.List;
import java.util.Set;

/** Answers the rules' questions from the statistics and indexes that tables have already. */
record StoredFacts(Catalog catalog, double mostKeptRows, Job job) implements Facts {
  @Override
  public boolean isUnique(String name, Set<Integer> columns) {
    Table table = catalog.table(name).orElseThrow();
    if (columns.stream().anyMatch(table::isKey)) {
      return true;
    }
    return columns.size() > 1 && table.hasDistinctPairs(columns);
  }

  @Override
  public boolean isIndexed(String table, int column) {
    return catalog.table(table).orElseThrow().isIndexed(column);
  }

  @Override
  public boolean hasNulls(String table, int column) {
    return catalog.table(table).orElseThrow().columns().get(column).nulls() > 0;
  }

  @Override
  public boolean isGraph(String table) {
    return catalog.table(table).orElseThrow().definition().graph();
  }

  @Override
  public boolean isInput(String table) {
    return catalog.table(table).orElseThrow() instanceof TransientTable;
  }

  @Override
  public double rows(String table) {
    return (double) catalog.table(table).orElseThrow().rows();
  }

  @Override
  public double distinct(String table, int column) {
    return (double) catalog.table(table).orElseThrow().columns().get(column).census().distinct();
  }

  @Override
  public double skew(String table, int column) {
    return catalog.table(table).orElseThrow().columns().get(column).census().skew();
  }

  @Override
  public void index(String name, int column, int then) {
    Table table = catalog.table(name).orElseThrow();
    if (!table.isIndexed(column)) {
      table.index(List.of(column, then), job);
    }
  }
}
