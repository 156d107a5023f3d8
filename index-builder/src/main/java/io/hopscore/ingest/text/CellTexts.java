package io.hopscore.ingest.text;

import io.hopscore.api.HopscoreException;
import java.math.BigDecimal;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.dhatim.fastexcel.reader.Cell;
import org.dhatim.fastexcel.reader.CellType;
import org.jspecify.annotations.Nullable;

/** Spells the cells of a sheet in the ways that leave no doubt about their values. */
final class CellTexts {
  /** What a cell's format makes of its number. */
  private enum Meaning {
    NUMBER,
    /** Digits with leading zeros, such as a postcode. */
    CODE,
    DATE,
    TIMESTAMP,
    TIME,
    /** Hours that may pass 24. */
    ELAPSED
  }

  private static final int DAYS_FROM_1900_TO_1904 = 1462;
  private static final int SECONDS_PER_DAY = 86_400;
  // Quoted and escaped letters, colours, conditions and locales; but not [h], which is elapsed
  // time.
  private static final Pattern DECORATION =
      Pattern.compile("\"[^\"]*\"|[\\\\_*].|\\[(?![hms]+\\])[^\\]]*\\]|general");
  // XML cannot hold some letters, so Excel writes their codes.
  private static final Pattern ESCAPE = Pattern.compile("_x(\\p{XDigit}{4})_");

  private final boolean shiftsDates;
  private final boolean asksForRecalculation;
  private final boolean decimalComma;
  private final Map<String, Meaning> meanings = new HashMap<>();
  private boolean hasComputed;
  private boolean lacksValue;
  private @Nullable String uncomputed;

  /**
   * Starts on a sheet.
   *
   * @param shiftsDates whether days count from 1904, though the library counts them from 1900
   * @param asksForRecalculation whether the file says that its formulas' values are out of date
   */
  CellTexts(boolean shiftsDates, boolean asksForRecalculation, boolean decimalComma) {
    this.asksForRecalculation = asksForRecalculation;
    this.shiftsDates = shiftsDates;
    this.decimalComma = decimalComma;
  }

  static boolean isFilled(@Nullable Cell cell) {
    return cell != null && (cell.getType() == CellType.FORMULA || !cell.getText().isEmpty());
  }

  String of(@Nullable Cell cell) {
    if (cell == null) {
      return "";
    } else if (cell.getType() == CellType.FORMULA) {
      boolean isComputed = cell.getValue() != null && !isPlaceholder(cell);
      hasComputed |= isComputed;
      lacksValue |= cell.getValue() == null && !String.valueOf(cell.getFormula()).contains("\"\"");
      // A formula that gives the empty text has no value either, but most such have that text in
      // them.
      if (uncomputed == null
          && !isComputed
          && (isPlaceholder(cell) || !String.valueOf(cell.getFormula()).contains("\"\""))) {
        uncomputed = cell.getAddress().toString();
      }
    }
    if (cell.getValue() instanceof BigDecimal number) {
      return spelled(cell, number);
    }
    return ESCAPE
        .matcher(cell.getText())
        .replaceAll(
            code ->
                Matcher.quoteReplacement(Character.toString(Integer.parseInt(code.group(1), 16))));
  }

  /** Programs write formulas without their values, which would pass for nulls. */
  void checkFormulasWereComputed() {
    if (uncomputed != null && (!hasComputed || (asksForRecalculation && lacksValue))) {
      throw HopscoreException.invalid(
          "the formula in %s has never been computed. Open the file in a spreadsheet, and save it"
              .formatted(uncomputed));
    }
  }

  /** XlsxWriter, which pandas uses, saves 0 as the value of every formula. */
  private boolean isPlaceholder(Cell formula) {
    return asksForRecalculation
        && formula.getValue() instanceof BigDecimal number
        && number.signum() == 0;
  }

  private String spelled(Cell cell, BigDecimal number) {
    return switch (meaning(cell)) {
      case NUMBER -> plain(number);
      case CODE -> {
        String digits = plain(number);
        int missing =
            digits.matches("\\d+") ? cell.getDataFormatString().length() - digits.length() : 0;
        yield "0".repeat(Math.max(0, missing)) + digits;
      }
      case DATE -> {
        LocalDateTime moment = moment(cell);
        yield moment.toLocalTime().equals(LocalTime.MIDNIGHT)
            ? moment.toLocalDate().toString()
            : timestamp(moment);
      }
      case TIMESTAMP -> timestamp(moment(cell));
      case TIME ->
          number.doubleValue() < 1
              ? DateTimeFormatter.ISO_LOCAL_TIME.format(cell.asDate())
              : timestamp(moment(cell));
      case ELAPSED -> {
        long seconds = Math.round(Math.abs(number.doubleValue()) * SECONDS_PER_DAY);
        yield String.format(
            Locale.ROOT,
            "%s%d:%02d:%02d",
            number.signum() < 0 ? "-" : "",
            seconds / 3600,
            seconds / 60 % 60,
            seconds % 60);
      }
    };
  }

  /** Excel writes a double in 17 digits, as in 4.0999999999999996. */
  private String plain(BigDecimal number) {
    String text =
        number.scale() == 0
            ? number.toPlainString()
            : BigDecimal.valueOf(number.doubleValue()).stripTrailingZeros().toPlainString();
    // Longer ones would be taken for codes.
    text = text.length() > 18 && number.scale() != 0 ? Double.toString(number.doubleValue()) : text;
    return decimalComma ? text.replace('.', ',') : text;
  }

  private LocalDateTime moment(Cell cell) {
    // The first two months of 1900 have a day that never was, which 1904's do not.
    int leapDay = cell.getValue() instanceof BigDecimal days && days.doubleValue() < 61 ? 1 : 0;
    return cell.asDate().plusDays(shiftsDates ? DAYS_FROM_1900_TO_1904 - leapDay : 0);
  }

  private static String timestamp(LocalDateTime moment) {
    return moment.toLocalDate() + " " + DateTimeFormatter.ISO_LOCAL_TIME.format(moment);
  }

  private Meaning meaning(Cell cell) {
    String format = cell.getDataFormatString();
    if (format != null) {
      return meanings.computeIfAbsent(format, CellTexts::meaning);
    }
    // The built-in formats of East Asian dates and times have numbers, and no text.
    int id = cell.getDataFormatId() == null ? 0 : cell.getDataFormatId();
    if (id >= 32 && id <= 35) {
      return Meaning.TIME;
    }
    return (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? Meaning.DATE : Meaning.NUMBER;
  }

  private static Meaning meaning(String format) {
    String letters = DECORATION.matcher(format.toLowerCase(Locale.ROOT)).replaceAll("");
    boolean hasTime = letters.matches("(?s).*[hs].*");
    if (letters.contains("[")) {
      return Meaning.ELAPSED;
    } else if (letters.matches("(?s).*[yd].*") || (letters.contains("m") && !hasTime)) {
      return hasTime ? Meaning.TIMESTAMP : Meaning.DATE;
    }
    return hasTime ? Meaning.TIME : format.matches("00+") ? Meaning.CODE : Meaning.NUMBER;
  }
}
