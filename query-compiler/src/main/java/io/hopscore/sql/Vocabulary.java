package io.hopscore.sql;

import io.hopscore.core.Type;
import io.hopscore.plan.function.Functions;
import io.hopscore.sql.bind.Binder;
import io.hopscore.sql.syntax.Keywords;
import io.hopscore.sql.syntax.Namespace;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The words of the language, for tools that offer them. Each list is in order. */
public final class Vocabulary {
  private Vocabulary() {}

  public static List<String> keywords() {
    return Stream.concat(Keywords.RESERVED.stream(), SqlReader.FIRST_WORDS.stream())
        .distinct()
        .sorted()
        .toList();
  }

  public static List<String> functions() {
    return List.copyOf(Binder.functions());
  }

  /** The scalar functions whose first argument can be of such a type. */
  public static List<String> functionsOf(Predicate<Type> first) {
    return Functions.names().stream()
        .filter(name -> Functions.firstTypes(name).stream().anyMatch(first))
        .toList();
  }

  /** A name as it must be written. */
  public static String spelled(String name) {
    return name.matches("[\\p{L}_][\\p{L}\\d_]*")
            && !Keywords.RESERVED.contains(name.toUpperCase(Locale.ROOT))
        ? name
        : Namespace.quoted(name);
  }
}
