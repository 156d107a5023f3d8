package io.hopscore.sql;

import io.hopscore.api.HopscoreException;
import io.hopscore.sql.syntax.Token;
import io.hopscore.sql.syntax.Tokens;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Reads the statements that are not queries, a token at a time. */
final class Words {
  private final Tokens tokens;
  private int at;

  Words(Tokens tokens) {
    this.tokens = tokens;
  }

  Tokens tokens() {
    return tokens;
  }

  int position() {
    return at;
  }

  Token peek() {
    return tokens.get(at);
  }

  void skipTo(int position) {
    at = position;
  }

  /** Moves to the first such token outside parentheses, or to a closing one, or to the end. */
  void skipUntil(Predicate<Token> stop) {
    while (at < tokens.size() && !peek().is(")") && !stop.test(peek())) {
      if (peek().opens() && tokens.closing(at) == tokens.size()) {
        throw tokens.error(peek(), "This parenthesis is never closed");
      }
      at = tokens.closing(at) + 1;
    }
  }

  /** Passes these words, if they come next. */
  boolean take(String... words) {
    boolean found = IntStream.range(0, words.length).allMatch(i -> tokens.get(at + i).is(words[i]));
    at += found ? words.length : 0;
    return found;
  }

  void expect(String word) {
    if (!take(word)) {
      throw unexpected(word);
    }
  }

  void expectEnd() {
    if (peek().kind() != Token.Kind.END) {
      throw unexpected("the end of the statement");
    }
  }

  Token name() {
    if (!peek().isName()) {
      throw unexpected("a name");
    }
    return tokens.get(at++);
  }

  /** Names in parentheses. */
  List<Token> names() {
    List<Token> names = new ArrayList<>();
    expect("(");
    do {
      names.add(name());
    } while (take(","));
    expect(")");
    return names;
  }

  /** Reads a type such as {@code DOUBLE PRECISION} or {@code DECIMAL(10, 2)} as one name. */
  String type() {
    StringBuilder name = new StringBuilder(name().text().toUpperCase(Locale.ROOT));
    if (take("WITH", "TIME", "ZONE")) {
      name.append("TZ");
    } else if (!take("WITHOUT", "TIME", "ZONE") && !take("PRECISION")) {
      take("VARYING");
    }
    for (boolean open = peek().is("("); open && at < tokens.size(); at++) {
      name.append(peek().text());
      open = !peek().is(")");
    }
    return name.toString();
  }

  HopscoreException unexpected(String wanted) {
    return tokens.error(peek(), "Expected " + wanted + ", and found " + tokens.quote(peek()));
  }
}
