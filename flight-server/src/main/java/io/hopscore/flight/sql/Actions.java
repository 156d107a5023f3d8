package io.hopscore.flight.sql;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import com.google.protobuf.Any;
import com.google.protobuf.ByteString;
import io.hopscore.api.HopscoreException;
import io.hopscore.engine.Prepared;
import io.hopscore.flight.Caller;
import io.hopscore.sql.Signature;
import io.hopscore.sql.syntax.Namespace;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.apache.arrow.flight.Action;
import org.apache.arrow.flight.ActionType;
import org.apache.arrow.flight.CloseSessionResult;
import org.apache.arrow.flight.GetSessionOptionsResult;
import org.apache.arrow.flight.NoOpSessionOptionValueVisitor;
import org.apache.arrow.flight.SessionOptionValue;
import org.apache.arrow.flight.SessionOptionValueFactory;
import org.apache.arrow.flight.SetSessionOptionsRequest;
import org.apache.arrow.flight.SetSessionOptionsResult;
import org.apache.arrow.flight.sql.impl.FlightSql.ActionClosePreparedStatementRequest;
import org.apache.arrow.flight.sql.impl.FlightSql.ActionCreatePreparedStatementRequest;
import org.apache.arrow.flight.sql.impl.FlightSql.ActionCreatePreparedStatementResult;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;

/** The actions of Flight SQL: prepared statements, and the session. */
public record Actions(Caller caller) {
  public static final ImmutableList<ActionType> TYPES =
      ImmutableList.of(
          new ActionType("CreatePreparedStatement", "Checks a statement, and gives it a handle."),
          new ActionType("ClosePreparedStatement", "Frees a handle."),
          new ActionType("SetSessionOptions", "Sets timeout, in seconds; or catalog or schema."),
          new ActionType("GetSessionOptions", "Gives the session's options."),
          new ActionType("CloseSession", "Frees the session's handles and temporary tables."));

  private static final String TIMEOUT = "timeout";
  private static final ImmutableMap<String, String> FIXED =
      ImmutableMap.of("catalog", Namespace.CATALOG, "schema", Namespace.SCHEMA);

  /** Gives the body of the answer, if there is one. */
  public Optional<byte[]> run(Action action) {
    try {
      return Optional.ofNullable(
          switch (action.getType()) {
            case "CreatePreparedStatement" ->
                prepare(
                    Commands.unpack(
                        Any.parseFrom(action.getBody()),
                        ActionCreatePreparedStatementRequest.class));
            case "ClosePreparedStatement" -> {
              caller
                  .login()
                  .handles()
                  .remove(
                      Commands.unpack(
                              Any.parseFrom(action.getBody()),
                              ActionClosePreparedStatementRequest.class)
                          .getPreparedStatementHandle());
              yield null;
            }
            case "SetSessionOptions" ->
                bytes(
                    set(SetSessionOptionsRequest.deserialize(ByteBuffer.wrap(action.getBody())))
                        .serialize());
            case "GetSessionOptions" -> bytes(options().serialize());
            case "CloseSession" -> {
              caller.logout().run();
              yield bytes(new CloseSessionResult(CloseSessionResult.Status.CLOSED).serialize());
            }
            default -> throw Commands.unsupported("The action " + action.getType());
          });
    } catch (IOException | IllegalArgumentException e) {
      throw HopscoreException.invalid(
          "The body of " + action.getType() + " cannot be read: " + e.getMessage());
    }
  }

  /** JDBC takes a result without columns to mean an update. */
  private byte[] prepare(ActionCreatePreparedStatementRequest request) {
    Commands.checkNoTransaction(request.getTransactionId());
    String sql = request.getQuery();
    Signature signature =
        caller.call(sql, task -> caller.session().describe(sql, caller.cancellation()));
    List<Field> parameters = new ArrayList<>();
    signature
        .parameters()
        .forEach(
            type ->
                parameters.add(
                    Field.nullable(
                        "$" + (parameters.size() + 1), caller.driver().parameter(type))));
    Schema result =
        Prepared.isUpdate(signature.statement())
            ? new Schema(List.of())
            : caller.driver().result(Prepared.schema(signature.statement()));
    return Any.pack(
            ActionCreatePreparedStatementResult.newBuilder()
                .setPreparedStatementHandle(caller.login().handles().add(sql))
                .setDatasetSchema(ByteString.copyFrom(result.serializeAsMessage()))
                .setParameterSchema(
                    ByteString.copyFrom(new Schema(parameters).serializeAsMessage()))
                .build())
        .toByteArray();
  }

  private SetSessionOptionsResult set(SetSessionOptionsRequest request) {
    Map<String, SetSessionOptionsResult.Error> errors = new HashMap<>();
    request
        .getSessionOptions()
        .forEach(
            (name, value) -> {
              if (!name.equals(TIMEOUT) && !FIXED.containsKey(name)) {
                errors.put(
                    name,
                    new SetSessionOptionsResult.Error(
                        SetSessionOptionsResult.ErrorValue.INVALID_NAME));
              } else if (!set(name, text(value))) {
                errors.put(
                    name,
                    new SetSessionOptionsResult.Error(
                        SetSessionOptionsResult.ErrorValue.INVALID_VALUE));
              }
            });
    return new SetSessionOptionsResult(errors);
  }

  /** An empty value puts the option back to its default. */
  private boolean set(String name, String value) {
    if (!name.equals(TIMEOUT)) {
      return value.isEmpty() || value.equalsIgnoreCase(FIXED.get(name));
    }
    Double seconds = com.google.common.primitives.Doubles.tryParse(value.isEmpty() ? "0" : value);
    if (seconds == null || !(seconds >= 0)) {
      return false;
    }
    caller.session().setTimeLimitMillis((long) Math.ceil(seconds * 1000));
    return true;
  }

  private GetSessionOptionsResult options() {
    Map<String, SessionOptionValue> options =
        new HashMap<>(
            Maps.transformValues(FIXED, SessionOptionValueFactory::makeSessionOptionValue));
    options.put(
        TIMEOUT,
        SessionOptionValueFactory.makeSessionOptionValue(caller.session().timeLimitMillis() / 1e3));
    return new GetSessionOptionsResult(options);
  }

  private static String text(SessionOptionValue value) {
    String text =
        value.acceptVisitor(
            new NoOpSessionOptionValueVisitor<String>() {
              @Override
              public String visit(String given) {
                return given;
              }

              @Override
              public String visit(long given) {
                return Long.toString(given);
              }

              @Override
              public String visit(double given) {
                return Double.toString(given);
              }
            });
    return value.isEmpty() ? "" : Objects.requireNonNullElse(text, "neither a text nor a number");
  }

  private static byte[] bytes(ByteBuffer message) {
    return ByteString.copyFrom(message).toByteArray();
  }
}
