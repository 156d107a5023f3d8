package io.hopscore.sql;

import io.hopscore.api.HopscoreException;
import io.hopscore.api.HopscoreException.Code;
import io.hopscore.core.Limit;
import io.hopscore.sparql.SparqlQuery;
import io.hopscore.sql.Statement.IfExists;
import io.hopscore.sql.bind.Relation;
import io.hopscore.sql.syntax.Arguments;
import io.hopscore.sql.syntax.Constant;
import io.hopscore.sql.syntax.Namespace;
import io.hopscore.sql.syntax.Planning;
import io.hopscore.sql.syntax.Suggestions;
import io.hopscore.sql.syntax.Token;
import io.hopscore.sql.syntax.Tokens;
import io.hopscore.store.Catalog;
import io.hopscore.store.View;
import io.hopscore.store.change.Edit;
import io.hopscore.store.table.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** Reads statements. */
public final class SqlReader {
  static final List<String> FIRST_WORDS =
      List.of(
          "SELECT",
          "FROM",
          "WITH",
          "VALUES",
          "EXPLAIN",
          "SHOW",
          "DESCRIBE",
          "CREATE",
          "DROP",
          "INSERT",
          "UPDATE",
          "DELETE",
          "RENAME",
          "COMPACT",
          "CHECK",
          "EXPORT",
          "CANCEL");

  private final Queries queries = new Queries();

  public Statement read(
      String sql, List<@Nullable Object> parameters, Catalog catalog, Planning planning) {
    planning.limits().check(Limit.QUERY_LENGTH, sql.length());
    planning.limits().check(Limit.PARAMETERS, Arguments.countValues(parameters));
    return new Reading(new Words(new Tokens(sql, planning)), parameters, catalog, queries, planning)
        .statement();
  }

  /** What a statement takes and gives, before its parameters have values. */
  public Signature describe(String sql, Catalog catalog, Planning planning) {
    planning.limits().check(Limit.QUERY_LENGTH, sql.length());
    return ParameterTypes.of(
        new Tokens(sql, planning),
        catalog,
        planning,
        values -> read(sql, values, catalog, planning));
  }

  public SparqlQuery sparql(String text, Planning planning) {
    return queries.sparql(text, planning);
  }

  static boolean startsQuery(Token token) {
    return Set.of("SELECT", "FROM", "WITH", "VALUES", "(", "TABLE", "SUMMARIZE", "PIVOT", "UNPIVOT")
        .contains(token.keyword());
  }

  /** The number of times that a query has missed the cache. */
  public long plansMade() {
    return queries.plansMade();
  }

  private record Reading(
      Words words,
      List<@Nullable Object> parameters,
      Catalog catalog,
      Queries queries,
      Planning planning) {
    Statement statement() {
      if (words.take("EXPLAIN")) {
        boolean measures = words.take("ANALYZE");
        return new Statement.Explain(query(), measures);
      } else if (words.take("SHOW", "POINTS")) {
        return SeriesStatements.points(words, this::query, catalog);
      } else if (words.take("SHOW", "KEPT")) {
        return ended(new Statement.ShowKept());
      } else if (words.take("SHOW")) {
        if (!words.peek().is("TABLES") && !words.peek().is("QUERIES")) {
          throw words.unexpected("TABLES, QUERIES, KEPT or POINTS");
        }
        return ended(
            words.name().is("TABLES") ? new Statement.ShowTables() : new Statement.ShowQueries());
      } else if (words.take("CANCEL")) {
        return cancel();
      } else if (words.take("DESCRIBE") || words.take("DESC")) {
        return describe();
      } else if (words.take("CREATE")) {
        return create();
      } else if (words.take("INSERT")) {
        Upserts.Action usual =
            words.take("OR", "REPLACE")
                ? Upserts.Action.REPLACE
                : words.take("OR", "IGNORE") ? Upserts.Action.NOTHING : Upserts.Action.FAIL;
        words.expect("INTO");
        return rowChanges().insert(usual);
      } else if (words.take("DELETE")) {
        words.expect("FROM");
        return rowChanges().delete();
      } else if (words.take("UPDATE")) {
        return rowChanges().update();
      } else if (words.take("RENAME")) {
        return rename();
      } else if (words.take("COMPACT")) {
        words.expect("TABLE");
        return ended(new Statement.Compact(table(words.name()).name()));
      } else if (words.peek().is("CHECK") || words.peek().is("EXPORT")) {
        boolean checks = words.name().is("CHECK");
        words.expect("STORE");
        return ended(checks ? new Statement.Check() : new Statement.Export());
      }
      return words.take("DROP") ? drop() : query();
    }

    private Statement.Query query() {
      Token word = words.peek();
      if (word.is("ALTER")) {
        throw words.tokens().error(word, word.keyword() + " as a statement is not supported");
      } else if (!startsQuery(words.peek())) {
        throw words
            .tokens()
            .error(
                Code.INVALID_ARGUMENT,
                word,
                "Expected a statement, and found " + words.tokens().quote(word),
                Suggestions.nearOrAll(word.text(), FIRST_WORDS, "statements"));
      }
      return queries.plan(
          words.tokens(), words.position(), parameters, catalog, catalog.views(), planning);
    }

    private RowChanges rowChanges() {
      return new RowChanges(
          words,
          new Draft.Context(
              words.tokens(),
              new Arguments(words.tokens(), parameters),
              catalog,
              queries,
              planning));
    }

    private Statement cancel() {
      Token target = words.peek();
      Object value =
          switch (target.kind()) {
            case TEXT -> target.text();
            case NUMBER -> Constant.number(target.text()).value();
            case PARAMETER -> parameters.size() == 1 ? parameters.get(0) : null;
            default -> null;
          };
      if (!(value instanceof Long || value instanceof String)) {
        throw words.unexpected("a query's id, or its tag in quotes");
      }
      words.skipTo(words.position() + 1);
      return ended(new Statement.Cancel(value));
    }

    private Statement rename() {
      words.expect("TABLE");
      List<Edit.Renaming> renamings = new ArrayList<>();
      do {
        Token name = words.name();
        boolean given = renamings.stream().anyMatch(it -> it.to().equalsIgnoreCase(name.text()));
        String from = given ? name.text() : table(name).name();
        words.expect("TO");
        renamings.add(new Edit.Renaming(from, words.name().text()));
      } while (words.take(","));
      return ended(new Statement.Rename(renamings));
    }

    private Statement ended(Statement statement) {
      words.expectEnd();
      return statement;
    }

    private Statement describe() {
      if (startsQuery(words.peek())) {
        return new Statement.DescribeQuery(query().schema());
      }
      Token name = words.name();
      words.expectEnd();
      return catalog.views().containsKey(name.text())
          ? new Statement.DescribeQuery(all(name.text(), catalog.views()))
          : new Statement.Describe(table(name));
    }

    private Statement create() {
      boolean replaces = words.take("OR", "REPLACE");
      boolean temporary = words.take("TEMP") || words.take("TEMPORARY");
      if (temporary && Set.of("VIEW", "MACRO", "FUNCTION").contains(words.peek().keyword())) {
        throw words
            .tokens()
            .error(
                words.peek(),
                "A " + words.peek().keyword().toLowerCase(Locale.ROOT) + " cannot be temporary");
      }
      boolean isSeries = words.take("SERIES", "TABLE");
      boolean isMacro = !isSeries && (words.take("MACRO") || words.take("FUNCTION"));
      boolean isView = !isSeries && !isMacro && isView();
      IfExists ifExists =
          replaces
              ? IfExists.REPLACE
              : words.take("IF", "NOT", "EXISTS") ? IfExists.KEEP : IfExists.FAIL;
      if (isMacro) {
        return new Statement.CreateView(MacroDefinition.read(words, planning), ifExists);
      }
      String name = words.name().text();
      if (isView) {
        return new Statement.CreateView(view(name), ifExists);
      } else if (isSeries) {
        Map<String, String> options = SeriesStatements.options(words);
        words.expect("AS");
        Statement.Query points = query();
        Schema schema = TableDefinition.of(points.schema());
        return new Statement.CreateSeries(
            name,
            temporary,
            ifExists,
            SeriesStatements.definition(options, schema),
            schema,
            points);
      }
      TableDefinition definition = new TableDefinition(words);
      Statement.Query rows = words.take("AS") ? query() : null;
      if (rows == null) {
        words.expectEnd();
      }
      Schema schema = definition.schema(rows == null ? null : rows.schema());
      return new Statement.CreateTable(
          name, temporary, ifExists, schema, definition.constraints(schema), rows);
    }

    private View view(String name) {
      List<String> columns =
          words.peek().is("(") ? words.names().stream().map(Token::text).toList() : List.of();
      words.expect("AS");
      if (!parameters.isEmpty()) {
        throw HopscoreException.invalid("A view cannot have parameters.");
      }
      int width = query().schema().getFields().size();
      if (!columns.isEmpty()
          && (columns.size() != width || !Relation.unique(columns).equals(columns))) {
        throw HopscoreException.invalid(
            "The view " + name + " needs " + width + " different names for its columns, or none.");
      }
      View view = new View(name, columns, words.tokens().from(words.position()), View.Kind.VIEW);
      Map<String, View> views = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
      views.putAll(catalog.views());
      views.put(name, view);
      try {
        queries.plan(new Tokens(view.sql()), 0, List.of(), catalog, views, planning);
      } catch (HopscoreException e) {
        throw e.code() == Code.INVALID_ARGUMENT
            ? HopscoreException.invalid("The view " + name + " must not use itself.")
            : e;
      }
      return view;
    }

    private Schema all(String view, Map<String, View> views) {
      return queries
          .plan(
              new Tokens("SELECT * FROM " + Namespace.quoted(view)),
              0,
              List.of(),
              catalog,
              views,
              planning)
          .schema();
    }

    private Statement drop() {
      boolean isMacro =
          words.take("MACRO", "TABLE") || words.take("MACRO") || words.take("FUNCTION");
      boolean isView = isMacro || isView();
      boolean ifExists = words.take("IF", "EXISTS");
      Token name = words.name();
      words.expectEnd();
      View view = catalog.views().get(name.text());
      if (view != null && view.isMacro() != isMacro) {
        throw words
            .tokens()
            .error(
                name,
                name.text()
                    + (isMacro ? " is a view. Use DROP VIEW" : " is a macro. Use DROP MACRO"));
      } else if (view == null && isMacro && !ifExists) {
        throw words.tokens().error(Code.NOT_FOUND, name, "Unknown macro " + name.text(), "");
      } else if (isView
          ? catalog.table(name.text()).isPresent()
          : catalog.views().containsKey(name.text())) {
        throw words
            .tokens()
            .error(
                name,
                name.text()
                    + (isView ? " is a table. Use DROP TABLE" : " is a view. Use DROP VIEW"));
      }
      // The table is not looked up, since DROP takes even a name that a query could not use.
      if (!isView
          && !ifExists
          && catalog.tables().stream().map(Table::name).noneMatch(name.text()::equalsIgnoreCase)) {
        throw Mistakes.unknownTable(words.tokens(), name, name.text(), catalog);
      }
      return new Statement.Drop(name.text(), isView, ifExists);
    }

    private boolean isView() {
      if (!words.peek().is("VIEW") && !words.peek().is("TABLE")) {
        throw words.unexpected("TABLE or VIEW");
      }
      return words.name().is("VIEW");
    }

    private Table table(Token name) {
      if (catalog.views().containsKey(name.text())) {
        throw words.tokens().error(name, name.text() + " is a view, and not a table");
      }
      return catalog
          .table(name.text())
          .orElseThrow(() -> Mistakes.unknownTable(words.tokens(), name, name.text(), catalog));
    }
  }
}
