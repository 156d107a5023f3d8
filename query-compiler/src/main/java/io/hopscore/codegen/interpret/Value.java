package io.hopscore.codegen.interpret;

import static java.util.Objects.requireNonNull;

import io.hopscore.core.DoubleKeys;
import io.hopscore.core.Type;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.dictionary.NumberDictionary;
import io.hopscore.dictionary.TextDictionary;
import io.hopscore.function.scalar.Texts;
import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * An expression on the current path. As in generated code, whether it is null is asked first, so an
 * operand that would fail is not computed where another is null.
 *
 * @param get a Long, Double or String, which may be asked for only if it is not null
 * @param id its id, if it has a dictionary
 */
record Value(
    BooleanSupplier isNull,
    Supplier<@Nullable Object> get,
    @Nullable Dictionary dictionary,
    IntSupplier id) {
  static Value of(BooleanSupplier isNull, Supplier<@Nullable Object> get) {
    return new Value(isNull, get, null, () -> Dictionary.NULL);
  }

  static Value constant(@Nullable Object value) {
    return of(() -> value == null, () -> value);
  }

  static Value coded(Type type, Dictionary dictionary, IntSupplier id) {
    Supplier<@Nullable Object> get =
        dictionary instanceof TextDictionary texts
            ? () -> texts.text(id.getAsInt())
            : type == Type.DOUBLE
                ? () -> DoubleKeys.value(((NumberDictionary) dictionary).value(id.getAsInt()))
                : () -> ((NumberDictionary) dictionary).value(id.getAsInt());
    return new Value(() -> id.getAsInt() == Dictionary.NULL, get, dictionary, id);
  }

  @Nullable Object orNull() {
    return isNull.getAsBoolean() ? null : get.get();
  }

  /** Compares two values of one type in SQL's order. */
  static int compare(@Nullable Object left, @Nullable Object right) {
    return left instanceof String text
        ? Texts.compare(text, (String) requireNonNull(right))
        : Long.compare((Long) key(left), (Long) key(right));
  }

  /** Something that is equal exactly where SQL's values are. */
  static Object key(@Nullable Object value) {
    return value instanceof Double real ? (Object) DoubleKeys.key(real) : requireNonNull(value);
  }
}
