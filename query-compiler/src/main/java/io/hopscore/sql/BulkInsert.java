package io.hopscore.sql;

import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.sql.syntax.Arguments;
import io.hopscore.sql.syntax.Namespace;
import io.hopscore.sql.syntax.Token;
import io.hopscore.sql.syntax.Tokens;
import io.hopscore.sql.type.Conversions;
import io.hopscore.store.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;

/**
 * Turns an {@code INSERT} of one row, which is to run for many sets of values, into one query. It
 * is written as {@code INSERT INTO t VALUES ("$1", 2) FROM "$values"}, and stores what the
 * statement would store if it ran for each set.
 */
public final class BulkInsert {
  /** The table of the values. Its columns are named as {@link #column} says. */
  public static final String TABLE = "$values";

  private BulkInsert() {}

  public static String column(int index) {
    return "$" + (index + 1);
  }

  /**
   * Nothing for any other statement, or if the row reads a table, which the rows before may change.
   */
  public static Optional<String> of(String sql, List<Field> parameters) {
    Tokens tokens = new Tokens(sql);
    int values =
        IntStream.range(0, tokens.size())
            .filter(at -> tokens.get(at).is("VALUES") && tokens.get(at + 1).is("("))
            .findFirst()
            .orElse(0);
    if (!tokens.get(0).is("INSERT")
        || values == 0
        || tokens.closing(values + 1) != tokens.size() - 1
        || tokens.all().stream().anyMatch(token -> token.is("SELECT") || token.is("WITH"))) {
      return Optional.empty();
    }
    Arguments arguments = new Arguments(tokens, Arrays.asList(new Object[parameters.size()]));
    StringBuilder query = new StringBuilder();
    int copied = 0;
    int depth = 0;
    for (int at = values + 2; at < tokens.size(); at++) {
      Token token = tokens.get(at);
      depth += token.is("(") ? 1 : token.is(")") ? -1 : 0;
      if (token.kind() == Token.Kind.PARAMETER) {
        int index = arguments.index(at);
        boolean isCell =
            depth == 0
                && (tokens.get(at - 1).is("(") || tokens.get(at - 1).is(","))
                && (tokens.get(at + 1).is(")") || tokens.get(at + 1).is(","));
        // A column of Arrow's null type passes for text, which few operators take.
        boolean isNull = !isCell && parameters.get(index).getType() instanceof ArrowType.Null;
        query.append(sql, copied, token.start());
        query.append(isNull ? " NULL " : Namespace.quoted(column(index)));
        copied = token.end();
      }
    }
    query.append(sql, copied, tokens.get(tokens.size() - 1).end());
    return Optional.of(query + " FROM " + Namespace.quoted(TABLE));
  }

  /** The rows of what {@link #of} wrote. For anything else, nothing, with no word taken. */
  static Optional<Statement.Query> read(
      Words words, List<ArrowType> targets, Draft.Context context) {
    Tokens tokens = words.tokens();
    int from = tokens.size() - 2;
    Optional<Schema> values = context.catalog().table(TABLE).map(Table::schema);
    if (values.isEmpty() || !tokens.get(from).is("FROM") || !words.take("VALUES", "(")) {
      return Optional.empty();
    }
    Draft select = context.draft();
    int column = 0;
    do {
      int start = words.position();
      words.skipUntil(token -> token.is(","));
      ArrowType target = column < targets.size() ? targets.get(column) : ArrowType.Null.INSTANCE;
      // As in InsertedValues, a double comes to a decimal through its shortest digits.
      boolean isSpelled =
          ArrowTypes.computed(target) == Type.DECIMAL
              && words.position() == start + 1
              && hasType(tokens.get(start), values.get(), ArrowType.FloatingPoint.class);
      // A bound timestamp is a moment, and no time in the column's zone.
      boolean isMoment =
          Conversions.isZoned(target)
              && words.position() == start + 1
              && hasType(tokens.get(start), values.get(), ArrowType.Timestamp.class);
      select
          .add(column++ == 0 ? "SELECT" : ",")
          .add(isSpelled ? "CAST(CAST(" : isMoment ? "timezone('UTC'," : "(")
          .add(InsertedValues.exactly(start, words.position(), target, context))
          .add(isSpelled ? "AS DOUBLE) AS VARCHAR)" : ")");
    } while (words.take(","));
    words.expect(")");
    return Optional.of(select.add(words.position(), tokens.size()).plan());
  }

  private static boolean hasType(Token cell, Schema values, Class<? extends ArrowType> type) {
    return cell.isName()
        && values.getFields().stream()
            .anyMatch(
                field ->
                    field.getName().equals(cell.text())
                        && type.isInstance(field.getType())
                        && !Conversions.isZoned(field.getType()));
  }
}
