package io.hopscore.sql;

import com.google.common.collect.Lists;
import io.hopscore.api.HopscoreException;
import io.hopscore.sql.bind.Binder;
import io.hopscore.sql.syntax.Constant;
import io.hopscore.sql.syntax.Misuse;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.syntax.Planning;
import io.hopscore.sql.syntax.Position;
import io.hopscore.sql.syntax.Query;
import io.hopscore.sql.syntax.Shape;
import io.hopscore.sql.syntax.Tokens;
import io.hopscore.store.Catalog;
import io.hopscore.store.View;
import io.hopscore.store.table.Table;
import io.hopscore.store.table.TransientTable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** One statement that is being read: its shape, its values, and the tables that it can name. */
final class Reading {
  private final Queries queries;
  private final Catalog catalog;
  private final Planning planning;
  private final Shape shape;
  // By slot.
  private final List<Constant> constants = new ArrayList<>();
  private final boolean hasParameters;

  Reading(
      Tokens tokens,
      List<@Nullable Object> parameters,
      Catalog catalog,
      Queries queries,
      Planning planning) {
    this.queries = queries;
    this.catalog = catalog;
    this.planning = planning;
    this.hasParameters = !parameters.isEmpty();
    Map<Constant, Integer> slots = new HashMap<>();
    this.shape =
        new Shape(
            tokens,
            parameters,
            constant -> slots.computeIfAbsent(constant, this::newSlot),
            planning);
  }

  Catalog catalog() {
    return catalog;
  }

  Planning planning() {
    return planning;
  }

  Shape shape() {
    return shape;
  }

  List<Constant> constants() {
    return constants;
  }

  boolean hasParameters() {
    return hasParameters;
  }

  /** Plans the statement, which is a query. */
  Statement.Query planWhole() {
    return queries.plan(this, "", () -> shape.parse(null), catalog.views(), true).query();
  }

  /** Plans a query of a command. If that has several, each must be another {@code part}. */
  Statement.Query plan(String part, Query query) {
    return queries.plan(this, part, () -> query, catalog.views(), true).query();
  }

  Statement.Explain explain(Query query, boolean measures) {
    BoundQuery bound = queries.plan(this, "query", () -> query, catalog.views(), true);
    return new Statement.Explain(bound.query(), measures, bound.expansions());
  }

  /** Plans a query of a command, whose rows will be cast to a table's columns. */
  BoundQuery planAssigned(String part, Query query) {
    return queries.plan(this, part, () -> query, catalog.views(), false);
  }

  /** Plans the stored text of a view, among some views. */
  Statement.Query planText(String sql, Map<String, View> views) {
    Reading text = new Reading(new Tokens(sql), List.of(), catalog, queries, planning);
    return queries.plan(text, "", () -> text.shape.parse(null), views, true).query();
  }

  /** A text in a slot of its own, so that a plan that reads it also serves other texts. */
  Node text(Position at, String text) {
    Constant constant = Constant.text(text);
    return new Node.Literal(at, newSlot(constant), constant);
  }

  /** The table of a name, which must be no view. */
  Table table(Node.Word name) {
    if (catalog.views().containsKey(name.text())) {
      throw name.at().error(name.text() + " is a view, and not a table");
    }
    return catalog.table(name.text()).orElseThrow(() -> unknownTable(name));
  }

  /** Whether the caller has supplied a table of this name, for this statement alone. */
  boolean hasInput(String name) {
    return catalog.table(name).orElse(null) instanceof TransientTable;
  }

  Misuse unknownTable(Node.Word name) {
    return new Misuse(
        HopscoreException.Code.NOT_FOUND,
        name.at().token(),
        "Unknown table " + name.text(),
        Binder.unknownTableAdvice(name.text(), catalog));
  }

  /** The position of the column of a name. */
  static int column(Node.Word name, Schema schema) {
    List<String> names = Lists.transform(schema.getFields(), Field::getName);
    return name.at().findColumn(name.text(), names, name.text());
  }

  /** The positions of some columns, of which none may come twice. */
  static List<Integer> columns(List<Node.Word> names, Schema schema) {
    List<Integer> columns = new ArrayList<>();
    for (Node.Word name : names) {
      int column = column(name, schema);
      if (columns.contains(column)) {
        throw name.at().error("The column " + name.text() + " is given twice");
      }
      columns.add(column);
    }
    return columns;
  }

  private int newSlot(Constant constant) {
    constants.add(constant);
    return constants.size() - 1;
  }
}
