"""Builds a sharded store with Spark, and finds the films that share the most fans with each film.

spark-submit --jars "$(bin/spark-jar)" examples/spark_similar.py STORE

STORE is a path on any Hadoop file system that the executors can reach. The likes are generated: a
user likes films of one genre.
"""

import sys

from pyspark.sql import SparkSession

FILMS, GENRES, LIKES = 200, 10, 100_000
SIMILAR = """
    SELECT s.film, b.film AS other, COUNT(*) AS fans
    FROM input s JOIN likes a ON a.film = s.film JOIN likes b ON b.fan = a.fan
    WHERE b.film <> s.film GROUP BY s.film, b.film
    QUALIFY ROW_NUMBER() OVER (PARTITION BY s.film ORDER BY fans DESC, other) <= 5"""


def main(store: str) -> None:
    spark = SparkSession.builder.appName("similar films").getOrCreate()
    likes = spark.range(LIKES).selectExpr(
        "id DIV 5 AS fan",
        f"pmod(hash(id), {FILMS // GENRES}) * {GENRES} + (id DIV 5) % {GENRES} AS film",
    )
    likes.write.format("hopscore").save(
        store, mode="overwrite", table="likes", shardBy="film", shards=4, keys="film, fan"
    )

    spark.range(FILMS).toDF("film").createOrReplaceTempView("films")
    similar = spark.read.format("hopscore").load(store, query=SIMILAR, input="films").cache()
    similar.orderBy("film", similar.fans.desc()).show(10)
    found = similar.count()
    alike = similar.where(f"film % {GENRES} = other % {GENRES}").count()
    print(
        f"{found // FILMS} similar films for each of {FILMS} films; "
        f"{alike / found:.0%} are of the same genre"
    )


if __name__ == "__main__":
    main(sys.argv[1])
