package io.hopscore.sql;

import io.hopscore.sql.syntax.Command;
import io.hopscore.sql.syntax.FromItem;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.syntax.Position;
import io.hopscore.sql.syntax.Query;
import io.hopscore.store.change.OneRowPerKey;
import io.hopscore.store.table.Table;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Binds what an {@code INSERT} does with a row whose unique key is taken. That takes two readings:
 * the first gives the new rows, and the second, which sees those as a table, sorts them into the
 * rows that update and the rows that are added.
 */
record Upserts(Reading reading, RowChanges changes, Command.Conflict conflict) {
  private static final String EXCLUDED = "excluded";

  /**
   * The {@code rows} have all of the table's columns, of which the statement has {@code given}
   * some.
   */
  Statement bind(Statement.Query rows, List<Integer> given) {
    String table = changes.table().name();
    List<List<Integer>> keys = keys();
    if (changes.aliasIs(EXCLUDED)) {
      throw conflict
          .at()
          .error("excluded is the name of the new row here. Give the table another, with AS");
    }
    if (!reading.hasInput(Statement.Upsert.INCOMING)) {
      // Each set of values stands for a statement of its own, which replaces the ones before it.
      boolean lastCounts = conflict.replaces() && reading.hasInput(BulkInsert.TABLE);
      return new Statement.Upsert(
          table, rows, keys, lastCounts ? OneRowPerKey.Keep.LAST : OneRowPerKey.Keep.FIRST);
    }
    List<Command.Setting> assignments =
        conflict.replaces() ? replacing(given, keys.get(0)) : conflict.assignments();
    return new Statement.Merge(
        table, assignments.isEmpty() ? null : met(assignments, keys.get(0)), fresh(keys));
  }

  /** The keys on which a conflict is resolved. One on any other key is an error. */
  private List<List<Integer>> keys() {
    Table table = changes.table();
    Set<Integer> named = Set.copyOf(Reading.columns(conflict.key(), table.definition().input()));
    List<List<Integer>> keys =
        table.definition().constraints().distinctKeys().stream()
            .filter(key -> named.isEmpty() || named.equals(Set.copyOf(key)))
            .toList();
    if (keys.isEmpty()) {
      throw conflict
          .at()
          .error(
              named.isEmpty()
                  ? table.name()
                      + " has no PRIMARY KEY or UNIQUE constraint, so no row can conflict"
                  : "These columns are no PRIMARY KEY or UNIQUE constraint of " + table.name());
    } else if (keys.size() > 1 && (conflict.replaces() || !conflict.assignments().isEmpty())) {
      throw conflict
          .at()
          .error(
              table.name()
                  + " has several unique keys. Name one, as in ON CONFLICT (a, b) DO UPDATE");
    }
    return keys;
  }

  /** A row that gives only its key is set to that, so that it is counted. */
  private List<Command.Setting> replacing(List<Integer> given, List<Integer> key) {
    return given.stream()
        .filter(column -> !key.contains(column) || key.containsAll(given))
        .map(
            column ->
                new Command.Setting(new Node.Word(conflict.at(), name(column)), excluded(column)))
        .toList();
  }

  /** The table is read in a subquery beside each new row, so that a bare name means its column. */
  private Statement.Update met(List<Command.Setting> assignments, List<Integer> key) {
    Position at = conflict.at();
    Node condition = all(Stream.concat(equalities(key), Stream.ofNullable(conflict.where())));
    Query old =
        changes.select(changes.oldAndNew(assignments), List.of(changes.source()), condition);
    FromItem met = new FromItem.Aliased(at, new FromItem.Derived(at, old, false), "met", List.of());
    return changes.update(
        changes.select(List.of(changes.star("met")), List.of(incoming(), met), null),
        assignments,
        true);
  }

  private Statement.Query fresh(List<List<Integer>> keys) {
    Node isFree =
        all(
            keys.stream()
                .map(
                    key ->
                        Node.operation(
                            conflict.at(),
                            "NOT",
                            changes.exists(List.of(changes.source()), all(equalities(key))))));
    return reading.plan(
        "fresh", changes.select(List.of(changes.star(EXCLUDED)), List.of(incoming()), isFree));
  }

  private Stream<Node> equalities(List<Integer> key) {
    return key.stream()
        .map(
            column -> Node.operation(conflict.at(), "=", changes.column(column), excluded(column)));
  }

  private Node all(Stream<Node> conditions) {
    List<Node> terms = conditions.toList();
    return terms.size() == 1 ? terms.get(0) : new Node.Operation(conflict.at(), "AND", terms);
  }

  private FromItem incoming() {
    return new FromItem.Aliased(
        conflict.at(),
        new FromItem.Table(conflict.at(), List.of(Statement.Upsert.INCOMING)),
        EXCLUDED,
        List.of());
  }

  private Node excluded(int column) {
    return new Node.Name(conflict.at(), List.of(EXCLUDED, name(column)));
  }

  private String name(int column) {
    return changes.table().definition().name(column);
  }
}
