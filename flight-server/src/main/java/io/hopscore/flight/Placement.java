package io.hopscore.flight;

import com.google.common.collect.ImmutableMap;
import io.hopscore.api.HopscoreException;
import io.hopscore.api.Load;
import io.hopscore.core.Cancellation;
import io.hopscore.engine.Session;
import io.hopscore.engine.Upload;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.apache.arrow.flight.FlightDescriptor;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.types.pojo.Schema;

/**
 * What becomes of the rows of a {@code DoPut}, as the path of its descriptor says.
 *
 * @param areFiles whether the call brings or names files, and not the rows themselves
 */
record Placement(String table, Load.Mode mode, Lifetime lifetime, boolean areFiles) {
  /** How long the table lasts. */
  enum Lifetime {
    STORE,
    SESSION,
    STATEMENT
  }

  /** Starts an upload of rows that have a schema and these dictionaries. */
  interface Start extends BiFunction<Schema, DictionaryProvider, Upload> {}

  private static final ImmutableMap<String, Load.Mode> MODES =
      ImmutableMap.of(
          "create", Load.Mode.CREATE,
          "append", Load.Mode.APPEND,
          "replace", Load.Mode.REPLACE,
          "upsert", Load.Mode.UPSERT,
          "temporary", Load.Mode.REPLACE,
          "input", Load.Mode.REPLACE);
  private static final ImmutableMap<String, Lifetime> LIFETIMES =
      ImmutableMap.of("temporary", Lifetime.SESSION, "input", Lifetime.STATEMENT);

  static Placement of(FlightDescriptor descriptor) {
    List<String> path = descriptor.isCommand() ? List.of() : descriptor.getPath();
    String how = path.size() > 1 ? path.get(1) : "create";
    boolean areFiles = path.size() == 3 && path.get(2).equals("files");
    Load.Mode mode = MODES.get(how);
    if (mode == null || path.isEmpty() || (path.size() > 2 && !areFiles)) {
      throw HopscoreException.invalid(
          "An upload's descriptor must be the path [table], [table, append], [table, replace] or [table, upsert], and not "
              + (descriptor.isCommand() ? "a command" : path)
              + ".");
    }
    return new Placement(path.get(0), mode, LIFETIMES.getOrDefault(how, Lifetime.STORE), areFiles);
  }

  /**
   * Puts a table in its place.
   *
   * @param handle that of the statement, if the table is an input of one
   * @param receiver starts an upload and adds all the rows. If that fails, it closes the upload.
   */
  void place(String name, String handle, Caller caller, Function<Start, Upload> receiver) {
    Session session = caller.session();
    Cancellation call = caller.cancellation();
    if (lifetime == Lifetime.STATEMENT) {
      session
          .inputs()
          .add(
              handle,
              call,
              held ->
                  receiver.apply((schema, values) -> session.input(name, schema, values, held)));
      return;
    }
    Upload.Target target = new Upload.Target(name, mode, true, lifetime == Lifetime.SESSION);
    try (Upload upload =
        receiver.apply((schema, values) -> session.upload(target, schema, values, call))) {
      upload.commit();
    }
  }
}
