package io.hopscore.ingest.inference;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import io.hopscore.core.Type;
import io.hopscore.ingest.text.Fields;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Checks the spellings of values against the JDK's parsers and formatters. */
class SpellingFuzzTest {
  private static final List<DateTimeFormatter> DAY_FIRST =
      formats("uuuu-MM-dd'T'HH:mm:ss.SSSSSSxxx", "d.M.uuuu H:mm:ss,SSSSSS xx");
  private static final List<DateTimeFormatter> MONTH_FIRST =
      formats("M/d/uuuu h:mm:ss.SSSSSS a XXX", "MMMM d, uuuu HH:mm:ss.SSSSSSSSSXX");

  @FuzzTest
  void values(byte[] input) {
    String text = new String(input, UTF_8);
    for (Spelling spelling : Spelling.in(~Spelling.TEXT.bit())) {
      Long inferred = read(text, spelling, false);
      Long forced = read(text, spelling, true);
      if (inferred != null) {
        assertThat(forced).isEqualTo(inferred);
      }
      if (forced != null && spelling.type.isNumeric()) {
        checkNumber(text, spelling, forced);
      }
    }
    if (text.matches("\\d{4}-\\d\\d-\\d\\d")) {
      assertThat(read(text, Spelling.DAY_FIRST_DATE, false)).isEqualTo(isoDay(text));
    }
    if (input.length >= Long.BYTES) {
      checkFormatted(ByteBuffer.wrap(input).getLong());
    }
  }

  private static void checkNumber(String text, Spelling spelling, long value) {
    String plain =
        (spelling.hasDecimalComma() ? text.replace(".", "").replace(',', '.') : text)
            .replace('\u2212', '-')
            .replaceAll("[^-+.\\w]", "");
    if (spelling.type == Type.INTEGER) {
      assertThat(value).isEqualTo(new BigDecimal(plain).longValueExact());
    } else if (plain.matches(".*\\d.*")) {
      assertThat(value).isEqualTo(Double.doubleToRawLongBits(Double.parseDouble(plain)));
    } else {
      assertThat(Double.isFinite(Double.longBitsToDouble(value))).isFalse();
    }
  }

  private static void checkFormatted(long bits) {
    assertThat(read(Long.toString(bits), Spelling.POINT_INTEGER, false)).isEqualTo(bits);
    double real = Double.longBitsToDouble(bits);
    assertThat(read(Double.toString(real), Spelling.POINT_DOUBLE, false))
        .isEqualTo(Double.doubleToLongBits(real));
    long micros = bits >> 8;
    var moment =
        Instant.EPOCH
            .plus(micros, ChronoUnit.MICROS)
            .atOffset(ZoneOffset.ofTotalSeconds((byte) bits / 2 * 900));
    for (DateTimeFormatter format : DAY_FIRST) {
      assertThat(read(format.format(moment), Spelling.DAY_FIRST_TIMESTAMP, false))
          .isEqualTo(micros);
    }
    for (DateTimeFormatter format : MONTH_FIRST) {
      assertThat(read(format.format(moment), Spelling.MONTH_FIRST_TIMESTAMP, false))
          .isEqualTo(micros);
    }
  }

  private static @Nullable Long isoDay(String text) {
    try {
      return LocalDate.parse(text).toEpochDay();
    } catch (DateTimeParseException e) {
      return null;
    }
  }

  private static @Nullable Long read(String text, Spelling spelling, boolean forced) {
    Fields row = new Fields();
    row.begin(1);
    row.set(0, text.toCharArray(), 0, text.length(), Fields.Kind.PLAIN);
    ValueReader values = new ValueReader(forced);
    return values.read(row, 0, spelling.bit()) == 0 ? null : (Long) values.value(spelling);
  }

  private static List<DateTimeFormatter> formats(String first, String second) {
    return List.of(
        DateTimeFormatter.ofPattern(first, Locale.US),
        DateTimeFormatter.ofPattern(second, Locale.US));
  }
}
