package io.hopscore.sql.syntax;

import static java.util.Objects.requireNonNull;

import io.hopscore.api.HopscoreException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The values that a client has bound to a statement's {@code ?} or {@code $1} marks. */
public final class Arguments {
  private final List<@Nullable Object> values;
  private final Map<Integer, Integer> indexOfToken = new HashMap<>();

  public Arguments(Tokens tokens, List<@Nullable Object> values) {
    this.values = values;
    int needed = 0;
    for (int position = 0; position < tokens.size(); position++) {
      Token token = tokens.get(position);
      if (token.kind() == Token.Kind.PARAMETER) {
        int index = index(token, needed);
        if (index < 0 || index >= values.size()) {
          throw tokens.error(
              token, "This parameter has no value: " + values.size() + " were given");
        }
        indexOfToken.put(position, index);
        needed = Math.max(needed, index + 1);
      }
    }
    if (needed < values.size()) {
      throw HopscoreException.invalid(
          "The statement has "
              + needed
              + " parameters, but "
              + values.size()
              + " values were given.");
    }
  }

  /** How many values a statement needs. */
  public static int count(Tokens tokens) {
    int needed = 0;
    for (Token token : tokens.all()) {
      needed =
          token.kind() == Token.Kind.PARAMETER
              ? Math.max(needed, index(token, needed) + 1)
              : needed;
    }
    return needed;
  }

  /** The items of lists count. */
  public static long countValues(List<@Nullable Object> values) {
    long count = 0;
    for (Object value : values) {
      count += value instanceof List<?> list ? list.size() : 1;
    }
    return count;
  }

  /** A {@code ?} takes the value after those that the marks before it need. */
  private static int index(Token mark, int needed) {
    Integer number = com.google.common.primitives.Ints.tryParse(mark.text().substring(1));
    return mark.text().equals("?") ? needed : number == null ? -1 : number - 1;
  }

  /** The values of a statement's named parameters, in the order of their numbers. */
  public static List<@Nullable Object> inOrder(Tokens tokens, Map<String, @Nullable Object> named) {
    List<String> names = tokens.parameterNames();
    Map<String, @Nullable Object> given = new HashMap<>();
    named.forEach(
        (name, value) -> {
          if (!names.contains(name.toLowerCase(Locale.ROOT))) {
            throw HopscoreException.invalid(
                "The statement has no parameter $"
                    + name
                    + ". "
                    + Suggestions.nearOrAll(name, names, "named parameters"));
          }
          given.put(name.toLowerCase(Locale.ROOT), value);
        });
    List<@Nullable Object> values = new ArrayList<>();
    for (String name : names) {
      if (!given.containsKey(name)) {
        throw HopscoreException.invalid("The parameter $" + name + " has no value.");
      }
      values.add(given.get(name));
    }
    return values;
  }

  public List<@Nullable Object> values() {
    return values;
  }

  /** Which of the values the mark at a position stands for. */
  public int index(int position) {
    return requireNonNull(indexOfToken.get(position));
  }

  /** The value of the mark at a position, or null. */
  public @Nullable Constant single(int position) {
    int index = index(position);
    return constant(values.get(index), index);
  }

  /** The values of a mark that may stand for a list. */
  public List<@Nullable Constant> list(int position) {
    int index = index(position);
    Object value = values.get(index);
    List<@Nullable Constant> items = new ArrayList<>();
    for (Object item : value instanceof List<?> list ? list : Collections.singletonList(value)) {
      items.add(constant(item, index));
    }
    return items;
  }

  private static @Nullable Constant constant(@Nullable Object value, int index) {
    return value == null ? null : Constant.of(value, "$" + (index + 1));
  }
}
