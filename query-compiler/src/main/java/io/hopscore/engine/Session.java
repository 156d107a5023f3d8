package io.hopscore.engine;

import io.hopscore.api.HopscoreException;
import io.hopscore.api.Load;
import io.hopscore.core.Cancellation;
import io.hopscore.core.Limits;
import io.hopscore.memory.Job;
import io.hopscore.proto.Part;
import io.hopscore.sparql.SparqlQuery;
import io.hopscore.sql.Signature;
import io.hopscore.sql.syntax.Planning;
import io.hopscore.store.Catalog;
import io.hopscore.store.Snapshot;
import io.hopscore.store.table.Constraints;
import io.hopscore.store.table.StoredTable;
import io.hopscore.store.table.Table;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** One client's use of an {@link Engine}: its rights, its time limit and its temporary tables. */
public final class Session implements AutoCloseable {
  // These must get through when the server is full, since they are how it is freed.
  private static final Pattern URGENT =
      Pattern.compile("(?i)\\s{0,99}(CANCEL|SHOW\\s{1,99}QUERIES)\\b");

  private final Engine engine;
  private final User user;
  private final TemporaryTables temporary;
  private final HeldInputs inputs;
  private final AtomicBoolean closed = new AtomicBoolean();
  private volatile long timeLimitMillis;
  private volatile @Nullable String pinned;

  Session(Engine engine, User user) {
    this.engine = engine;
    this.user = user;
    this.temporary = new TemporaryTables(engine);
    this.inputs = new HeldInputs(engine.limits());
  }

  /**
   * Does the work of one statement or upload when its turn has come. Meanwhile it is listed and can
   * be cancelled.
   *
   * @param tag the client's name for it, or empty
   */
  public <T> T run(String text, String tag, Cancellation cancellation, Function<Task, T> work) {
    return engine
        .tasks()
        .run(user, text, tag, URGENT.matcher(text).lookingAt(), cancellation, work);
  }

  /** Checks a statement and fixes the tables that it sees. Nothing runs or changes yet. */
  public Prepared prepare(Request request, Cancellation cancellation) {
    return prepare(request, List.of(), cancellation);
  }

  /**
   * Prepares a statement that sees an upload as a table. The upload must stay open while it runs.
   */
  public Prepared prepare(Request request, Upload input, Cancellation cancellation) {
    return prepare(request, List.of(input), cancellation);
  }

  /** The same for any number of uploads, each of which hides any table of its name. */
  public Prepared prepare(Request request, List<Upload> uploads, Cancellation cancellation) {
    List<Table> input = uploads.stream().map(Upload::asTable).toList();
    Set<String> names = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    for (Table table : input) {
      if (!names.add(table.name())) {
        throw HopscoreException.invalid(
            "Two tables of the statement are called " + table.name() + ".");
      }
    }
    Part part = request.part();
    VisibleTables tables =
        part == null
            ? visible(input)
            : new VisibleTables(
                engine.store(),
                () -> engine.kept().find(part.getSnapshot(), KeptSnapshots.PART_LIFE),
                temporary,
                input);
    try {
      return new Prepared(engine, this, request, tables, cancellation);
    } catch (RuntimeException | Error e) {
      tables.close();
      throw e;
    }
  }

  /**
   * Runs a statement on another thread, and waits for its first batch. It is listed as {@code
   * text}.
   */
  public ArrowReader read(
      String text,
      String tag,
      Request request,
      BufferAllocator allocator,
      Cancellation cancellation) {
    return read(text, tag, allocator, cancellation, () -> prepare(request, cancellation), () -> {});
  }

  ArrowReader read(
      String text,
      String tag,
      BufferAllocator allocator,
      Cancellation cancellation,
      Supplier<Prepared> statement,
      Runnable afterwards) {
    PulledResult result = new PulledResult(allocator, cancellation);
    engine.inBackground(
        () ->
            result.produce(
                () -> {
                  try {
                    run(text, tag, cancellation, task -> result.send(statement.get(), task));
                  } finally {
                    afterwards.run();
                  }
                }));
    return result.started();
  }

  /** Parses a SPARQL query, for a caller that must know its form. */
  public SparqlQuery sparql(String text, Cancellation cancellation) {
    try (Planning planning = engine.newPlanning(cancellation)) {
      return engine.reader().sparql(text, planning);
    }
  }

  /** Checks a statement whose parameters have no values yet. */
  public Signature describe(String sql, Cancellation cancellation) {
    try (VisibleTables tables = visible(List.of());
        Planning planning = engine.newPlanning(cancellation, tables.catalog())) {
      return engine.reader().describe(sql, tables.catalog(), planning);
    }
  }

  /** Whether a statement with so many parameters can run as a {@link BulkInsert}. */
  public boolean isBulkInsert(String sql, int parameters, Cancellation cancellation) {
    try (VisibleTables tables = visible(List.of());
        Planning planning = engine.newPlanning(cancellation)) {
      return engine.reader().isBulkInsert(sql, parameters, tables.catalog(), planning);
    }
  }

  /** Starts rows for a table. Nothing changes until their commit. */
  public Upload upload(
      Upload.Target target,
      Schema schema,
      DictionaryProvider dictionaries,
      Cancellation cancellation) {
    user.checkWrites();
    VisibleTables tables = visible(List.of());
    Job job = engine.newJob(cancellation);
    // Only the session is kept: a long upload must not hold on to tables that others replace.
    try (tables) {
      temporary.retain();
      job.onClose(temporary::release);
      boolean hidden = target.mode() != Load.Mode.CREATE && tables.isTemporary(target.table());
      return new Upload(
          engine,
          tables.storeOf(target.table(), target.temporary() || hidden),
          target,
          schema,
          dictionaries,
          job);
    } catch (RuntimeException | Error e) {
      job.close();
      throw e;
    }
  }

  /** Starts the rows that a statement will know as a table of this name. */
  public Upload input(
      String name, Schema schema, DictionaryProvider dictionaries, Cancellation cancellation) {
    Job job = engine.newQueryJob(cancellation);
    try {
      return new Upload(
          engine, null, new Upload.Target(name, Load.Mode.CREATE), schema, dictionaries, job);
    } catch (RuntimeException | Error e) {
      job.close();
      throw e;
    }
  }

  /** The tables that have been sent ahead of their statements. */
  public HeldInputs inputs() {
    return inputs;
  }

  /** Room for the files that a client sends. */
  public ScratchDirectory scratchDirectory() {
    user.checkWrites();
    return ScratchDirectory.in(engine.directory());
  }

  /** In order of name. */
  public List<Relation> relations() {
    try (VisibleTables tables = visible(List.of())) {
      Catalog catalog = tables.catalog();
      return Stream.concat(
              catalog.tables().stream()
                  .map(table -> relation(table, tables.isTemporary(table.name()))),
              catalog.viewNames().stream().map(this::view))
          .sorted(Comparator.comparing(Relation::name))
          .toList();
    }
  }

  /**
   * Makes its statements read the store as it was at one moment, which other sessions can share.
   *
   * @param snapshot the id of that moment, or empty for now
   * @return the id
   */
  public String pin(String snapshot) {
    try (Snapshot found = engine.kept().find(snapshot, KeptSnapshots.PAGE_LIFE)) {
      pinned = found.id();
      return found.id();
    }
  }

  /** The stored tables, views and links. */
  public Outline outline() {
    try (Snapshot snapshot = snapshot()) {
      return Outline.of(snapshot);
    }
  }

  /** The columns of a stored table. */
  public List<Outline.Part> columns(String table) {
    try (Snapshot snapshot = snapshot()) {
      return Outline.columns(stored(snapshot, table));
    }
  }

  /** The links that a stored table's columns might be given. */
  public List<LinkSuggestions.Suggestion> suggestLinks(String table, Cancellation cancellation) {
    try (Snapshot snapshot = snapshot()) {
      return new LinkSuggestions(snapshot, stored(snapshot, table), cancellation).all();
    }
  }

  /** The table or view of this name, in any letter case. */
  public Relation relation(String name) {
    return relations().stream()
        .filter(each -> each.name().equalsIgnoreCase(name))
        .findFirst()
        .orElseThrow(() -> Snapshot.unknown(name));
  }

  /** Zero if it has none but the engine's. */
  public long timeLimitMillis() {
    return timeLimitMillis;
  }

  public void setTimeLimitMillis(long millis) {
    timeLimitMillis = millis;
  }

  public Limits limits() {
    return engine.limits();
  }

  public User user() {
    return user;
  }

  /** Drops the temporary tables, once no statement reads them. */
  @Override
  public void close() {
    if (!closed.getAndSet(true)) {
      inputs.close();
      temporary.release();
    }
  }

  private VisibleTables visible(List<Table> input) {
    return new VisibleTables(engine.store(), this::snapshot, temporary, input);
  }

  private Snapshot snapshot() {
    String id = pinned;
    return id == null ? engine.store().snapshot() : engine.kept().find(id, KeptSnapshots.PAGE_LIFE);
  }

  private static StoredTable stored(Snapshot snapshot, String table) {
    return Optional.ofNullable(snapshot.stored(table)).orElseThrow(() -> Snapshot.unknown(table));
  }

  private static Relation relation(Table table, boolean isTemporary) {
    Schema schema = table.schema();
    return new Relation(
        table.name(),
        isTemporary ? Relation.Kind.TEMPORARY : Relation.Kind.TABLE,
        () -> schema,
        table.definition().constraints(),
        table.rows(),
        table.bytes());
  }

  private Relation view(String name) {
    return new Relation(name, Relation.Kind.VIEW, () -> columnsOf(name), Constraints.NONE, -1, -1);
  }

  private Schema columnsOf(String view) {
    try (Prepared all = prepare(Request.allOf(view), new Cancellation())) {
      return all.schema();
    } catch (HopscoreException e) {
      throw new HopscoreException(
          e.code(), "The view " + view + " does not work. " + e.getMessage(), e);
    }
  }
}
