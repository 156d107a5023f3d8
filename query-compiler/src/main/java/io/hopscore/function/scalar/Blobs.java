package io.hopscore.function.scalar;

import static io.hopscore.core.Type.BINARY;

import java.util.HexFormat;

/** Converts between texts and binary values, which kernels hold as a character per byte. */
public final class Blobs {
  private static final HexFormat HEX = HexFormat.of().withUpperCase();

  private Blobs() {}

  /** Printable ASCII stands for itself, but for quotes and the backslash. Others are like \xFF. */
  @SqlFunction(value = "cast", takes = BINARY)
  public static String text(String bytes) {
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < bytes.length(); i++) {
      char each = bytes.charAt(i);
      if (each >= ' ' && each <= '~' && "\\'\"".indexOf(each) < 0) {
        text.append(each);
      } else {
        text.append("\\x").append(HEX.toHexDigits((byte) each));
      }
    }
    return text.toString();
  }

  @SqlFunction(value = "cast", gives = BINARY)
  public static String parse(String text) {
    StringBuilder bytes = new StringBuilder();
    int at = 0;
    while (at < text.length()) {
      if (text.charAt(at) < 128 && text.charAt(at) != '\\') {
        bytes.append(text.charAt(at++));
      } else if (isEscape(text, at)) {
        bytes.append((char) HexFormat.fromHexDigits(text, at + 2, at + 4));
        at += 4;
      } else {
        throw Casts.failure(
            "'" + text + "'", "a BLOB. Write a backslash, and any byte beyond ASCII, like \\xFF");
      }
    }
    return bytes.toString();
  }

  private static boolean isEscape(String text, int at) {
    return text.startsWith("\\x", at)
        && at + 4 <= text.length()
        && HexFormat.isHexDigit(text.charAt(at + 2))
        && HexFormat.isHexDigit(text.charAt(at + 3));
  }
}
