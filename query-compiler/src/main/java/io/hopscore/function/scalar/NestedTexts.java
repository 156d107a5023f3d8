package io.hopscore.function.scalar;

import static io.hopscore.core.Type.NESTED;
import static io.hopscore.core.Type.TEXT;

import com.google.common.base.CharMatcher;
import io.hopscore.core.DoubleKeys;
import io.hopscore.core.NestedKeys;
import io.hopscore.core.Type;
import java.util.List;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Writes a list or a struct as DuckDB does. Its type comes as a list of texts: {@code LIST} and the
 * items' type; {@code STRUCT} and then names and types in turn; or the name of a {@link Type}, and
 * then a scale, a zone, {@code FLOAT} or the list of an ordered category's labels.
 */
public final class NestedTexts {
  private static final CharMatcher SPECIAL = CharMatcher.anyOf("\"'(),:=[]{}");

  private NestedTexts() {}

  @SqlFunction(
      value = "$nested_text",
      takes = {NESTED, TEXT})
  public static String of(String key, String type) {
    List<String> parts = NestedKeys.split(type).stream().map(Objects::requireNonNull).toList();
    String kind = parts.get(0);
    if (!kind.equals("LIST") && !kind.equals("STRUCT")) {
      String text = plain(key, Type.valueOf(kind), parts.get(1));
      boolean isBare =
          !text.isEmpty()
              && text.equals(text.strip())
              && !text.equalsIgnoreCase("null")
              && SPECIAL.matchesNoneOf(text);
      return isBare ? text : quoted(text);
    }
    boolean isList = kind.equals("LIST");
    boolean hasNames = !isList && !parts.get(1).isEmpty();
    StringJoiner all =
        new StringJoiner(
            ", ", isList ? "[" : hasNames ? "{" : "(", isList ? "]" : hasNames ? "}" : ")");
    List<@Nullable String> items = NestedKeys.split(key);
    for (int i = 0; i < items.size(); i++) {
      String item = items.get(i);
      all.add(
          (hasNames ? quoted(parts.get(2 * i + 1)) + ": " : "")
              + (item == null ? "NULL" : of(item, parts.get(isList ? 1 : 2 * i + 2))));
    }
    return all.toString();
  }

  private static String plain(String key, Type type, String detail) {
    long number = type.isHeldAsText() ? 0 : NestedKeys.number(key);
    return switch (type) {
      case TEXT, NESTED -> key;
      case BINARY -> Blobs.text(key);
      case DECIMAL -> Decimals.text(key, Long.parseLong(detail));
      case BOOLEAN -> Casts.word(number != 0);
      case INTEGER -> Casts.digits(number);
      case DOUBLE ->
          Casts.toText(
              detail.isEmpty()
                  ? DoubleKeys.value(number)
                  : Casts.shortestOfFloat(DoubleKeys.value(number)));
      case DATE -> Times.dateText(number);
      case TIMESTAMP -> timestamp(number, detail, Times.MICROS_PER_SECOND, Times::microsText);
      case TIMESTAMP_NS ->
          timestamp(number, detail, 1000 * Times.MICROS_PER_SECOND, Times::nanosText);
      case TIME, DURATION_NS -> Clocks.nanosText(number);
      case DURATION -> Clocks.microsText(number);
    };
  }

  private static String timestamp(
      long ticks, String zone, long perSecond, LongFunction<String> text) {
    return zone.isEmpty()
        ? text.apply(ticks)
        : text.apply(Zones.local(ticks, zone, perSecond))
            + Zones.offsetText(ticks, zone, perSecond);
  }

  private static String quoted(String text) {
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'";
  }
}
