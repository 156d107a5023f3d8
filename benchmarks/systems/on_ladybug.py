"""Ladybug, the maintained Kuzu, in this process: node and relationship tables, filled by COPY."""

from __future__ import annotations

import ladybug

from systems import TOP, Scores, Setup, Source, System, bytes_under

_SIMILAR = "MATCH (d1:Doc {id: $doc})-[a:HAS]->(:Term)<-[b:HAS]-(d2:Doc) RETURN d2.id AS id, "
_BOTH = "MATCH (:Term {id: $t1})<-[:HAS]-(d:Doc)-[:HAS]->(:Term {id: $t2}) WITH d "
QUERIES = {
    "SD": _SIMILAR + "count(*) AS score",
    "FSD": _SIMILAR + "sum(a.fre * b.fre / (abs(1.0 * d1.year - 1.0 * d2.year) + 1.0)) AS score",
    "AD": _BOTH + "MATCH (d)-[:WRITER]->(p:Author) RETURN p.id AS id, count(*) AS score",
    "FAD": _BOTH + "MATCH (d)-[h:HAS]->(t:Term) RETURN t.id AS id, 1.0 * sum(h.fre) AS score",
    # As one pattern, this outgrows its buffer pool.
    "AS": """MATCH (:Author {id: $author})<-[:WRITER]-(:Doc)-[a:HAS]->(t:Term)
             WITH t, 1.0 * sum(a.fre) AS weight MATCH (t)<-[b:HAS]-(d:Doc)
             WITH d, sum(weight * b.fre / (2017.0 - d.year)) AS weight
             MATCH (d)-[:WRITER]->(p:Author) RETURN p.id AS id, sum(weight) AS score""",
}


class Loaded(System):
    def __init__(self, setup: Setup) -> None:
        self.store = setup.store
        self.db = ladybug.Database(str(setup.store / "db"), buffer_pool_size=setup.memory_gb << 30)
        self.connection = ladybug.Connection(self.db, num_threads=setup.threads)
        doc, dt, da = (f"'{setup.tables / name}.parquet'" for name in ("doc", "dt", "da"))
        for statement in (
            "CREATE NODE TABLE Doc(id INT32 PRIMARY KEY, year INT32)",
            "CREATE NODE TABLE Term(id INT32 PRIMARY KEY)",
            "CREATE NODE TABLE Author(id INT32 PRIMARY KEY)",
            "CREATE REL TABLE HAS(FROM Doc TO Term, fre INT32)",
            "CREATE REL TABLE WRITER(FROM Doc TO Author)",
            f"COPY Doc FROM {doc}",
            f"COPY Term FROM (LOAD FROM {dt} RETURN DISTINCT term)",
            f"COPY Author FROM (LOAD FROM {da} RETURN DISTINCT author)",
            f"COPY HAS FROM {dt}",
            f"COPY WRITER FROM {da}",
            "CHECKPOINT",
        ):
            self.connection.execute(statement)

    def scores(self, query: str, source: Source, top: bool) -> Scores:
        text = QUERIES[query] + (f" ORDER BY score DESC, id LIMIT {TOP}" if top else "")
        used = {name: value for name, value in source.items() if f"${name}" in text}
        try:
            result = self.connection.execute(text, used)
        except RuntimeError as failure:
            if "buffer pool is full" in str(failure):
                raise MemoryError from failure
            raise
        assert not isinstance(result, list)
        table = result.get_as_arrow(1 << 16)
        result.close()
        return table["id"], table["score"]

    def stored_bytes(self) -> int:
        return bytes_under(self.store)
