package io.hopscore.codegen;

import com.google.errorprone.annotations.FormatMethod;
import java.util.Locale;

/** Lines of Java, indented by their blocks. */
final class Source {
  private final StringBuilder text = new StringBuilder();
  private int depth;

  Source(int depth) {
    this.depth = depth;
  }

  @FormatMethod
  void line(String format, Object... args) {
    text.append("  ".repeat(depth)).append(String.format(Locale.ROOT, format, args)).append('\n');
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
