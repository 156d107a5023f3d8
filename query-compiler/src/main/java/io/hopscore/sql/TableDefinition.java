package io.hopscore.sql;

import java.util.Map;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import io.hopscore.api.Load;
import io.hopscore.sql.bind.Relation;
import io.hopscore.sql.syntax.Token;
import io.hopscore.sql.type.SqlType;
import io.hopscore.sql.type.TypeNames;
import io.hopscore.store.table.Constraints;
import java.util.ArrayList;
import java.util.List;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** The columns, keys and constraints in the parentheses of {@code CREATE TABLE}. */
final class TableDefinition {
  private final Words words;
  private final List<Token> names = new ArrayList<>();
  private final List<@Nullable SqlType> types = new ArrayList<>();
  private final List<Token> keys = new ArrayList<>();
  private final List<Token> cluster = new ArrayList<>();
  private final List<Token> primaryKey = new ArrayList<>();
  private final List<Token> notNull = new ArrayList<>();
  private final List<List<Token>> unique = new ArrayList<>();

  /** Reads the parentheses, if there are any. */
  TableDefinition(Words words) {
    this.words = words;
    if (words.take("(")) {
      do {
        element();
      } while (words.take(","));
      words.expect(")");
    }
  }

  /**
   * The table's schema, with its keys declared. If it is filled by a query, that gives the types.
   */
  Schema schema(@Nullable Schema query) {
    List<Field> fields = new ArrayList<>();
    List<String> own =
        query == null ? List.of() : Lists.transform(of(query).getFields(), Field::getName);
    for (int i = 0; i < Math.max(names.size(), own.size()); i++) {
      SqlType declared = i < names.size() ? types.get(i) : null;
      if (query == null ? declared == null : declared != null || i >= own.size()) {
        throw words
            .tokens()
            .error(
                names.get(i),
                query == null
                    ? "This column needs a type"
                    : "With AS, the query gives the columns and their types; this list can only rename them");
      }
      fields.add(
          (query == null ? requireNonNull(declared) : SqlType.of(query.getFields().get(i)))
              .field(i < names.size() ? names.get(i).text() : own.get(i)));
    }
    Schema schema = new Schema(fields);
    return Load.create("")
        .keys(spellings(keys.isEmpty() ? primaryKey : keys, schema))
        .cluster(spellings(cluster, schema))
        .declare(schema);
  }

  /** The columns of a table that holds a query's rows. */
  static Schema of(Schema query) {
    List<Field> fields = new ArrayList<>();
    for (String name : Relation.unique(Lists.transform(query.getFields(), Field::getName))) {
      fields.add(SqlType.of(query.getFields().get(fields.size())).field(name));
    }
    return new Schema(fields);
  }

  private String[] spellings(List<Token> columns, Schema schema) {
    return positions(columns, schema).stream()
        .map(column -> schema.getFields().get(column).getName())
        .toArray(String[]::new);
  }

  Constraints constraints(Schema schema) {
    return new Constraints(
        positions(notNull, schema),
        unique.stream().map(columns -> positions(columns, schema)).toList(), Map.of());
  }

  private void element() {
    boolean lists = words.tokens().get(words.position() + 1).is("(");
    if (words.take("PRIMARY", "KEY")) {
      primaryKey(words.names());
    } else if (lists && words.take("UNIQUE")) {
      unique.add(words.names());
    } else if (lists && words.take("KEY")) {
      keys.addAll(words.names());
    } else if (lists && words.take("CLUSTER")) {
      cluster.addAll(words.names());
    } else {
      refuse("CONSTRAINT", "FOREIGN", "CHECK");
      column(words.name());
    }
  }

  private void column(Token name) {
    Token type = words.peek();
    names.add(name);
    types.add(type.isName() ? type() : null);
    for (int before = -1; before != words.position(); ) {
      before = words.position();
      refuse("DEFAULT", "REFERENCES", "CHECK", "COLLATE", "GENERATED");
      if (words.take("PRIMARY", "KEY")) {
        primaryKey(List.of(name));
      } else if (words.take("UNIQUE")) {
        unique.add(List.of(name));
      } else if (words.take("NOT", "NULL")) {
        notNull.add(name);
      } else {
        words.take("NULL");
      }
    }
  }

  private SqlType type() {
    Token first = words.peek();
    SqlType type;
    if (words.take("STRUCT", "(")) {
      List<String> fields = new ArrayList<>();
      List<SqlType> parts = new ArrayList<>();
      do {
        fields.add(words.name().text());
        parts.add(type());
      } while (words.take(","));
      words.expect(")");
      type = new SqlType.Struct(fields, parts);
    } else {
      type =
          new SqlType.Flat(
              TypeNames.named(words.type())
                  .orElseThrow(
                      () ->
                          words
                              .tokens()
                              .error(first, "The type " + first.text() + " is not supported")));
    }
    while (words.take("[", "]")) {
      type = new SqlType.ListOf(type);
    }
    return type;
  }

  private void primaryKey(List<Token> columns) {
    if (!primaryKey.isEmpty()) {
      throw words.tokens().error(columns.get(0), "A table has one primary key at most");
    }
    primaryKey.addAll(columns);
    notNull.addAll(columns);
    unique.add(columns);
  }

  private void refuse(String... unsupported) {
    if (List.of(unsupported).contains(words.peek().keyword())) {
      throw words.tokens().error(words.peek(), words.peek().keyword() + " is not supported");
    }
  }

  private List<Integer> positions(List<Token> columns, Schema schema) {
    return columns.stream()
        .map(column -> Mistakes.column(words.tokens(), column, schema))
        .distinct()
        .toList();
  }
}
