package io.hopscore.sql;

import static java.util.stream.Collectors.joining;

import io.hopscore.sql.syntax.Namespace;
import io.hopscore.sql.syntax.Token;
import io.hopscore.store.table.Table;
import java.util.List;
import java.util.Set;

/**
 * Reads what an {@code INSERT} does with a row whose unique key is taken.
 *
 * @param target the table as a FROM has it
 * @param alias the name that its columns go by there
 */
record Upserts(
    Words words,
    Draft.Context context,
    Table table,
    Draft target,
    Token alias,
    RowChanges changes) {
  private static final String INCOMING =
      Namespace.quoted(Statement.Upsert.INCOMING) + " AS excluded";

  /** What becomes of such a row, unless {@code DO UPDATE} says. */
  enum Action {
    FAIL,
    NOTHING,
    REPLACE
  }

  /** The words must have come to the end of the {@code rows}, which give these columns. */
  Statement read(Action usual, Statement.Query rows, List<Integer> given) {
    Token start = words.peek();
    boolean isStated = words.take("ON", "CONFLICT");
    if (isStated && usual != Action.FAIL) {
      throw words.tokens().error(start, "Write either OR REPLACE, OR IGNORE or ON CONFLICT");
    }
    List<Integer> key =
        key(start, isStated && words.peek().is("(") ? changes.positions(words.names()) : List.of());
    Draft select =
        context.draft().add("SELECT met.* FROM " + INCOMING + ", (SELECT").add(alias).add(". *");
    List<Integer> assigned = List.of();
    Draft condition = null;
    if (usual == Action.REPLACE) {
      assigned = given.stream().filter(column -> !key.contains(column)).toList();
      assigned.forEach(column -> select.add(", excluded." + name(column)));
    } else if (isStated && words.take("DO", "UPDATE")) {
      assigned = changes.assignments(select);
      condition = changes.condition();
    } else if (isStated && !words.take("DO", "NOTHING")) {
      throw words.unexpected("DO NOTHING or DO UPDATE");
    }
    words.expectEnd();
    if (context.catalog().table(Statement.Upsert.INCOMING).isEmpty()) {
      return new Statement.Upsert(table.name(), rows);
    }
    matching(select, key);
    if (condition != null) {
      select.add("AND (").add(condition).add(")");
    }
    return new Statement.Merge(
        table.name(),
        assigned.isEmpty() ? null : changes.update(select.add(") AS met"), assigned, true),
        fresh(key, assigned.isEmpty()));
  }

  /** If conflicts are ignored, so are those among the new rows. */
  private Statement.Query fresh(List<Integer> key, boolean ignores) {
    Draft query =
        matching(
                context.draft().add("SELECT * FROM " + INCOMING + " WHERE NOT EXISTS (SELECT 1"),
                key)
            .add(")");
    if (ignores) {
      query.add(
          key.stream()
              .map(this::name)
              .collect(joining(", ", "QUALIFY row_number() OVER (PARTITION BY ", ") = 1")));
      key.forEach(column -> query.add("OR " + name(column) + " IS NULL"));
    }
    return query.plan();
  }

  private Draft matching(Draft select, List<Integer> key) {
    select.add("FROM").add(target).add("WHERE true");
    key.forEach(
        column ->
            select.add("AND").add(alias).add(". " + name(column) + " = excluded." + name(column)));
    return select;
  }

  private List<Integer> key(Token at, List<Integer> named) {
    List<Set<Integer>> found =
        table.definition().constraints().unique().stream()
            .map(Set::copyOf)
            .distinct()
            .filter(each -> named.isEmpty() || each.equals(Set.copyOf(named)))
            .toList();
    if (found.size() != 1) {
      throw words
          .tokens()
          .error(
              at,
              !named.isEmpty()
                  ? "These columns are no PRIMARY KEY or UNIQUE constraint of " + table.name()
                  : found.isEmpty()
                      ? table.name()
                          + " has no PRIMARY KEY or UNIQUE constraint, so no row can conflict"
                      : table.name()
                          + " has several unique keys. Name one, as in ON CONFLICT (a, b)");
    }
    return found.get(0).stream().sorted().toList();
  }

  private String name(int column) {
    return Namespace.quoted(table.definition().name(column));
  }
}
