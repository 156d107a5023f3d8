package io.hopscore.function.scalar;

import static io.hopscore.core.Type.TIMESTAMP;
import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import io.hopscore.api.HopscoreException;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.format.SignStyle;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalQueries;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToIntBiFunction;

/** Reads timestamps by a format in C's notation. */
public final class TimeFormats {
  private static final Map<Character, String> PATTERNS =
      Map.of('a', "EEE", 'A', "EEEE", 'b', "MMM", 'B', "MMMM", 'p', "a");
  private static final Map<Character, ChronoField> TWO_DIGITS =
      Map.of(
          'm',
          ChronoField.MONTH_OF_YEAR,
          'd',
          ChronoField.DAY_OF_MONTH,
          'H',
          ChronoField.HOUR_OF_DAY,
          'I',
          ChronoField.CLOCK_HOUR_OF_AMPM,
          'M',
          ChronoField.MINUTE_OF_HOUR,
          'S',
          ChronoField.SECOND_OF_MINUTE);
  private static final LoadingCache<String, DateTimeFormatter> FORMATS =
      Caffeine.newBuilder().maximumSize(64).executor(Runnable::run).build(TimeFormats::compile);

  private TimeFormats() {}

  /** In microseconds. What the format leaves out is as at the start of 1900. */
  @SqlFunction(value = "strptime", gives = TIMESTAMP)
  public static long parse(String text, String format) {
    try {
      TemporalAccessor found = requireNonNull(FORMATS.get(format)).parse(text.strip());
      LocalDate date = found.query(TemporalQueries.localDate());
      LocalTime time = found.query(TemporalQueries.localTime());
      ToIntBiFunction<ChronoField, Integer> field =
          (name, usual) -> found.isSupported(name) ? found.get(name) : usual;
      return Dates.micros(
          LocalDateTime.of(
              date != null
                  ? date
                  : LocalDate.of(
                      field.applyAsInt(ChronoField.YEAR, 1900),
                      field.applyAsInt(ChronoField.MONTH_OF_YEAR, 1),
                      field.applyAsInt(ChronoField.DAY_OF_MONTH, 1)),
              time != null
                  ? time
                  : LocalTime.of(
                      field.applyAsInt(ChronoField.HOUR_OF_AMPM, 0),
                      field.applyAsInt(ChronoField.MINUTE_OF_HOUR, 0),
                      field.applyAsInt(ChronoField.SECOND_OF_MINUTE, 0))));
    } catch (DateTimeException e) {
      throw Casts.failure("'" + text + "'", "a timestamp by the format '" + format + "'");
    }
  }

  private static DateTimeFormatter compile(String format) {
    DateTimeFormatterBuilder parts = new DateTimeFormatterBuilder().parseCaseInsensitive();
    for (int i = 0; i < format.length(); i++) {
      if (format.charAt(i) != '%') {
        parts.appendLiteral(format.charAt(i));
        continue;
      }
      char letter = ++i < format.length() ? format.charAt(i) : ' ';
      // Digits that touch the field before them can be told from its own only by their number.
      boolean touches = i > 2 && format.charAt(i - 3) == '%';
      switch (letter) {
        case '%' -> parts.appendLiteral('%');
        case 'Y' -> parts.appendValue(ChronoField.YEAR, touches ? 4 : 1, 4, SignStyle.NOT_NEGATIVE);
        case 'y' -> parts.appendValueReduced(ChronoField.YEAR, 2, 2, 1969);
        case 'f' -> parts.appendFraction(ChronoField.MICRO_OF_SECOND, 1, 6, false);
        case 'a', 'A', 'b', 'B', 'p' -> parts.appendPattern(PATTERNS.get(letter));
        case 'm', 'd', 'H', 'I', 'M', 'S' ->
            parts.appendValue(TWO_DIGITS.get(letter), touches ? 2 : 1, 2, SignStyle.NOT_NEGATIVE);
        default ->
            throw HopscoreException.invalid(
                "The format %" + letter + " is not supported by strptime.");
      }
    }
    return parts.toFormatter(Locale.ENGLISH).withResolverStyle(ResolverStyle.STRICT);
  }
}
