package io.hopscore.sql;

import io.hopscore.api.HopscoreException;
import io.hopscore.sql.syntax.Token;
import io.hopscore.sql.syntax.Tokens;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * A text cut at its semicolons, apart from those in quotes and comments.
 *
 * @param statements those that are not empty, without their semicolons
 * @param isComplete whether no statement, quote or comment is left open at its end
 */
public record Script(List<String> statements, boolean isComplete) {
  public static Script of(String text) {
    List<Token> tokens;
    try {
      tokens = Tokens.withSemicolons(text);
    } catch (HopscoreException e) {
      return new Script(List.of(text), false);
    }
    List<String> statements = new ArrayList<>();
    Token first = null;
    for (Token token : tokens) {
      if (token.is(";") && first != null) {
        statements.add(text.substring(first.start(), token.start()));
      }
      first = token.is(";") ? null : Objects.requireNonNullElse(first, token);
    }
    if (first != null) {
      statements.add(text.substring(first.start()));
    }
    return new Script(statements, first == null);
  }
}
