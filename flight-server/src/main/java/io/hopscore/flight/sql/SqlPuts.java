package io.hopscore.flight.sql;

import com.google.protobuf.Any;
import com.google.protobuf.ByteString;
import io.hopscore.api.HopscoreException;
import io.hopscore.api.Load;
import io.hopscore.core.ArrowTypes;
import io.hopscore.engine.Prepared;
import io.hopscore.engine.Request;
import io.hopscore.engine.Session;
import io.hopscore.engine.Task;
import io.hopscore.engine.Upload;
import io.hopscore.flight.Caller;
import io.hopscore.flight.Incoming;
import io.hopscore.sql.BulkInsert;
import io.hopscore.sql.syntax.Namespace;
import java.util.ArrayList;
import java.util.List;
import org.apache.arrow.flight.sql.impl.FlightSql.CommandPreparedStatementQuery;
import org.apache.arrow.flight.sql.impl.FlightSql.CommandPreparedStatementUpdate;
import org.apache.arrow.flight.sql.impl.FlightSql.CommandStatementIngest;
import org.apache.arrow.flight.sql.impl.FlightSql.CommandStatementIngest.TableDefinitionOptions;
import org.apache.arrow.flight.sql.impl.FlightSql.CommandStatementUpdate;
import org.apache.arrow.flight.sql.impl.FlightSql.DoPutPreparedStatementResult;
import org.apache.arrow.flight.sql.impl.FlightSql.DoPutUpdateResult;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.FieldType;
import org.apache.arrow.vector.types.pojo.Schema;

/** Serves Flight SQL's {@code DoPut}: updates, the binding of parameters, and bulk ingest. */
public record SqlPuts(Caller caller, Incoming batches, Task task, BufferAllocator allocator) {
  /** Gives the message to answer with. */
  public byte[] run(Any command) {
    if (command.is(CommandPreparedStatementQuery.class)) {
      Handles.Handle handle =
          handle(
              Commands.unpack(command, CommandPreparedStatementQuery.class)
                  .getPreparedStatementHandle());
      // A binding that fails must not leave the values before it in force.
      handle.sets = List.of(List.of());
      handle.sets = BoundValues.read(batches, caller.session().limits());
      return DoPutPreparedStatementResult.newBuilder()
          .setPreparedStatementHandle(
              Commands.unpack(command, CommandPreparedStatementQuery.class)
                  .getPreparedStatementHandle())
          .build()
          .toByteArray();
    }
    return DoPutUpdateResult.newBuilder().setRecordCount(update(command)).build().toByteArray();
  }

  private long update(Any command) {
    if (command.is(CommandStatementIngest.class)) {
      // A driver that fails cancels its call, so an ingest needs no commit marker.
      Upload.Target target = target(Commands.unpack(command, CommandStatementIngest.class));
      try (Upload upload = caller.receive(target, batches, task)) {
        return upload.commit();
      }
    } else if (command.is(CommandStatementUpdate.class)) {
      CommandStatementUpdate update = Commands.unpack(command, CommandStatementUpdate.class);
      Commands.checkNoTransaction(update.getTransactionId());
      task.describe(update.getQuery(), "");
      return caller.update(update.getQuery(), List.of(List.of()), allocator);
    } else if (!command.is(CommandPreparedStatementUpdate.class)) {
      throw Commands.unsupported("A " + Commands.name(command) + " in DoPut");
    }
    Handles.Handle handle =
        handle(
            Commands.unpack(command, CommandPreparedStatementUpdate.class)
                .getPreparedStatementHandle());
    List<Field> columns = batches.schema().map(Schema::getFields).orElse(List.of());
    boolean isBulk =
        !columns.isEmpty()
            && columns.stream().noneMatch(column -> ArrowTypes.isList(column.getType()))
            && caller.session().isBulkInsert(handle.sql, columns.size(), caller.cancellation());
    return isBulk
        ? insert(new Request(handle.sql, BulkInsert.parameters(columns.size())))
        : caller.update(
            handle.sql, BoundValues.read(batches, caller.session().limits()), allocator);
  }

  private long insert(Request request) {
    Session session = caller.session();
    session.user().checkWrites();
    try (Upload values =
            batches.into(
                (schema, dictionaries) ->
                    session.input(
                        BulkInsert.TABLE, numbered(schema), dictionaries, caller.cancellation()));
        Prepared statement = session.prepare(request, values, caller.cancellation())) {
      return statement.update(allocator);
    }
  }

  private Handles.Handle handle(ByteString id) {
    Handles.Handle handle = caller.login().handles().get(id);
    task.describe(handle.sql, "");
    return handle;
  }

  private static Schema numbered(Schema schema) {
    List<Field> fields = new ArrayList<>();
    for (Field field : schema.getFields()) {
      fields.add(
          new Field(
              BulkInsert.column(fields.size()),
              new FieldType(true, field.getType(), field.getDictionary()),
              field.getChildren()));
    }
    return new Schema(fields);
  }

  private static Upload.Target target(CommandStatementIngest ingest) {
    Commands.checkNoTransaction(ingest.getTransactionId());
    checkName("catalog", ingest.getCatalog(), Namespace.CATALOG);
    checkName("schema", ingest.getSchema(), Namespace.SCHEMA);
    if (ingest.getOptionsCount() > 0) {
      throw HopscoreException.invalid(
          "An ingest takes no options. Declare keys in the metadata of their fields.");
    }
    TableDefinitionOptions options = ingest.getTableDefinitionOptions();
    Load.Mode mode =
        switch (options.getIfExists()) {
          case TABLE_EXISTS_OPTION_FAIL -> Load.Mode.CREATE;
          case TABLE_EXISTS_OPTION_APPEND -> Load.Mode.APPEND;
          case TABLE_EXISTS_OPTION_REPLACE -> Load.Mode.REPLACE;
          default ->
              throw HopscoreException.invalid("An ingest must say what to do if its table exists.");
        };
    boolean creates =
        switch (options.getIfNotExist()) {
          case TABLE_NOT_EXIST_OPTION_CREATE -> true;
          case TABLE_NOT_EXIST_OPTION_FAIL -> false;
          default ->
              throw HopscoreException.invalid(
                  "An ingest must say what to do if its table is missing.");
        };
    return new Upload.Target(ingest.getTable(), mode, creates, ingest.getTemporary());
  }

  private static void checkName(String kind, String given, String only) {
    if (!given.isEmpty() && !given.equalsIgnoreCase(only)) {
      throw new HopscoreException(
          HopscoreException.Code.NOT_FOUND,
          "Unknown %s %s. The only one is %s.".formatted(kind, given, only));
    }
  }
}
