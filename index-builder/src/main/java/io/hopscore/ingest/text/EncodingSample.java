package io.hopscore.ingest.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import com.sigpwned.chardet4j.com.ibm.icu.text.CharsetDetector;
import com.sigpwned.chardet4j.com.ibm.icu.text.CharsetMatch;
import io.hopscore.api.HopscoreException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.util.regex.Pattern;

/**
 * The bytes of a file that can show its encoding: its start, and the bytes beyond ASCII wherever
 * they are. ICU's detector takes an array, and a file's only accent may be on its last line.
 */
final class EncodingSample {
  private static final Charset WINDOWS_1252 = Charset.forName("windows-1252");
  private static final int HEAD_BYTES = 64;
  // Keeps words apart, and a file of UTF-16 or UTF-32 in whole characters.
  private static final int TRAILING_BYTES = 4;
  private static final int MOST_BYTES = 1 << 20;
  private static final int BUFFER_BYTES = 1 << 16;
  // ICU's score for UTF-8 with a few broken bytes. It gives less to text that shows no Unicode.
  private static final int LEAST_CONFIDENCE = 25;
  private static final Pattern NOT_WESTERN =
      Pattern.compile(
          String.join(
              "|",
              // A word of another script.
              "[\\x80-\\xFF]{4}",
              // The UTF-8 of a sign, a small accented letter, a typographic mark or a byte order
              // mark.
              "[\\xC2\\xC3][\\xA0-\\xBF]|\\xE2\\x80|\\xEF\\xBB\\xBF",
              // That of any other Latin letter, unless it reads as a capital and the punctuation
              // after a word.
              "[\\xC3-\\xC5][\\x80-\\xBF&&[^\\x85\\x91-\\x97\\x99\\xA0\\xAB\\xAE\\xBB]]",
              "[\\xC3-\\xC5][\\x80-\\xBF][a-z]"));

  private final byte[] bytes;
  private final boolean ascii;

  /**
   * A file that is not Unicode is sampled to its end. Windows-1252 decodes nearly any bytes, so a
   * wrong choice of it would show no error later.
   */
  static Charset charsetOf(InputStream in) throws IOException {
    EncodingSample sample = new EncodingSample(in);
    Charset charset = sample.charset();
    while (charset.equals(WINDOWS_1252) && !sample.ascii) {
      sample.checkIsWestern();
      sample = new EncodingSample(in);
    }
    return charset;
  }

  private EncodingSample(InputStream in) throws IOException {
    ByteArrayOutputStream kept = new ByteArrayOutputStream();
    byte[] buffer = new byte[BUFFER_BYTES];
    boolean plain = true;
    int wanted = HEAD_BYTES;
    for (int count; kept.size() < MOST_BYTES && (count = in.read(buffer)) >= 0; ) {
      for (int at = 0; at < count; at++) {
        if (buffer[at] <= 0) {
          plain = false;
          wanted = Math.max(wanted, 1 + TRAILING_BYTES);
        }
        if (wanted > 0) {
          kept.write(buffer[at]);
          wanted--;
        }
      }
    }
    bytes = kept.toByteArray();
    ascii = plain;
  }

  /**
   * The form of Unicode that ICU finds, or else Windows-1252. Its other recognisers are off: they
   * go by how common letters are, and take a table with a few accents for Czech or Chinese.
   */
  @SuppressWarnings("deprecation") // ICU has no other way to turn a recogniser off.
  private Charset charset() {
    if (ascii) {
      return US_ASCII;
    }
    CharsetDetector detector = new CharsetDetector();
    for (String name : CharsetDetector.getAllDetectableCharsets()) {
      detector.setDetectableCharset(name, name.startsWith("UTF-"));
    }
    CharsetMatch match = detector.setText(bytes).detect();
    return match != null && match.getConfidence() >= LEAST_CONFIDENCE
        ? Charset.forName(match.getName())
        : WINDOWS_1252;
  }

  private void checkIsWestern() {
    if (NOT_WESTERN.matcher(new String(bytes, ISO_8859_1)).find()) {
      throw HopscoreException.invalid(
          "it is not all UTF-8, and does not look like Windows-1252. Name its encoding with --encoding, such as windows-1251. If it mixes two, save it in one");
    }
  }
}
