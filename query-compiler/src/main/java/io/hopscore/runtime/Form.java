package io.hopscore.runtime;

import io.hopscore.core.Type;
import io.hopscore.dictionary.Dictionary;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * How the values of a column are held.
 *
 * @param dictionary if not null, the column holds its ids and not values
 */
public record Form(Type type, @Nullable Dictionary dictionary, boolean nullable) {
  /** A form that can hold the values of both. */
  public Form merge(Form other) {
    boolean shared = Objects.equals(dictionary, other.dictionary);
    return new Form(type, shared ? dictionary : null, nullable || other.nullable);
  }
}
