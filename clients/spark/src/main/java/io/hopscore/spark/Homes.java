package io.hopscore.spark;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import com.google.common.hash.Hashing;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.apache.spark.SparkEnv;
import org.apache.spark.storage.BlockManager;
import org.apache.spark.storage.BlockManagerId;
import scala.jdk.javaapi.CollectionConverters;

/**
 * Gives each shard an executor that its tasks prefer, so that it is copied once. Each shard ranks
 * the executors by a hash, and takes the first that has room. So few shards move when an executor
 * comes or goes.
 */
final class Homes {
  private Homes() {}

  /** For each shard, a location as Spark's scheduler writes it; or none, without executors. */
  static List<String> of(int shards) {
    BlockManager blocks = SparkEnv.get().blockManager();
    List<BlockManagerId> executors =
        CollectionConverters.asJava(blocks.master().getPeers(blocks.blockManagerId()));
    Multiset<String> taken = HashMultiset.create();
    List<String> homes = new ArrayList<>();
    while (homes.size() < shards && !executors.isEmpty()) {
      String home =
          executors.stream()
              .map(id -> "executor_" + id.host() + "_" + id.executorId())
              .filter(each -> taken.count(each) * executors.size() < shards)
              .max(
                  Comparator.comparingLong(
                      each ->
                          Hashing.farmHashFingerprint64()
                              .hashString(homes.size() + each, UTF_8)
                              .asLong()))
              .orElseThrow();
      taken.add(home);
      homes.add(home);
    }
    return homes;
  }
}
