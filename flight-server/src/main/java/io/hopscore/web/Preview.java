package io.hopscore.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Lists;
import io.hopscore.engine.Prepared;
import io.hopscore.engine.Request;
import io.hopscore.engine.Upload;
import io.hopscore.output.JsonTablePrinter;
import io.hopscore.output.ResultPrinter;
import io.hopscore.sql.syntax.Namespace;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.arrow.vector.VectorLoader;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;

/** The first rows of an upload, as {@code POST /query} would give them once it was stored. */
record Preview(List<JsonNode> columns, List<List<JsonNode>> rows) {
  static final int ROWS = 20;

  /** The name that the upload must have been given. */
  static final String TABLE = "input";

  // A query of thousands of columns takes long to compile.
  private static final int COLUMNS_AT_ONCE = 100;

  static Preview of(Upload upload, Schema schema, Exchange exchange) throws IOException {
    Preview whole = new Preview(new ArrayList<>(), new ArrayList<>());
    for (List<Field> fields : Lists.partition(schema.getFields(), COLUMNS_AT_ONCE)) {
      String names =
          fields.stream().map(it -> Namespace.quoted(it.getName())).collect(joining(", "));
      // A name may be one that SQL cannot spell, as with a line break in it.
      boolean isAll = fields.size() == schema.getFields().size();
      JsonNode part = ask("SELECT " + (isAll ? "*" : names) + " FROM " + TABLE, upload, exchange);
      part.path("columns").forEach(whole.columns::add);
      for (int row = 0; row < part.path("rows").size(); row++) {
        if (row == whole.rows.size()) {
          whole.rows.add(new ArrayList<>());
        }
        part.path("rows").path(row).forEach(whole.rows.get(row)::add);
      }
    }
    return whole;
  }

  private static JsonNode ask(String sql, Upload upload, Exchange exchange) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    ResultPrinter printer = new JsonTablePrinter(new PrintStream(bytes, true, UTF_8), ROWS);
    try (Prepared statement =
            exchange.session().prepare(new Request(sql), upload, exchange.cancellation());
        VectorSchemaRoot root = VectorSchemaRoot.create(statement.schema(), exchange.allocator())) {
      statement.run(
          exchange.allocator(),
          batch -> {
            new VectorLoader(root).load(batch);
            try {
              printer.print(root);
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          });
      printer.finish(root);
    }
    return Exchange.JSON.readTree(bytes.toByteArray());
  }
}
