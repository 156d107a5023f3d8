package io.hopscore.sql.bind;

import io.hopscore.core.Type;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.plan.logical.Plan;
import io.hopscore.sql.syntax.Keywords;
import io.hopscore.sql.syntax.Namespace;
import io.hopscore.sql.syntax.Position;
import io.hopscore.sql.syntax.Suggestions;
import io.hopscore.sql.type.SqlType;
import io.hopscore.store.View;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.jspecify.annotations.Nullable;

/**
 * The tables of {@code information_schema}, which list the store's own. They have the standard's
 * columns that apply to hopscore.
 */
record InformationSchema(Binder binder, Position at) {
  static final String NAME = "information_schema";

  private static final List<String> TABLES = List.of("columns", "schemata", "tables", "views");
  private static final Set<String> NUMBERS =
      Set.of("ordinal_position", "numeric_precision", "numeric_scale");

  NamedRows table(String name) {
    binder.slots.forbidReuse();
    List<@Nullable Object> cells = new ArrayList<>();
    switch (name.toLowerCase(Locale.ROOT)) {
      case "schemata" -> {
        Collections.addAll(cells, Namespace.CATALOG, Namespace.SCHEMA);
        return relation("catalog_name schema_name", cells);
      }
      case "tables" -> {
        binder.catalog.tables().forEach(table -> addRow(cells, table.name(), "BASE TABLE", "YES"));
        views().forEach(view -> addRow(cells, view.name(), "VIEW", "NO"));
        return relation(
            "table_catalog table_schema table_name table_type is_insertable_into", cells);
      }
      case "views" -> {
        views().forEach(view -> addRow(cells, view.name(), view.sql()));
        return relation("table_catalog table_schema table_name view_definition", cells);
      }
      case "columns" -> {
        binder
            .catalog
            .tables()
            .forEach(
                table ->
                    addColumns(
                        cells,
                        table.name(),
                        table.schema().getFields(),
                        table.definition().constraints().notNull()));
        views()
            .forEach(
                view ->
                    binder
                        .columnsOf(view, at)
                        .ifPresent(
                            rows -> addColumns(cells, view.name(), rows.fields(), List.of())));
        return relation(
            "table_catalog table_schema table_name column_name ordinal_position column_default is_nullable data_type numeric_precision numeric_scale",
            cells);
      }
      default ->
          throw at.error(
              NAME + "." + name + " is not supported",
              Suggestions.nearOrAll(name, TABLES, "tables there"));
    }
  }

  private Stream<View> views() {
    return binder.catalog.views().values().stream().filter(view -> !view.isMacro());
  }

  private static void addColumns(
      List<@Nullable Object> cells, String table, List<Field> fields, List<Integer> notNull) {
    for (int i = 0; i < fields.size(); i++) {
      Field field = fields.get(i);
      ArrowType.Decimal decimal = field.getType() instanceof ArrowType.Decimal exact ? exact : null;
      addRow(
          cells,
          table,
          field.getName(),
          i + 1L,
          null,
          notNull.contains(i) ? "NO" : "YES",
          SqlType.of(field).sqlName(),
          decimal == null ? null : (long) decimal.getPrecision(),
          decimal == null ? null : (long) decimal.getScale());
    }
  }

  private static void addRow(List<@Nullable Object> cells, @Nullable Object... afterSchema) {
    Collections.addAll(cells, Namespace.CATALOG, Namespace.SCHEMA);
    cells.addAll(Arrays.asList(afterSchema));
  }

  private static NamedRows relation(String columns, List<@Nullable Object> cells) {
    List<String> names = List.copyOf(Keywords.words(columns));
    List<Type> types =
        names.stream().map(name -> NUMBERS.contains(name) ? Type.INTEGER : Type.TEXT).toList();
    List<Expr> values =
        IntStream.range(0, cells.size())
            .<Expr>mapToObj(i -> new Expr.Literal(types.get(i % types.size()), cells.get(i)))
            .toList();
    return new NamedRows(
        new JoinGraph(new Plan.Values(types, values)),
        names,
        types.stream().map(SqlType::of).toList());
  }
}
