package io.hopscore.engine;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Cancellation;
import io.hopscore.core.Type;
import io.hopscore.store.Link;
import io.hopscore.store.Snapshot;
import io.hopscore.store.table.StoredTable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Guesses the links that one table's columns lack, for a person to accept. A guess rests on names
 * and values alone, so no query changes it.
 */
public final class LinkSuggestions {
  private static final Pattern ID = Pattern.compile("(?i:id|.*[_ ]id)|.*[a-z]I[dD]");
  // These name an end of an edge, and not what stands there.
  private static final Pattern END =
      Pattern.compile("src|dst|source|target|from|to|origin|dest|destination|parent|child");
  private static final int SAMPLE = 200;
  private static final int SHARED_PREFIX = 4;
  private static final int NARROW_TABLE = 4;
  // These bound the work in a store of thousands of tables, or a table of thousands of columns.
  private static final int MOST_COMPARISONS = 10_000;
  private static final int MOST_SUGGESTIONS = 20;
  private static final int MOST_PER_COLUMN = 2;

  /** What speaks for a link besides its values, the strongest first. */
  public enum Reason {
    /** The target is a key, and the column is named after it or after its table. */
    NAME(0.5),
    /** The target is a key, and has the column's texts. */
    TEXTS(0.8),
    /** The target is a key, and has the column's numbers. That may be chance. */
    NUMBERS(0.9),
    /** The two are in one table, and are named as the ends of an edge are. */
    PAIR(0.3),
    /** Neither is a key, but they have one name. */
    SAME_NAME(0.5);

    private final double leastShare;

    Reason(double leastShare) {
      this.leastShare = leastShare;
    }
  }

  /** A link, and its evidence: of {@code tried} values of the column, the target has so many. */
  public record Suggestion(Link link, Reason reason, int found, int tried) {}

  private final Snapshot snapshot;
  private final StoredTable table;
  private final Cancellation cancellation;
  private final List<ColumnProfile> keys = new ArrayList<>();
  // The columns of the other tables, under each stem that would name them.
  private final ListMultimap<String, ColumnProfile> named = ArrayListMultimap.create();
  private final Set<List<String>> linked = new HashSet<>();
  private final Set<List<String>> targets = new HashSet<>();
  private final Map<ColumnProfile, ColumnValues> read = new HashMap<>();
  private int comparisons;

  LinkSuggestions(Snapshot snapshot, StoredTable table, Cancellation cancellation) {
    this.snapshot = snapshot;
    this.table = table;
    this.cancellation = cancellation;
    for (Outline.Linked link : Outline.links(snapshot)) {
      linked.add(List.of(link.table(), link.column()));
      targets.add(List.of(link.target(), link.targetColumn()));
    }
    snapshot.stored().stream()
        .filter(other -> !other.equals(table))
        .flatMap(LinkSuggestions::identifiers)
        .filter(other -> !linked.contains(place(other)))
        .forEach(
            other -> {
              stems(other).forEach(stem -> named.put(stem, other));
              if (other.isKey()) {
                keys.add(other);
              }
            });
  }

  List<Suggestion> all() {
    List<ColumnProfile> columns = identifiers(table).toList();
    List<ColumnProfile> open = columns.stream().filter(it -> !linked.contains(place(it))).toList();
    List<Suggestion> found = new ArrayList<>();
    open.forEach(column -> found.addAll(best(column, Reason.NAME, namedKeys(column))));
    // Small numbers are in any column of ids. Beside film, user is not taken for a film too.
    Set<String> claimed =
        Stream.concat(found.stream().map(Suggestion::link), snapshot.links().all().stream())
            .filter(link -> link.table().equalsIgnoreCase(table.name()))
            .filter(link -> !END.matcher(stem(link.column())).matches())
            .map(Link::target)
            .collect(Collectors.toSet());
    Set<String> settled = found.stream().map(it -> it.link.column()).collect(Collectors.toSet());
    for (ColumnProfile column : open) {
      if (found.size() < MOST_SUGGESTIONS
          && !settled.contains(column.name())
          && !targets.contains(place(column))) {
        found.addAll(withoutName(column, columns, claimed));
      }
    }
    return found.stream()
        .sorted(Comparator.comparing(Suggestion::reason))
        .limit(MOST_SUGGESTIONS)
        .toList();
  }

  /** Of two keys of one name, the one whose table says more about each thing is the target. */
  private Stream<ColumnProfile> namedKeys(ColumnProfile column) {
    return named.get(stem(column.name())).stream()
        .filter(ColumnProfile::isKey)
        .filter(
            key ->
                !column.isKey()
                    || !key.name().equalsIgnoreCase(column.name())
                    || (!targets.contains(place(column)) && texts(key.table()) > texts(table)));
  }

  private List<Suggestion> withoutName(
      ColumnProfile column, List<ColumnProfile> columns, Set<String> claimed) {
    boolean isEnd = END.matcher(stem(column.name())).matches();
    boolean isId = isEnd || ID.matcher(column.name()).matches();
    boolean mayName = isId || columns.size() <= NARROW_TABLE;
    List<Suggestion> found = new ArrayList<>();
    if (column.type() == Type.TEXT && column.distinct() > 2 && (isId || !column.isKey())) {
      found.addAll(best(column, Reason.TEXTS, keys.stream()));
    } else if (column.type() == Type.INTEGER && isId && !stem(column.name()).isEmpty()) {
      found.addAll(
          best(
              column,
              Reason.NUMBERS,
              keys.stream()
                  .filter(key -> ID.matcher(key.name()).matches() || key.column() == 0)
                  .filter(key -> isEnd || 2 * column.distinct() >= key.distinct())
                  .filter(key -> !claimed.contains(key.table().name()))));
    }
    if (mayName && found.stream().noneMatch(it -> it.reason == Reason.TEXTS)) {
      found.addAll(
          best(
              column,
              Reason.PAIR,
              columns.stream()
                  .filter(other -> other.column() < column.column() && arePair(column, other))));
      found.addAll(
          best(
              column,
              Reason.SAME_NAME,
              named.get(stem(column.name())).stream()
                  .filter(other -> !column.isKey() && !other.isKey())
                  .filter(other -> other.distinct() >= column.distinct())));
    }
    return found;
  }

  /** The candidates that have the most of a column's values, and of those the smallest. */
  private List<Suggestion> best(
      ColumnProfile column, Reason reason, Stream<ColumnProfile> candidates) {
    List<ColumnProfile> possible =
        candidates
            .limit(Math.max(0, MOST_COMPARISONS - comparisons))
            .filter(other -> other.type() == column.type())
            .filter(other -> other.distinct() >= reason.leastShare * (double) column.distinct())
            .sorted(Comparator.comparingLong(ColumnProfile::distinct))
            .toList();
    comparisons += possible.size();
    List<Object> values = possible.isEmpty() ? List.of() : valuesOf(column).sample(SAMPLE);
    List<Suggestion> found = new ArrayList<>();
    for (ColumnProfile other : possible) {
      cancellation.check();
      int least = (int) Math.ceil(reason.leastShare * values.size());
      int shared = shared(values, other, least);
      if (shared > 0) {
        Link link = new Link(table.name(), column.name(), other.table().name(), other.name());
        found.add(new Suggestion(link, reason, shared, values.size()));
      }
    }
    found.sort(Comparator.comparingInt(it -> -it.found));
    return found.subList(0, Math.min(MOST_PER_COLUMN, found.size()));
  }

  /** How many of some values a column has; or 0, as soon as it cannot be {@code least}. */
  private int shared(List<Object> values, ColumnProfile other, int least) {
    int left = values.size();
    try {
      ColumnValues theirs = valuesOf(other);
      for (Object value : values) {
        if (!theirs.has(value) && --left < least) {
          return 0;
        }
      }
      return left;
    } catch (HopscoreException damaged) {
      // A damaged table says so when it is asked, and spoils no other table's suggestions.
      return 0;
    }
  }

  private ColumnValues valuesOf(ColumnProfile column) {
    return read.computeIfAbsent(column, key -> new ColumnValues(column, cancellation));
  }

  /** As src and dst, follower_id and followee_id, or id and parent_id. */
  private static boolean arePair(ColumnProfile column, ColumnProfile earlier) {
    String stem = stem(column.name());
    String other = stem(earlier.name());
    return END.matcher(stem).matches()
        ? END.matcher(other).matches() || stem.equals("parent")
        : !stem.equals(other) && stem.regionMatches(0, other, 0, SHARED_PREFIX);
  }

  /** The columns that could name things. */
  private static Stream<ColumnProfile> identifiers(StoredTable table) {
    return ColumnProfile.allOf(table)
        .filter(it -> Outline.kind(table).equals("table") && it.distinct() > 0)
        .filter(it -> it.type() == Type.INTEGER || it.type() == Type.TEXT);
  }

  private static long texts(StoredTable table) {
    return table.definition().types().stream().filter(type -> type == Type.TEXT).count();
  }

  /** The stem of film, film_id and filmId is film. That of id is empty. */
  private static String stem(String name) {
    String bare = ID.matcher(name).matches() ? name.replaceFirst("[_ ]?..$", "") : name;
    return bare.toLowerCase(Locale.ROOT);
  }

  /** A column goes by its own stem or, if it is called id, by its table's name or its singular. */
  private static Stream<String> stems(ColumnProfile column) {
    String own = stem(column.name());
    String table = column.table().name().toLowerCase(Locale.ROOT);
    return own.isEmpty()
        ? Stream.of(
                table,
                table.replaceFirst("s$", ""),
                table.replaceFirst("es$", ""),
                table.replaceFirst("ies$", "y"))
            .filter(stem -> !stem.isEmpty())
            .distinct()
        : Stream.of(own);
  }

  private static List<String> place(ColumnProfile column) {
    return List.of(column.table().name(), column.name());
  }
}
