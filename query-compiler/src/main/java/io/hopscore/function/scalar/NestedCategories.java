package io.hopscore.function.scalar;

import static io.hopscore.core.Type.NESTED;
import static io.hopscore.core.Type.TEXT;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.NestedKeys;
import java.util.List;
import java.util.Objects;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * Swaps the ordered categories inside a list or a struct for their positions, so that it sorts in
 * their order, and swaps them back. The type comes as {@link NestedTexts} describes.
 */
public final class NestedCategories {
  private NestedCategories() {}

  @SqlFunction(
      value = "$with_positions",
      takes = {NESTED, TEXT},
      gives = NESTED)
  public static String withPositions(String nested, String type) {
    return swapped(nested, type, NestedCategories::position);
  }

  @SqlFunction(
      value = "$with_labels",
      takes = {NESTED, TEXT},
      gives = NESTED)
  public static String withLabels(String nested, String type) {
    return swapped(nested, type, (key, labels) -> labels.get((int) NestedKeys.number(key)));
  }

  private static String position(String label, List<String> labels) {
    int position = labels.indexOf(label);
    if (position < 0) {
      throw HopscoreException.invalid(
          "A list or a struct holds a text that is not among its ordered categories.");
    }
    return NestedKeys.key(position);
  }

  private static String swapped(
      String key, String type, BiFunction<String, List<String>, String> swap) {
    List<String> parts = texts(type);
    boolean isList = parts.get(0).equals("LIST");
    if (!isList && !parts.get(0).equals("STRUCT")) {
      boolean isCategory = parts.get(0).equals(TEXT.name()) && !parts.get(1).isEmpty();
      return isCategory ? swap.apply(key, texts(parts.get(1))) : key;
    }
    List<@Nullable String> items = NestedKeys.split(key);
    for (int i = 0; i < items.size(); i++) {
      String item = items.get(i);
      items.set(i, item == null ? null : swapped(item, parts.get(isList ? 1 : 2 * i + 2), swap));
    }
    return NestedKeys.join(items);
  }

  private static List<String> texts(String list) {
    return NestedKeys.split(list).stream().map(Objects::requireNonNull).toList();
  }
}
