package io.hopscore.sql.syntax;

/**
 * A word, name, literal or symbol of a statement.
 *
 * @param text without its quotes, if it had any
 * @param keyword for a word, its upper case; for a symbol, its text; otherwise empty
 */
public record Token(Kind kind, String text, String keyword, int start, int end) {
  public enum Kind {
    WORD,
    QUOTED_NAME,
    NUMBER,
    TEXT,
    PARAMETER,
    SYMBOL,
    END
  }

  public boolean is(String keywordOrSymbol) {
    return keyword.equals(keywordOrSymbol);
  }

  /** Whether it is an opening bracket of any kind. */
  public boolean opens() {
    return is("(") || is("[") || is("{");
  }

  public boolean closes() {
    return is(")") || is("]") || is("}");
  }

  public boolean isName() {
    return kind == Kind.WORD || kind == Kind.QUOTED_NAME;
  }
}
