package io.hopscore.sql.syntax;

import com.google.common.base.Ascii;
import io.hopscore.api.HopscoreException;
import io.hopscore.api.HopscoreException.Code;
import io.hopscore.sql.syntax.Token.Kind;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/** A statement cut into tokens, without its comments and trailing semicolons. */
public final class Tokens {
  private static final Set<String> LONG_SYMBOLS =
      Set.of(
          "<=", ">=", "<>", "!=", "==", "||", "::", "//", "**", "->", ":=", "=>", "<<", ">>", "!~",
          "~~", "!~~", "~~*", "!~~*");
  private static final int LONGEST_QUOTATION = 60;
  // Reading a number takes time in the square of its digits, and cannot be cancelled.
  private static final int LONGEST_NUMBER = 1 << 14;
  // The same holds for changing the case of some letters.
  private static final int LONGEST_NAME = 1 << 12;
  private static final int TOKENS_PER_CHECK = 4096;
  private static final long BYTES_PER_TOKEN = 96;

  private final String sql;
  private final List<Token> tokens = new ArrayList<>();
  private final Token end;
  private final Map<String, Integer> parameterNumbers = new LinkedHashMap<>();
  private int at;
  private int @Nullable [] closings;

  public Tokens(String sql) {
    this(sql, true, null);
  }

  public Tokens(String sql, Planning planning) {
    this(sql, true, planning);
  }

  private Tokens(String sql, boolean tidies, @Nullable Planning planning) {
    this.sql = sql;
    this.end = new Token(Kind.END, "", "", sql.length(), sql.length());
    for (int counted = 0; at < sql.length(); ) {
      scan();
      if (planning != null && size() - counted == TOKENS_PER_CHECK) {
        planning.reserve(BYTES_PER_TOKEN * TOKENS_PER_CHECK);
        counted = size();
      }
    }
    while (tidies && get(size() - 1).is(";")) {
      tokens.remove(size() - 1);
    }
    if (tidies) {
      Namespace.unqualify(tokens);
      checkParametersAreAlike();
    }
  }

  /** All the tokens of a text that may hold several statements. */
  public static List<Token> withSemicolons(String text) {
    return new Tokens(text, false, null).tokens;
  }

  public int size() {
    return tokens.size();
  }

  /** The token at a position, or one of kind {@link Kind#END} outside the statement. */
  public Token get(int position) {
    return position >= 0 && position < tokens.size() ? tokens.get(position) : end;
  }

  /** The position of the parenthesis that closes the one at a position, or else of the end. */
  public int closing(int opening) {
    if (closings == null) {
      closings = new int[size()];
      IntArrayList open = new IntArrayList();
      for (int position = 0; position < size(); position++) {
        if (get(position).opens()) {
          closings[position] = size();
          open.push(position);
        } else if (get(position).closes() && !open.isEmpty()) {
          closings[open.popInt()] = position;
        }
      }
    }
    return get(opening).opens() ? closings[opening] : opening;
  }

  /**
   * The names of parameters such as {@code $gene}, in lower case and in the order of their numbers.
   */
  public List<String> parameterNames() {
    return List.copyOf(parameterNumbers.keySet());
  }

  public List<Token> all() {
    return tokens;
  }

  /** The statement from a token on, as the user wrote it. */
  public String from(int position) {
    return sql.substring(get(position).start(), get(size() - 1).end());
  }

  /** A token as the user wrote it, shortened if need be. */
  public String quote(Token token) {
    String text = sql.substring(token.start(), token.end());
    if (token.kind() == Kind.END) {
      return "the end of the statement";
    }
    return text.length() > LONGEST_QUOTATION ? text.substring(0, LONGEST_QUOTATION) + "..." : text;
  }

  public HopscoreException error(Token token, String problem) {
    return error(Code.INVALID_ARGUMENT, token, problem, "");
  }

  /** An error that reads: problem, position, advice. */
  public HopscoreException error(Code code, Token token, String problem, String advice) {
    int lineStart = sql.lastIndexOf('\n', token.start() - 1) + 1;
    long line = 1 + sql.chars().limit(lineStart).filter(letter -> letter == '\n').count();
    int column = 1 + sql.codePointCount(lineStart, token.start());
    String where = " (line " + line + ", column " + column + ").";
    return new HopscoreException(code, (problem + where + " " + advice).strip());
  }

  private void scan() {
    int start = at;
    char first = sql.charAt(at);
    if (Character.isWhitespace(first) || Character.isSpaceChar(first) || first == '\uFEFF') {
      at++;
    } else if (sql.startsWith("--", at)) {
      skipWhile(letter -> letter != '\n' && letter != '\r');
    } else if (sql.startsWith("/*", at)) {
      at = closing("*/", start + 2, start, "comment") + 2;
    } else if (first == '\'' || first == '"') {
      scanQuoted(String.valueOf(first));
    } else if (isDigit(at) || (first == '.' && isDigit(at + 1))) {
      scanNumber();
    } else if (first == '?' || (first == '$' && isDigit(at + 1))) {
      at++;
      skipWhile(letter -> first == '$' && letter >= '0' && letter <= '9');
      add(Kind.PARAMETER, start, "");
    } else if (first == '$' && at + 1 < sql.length() && isWordPart(sql.charAt(at + 1))) {
      scanNamedParameter();
    } else if (isWordPart(first) && first != '$') {
      skipWhile(Tokens::isWordPart);
      checkName(start, at - start);
      add(Kind.WORD, start, Ascii.toUpperCase(sql.substring(start, at)));
    } else {
      at++;
      while (at < sql.length()
          && "<>=!|:/*-~".indexOf(first) >= 0
          && LONG_SYMBOLS.contains(sql.substring(start, at + 1))) {
        at++;
      }
      String symbol = first == ',' ? "," : sql.substring(start, at);
      tokens.add(new Token(Kind.SYMBOL, symbol, symbol, start, at));
    }
  }

  /** A name gets the next number when it first comes. */
  private void scanNamedParameter() {
    int start = at++;
    skipWhile(letter -> letter != '$' && isWordPart(letter));
    checkName(start, at - start);
    if (sql.startsWith("$", at)) {
      throw error(
          new Token(Kind.TEXT, "", "", start, at), "A text between dollar signs is not supported");
    }
    int number =
        parameterNumbers.computeIfAbsent(
            sql.substring(start + 1, at).toLowerCase(Locale.ROOT),
            name -> parameterNumbers.size() + 1);
    tokens.add(new Token(Kind.PARAMETER, "$" + number, "", start, at));
  }

  private void checkParametersAreAlike() {
    for (Token token : parameterNumbers.isEmpty() ? List.<Token>of() : tokens) {
      if (token.kind() == Kind.PARAMETER && quote(token).equals(token.text())) {
        throw error(token, "A statement cannot have both parameters with names and others");
      }
    }
  }

  private void scanQuoted(String quote) {
    int start = at;
    boolean text = quote.equals("'");
    do {
      at = closing(quote, at + 1, start, text ? "text" : "name") + 1;
    } while (sql.startsWith(quote, at));
    String inside = sql.substring(start + 1, at - 1).replace(quote + quote, quote);
    if (!text) {
      checkName(start, inside.length());
    }
    tokens.add(new Token(text ? Kind.TEXT : Kind.QUOTED_NAME, inside, "", start, at));
  }

  private void checkName(int start, int length) {
    if (length > LONGEST_NAME) {
      throw error(
          new Token(Kind.WORD, "", "", start, at),
          "A name has at most " + LONGEST_NAME + " characters");
    }
  }

  private void scanNumber() {
    int start = at;
    skipDigits();
    if (sql.startsWith(".", at)) {
      at++;
      skipDigits();
    }
    if (sql.regionMatches(true, at, "e", 0, 1)) {
      int digits = at + (sql.startsWith("+", at + 1) || sql.startsWith("-", at + 1) ? 2 : 1);
      if (isDigit(digits)) {
        at = digits;
        skipDigits();
      }
    }
    Token number = new Token(Kind.NUMBER, sql.substring(start, at).replace("_", ""), "", start, at);
    if (at - start > LONGEST_NUMBER) {
      throw error(number, "A number has at most " + LONGEST_NUMBER + " digits");
    }
    tokens.add(number);
  }

  private int closing(String closer, int from, int start, String what) {
    int found = sql.indexOf(closer, from);
    if (found < 0) {
      throw error(
          new Token(Kind.SYMBOL, "", "", start, start),
          "This " + what + " has no closing " + closer);
    }
    return found;
  }

  private void skipDigits() {
    while (isDigit(at) || (isDigit(at - 1) && sql.startsWith("_", at) && isDigit(at + 1))) {
      at++;
    }
  }

  private void skipWhile(IntPredicate test) {
    while (at < sql.length() && test.test(sql.charAt(at))) {
      at++;
    }
  }

  private void add(Kind kind, int start, String keyword) {
    tokens.add(new Token(kind, sql.substring(start, at), keyword, start, at));
  }

  private boolean isDigit(int position) {
    return position >= 0
        && position < sql.length()
        && sql.charAt(position) >= '0'
        && sql.charAt(position) <= '9';
  }

  private static boolean isWordPart(int letter) {
    return letter == '_'
        || letter == '$'
        || Character.isLetterOrDigit(letter)
        || (letter > 127 && !Character.isSpaceChar(letter));
  }
}
