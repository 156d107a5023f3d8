package io.hopscore.exec.series;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Ascii;
import io.hopscore.api.HopscoreException;
import io.hopscore.function.scalar.Ticks;
import io.hopscore.runtime.Vector;
import io.hopscore.series.Series;
import io.hopscore.series.Timeline;
import io.hopscore.store.Catalog;
import io.hopscore.store.table.SeriesDefinition;
import io.hopscore.store.table.Table;
import it.unimi.dsi.fastutil.ints.Int2ObjectMap;
import it.unimi.dsi.fastutil.ints.Int2ObjectOpenHashMap;
import java.util.Arrays;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds the series that handles name, for one query. */
final class SeriesTables {
  /** A series, and its table's. */
  record Found(Track track, SeriesDefinition table, String tableName) {}

  private final Catalog catalog;
  private final Map<String, Found> byHandle = new HashMap<>();
  private final IdentityHashMap<Vector, Int2ObjectMap<Found>> byId = new IdentityHashMap<>();

  SeriesTables(Catalog catalog) {
    this.catalog = catalog;
  }

  /** The number of series that have been found. */
  int size() {
    return byHandle.size();
  }

  /** The series in a row that is not null. */
  Found at(Vector handles, int row) {
    if (handles.storage() != Vector.Storage.IDS) {
      return of(handles.textAt(row));
    }
    return byId.computeIfAbsent(handles, key -> new Int2ObjectOpenHashMap<>())
        .computeIfAbsent(handles.ids()[row], id -> of(handles.textAt(row)));
  }

  /** Those of several tables are placed by their times, from the earliest of any. */
  static List<Track> together(Found[] all) {
    Found first = all[0];
    Track[] tracks = new Track[all.length];
    boolean alike = true;
    for (int at = 0; at < all.length; at++) {
      tracks[at] = all[at].track;
      alike &= all[at].table.id() == first.table.id();
    }
    if (!alike) {
      long origin =
          Stream.of(all).mapToLong(each -> each.table.timeline().origin()).min().orElseThrow();
      long step =
          Stream.of(all).mapToLong(each -> each.table.timeline().step()).max().orElseThrow();
      Timeline common = new Timeline(first.table.timeline().type(), origin, Math.max(1, step));
      for (int at = 0; at < all.length; at++) {
        Timeline own = all[at].table.timeline();
        if (own.type() != common.type()
            || (own.step() != step && own.step() != 0)
            || Ticks.subtract(own.origin(), origin) % common.step() != 0) {
          throw HopscoreException.invalid(
              "The series of %s cannot be combined, since their times differ in type or step, or fall between each other's."
                  .formatted(
                      Stream.of(all)
                          .map(Found::tableName)
                          .distinct()
                          .collect(Collectors.joining(" and "))));
        }
        tracks[at] =
            new Track(tracks[at].series(), common.position(tracks[at].series().firstTime()));
      }
    }
    return Arrays.asList(tracks);
  }

  private Found of(String text) {
    return byHandle.computeIfAbsent(text, this::find);
  }

  private Found find(String text) {
    SeriesDefinition.Handle handle =
        SeriesDefinition.Handle.of(text)
            .orElseThrow(
                () ->
                    HopscoreException.invalid(
                        "'%s' is no series. Pass the column series of a table from CREATE SERIES TABLE."
                            .formatted(Ascii.truncate(text, 40, "..."))));
    for (Table table : catalog.tables()) {
      SeriesDefinition definition = table.definition().series();
      Series series =
          definition != null && definition.id() == handle.table()
              ? table.series().get(handle.number())
              : null;
      if (series != null) {
        return new Found(
            new Track(series, requireNonNull(definition).timeline().position(series.firstTime())),
            definition,
            table.name());
      }
    }
    throw new HopscoreException(
        HopscoreException.Code.NOT_FOUND,
        "The series "
            + text
            + " no longer exists: it was deleted, or its table was dropped or replaced.");
  }
}
