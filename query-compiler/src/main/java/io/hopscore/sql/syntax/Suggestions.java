package io.hopscore.sql.syntax;

import static java.util.stream.Collectors.joining;

import java.util.Collection;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.apache.commons.text.similarity.DamerauLevenshteinDistance;

/** Finds the names that a mistyped one may have meant. */
public final class Suggestions {
  private static final int MOST_SUGGESTED = 3;
  private static final int MOST_LISTED = 20;

  private Suggestions() {}

  /** A question such as "Did you mean title?", or nothing if no name is near. */
  public static String near(String word, Collection<String> names) {
    DamerauLevenshteinDistance distance =
        new DamerauLevenshteinDistance(Math.min(3, 1 + word.length() / 5));
    Map<String, Integer> distances = new TreeMap<>();
    for (String name : names) {
      int edits = distance.apply(word.toLowerCase(Locale.ROOT), name.toLowerCase(Locale.ROOT));
      if (edits > 0) {
        distances.put(name, edits);
      }
    }
    String nearest =
        distances.entrySet().stream()
            .sorted(Map.Entry.comparingByValue())
            .limit(MOST_SUGGESTED)
            .map(Map.Entry::getKey)
            .collect(joining(" or "));
    return nearest.isEmpty() ? "" : "Did you mean " + nearest + "?";
  }

  /** The near names, or else the first of all the names. */
  public static String nearOrAll(String word, Collection<String> names, String plural) {
    String near = near(word, names);
    if (!near.isEmpty() || names.isEmpty()) {
      return names.isEmpty() ? "There are no " + plural + "." : near;
    }
    String listed = names.stream().limit(MOST_LISTED).collect(joining(", "));
    return "The " + plural + " are " + listed + (names.size() > MOST_LISTED ? ", and more." : ".");
  }
}
