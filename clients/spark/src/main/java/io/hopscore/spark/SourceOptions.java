package io.hopscore.spark;

import com.google.common.base.Splitter;
import com.google.common.collect.Maps;
import com.google.common.primitives.Ints;
import io.hopscore.api.HopscoreException;
import io.hopscore.api.Load;
import io.hopscore.engine.Request;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.arrow.vector.types.pojo.Schema;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;

/** The options of one read or write, by their names in any letter case. */
final class SourceOptions {
  private static final List<String> OF_SERVER = List.of("uri", "token", "tlsCa");
  private final Map<String, String> given = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);

  SourceOptions(Map<String, String> options) {
    options.forEach(
        (name, value) -> {
          if (value != null) {
            given.put(name, value);
          }
        });
    // Spark's catalog adds a path to a table's options, or repeats them under this prefix.
    if (given.containsKey("uri") == given.containsKey("path")
        || given.keySet().stream().anyMatch(name -> name.startsWith("option."))) {
      throw HopscoreException.invalid(
          "Give either the option uri, for a server, or one path, for a store, to load, save or CREATE TEMPORARY VIEW. saveAsTable and CREATE TABLE are not supported.");
    }
    if (given.containsKey("__partition_columns") || given.containsKey("__clustering_columns")) {
      throw HopscoreException.invalid(
          "hopscore has the options shardBy and cluster in place of partitionBy and clusterBy.");
    }
  }

  static HopscoreException taken(String table) {
    return new HopscoreException(
        HopscoreException.Code.ALREADY_EXISTS,
        "The table " + table + " already exists. Choose another mode, such as overwrite.");
  }

  boolean isServer() {
    return given.containsKey("uri");
  }

  /** Throws for an option that is neither one of these nor says where the tables are. */
  void allow(String action, String... names) {
    List<String> allowed =
        Stream.concat((isServer() ? OF_SERVER : List.of("path")).stream(), Stream.of(names))
            .toList();
    for (String name : given.keySet()) {
      // As in Spark's own sources, those of a file system are passed on to Hadoop.
      if (allowed.stream().noneMatch(name::equalsIgnoreCase) && !name.startsWith("fs.")) {
        throw HopscoreException.invalid(
            "%s has no option %s. Its options are %s."
                .formatted(action, name, String.join(", ", allowed)));
      }
    }
  }

  Optional<String> get(String name) {
    return Optional.ofNullable(given.get(name));
  }

  String required(String name) {
    return get(name)
        .orElseThrow(() -> HopscoreException.invalid("The option " + name + " is missing."));
  }

  Optional<Integer> count(String name) {
    return get(name)
        .map(
            text ->
                Optional.ofNullable(Ints.tryParse(text))
                    .filter(count -> count > 0)
                    .orElseThrow(
                        () ->
                            HopscoreException.invalid(
                                "The option %s must be a whole number above 0, and not %s."
                                    .formatted(name, text))));
  }

  /** The query for all the rows that a read names. */
  String query() {
    if (given.containsKey("table") == given.containsKey("query")) {
      throw HopscoreException.invalid("Give either the option table or the option query.");
    }
    return get("query").orElseGet(() -> Request.allOf(required("table")).sql());
  }

  /** The columns that a write stores, with its keys and its cluster. */
  Schema declared(StructType columns) {
    return Load.create(required("table"))
        .keys(names("keys"))
        .cluster(names("cluster"))
        .declare(SparkTypes.toArrow(columns));
  }

  Configuration hadoop(SparkSession spark) {
    Configuration configuration = spark.sessionState().newHadoopConf();
    Maps.filterKeys(given, name -> name.startsWith("fs.")).forEach(configuration::set);
    return configuration;
  }

  private String[] names(String option) {
    return Splitter.on(',')
        .trimResults()
        .omitEmptyStrings()
        .splitToStream(get(option).orElse(""))
        .toArray(String[]::new);
  }
}
