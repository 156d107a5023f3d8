package io.hopscore.sql;

import com.google.common.collect.Lists;
import io.hopscore.api.HopscoreException;
import io.hopscore.sql.bind.Binder;
import io.hopscore.sql.syntax.Suggestions;
import io.hopscore.sql.syntax.Token;
import io.hopscore.sql.syntax.Tokens;
import io.hopscore.store.Catalog;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;

/** The errors for names that a statement gets wrong, with near matches. */
final class Mistakes {
  private Mistakes() {}

  static HopscoreException unknownTable(Tokens tokens, Token token, String name, Catalog catalog) {
    return tokens.error(
        HopscoreException.Code.NOT_FOUND,
        token,
        "Unknown table " + name,
        Binder.unknownTableAdvice(name, catalog));
  }

  /** The position of the column that a token names. */
  static int column(Tokens tokens, Token token, Schema schema) {
    List<String> names = Lists.transform(schema.getFields(), Field::getName);
    return IntStream.range(0, names.size())
        .filter(column -> names.get(column).equalsIgnoreCase(token.text()))
        .findFirst()
        .orElseThrow(
            () ->
                tokens.error(
                    HopscoreException.Code.INVALID_ARGUMENT,
                    token,
                    "Unknown column " + token.text(),
                    Suggestions.nearOrAll(token.text(), names, "columns")));
  }
}
