package io.hopscore.sql;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.hopscore.core.HopscoreException.Code;
import io.hopscore.runtime.Parameters;
import io.hopscore.store.Catalog;
import io.hopscore.store.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** Reads statements. A query whose shape has been seen is neither parsed nor validated again. */
public final class SqlReader {
  private static final List<String> FIRST_WORDS =
      List.of("SELECT", "WITH", "VALUES", "EXPLAIN", "SHOW", "DESCRIBE", "DROP");
  private static final long CACHED_CHARACTERS = 4 << 20;

  private record Key(String shape, Object catalog) {}

  private final Cache<Key, Calcite.Planned> plans =
      Caffeine.newBuilder()
          .maximumWeight(CACHED_CHARACTERS)
          .<Key, Calcite.Planned>weigher((key, planned) -> 1000 + key.shape.length())
          .executor(Runnable::run)
          .build();
  private final AtomicLong plansMade = new AtomicLong();

  public Statement read(String sql, List<@Nullable Object> parameters, Catalog catalog) {
    Tokens tokens = new Tokens(sql);
    Token first = tokens.get(0);
    return switch (first.keyword()) {
      case "EXPLAIN" -> new Statement.Explain(query(tokens, 1, parameters, catalog));
      case "SHOW" -> {
        expect(tokens, 1, "TABLES");
        expectEnd(tokens, 2);
        yield new Statement.ShowTables();
      }
      case "DESCRIBE", "DESC" -> new Statement.Describe(table(tokens, 1, catalog));
      case "DROP" -> drop(tokens, catalog);
      default -> query(tokens, 0, parameters, catalog);
    };
  }

  /** The number of times that a query has missed the cache. */
  public long plansMade() {
    return plansMade.get();
  }

  private Statement.Query query(
      Tokens tokens, int first, List<@Nullable Object> parameters, Catalog catalog) {
    Token word = tokens.get(first);
    if (!word.is("SELECT") && !word.is("WITH") && !word.is("VALUES") && !word.is("(")) {
      throw tokens.error(
          Code.INVALID_ARGUMENT,
          word,
          "Expected a statement, and found " + tokens.quote(word),
          Suggestions.nearOrAll(word.text(), FIRST_WORDS, "statements"));
    }
    Shape shape = new Shape(tokens, first, parameters);
    Key key = new Key(shape.text(), catalog.version());
    Calcite.Planned planned = plans.getIfPresent(key);
    if (planned == null) {
      plansMade.incrementAndGet();
      planned = Calcite.plan(tokens, shape, catalog);
      plans.put(key, planned);
    }
    List<Constant> constants = shape.constants();
    List<@Nullable Object> values = new ArrayList<>();
    constants.forEach(constant -> values.add(constant.value()));
    List<Field> fields = new ArrayList<>();
    for (String name : planned.names()) {
      fields.add(
          Field.nullable(ColumnNames.fill(name, constants), planned.types().get(fields.size())));
    }
    return new Statement.Query(planned.plan(), new Parameters(values), new Schema(fields));
  }

  private static Statement drop(Tokens tokens, Catalog catalog) {
    expect(tokens, 1, "TABLE");
    boolean ifExists = tokens.get(2).is("IF") && tokens.get(3).is("EXISTS");
    return new Statement.Drop(
        ifExists ? lastName(tokens, 4) : table(tokens, 2, catalog).name(), ifExists);
  }

  private static Table table(Tokens tokens, int position, Catalog catalog) {
    String name = lastName(tokens, position);
    return catalog
        .table(name)
        .orElseThrow(() -> Mistakes.unknownTable(tokens, tokens.get(position), name, catalog));
  }

  private static String lastName(Tokens tokens, int position) {
    Token name = tokens.get(position);
    if (!name.isName()) {
      throw tokens.error(name, "Expected a table's name, and found " + tokens.quote(name));
    }
    expectEnd(tokens, position + 1);
    return name.text();
  }

  private static void expect(Tokens tokens, int position, String word) {
    Token token = tokens.get(position);
    if (!token.is(word)) {
      throw tokens.error(token, "Expected " + word + ", and found " + tokens.quote(token));
    }
  }

  private static void expectEnd(Tokens tokens, int position) {
    Token token = tokens.get(position);
    if (token.kind() != Token.Kind.END) {
      throw tokens.error(
          token, "Expected the end of the statement, and found " + tokens.quote(token));
    }
  }
}
