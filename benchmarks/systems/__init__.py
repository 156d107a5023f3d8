"""The systems under test. Each has a module, so that a process imports only the one it measures."""

from __future__ import annotations

import importlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import pubmed
import recipes

Array = npt.NDArray[Any]
Source = Mapping[str, int]
Scores = tuple[Array, Array]

NAMES = ["hopscore", "duckdb", "scipy", "graphblas", "ladybug"]
SQL = pubmed.QUERIES | recipes.QUERIES
TOP = 100
PER_SOURCE = 10
PER_SOURCE_SQL = f"""
    SELECT s.doc AS source, b.doc AS id, COUNT(*) AS score
    FROM input s JOIN dt a ON a.doc = s.doc JOIN dt b ON b.term = a.term GROUP BY s.doc, b.doc
    QUALIFY ROW_NUMBER() OVER (PARTITION BY s.doc ORDER BY COUNT(*) DESC, b.doc) <= {PER_SOURCE}"""


@dataclass(frozen=True)
class Setup:
    """`tables` holds a Parquet file per table, and `store` is the system's to fill."""

    tables: Path
    store: Path
    threads: int
    memory_gb: int


class System:
    """Constructing one loads the tables."""

    queries: Collection[str] = pubmed.QUERIES
    warm_up_seconds = 0

    def warm_up(self) -> None:
        """Brings it to the state of a service that has been running for a while."""

    def scores(self, query: str, source: Source, top: bool) -> Scores:
        """The ids and their scores: all of them, or the best hundred."""
        raise NotImplementedError

    def best_of_each(self, docs: Array) -> Array | None:
        """The ten best scores of SD for each document, in any order; None if it has no such job."""
        return None

    def stored_bytes(self) -> int:
        raise NotImplementedError

    def reopen(self) -> float | None:
        """Restarts its server, if it has one, and gives the seconds until the first answer."""
        return None

    def close(self) -> None:
        """Ends any process that it started."""


def load(name: str, setup: Setup) -> System:
    system: System = importlib.import_module(f"systems.on_{name}").Loaded(setup)
    return system


def sql(query: str, source: Source, top: bool) -> str:
    order = f" ORDER BY score DESC, id LIMIT {TOP}" if top else ""
    return SQL[query].format(**source) + order


def best(ids: Array, scores: Array) -> Scores:
    kept = np.argpartition(-scores, TOP)[:TOP] if len(ids) > TOP else np.arange(len(ids))
    kept = kept[np.argsort(-scores[kept])]
    return ids[kept], scores[kept]


def bytes_under(directory: Path) -> int:
    return sum(file.stat().st_size for file in directory.rglob("*") if file.is_file())
