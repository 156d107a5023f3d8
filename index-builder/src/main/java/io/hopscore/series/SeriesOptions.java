package io.hopscore.series;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.primitives.Doubles;
import com.google.common.primitives.Ints;
import io.hopscore.api.HopscoreException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/**
 * How the series of a table are repaired and compressed.
 *
 * @param maxError a segment whose error norm is at most this is not split; 0 if none was stated
 * @param raw whether the values are kept beside the segments
 * @param length of a fixed segment
 * @param filler the value of {@link Fill#NUMBER}
 * @param stated the texts that it was read from
 */
public record SeriesOptions(
    Family family,
    double maxError,
    boolean raw,
    Segments segments,
    int length,
    Fill fill,
    double filler,
    Merge merge,
    Map<String, String> stated) {
  /** Larger values could overflow a sum of their squares. */
  static final double LARGEST_VALUE = 1e100;

  private static final List<String> NAMES =
      List.of("family", "max_error", "raw", "segments", "segment_length", "fill", "merge");

  /** Where segments end. */
  public enum Segments {
    TREE,
    FIXED,
    SLIDING
  }

  /** What takes the place of a missing or null value. */
  public enum Fill {
    NONE,
    PREVIOUS,
    LINEAR,
    NUMBER
  }

  /** What takes the place of several values at one time. */
  public enum Merge {
    NONE,
    AVG,
    SUM,
    MIN,
    MAX
  }

  /** Throws if an option is unknown, or they do not go together. */
  public static SeriesOptions of(Map<String, String> stated) {
    for (String name : stated.keySet()) {
      require(
          NAMES.contains(name),
          "A series table has no option "
              + name
              + ". Its options are "
              + String.join(", ", NAMES)
              + " and step.");
    }
    Double filler = Doubles.tryParse(stated.getOrDefault("fill", ""));
    Double maxError = Doubles.tryParse(stated.getOrDefault("max_error", "0"));
    Integer length = Ints.tryParse(stated.getOrDefault("segment_length", "0"));
    require(maxError != null && maxError >= 0, "max_error must be a number that is not negative.");
    require(filler == null || Math.abs(filler) <= LARGEST_VALUE, "fill is too large a number.");
    SeriesOptions options =
        new SeriesOptions(
            choice(stated, "family", Family.LINEAR, List.of(Family.values())),
            requireNonNull(maxError),
            choice(stated, "raw", true, List.of(true, false)),
            choice(stated, "segments", Segments.TREE, List.of(Segments.values())),
            length == null ? -1 : length,
            filler != null
                ? Fill.NUMBER
                : choice(stated, "fill", Fill.NONE, List.of(Fill.NONE, Fill.PREVIOUS, Fill.LINEAR)),
            filler == null ? 0 : filler,
            choice(stated, "merge", Merge.NONE, List.of(Merge.values())),
            new TreeMap<>(stated));
    options.check();
    return options;
  }

  private void check() {
    if (segments == Segments.FIXED) {
      require(length > 0, "Fixed segments need a segment_length, which is a whole number above 0.");
      require(
          maxError == 0 && raw,
          "Fixed segments cannot promise a max_error, nor do without raw values.");
    } else {
      require(length == 0, "segment_length goes with segments = 'fixed'.");
      require(
          maxError > 0 || segments == Segments.TREE, "Sliding segments need a max_error above 0.");
      require(maxError > 0 || raw, "raw = false needs a max_error above 0.");
    }
  }

  private static <T> T choice(Map<String, String> stated, String name, T otherwise, List<T> all) {
    String given = stated.getOrDefault(name, otherwise.toString());
    return all.stream()
        .filter(each -> each.toString().equalsIgnoreCase(given))
        .findFirst()
        .orElseThrow(
            () ->
                HopscoreException.invalid(
                    "%s cannot be '%s'. Choose from %s%s."
                        .formatted(
                            name,
                            given,
                            all.stream()
                                .map(each -> each.toString().toLowerCase(Locale.ROOT))
                                .collect(joining(", ")),
                            name.equals("fill") ? ", or a number" : "")));
  }

  private static void require(boolean holds, String message) {
    if (!holds) {
      throw HopscoreException.invalid(message);
    }
  }
}
