package io.hopscore.sql.syntax;

import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;

/**
 * The one catalog and schema that all tables are in. Tools that list tables put these before their
 * names.
 */
public final class Namespace {
  public static final String CATALOG = "hopscore";
  public static final String SCHEMA = "main";

  private Namespace() {}

  /**
   * Removes the catalog and the schema from names. One is kept, and so refused later, if the name
   * would then mean something else.
   */
  public static void unqualify(List<Token> tokens) {
    Set<String> declared = null;
    BitSet dropped = new BitSet();
    for (int at = 0; at + 2 < tokens.size(); at++) {
      if (!qualifies(tokens, at, SCHEMA)) {
        continue;
      }
      declared = declared == null ? declared(tokens) : declared;
      int first = qualifies(tokens, at - 2, CATALOG) ? at - 2 : at;
      boolean certain = first < at || is(tokens, at + 3, ".") || !declared.contains(SCHEMA);
      if (certain && !is(tokens, first - 1, ".") && !declared.contains(tokens.get(at + 2).text())) {
        dropped.set(first, at + 2);
      }
    }
    if (!dropped.isEmpty()) {
      List<Token> all = List.copyOf(tokens);
      tokens.clear();
      IntStream.range(0, all.size())
          .filter(at -> !dropped.get(at))
          .forEach(at -> tokens.add(all.get(at)));
    }
  }

  /** The names that a WITH may define, and the schema's if it may be an alias or a table's. */
  private static Set<String> declared(List<Token> tokens) {
    Set<String> names = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    boolean afterWith = false;
    for (int at = 0; at < tokens.size(); at++) {
      Token token = tokens.get(at);
      afterWith |= token.is("WITH");
      boolean defined =
          afterWith
              && (is(tokens, at + 1, "(") || is(tokens, at + 1, "AS"))
              && (is(tokens, at - 1, "WITH")
                  || is(tokens, at - 1, "RECURSIVE")
                  || is(tokens, at - 1, ","));
      if (token.isName()
          && (defined || (token.text().equalsIgnoreCase(SCHEMA) && !is(tokens, at + 1, ".")))) {
        names.add(token.text());
      }
    }
    return names;
  }

  private static boolean qualifies(List<Token> tokens, int at, String name) {
    return at >= 0
        && is(tokens, at + 1, ".")
        && tokens.get(at).isName()
        && tokens.get(at).text().equalsIgnoreCase(name)
        && tokens.get(at + 2).isName();
  }

  private static boolean is(List<Token> tokens, int at, String keyword) {
    return at >= 0 && at < tokens.size() && tokens.get(at).is(keyword);
  }

  /** A name as SQL, whatever characters it has. */
  public static String quoted(String name) {
    return '"' + name.replace("\"", "\"\"") + '"';
  }
}
