"""Drills down through a wide log, beside DuckDB and chDB on tables sorted by the same columns.

Each click adds, negates or removes a restriction on a value from the last result, and redraws the
top ten of every column. Every system answers the same clicks, and the answers are compared.
"""

from __future__ import annotations

import argparse
import contextlib
import random
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import duckdb
import logs
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from chdb import session
from served import Server

Ask = Callable[[str], pa.Table]
Charts = dict[str, list[tuple[Any, int]]]

CORES = 2
MEMORY_GB = 10
MOST_RESTRICTIONS = 4
WARM_UP_CLICKS = 10
LEAST_SPEEDUP = {"hopscore": 10, "hopscore, cache off": 4}
SHARES = re.compile(r"([\d.]+)% skipped, ([\d.]+)% cached, ([\d.]+)% scanned")


@dataclass(frozen=True)
class Restriction:
    column: str
    value: Any
    negated: bool = False

    def __str__(self) -> str:
        literal = self.value if isinstance(self.value, int) else f"'{self.value}'"
        return f"{self.column} {'<>' if self.negated else '='} {literal}"


Click = tuple[Restriction, ...]


def top_ten(column: str, click: Click) -> str:
    where = f"WHERE {' AND '.join(map(str, click))}" if click else ""
    return f"SELECT {column}, COUNT(*) AS n FROM log {where} GROUP BY 1 ORDER BY n DESC, 1 LIMIT 10"


def redraw(ask: Ask, columns: list[str], click: Click) -> tuple[float, Charts]:
    start = time.perf_counter()
    answers = [ask(top_ten(column, click)) for column in columns]
    seconds = time.perf_counter() - start
    charts = {}
    for column, answer in zip(columns, answers, strict=True):
        values = answer.column(0)
        if pa.types.is_timestamp(values.type):
            values = values.cast(pa.timestamp("us"))
        charts[column] = list(zip(values.to_pylist(), answer.column(1).to_pylist(), strict=True))
    return seconds, charts


def explore(ask: Ask, columns: list[str], clicks: int, seed: int) -> list[Click]:
    """Restrictions are added on a clustered column and on another in turn."""
    dice = random.Random(seed)
    session: list[Click] = []
    click: Click = ()
    added = 0
    while len(session) < clicks:
        charts = redraw(ask, columns, click)[1]
        clustered = added % 2 == 0
        open_columns = [
            column
            for column in columns
            if (column in logs.CLUSTER) == clustered and len(charts[column]) > 1
        ]
        move = dice.choice(("add", "add", "negate", "remove")) if click else "add"
        at = dice.randrange(len(click) or 1)
        if move == "add" and open_columns and len(click) < MOST_RESTRICTIONS:
            column = dice.choice(open_columns)
            click += (Restriction(column, dice.choice(charts[column])[0]),)
            added += 1
        elif move == "negate":
            flipped = replace(click[at], negated=not click[at].negated)
            click = (*click[:at], flipped, *click[at + 1 :])
        else:
            click = click[:at] + click[at + 1 :]
        session.append(click)
    return session


@contextlib.contextmanager
def on_hopscore(store: Path, *flags: str) -> Iterator[Ask]:
    with Server(store, f"--memory={MEMORY_GB}g", f"--threads={CORES}", *flags) as server:
        yield server.query


@contextlib.contextmanager
def on_duckdb(file: Path) -> Iterator[Ask]:
    """A table in a file is compressed, and is faster to scan than one in memory."""
    settings: dict[str, Any] = {"threads": CORES, "memory_limit": f"{MEMORY_GB}GB"}
    with duckdb.connect(file.with_suffix(".duckdb"), config=settings) as duck:
        duck.execute("SET enable_progress_bar = false")
        order = ", ".join(logs.CLUSTER)
        duck.execute(f"CREATE TABLE IF NOT EXISTS log AS FROM '{file}' ORDER BY {order}")
        duck.execute("CHECKPOINT")
        yield lambda sql: duck.sql(sql).to_arrow_table()


@contextlib.contextmanager
def on_chdb(file: Path) -> Iterator[Ask]:
    """One merged part, with its texts as dictionaries."""
    kinds = {"timestamp[us]": "DateTime64(0, 'UTC')", "int32": "Int32", "bool": "Bool"}
    columns = ", ".join(
        f"{field.name} {kinds.get(str(field.type), 'LowCardinality(String)')}"
        for field in pq.read_schema(file)
    )
    with session.Session(str(file.with_suffix(".chdb"))) as house:
        house.query(f"SET max_threads = {CORES}, max_memory_usage = {MEMORY_GB << 30}")
        if not house.query("SHOW TABLES").bytes():
            order = ", ".join(logs.CLUSTER)
            house.query(f"CREATE TABLE log ({columns}) ENGINE = MergeTree ORDER BY ({order})")
            house.query(f"INSERT INTO log SELECT * FROM file('{file}')")
            house.query("OPTIMIZE TABLE log FINAL")
        yield lambda sql: pa.ipc.open_stream(house.query(sql, "ArrowStream").bytes()).read_all()


def prepare(folder: Path, rows: int) -> Path:
    """Writes the log as Parquet for the peers, and loads it into a store, unless that was done."""
    file = folder / "log.parquet"
    if not file.exists():
        log = logs.generate(rows)
        with Server(folder / "store", f"--memory={MEMORY_GB}g") as server:
            start = time.perf_counter()
            server.put("log", "replace", log, cluster=logs.CLUSTER)
            seconds = time.perf_counter() - start
            stored = server.query("SHOW TABLES")["bytes"][0].as_py()
        print(f"hopscore loaded {rows:,} rows in {seconds:.0f} s, into {stored / 1e6:,.0f} MB")
        pq.write_table(log, file)
    return file


def log_flags(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--rows", type=int, default=50_000_000)
    parser.add_argument("--keep", type=Path, help="a folder in which the tables outlast the run")
    return parser


@contextlib.contextmanager
def prepared(args: argparse.Namespace) -> Iterator[tuple[Path, Path]]:
    """The log's Parquet file and its store, as `log_flags` ask for them."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = (args.keep or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        yield prepare(folder, args.rows), folder / "store"


def shares(ask: Ask, columns: list[str], clicks: list[Click]) -> str:
    plans = (ask(f"EXPLAIN ANALYZE {top_ten(each, click)}") for click in clicks for each in columns)
    found = [SHARES.findall("\n".join(plan["plan"].to_pylist()))[0] for plan in plans]
    return "{:.1f}% skipped, {:.1f}% cached, {:.1f}% scanned".format(
        *np.array(found, float).mean(0)
    )


def race(file: Path, store: Path, clicks: int, seed: int, names: list[str]) -> int:
    columns = pq.read_schema(file).names
    with on_hopscore(store) as ask:
        warm_up = [(), *explore(ask, columns, WARM_UP_CLICKS, seed + 1)]
        timed = explore(ask, columns, clicks, seed)
    with on_hopscore(store) as ask:
        shares(ask, columns, warm_up)
        print(f"Of the rows, on average: {shares(ask, columns, timed)}")
    systems = {
        "hopscore": lambda: on_hopscore(store),
        "hopscore, cache off": lambda: on_hopscore(store, "--no-result-cache"),
        "DuckDB": lambda: on_duckdb(file),
        "chDB": lambda: on_chdb(file),
    }
    totals: dict[str, float] = {}
    expected: tuple[Charts, ...] = ()
    for name in names or systems:
        with systems[name]() as ask:
            for click in warm_up:
                redraw(ask, columns, click)
            seconds, charts = zip(*(redraw(ask, columns, click) for click in timed), strict=True)
        expected = expected or charts
        if charts != expected:
            raise AssertionError(f"{name} gives other answers than {next(iter(totals))}")
        totals[name] = sum(seconds)
        times = f"mean {statistics.mean(seconds):.3f} s, median {statistics.median(seconds):.3f} s"
        print(f"{name:20} a click: {times}, slowest {max(seconds):.3f} s", flush=True)
    short = False
    for name in LEAST_SPEEDUP.keys() & totals.keys():
        for peer in totals.keys() - LEAST_SPEEDUP.keys():
            print(f"{name}: {totals[peer] / totals[name]:.1f} times faster than {peer}")
            short |= totals[peer] < LEAST_SPEEDUP[name] * totals[name]
    return int(short)


def main() -> int:
    parser = log_flags(__doc__)
    parser.add_argument("--clicks", type=int, default=50)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--systems", nargs="*", default=[], help="default: all")
    args = parser.parse_args()
    with prepared(args) as (file, store):
        return race(file, store, args.clicks, args.seed, args.systems)


if __name__ == "__main__":
    sys.exit(main())
