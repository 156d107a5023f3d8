package io.hopscore.codegen;

import com.google.errorprone.annotations.FormatMethod;
import io.hopscore.plan.logical.Expr;
import java.util.Locale;

/** Lines of Java, indented by their blocks. */
final class JavaSource {
  // A method holds 64 KB of bytecode, and Janino would take seconds to say so.
  /** Janino would take long to find that more than this is too much for a method. */
  static final int MOST_CHARACTERS = 1 << 20;

  // The source of a stage that is interpreted is still written, for its forms and for EXPLAIN.
  private static final int MOST_WRITTEN = 1 << 23;

  private final StringBuilder text = new StringBuilder();
  private int depth;

  JavaSource(int depth) {
    this.depth = depth;
  }

  @FormatMethod
  void line(String format, Object... args) {
    text.append("  ".repeat(depth)).append(String.format(Locale.ROOT, format, args)).append('\n');
    if (text.length() > MOST_WRITTEN) {
      throw Expr.tooLarge();
    }
  }

  /** Throws if some code is too long for a kernel. */
  static <T extends CharSequence> T checked(T code) {
    if (code.length() > MOST_CHARACTERS) {
      throw Expr.tooLarge();
    }
    return code;
  }

  /** Writes a header such as {@code for (..)}, and then its body in braces. */
  void block(String header, Runnable body) {
    line("%s {", header);
    depth++;
    body.run();
    depth--;
    line("}");
  }

  @Override
  public String toString() {
    return text.toString();
  }
}
