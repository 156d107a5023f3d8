package io.hopscore.ingest.rdf;

import com.google.common.base.CharMatcher;
import io.hopscore.api.HopscoreException;
import java.util.HexFormat;
import java.util.regex.Pattern;
import org.apache.jena.datatypes.TypeMapper;
import org.apache.jena.datatypes.xsd.XSDDatatype;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;

/**
 * RDF terms as texts. Each term has exactly one, which is in the syntax of N-Triples: only what
 * must be escaped is, and a string has no datatype.
 */
public final class RdfTerms {
  private static final CharMatcher NOT_IN_IRI =
      CharMatcher.inRange('\0', ' ').or(CharMatcher.anyOf("<>\"{}|^`\\")).precomputed();
  private static final String ESCAPED = "\"\\\n\r";
  private static final String ESCAPES = "\"\\nr";
  private static final CharMatcher NOT_IN_LITERAL = CharMatcher.anyOf(ESCAPED).precomputed();
  private static final int HEX_DIGITS = 4;
  private static final Pattern BLANK = Pattern.compile("_:\\w([\\w.-]*[\\w-])?");
  private static final Pattern AFTER_QUOTES = Pattern.compile("(?s)|\\^.*|@[a-zA-Z][-a-zA-Z0-9]*");

  static {
    org.apache.jena.sys.JenaSystem.init();
  }

  private RdfTerms() {}

  public static String text(Node term) {
    if (term.isURI()) {
      return "<" + escaped(term.getURI(), NOT_IN_IRI, "") + ">";
    } else if (term.isBlank()) {
      return "_:" + term.getBlankNodeLabel();
    } else if (!term.isLiteral()) {
      throw HopscoreException.invalid("A quoted triple, as in RDF-star, is not supported.");
    }
    String quoted = '"' + escaped(term.getLiteralLexicalForm(), NOT_IN_LITERAL, ESCAPED) + '"';
    if (!term.getLiteralLanguage().isEmpty()) {
      var direction = term.getLiteralBaseDirection();
      return quoted
          + "@"
          + term.getLiteralLanguage()
          + (direction == null ? "" : "--" + direction.direction());
    }
    String type = term.getLiteralDatatypeURI();
    return type.equals(XSDDatatype.XSDstring.getURI())
        ? quoted
        : quoted + "^^<" + escaped(type, NOT_IN_IRI, "") + ">";
  }

  public static Node node(String text) {
    if (text.charAt(0) == '<') {
      return NodeFactory.createURI(value(text));
    } else if (text.charAt(0) == '_') {
      return NodeFactory.createBlankNode(text.substring(2));
    }
    String rest = text.substring(text.lastIndexOf('"') + 1);
    if (rest.isEmpty()) {
      return NodeFactory.createLiteralString(value(text));
    }
    return rest.charAt(0) == '@'
        ? NodeFactory.createLiteralLang(value(text), rest.substring(1))
        : NodeFactory.createLiteralDT(
            value(text), TypeMapper.getInstance().getSafeTypeByName(value(rest.substring(2))));
  }

  /** An IRI without its brackets, the lexical form of a literal, or a blank node as it is. */
  public static String value(String text) {
    if (text.charAt(0) == '_') {
      return text;
    }
    String inside =
        text.substring(1, text.charAt(0) == '<' ? text.length() - 1 : text.lastIndexOf('"'));
    return inside.indexOf('\\') < 0 ? inside : unescaped(inside);
  }

  public static String integer(long value) {
    return "\"" + value + "\"^^<" + XSDDatatype.XSDinteger.getURI() + ">";
  }

  /** Whether it is the text of a term. */
  static boolean isTerm(String text) {
    try {
      return text.startsWith("_:")
          ? BLANK.matcher(text).matches()
          : text(node(text)).equals(text)
              && (!text.startsWith("\"")
                  || AFTER_QUOTES.matcher(text.substring(text.lastIndexOf('"') + 1)).matches());
    } catch (RuntimeException e) {
      return false;
    }
  }

  /** Half of a surrogate pair is escaped too, since UTF-8 could not hold it. */
  private static String escaped(String text, CharMatcher barred, String byLetter) {
    StringBuilder out = null;
    for (int at = 0; at < text.length(); at++) {
      char letter = text.charAt(at);
      if (barred.matches(letter) || (Character.isSurrogate(letter) && !isPaired(text, at))) {
        out = out == null ? new StringBuilder(text.substring(0, at)) : out;
        int known = byLetter.indexOf(letter);
        out.append(known >= 0 ? "\\" + ESCAPES.charAt(known) : "\\u%04X".formatted((int) letter));
      } else if (out != null) {
        out.append(letter);
      }
    }
    return out == null ? text : out.toString();
  }

  private static boolean isPaired(String text, int at) {
    int first = Character.isHighSurrogate(text.charAt(at)) ? at : at - 1;
    return first >= 0 && Character.isSupplementaryCodePoint(text.codePointAt(first));
  }

  private static String unescaped(String text) {
    StringBuilder out = new StringBuilder();
    for (int at = 0; at < text.length(); at++) {
      if (text.charAt(at) != '\\') {
        out.append(text.charAt(at));
      } else if (text.charAt(++at) == 'u') {
        out.append((char) HexFormat.fromHexDigits(text, at + 1, at + 1 + HEX_DIGITS));
        at += HEX_DIGITS;
      } else {
        out.append(ESCAPED.charAt(ESCAPES.indexOf(text.charAt(at))));
      }
    }
    return out.toString();
  }
}
