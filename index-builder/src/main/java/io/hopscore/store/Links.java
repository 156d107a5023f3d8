package io.hopscore.store;

import com.google.common.collect.Lists;
import io.hopscore.proto.Stored;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;

/** The links of a store, in order of table and column. A column has one at most. */
public record Links(List<Link> all) {
  private static final Comparator<Link> BY_COLUMN =
      Comparator.comparing(Link::table, String.CASE_INSENSITIVE_ORDER)
          .thenComparing(Link::column, String.CASE_INSENSITIVE_ORDER);

  /** Of several links from one column, the first counts. */
  public Links {
    Set<Link> distinct = new TreeSet<>(BY_COLUMN);
    all.forEach(distinct::add);
    all = List.copyOf(distinct);
  }

  static Links read(List<Stored.Link> stored) {
    return new Links(
        Lists.transform(
            stored,
            it -> new Link(it.getTable(), it.getColumn(), it.getTarget(), it.getTargetColumn())));
  }

  List<Stored.Link> write() {
    return Lists.transform(
        all,
        link ->
            Stored.Link.newBuilder()
                .setTable(link.table())
                .setColumn(link.column())
                .setTarget(link.target())
                .setTargetColumn(link.targetColumn())
                .build());
  }

  public boolean has(String table, String column) {
    return all.stream().anyMatch(link -> link.isFrom(table, column));
  }

  /** These and some more, each of which takes the place of any that its column has. */
  public Links with(List<Link> more) {
    List<Link> both = new ArrayList<>(more);
    both.addAll(all);
    return new Links(both);
  }

  public Links without(String table, String column) {
    return keeping(link -> !link.isFrom(table, column));
  }

  public Links keeping(Predicate<Link> test) {
    return all.stream().allMatch(test) ? this : new Links(all.stream().filter(test).toList());
  }

  /** The links from and to a column follow it to its new name. */
  public Links withColumnRenamed(String table, String from, String to) {
    return new Links(
        Lists.transform(
            all,
            link ->
                new Link(
                    link.table(),
                    link.isFrom(table, from) ? to : link.column(),
                    link.target(),
                    link.isTo(table, from) ? to : link.targetColumn())));
  }

  /**
   * Links follow their tables. A table that takes over another's name replaces that one, as in a
   * nightly swap. So the links of other tables lead to it, and it inherits those that it lacks.
   *
   * @param newNames by the old ones, in any letter case
   */
  public Links withTablesRenamed(Map<String, String> newNames) {
    Set<String> taken = names(newNames.values());
    List<Link> moved = new ArrayList<>();
    List<Link> inherited = new ArrayList<>();
    for (Link link : all) {
      String table = newNames.getOrDefault(link.table(), link.table());
      String target = newNames.getOrDefault(link.target(), link.target());
      String successor = taken.contains(link.target()) ? link.target() : target;
      boolean isReplaced = newNames.containsKey(link.table()) && taken.contains(link.table());
      moved.add(
          new Link(table, link.column(), isReplaced ? target : successor, link.targetColumn()));
      if (isReplaced) {
        inherited.add(new Link(link.table(), link.column(), successor, link.targetColumn()));
      }
    }
    return new Links(inherited).with(moved);
  }

  private static Set<String> names(Collection<String> given) {
    Set<String> names = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    names.addAll(given);
    return names;
  }
}
