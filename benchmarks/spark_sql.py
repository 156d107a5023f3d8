"""Times AS and batch top-10 on a cluster with two executors, beside Spark SQL on cached tables.

Both get the same SQL, and bring the whole answer to the driver as Arrow. Spark SQL's tables are
partitioned and sorted by document, as the shards are, and its optimiser has their statistics.
"""

from __future__ import annotations

import argparse
import math
import statistics
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pubmed
import pyarrow as pa
import pyarrow.parquet as pq
from pyspark.sql import DataFrame, SparkSession
from spark_cluster import EXECUTORS, Cluster

LEAST_SPEEDUP = 10
SHARD_BY = {"doc": "id", "dt": "doc", "da": "doc"}
# Without the hints Spark SQL shuffles dt, and takes twice as long. To hopscore they are comments.
BATCH = """SELECT source, id, score FROM (
             SELECT /*+ BROADCAST(a) */ a.source, b.doc AS id, COUNT(*) AS score,
                    ROW_NUMBER() OVER (PARTITION BY a.source ORDER BY COUNT(*) DESC, b.doc) AS place
             FROM (SELECT /*+ BROADCAST(s) */ source, term FROM input s JOIN dt ON doc = source) a
             JOIN dt b ON b.term = a.term
             WHERE b.doc <> a.source GROUP BY a.source, b.doc) AS ranked
           WHERE place <= 10"""
SETTINGS = {
    "spark.sql.cbo.enabled": "true",
    "spark.sql.cbo.joinReorder.enabled": "true",
    "spark.sql.cbo.planStats.enabled": "true",
    "spark.executor.extraJavaOptions": "-XX:+UseParallelGC",
}


@dataclass
class Run:
    """`steps` has, for each stage, its tasks, their seconds and the bytes that they shuffle."""

    seconds: float
    steps: list[tuple[int, float, int]]
    digest: tuple[int, float, float]

    @property
    def shuffled(self) -> int:
        return sum(written for _, _, written in self.steps)


def timed(cluster: Cluster, query: Callable[[], DataFrame]) -> Run:
    group = uuid.uuid4().hex
    cluster.session.sparkContext.setJobGroup(group, "")
    start = time.perf_counter()
    answer = query().toArrow()
    seconds = time.perf_counter() - start
    steps = [
        (stage.numTasks(), stage.executorRunTime() / 1e3, stage.shuffleWriteBytes())
        for stage in cluster.stages(group)
    ]
    ids, scores = (answer[name].to_numpy().astype(float) for name in ("id", "score"))
    return Run(seconds, steps, (len(answer), float(scores.sum()), float(scores @ ids)))


def build(spark: SparkSession, files: Path, store: Path, shards: int) -> None:
    """With one shard, every executor has a copy of all the tables."""
    start = time.perf_counter()
    for name, keys in pubmed.KEYS.items():
        writer = spark.read.parquet(str(files / name)).write.format("hopscore")
        writer.options(table=name, keys=",".join(keys), shardBy=SHARD_BY[name], shards=shards)
        writer.save(str(store))
    size = sum(file.stat().st_size for file in store.rglob("*.hop"))
    print(f"{shards} shards: {size / 1e6:.0f} MB in {time.perf_counter() - start:.0f} s")


def cache(spark: SparkSession, files: Path, partitions: int) -> None:
    spark.conf.set("spark.sql.shuffle.partitions", partitions)
    for name, key in SHARD_BY.items():
        rows = spark.read.parquet(str(files / name)).repartition(partitions, key)
        rows.sortWithinPartitions(key).createOrReplaceTempView(name)
        spark.sql(f"CACHE TABLE {name}")
        spark.sql(f"ANALYZE TABLE {name} COMPUTE STATISTICS FOR ALL COLUMNS")


def on_store(spark: SparkSession, store: Path, sql: str) -> DataFrame:
    return spark.read.format("hopscore").load(str(store), query=sql, input="input")


def measure(
    cluster: Cluster,
    system: Callable[[str], DataFrame],
    work: Sequence[tuple[str, pa.Table]],
    runs: int,
    warm_up_seconds: float,
) -> list[Run]:
    """The first `runs` pairs of a query and its sources are timed, and the rest warm up."""

    def run(sql: str, sources: pa.Table) -> Run:
        cluster.session.createDataFrame(sources).createOrReplaceTempView("input")
        return timed(cluster, partial(system, sql))

    end = time.perf_counter() + warm_up_seconds
    for each in work[runs:]:
        if time.perf_counter() < end:
            run(*each)
    return [run(*each) for each in work[:runs]]


def report(title: str, runs: list[Run], theirs: list[Run]) -> float:
    """Checks the answers, prints the medians and the middle run's stages, and gives the speedup."""
    for ours, expected in zip(runs, theirs, strict=True):
        assert all(map(math.isclose, ours.digest, expected.digest)), (title, ours, expected)
    seconds = statistics.median(run.seconds for run in runs)
    speedup = statistics.median(run.seconds for run in theirs) / seconds
    shuffled = statistics.median(run.shuffled for run in runs)
    print(f"{title}: {seconds:.2f} s ({speedup:.1f}x), {shuffled / 1e6:,.3f} MB shuffled")
    middle = sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]
    for tasks, busy, written in middle.steps:
        print(f"    {tasks:3} tasks, {busy:7.3f} s in all, {written:13,} bytes out", flush=True)
    return speedup


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=0.1)
    parser.add_argument("--shards", type=int, nargs="+", default=[1, EXECUTORS, 8])
    parser.add_argument("--sources", type=int, default=100, help="in a batch")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--warm-up", type=float, default=20, help="seconds for each query")
    options = parser.parse_args()

    tables = pubmed.generate(options.scale)
    draw, docs = np.random.default_rng(1), np.unique(tables["dt"]["doc"].to_numpy())
    drawn = [
        (each, pa.table({"source": draw.choice(docs, options.sources, replace=False)}))
        for each in pubmed.parameters(tables, options.runs + 40)
    ]
    queries = {"AS": pubmed.QUERIES["AS"], "Batch top-10": BATCH}
    works = {
        name: [(sql.format(**each), sources) for each, sources in drawn]
        for name, sql in queries.items()
    }
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder)
        for name in list(tables):
            pq.write_table(tables.pop(name), files / name)
        cluster = Cluster(files, "5g", **SETTINGS)
        try:
            spark = cluster.session
            time_it = partial(measure, cluster, runs=options.runs, warm_up_seconds=options.warm_up)
            ours = {}
            for shards in options.shards:
                build(spark, files, store := files / f"store{shards}", shards)
                for name, work in works.items():
                    ours[name, shards] = time_it(partial(on_store, spark, store), work)
            cache(spark, files, 4 * EXECUTORS)
            speedups = []
            for name, work in works.items():
                theirs = time_it(spark.sql, work)
                report(f"{name}, Spark SQL", theirs, theirs)
                for shards in options.shards:
                    speedups.append(report(f"{name}, {shards} shards", ours[name, shards], theirs))
        finally:
            cluster.close()
    return 0 if min(speedups) >= LEAST_SPEEDUP else 1


if __name__ == "__main__":
    sys.exit(main())
