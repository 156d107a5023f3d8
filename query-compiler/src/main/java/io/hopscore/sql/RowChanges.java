package io.hopscore.sql;

import io.hopscore.sql.syntax.Token;
import io.hopscore.store.Catalog;
import io.hopscore.store.table.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Reads {@code INSERT}, {@code DELETE} and {@code UPDATE} as queries for the rows that go and the
 * rows that come. Those are made of the user's own tokens, so that errors point at those.
 */
final class RowChanges {
  private static final Set<String> CLAUSES =
      Set.of(
          "FROM",
          "WHERE",
          "RETURNING",
          "ORDER",
          "LIMIT",
          "GROUP",
          "UNION",
          "INTERSECT",
          "EXCEPT",
          "HAVING",
          "QUALIFY",
          "OFFSET",
          "FETCH");

  private final Words words;
  private final Draft.Context context;

  private final Table table;
  // The table as its FROM has it, and the name that its columns go by there.
  private final Draft target;
  private Token alias;

  /** The words must have come to the table's name. */
  RowChanges(Words words, Draft.Context context) {
    Catalog catalog = context.catalog();
    this.words = words;
    this.context = context;
    Token name = words.name();
    this.alias = name;
    this.target = context.draft().add(name);
    if (catalog.views().containsKey(name.text())) {
      throw words.tokens().error(name, name.text() + " is a view, and cannot be changed");
    }
    this.table =
        catalog
            .table(name.text())
            .orElseThrow(() -> Mistakes.unknownTable(words.tokens(), name, name.text(), catalog));
  }

  Statement insert(Upserts.Action usual) {
    if (words.take("AS")) {
      alias = words.name();
      target.add("AS").add(alias);
    }
    Schema schema = table.definition().input();
    boolean lists =
        words.peek().is("(") && !SqlReader.startsQuery(words.tokens().get(words.position() + 1));
    List<Integer> columns =
        lists
            ? positions(words.names())
            : IntStream.range(0, schema.getFields().size()).boxed().toList();
    boolean byName = !lists && words.take("BY", "NAME");
    Token start = words.peek();
    int end = endOfRows();
    if (!SqlReader.startsQuery(start)) {
      throw words.unexpected("VALUES or a query");
    }
    List<ArrowType> targets = columns.stream().map(this::type).toList();
    Statement.Query rows =
        BulkInsert.read(words, targets, context)
            .or(() -> InsertedValues.read(words, end, targets, context))
            .orElseGet(() -> context.draft().add(words.position(), end).plan());
    if (byName) {
      columns =
          positions(
              rows.schema().getFields().stream().map(it -> start.named(it.getName())).toList());
    }
    if (columns.size() != rows.schema().getFields().size()) {
      throw words
          .tokens()
          .error(
              start,
              "This gives %d values for %d columns of %s"
                  .formatted(rows.schema().getFields().size(), columns.size(), table.name()));
    }
    List<Integer> sources =
        IntStream.range(0, schema.getFields().size()).map(columns::indexOf).boxed().toList();
    Statement.Query typed = Assignment.of(rows, sources, schema, 0, context.planning());
    words.skipTo(end);
    return usual == Upserts.Action.FAIL && end == words.tokens().size()
        ? new Statement.Insert(table.name(), typed)
        : new Upserts(words, context, table, target, alias, this).read(usual, typed, columns);
  }

  Statement delete() {
    readAlias("USING");
    Draft others = words.take("USING") ? clause(false) : null;
    Draft condition = condition();
    return others == null && condition == null
        ? new Statement.Clear(table.name())
        : new Statement.Delete(table.name(), matching(others, condition));
  }

  Statement update() {
    if (table.definition().series() != null) {
      throw words
          .tokens()
          .error(alias, "A series cannot be updated. Delete it, and insert its points again");
    }
    readAlias("SET");
    Draft select = context.draft().add("SELECT").add(alias).add(". *");
    List<Integer> columns = assignments(select);
    Draft others = words.take("FROM") ? clause(false) : null;
    return update(from(select, others, condition()), columns, others != null);
  }

  /** Reads {@code SET}, adds its values to a query's results, and returns their columns. */
  List<Integer> assignments(Draft select) {
    words.expect("SET");
    List<Token> assigned = new ArrayList<>();
    do {
      Token name = words.name();
      assigned.add(name);
      words.expect("=");
      ArrowType type = type(Mistakes.column(words.tokens(), name, table.schema()));
      int start = words.position();
      clause(true);
      select
          .add(", (")
          .add(InsertedValues.exactly(start, words.position(), type, context))
          .add(")");
    } while (words.take(","));
    return positions(assigned);
  }

  /** From a query of the table's rows, and then the new values of some columns. */
  Statement.Update update(Draft query, List<Integer> columns, boolean joins) {
    int width = table.schema().getFields().size();
    List<Integer> sources =
        IntStream.range(0, width)
            .mapToObj(column -> columns.contains(column) ? width + columns.indexOf(column) : column)
            .toList();
    Statement.Query rows = query.plan();
    return new Statement.Update(
        table.name(),
        Assignment.of(rows, sources, table.schema(), width, context.planning()),
        joins);
  }

  /** Each row of the table that the condition holds for, once. */
  private Statement.Query matching(@Nullable Draft others, @Nullable Draft condition) {
    Draft all = context.draft().add("SELECT *");
    if (others == null) {
      return from(all, null, condition).plan();
    }
    // As a join, a name that both sides have is refused. In the subquery it would pass.
    from(context.draft().add("SELECT 1"), others, condition).plan();
    Draft exists = context.draft().add("EXISTS (SELECT 1 FROM").add(others);
    return from(all, null, where(exists, condition).add(")")).plan();
  }

  private Draft from(Draft select, @Nullable Draft others, @Nullable Draft condition) {
    select.add("FROM").add(target);
    return where(others == null ? select : select.add(",").add(others), condition);
  }

  private static Draft where(Draft query, @Nullable Draft condition) {
    return condition == null ? query : query.add("WHERE (").add(condition).add(")");
  }

  private void readAlias(String next) {
    if (words.take("AS")
        || (words.peek().isName()
            && !words.peek().is(next)
            && !CLAUSES.contains(words.peek().keyword()))) {
      alias = words.name();
      target.add("AS").add(alias);
    }
  }

  @Nullable Draft condition() {
    Draft condition = words.take("WHERE") ? clause(false) : null;
    if (CLAUSES.contains(words.peek().keyword())) {
      throw words.tokens().error(words.peek(), words.peek().keyword() + " is not supported here");
    }
    words.expectEnd();
    return condition;
  }

  /** The tokens up to the next clause or, perhaps, comma. */
  private Draft clause(boolean toComma) {
    int start = words.position();
    words.skipUntil(
        token ->
            (toComma && token.is(","))
                || token.is(";")
                || (CLAUSES.contains(token.keyword())
                    && !words.tokens().get(words.position() - 1).is("DISTINCT")
                    && !words.tokens().get(words.position() - 1).is(".")));
    if (words.position() == start) {
      throw words.unexpected("an expression");
    }
    return context.draft().add(start, words.position());
  }

  /** Where the rows of an INSERT end. */
  private int endOfRows() {
    int start = words.position();
    words.skipUntil(
        token ->
            token.is("RETURNING")
                || (token.is("ON") && words.tokens().get(words.position() + 1).is("CONFLICT")));
    if (words.peek().is("RETURNING")) {
      throw words.tokens().error(words.peek(), "RETURNING is not supported");
    }
    int end = words.peek().is("ON") ? words.position() : words.tokens().size();
    words.skipTo(start);
    return end;
  }

  private ArrowType type(int column) {
    return table.definition().input().getFields().get(column).getType();
  }

  List<Integer> positions(List<Token> names) {
    List<Integer> columns = new ArrayList<>();
    for (Token each : names) {
      int column = Mistakes.column(words.tokens(), each, table.definition().input());
      if (columns.contains(column)) {
        throw words.tokens().error(each, "The column " + each.text() + " is given twice");
      }
      columns.add(column);
    }
    return columns;
  }
}
