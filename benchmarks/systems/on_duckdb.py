"""DuckDB in this process. Its guide advises sorting by what is filtered: each key gets a copy."""

from __future__ import annotations

import re

import duckdb
import pyarrow as pa
from pubmed import KEYS

from systems import PER_SOURCE_SQL, SQL, Array, Scores, Setup, Source, System, bytes_under, sql

# More sources than this in one query outgrow its memory.
SOURCES_PER_QUERY = 10


class Loaded(System):
    queries = SQL

    def __init__(self, setup: Setup) -> None:
        self.store = setup.store
        self.db = duckdb.connect(setup.store / "db")
        self.db.execute(f"SET threads = {setup.threads}; SET memory_limit = '{setup.memory_gb}GB'")
        for name, keys in KEYS.items():
            file = setup.tables / f"{name}.parquet"
            self.db.execute(f"CREATE TABLE {name} AS FROM '{file}' ORDER BY {keys[0]}")
            for key in keys[1:]:
                self.db.execute(f"CREATE TABLE {name}_by_{key} AS FROM {name} ORDER BY {key}")
        self.db.execute("CHECKPOINT")

    def scores(self, query: str, source: Source, top: bool) -> Scores:
        text = sql(query, source, top)
        text = re.sub(r"(JOIN dt)( dt2| b)|(FROM dt)( WHERE term)", r"\1\3_by_term\2\4", text)
        table = self.db.sql(text.replace("FROM da da1", "FROM da_by_author da1")).to_arrow_table()
        return table["id"], table["score"]

    def best_of_each(self, docs: Array) -> Array:
        text = PER_SOURCE_SQL.replace("JOIN dt b", "JOIN dt_by_term b")
        parts = []
        for start in range(0, len(docs), SOURCES_PER_QUERY):
            self.db.register("input", pa.table({"doc": docs[start : start + SOURCES_PER_QUERY]}))
            parts.append(self.db.sql(text).to_arrow_table())
        scores: Array = pa.concat_tables(parts)["score"].to_numpy()
        return scores

    def stored_bytes(self) -> int:
        return bytes_under(self.store)
