package io.hopscore.flight.sql;

import com.google.common.collect.ImmutableMap;
import com.google.protobuf.Any;
import io.hopscore.core.ArrowTypes;
import io.hopscore.engine.Relation;
import io.hopscore.engine.Session;
import io.hopscore.flight.Caller;
import io.hopscore.function.scalar.Patterns;
import io.hopscore.sql.syntax.Namespace;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.arrow.flight.sql.impl.FlightSql.CommandGetDbSchemas;
import org.apache.arrow.flight.sql.impl.FlightSql.CommandGetPrimaryKeys;
import org.apache.arrow.flight.sql.impl.FlightSql.CommandGetSqlInfo;
import org.apache.arrow.flight.sql.impl.FlightSql.CommandGetTables;
import org.apache.arrow.flight.sql.impl.FlightSql.CommandGetXdbcTypeInfo;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.FieldType;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** Answers Flight SQL's questions about catalogs, tables and keys. */
public final class Listings {
  private static final String META = "ARROW:FLIGHT:SQL:";
  private static final ImmutableMap<Relation.Kind, String> TABLE_TYPES =
      ImmutableMap.of(
          Relation.Kind.TEMPORARY,
          "LOCAL TEMPORARY",
          Relation.Kind.TABLE,
          "TABLE",
          Relation.Kind.VIEW,
          "VIEW");

  private Listings() {}

  public static boolean isListing(Any command) {
    return Commands.name(command).startsWith("CommandGet");
  }

  public static Listing of(Any command, Caller caller) {
    Session session = caller.session();
    return switch (Commands.name(command)) {
      case "CommandGetCatalogs" ->
          new Listing(ListingSchemas.CATALOGS, () -> Stream.of(Listing.row(Namespace.CATALOG)));
      case "CommandGetDbSchemas" -> schemas(Commands.unpack(command, CommandGetDbSchemas.class));
      case "CommandGetTableTypes" ->
          new Listing(
              ListingSchemas.TABLE_TYPES, () -> TABLE_TYPES.values().stream().map(Listing::row));
      case "CommandGetTables" -> tables(Commands.unpack(command, CommandGetTables.class), caller);
      case "CommandGetPrimaryKeys" ->
          primaryKeys(Commands.unpack(command, CommandGetPrimaryKeys.class), session);
      // A link is not enforced, so a tool must not take it for a foreign key.
      case "CommandGetExportedKeys", "CommandGetImportedKeys", "CommandGetCrossReference" ->
          new Listing(ListingSchemas.FOREIGN_KEYS, Stream::empty);
      case "CommandGetSqlInfo" ->
          Capabilities.of(Commands.unpack(command, CommandGetSqlInfo.class), session);
      case "CommandGetXdbcTypeInfo" ->
          TypeInfo.of(Commands.unpack(command, CommandGetXdbcTypeInfo.class));
      default -> throw Commands.unsupported("A " + Commands.name(command));
    };
  }

  private static Listing schemas(CommandGetDbSchemas command) {
    boolean found =
        (!command.hasCatalog() || command.getCatalog().equalsIgnoreCase(Namespace.CATALOG))
            && (!command.hasDbSchemaFilterPattern()
                || matches(Namespace.SCHEMA, command.getDbSchemaFilterPattern()));
    return new Listing(
        ListingSchemas.SCHEMAS,
        () -> Stream.of(Listing.row(Namespace.CATALOG, Namespace.SCHEMA)).filter(row -> found));
  }

  private static Listing tables(CommandGetTables command, Caller caller) {
    boolean found =
        (!command.hasCatalog() || command.getCatalog().equalsIgnoreCase(Namespace.CATALOG))
            && (!command.hasDbSchemaFilterPattern()
                || matches(Namespace.SCHEMA, command.getDbSchemaFilterPattern()));
    List<String> types = command.getTableTypesList();
    return new Listing(
        command.getIncludeSchema() ? ListingSchemas.TABLES_WITH_SCHEMAS : ListingSchemas.TABLES,
        () ->
            caller.session().relations().stream()
                .filter(
                    table ->
                        found
                            && (!command.hasTableNameFilterPattern()
                                || matches(table.name(), command.getTableNameFilterPattern())))
                .filter(
                    table ->
                        types.isEmpty()
                            || types.stream()
                                .anyMatch(
                                    type -> type.equalsIgnoreCase(TABLE_TYPES.get(table.kind()))))
                .map(
                    table ->
                        Listing.row(
                            Namespace.CATALOG,
                            Namespace.SCHEMA,
                            table.name(),
                            TABLE_TYPES.get(table.kind()),
                            command.getIncludeSchema()
                                ? described(table, isNamed(table, command), caller.driver())
                                    .serializeAsMessage()
                                : null)));
  }

  /** A table's primary key is its first set of columns that is unique and never null. */
  private static Listing primaryKeys(CommandGetPrimaryKeys command, Session session) {
    boolean found =
        (!command.hasCatalog() || command.getCatalog().equalsIgnoreCase(Namespace.CATALOG))
            && (!command.hasDbSchema() || command.getDbSchema().equalsIgnoreCase(Namespace.SCHEMA));
    return new Listing(
        ListingSchemas.PRIMARY_KEYS,
        () ->
            session.relations().stream()
                .filter(table -> found && table.name().equalsIgnoreCase(command.getTable()))
                .flatMap(Listings::primaryKey));
  }

  private static Stream<List<@Nullable Object>> primaryKey(Relation table) {
    List<Integer> key =
        table.constraints().unique().stream()
            .filter(table.constraints().notNull()::containsAll)
            .findFirst()
            .orElse(List.of());
    return key.stream()
        .map(
            column ->
                Listing.row(
                    Namespace.CATALOG,
                    Namespace.SCHEMA,
                    table.name(),
                    table.schema().get().getFields().get(column).getName(),
                    key.indexOf(column) + 1,
                    table.name() + "_pkey"));
  }

  private static boolean isNamed(Relation table, CommandGetTables command) {
    return command.getTableNameFilterPattern().replace("\\", "").equalsIgnoreCase(table.name());
  }

  /** A view that does not work is an error for a client that has {@code named} it. */
  private static Schema described(Relation table, boolean named, Driver driver) {
    Schema schema = named ? table.schema().get() : table.listedSchema();
    List<Field> fields = new ArrayList<>();
    for (Field field : schema.getFields()) {
      Map<String, String> metadata = new HashMap<>();
      metadata.put(META + "CATALOG_NAME", Namespace.CATALOG);
      metadata.put(META + "DB_SCHEMA_NAME", Namespace.SCHEMA);
      metadata.put(META + "TABLE_NAME", table.name());
      metadata.put(META + "TYPE_NAME", ArrowTypes.sqlName(field));
      metadata.put(META + "IS_AUTO_INCREMENT", "0");
      metadata.put(
          META + "IS_CASE_SENSITIVE", field.getType() instanceof ArrowType.Utf8 ? "1" : "0");
      metadata.put(META + "IS_READ_ONLY", table.kind() == Relation.Kind.VIEW ? "1" : "0");
      metadata.put(META + "IS_SEARCHABLE", "1");
      if (field.getType() instanceof ArrowType.Decimal decimal) {
        metadata.put(META + "PRECISION", Integer.toString(decimal.getPrecision()));
        metadata.put(META + "SCALE", Integer.toString(decimal.getScale()));
      }
      boolean nullable = !table.constraints().notNull().contains(fields.size());
      fields.add(
          new Field(
              field.getName(),
              new FieldType(nullable, driver.column(field.getType()), null, metadata),
              driver.fields(field.getChildren())));
    }
    return new Schema(fields, fields.isEmpty() ? schema.getCustomMetadata() : null);
  }

  private static boolean matches(String name, String pattern) {
    return Patterns.like(name.toLowerCase(Locale.ROOT), pattern.toLowerCase(Locale.ROOT), "\\");
  }
}
