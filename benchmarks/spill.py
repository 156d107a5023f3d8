"""Times work that is larger than memory, beside DuckDB with the same limit."""

from __future__ import annotations

import argparse
import itertools
import tempfile
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import duckdb
import numpy as np
import pyarrow as pa
from pyarrow import flight
from served import Server, anonymous_memory

BATCH_ROWS = 1 << 18
_HALF = "(SELECT a, b, SUM(v) AS total FROM t WHERE id % 2 = {} GROUP BY a, b)"
JOBS = {
    "Sort": "SELECT * FROM t ORDER BY v, id",
    "Two-key grouping": "SELECT a, b, COUNT(*), SUM(v) FROM t GROUP BY a, b",
    "DISTINCT": "SELECT DISTINCT a, b FROM t",
    "COUNT(DISTINCT) by group": "SELECT a, COUNT(DISTINCT b) FROM t GROUP BY a",
    "Window": "SELECT id, SUM(v) OVER (PARTITION BY a ORDER BY id) FROM t",
    "Window of one partition": "SELECT id, RANK() OVER (ORDER BY v) FROM t",
    "Full join": f"""SELECT x.a, x.total, y.b, y.total
        FROM {_HALF.format(0)} x FULL JOIN {_HALF.format(1)} y ON x.a = y.a AND x.b = y.b""",
    "UPDATE": "UPDATE t SET v = v + 1",
}


class Times(NamedTuple):
    ours: float
    theirs: float
    their_megabytes: int


def table(rows: int) -> pa.Table:
    random = np.random.default_rng(rows)
    return pa.table(
        {
            "id": random.permutation(rows),
            "a": random.integers(0, rows // 30, rows),
            "b": random.integers(0, 100, rows),
            # Sums of these are exact, so their order does not matter.
            "v": random.integers(0, 1 << 30, rows) / 1024,
        }
    )


def digest(batches: Iterable[pa.RecordBatch], is_ordered: bool) -> tuple[int, int]:
    """The number of rows, and a sum of their hashes, which may include their positions."""
    rows = total = 0
    for batch in batches:
        hashes = np.arange(rows, rows + len(batch), dtype=np.uint64) * np.uint64(is_ordered)
        for column in batch.columns:
            values = column.cast(pa.float64()).fill_null(-1).to_numpy()
            hashes = (hashes + values.view(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
            hashes ^= hashes >> np.uint64(29)
        rows += len(batch)
        total += int(hashes.sum())
    return rows, total % (1 << 64)


def in_peer(file: Path, sql: str, megabytes: int) -> list[pa.RecordBatch]:
    """Each statement has a new connection, so that no earlier one has left memory in use."""
    config: dict[str, Any] = {"threads": 2, "memory_limit": f"{megabytes}MiB"}
    with duckdb.connect(file, config=config) as duck:
        rows = duck.sql(sql)
        return [] if rows is None else list(rows.to_arrow_reader(BATCH_ROWS))


def timed(run: Callable[[str], list[pa.RecordBatch]], job: str) -> tuple[float, tuple[int, int]]:
    start = time.perf_counter()
    answer = run(JOBS[job])
    seconds = time.perf_counter() - start
    return seconds, digest(run("SELECT * FROM t") if job == "UPDATE" else answer, job == "Sort")


def measure(rows: int, megabytes: int, jobs: list[str]) -> tuple[dict[str, Times], int]:
    """Each job's times, and the server's peak memory."""
    data = table(rows)
    times = {}
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder, "store"), f"--memory={megabytes}m", "--slow-query=600") as server,
        anonymous_memory(server.process.pid) as samples,
    ):
        file = Path(folder, "peer.duckdb")
        with duckdb.connect(file) as duck:
            duck.from_arrow(data).create("t")
        server.put("t", "create", data)

        def ours(sql: str) -> list[pa.RecordBatch]:
            return list(server.client.do_get(flight.Ticket(sql)).to_reader())

        for job in jobs:
            seconds, answer = timed(ours, job)
            for limit in (megabytes << doublings for doublings in itertools.count()):
                # Where DuckDB cannot do a job within the limit, it gets more.
                with suppress(duckdb.OutOfMemoryException):
                    theirs, expected = timed(partial(in_peer, file, megabytes=limit), job)
                    break
            assert answer == expected, f"the answers differ: {job}"
            times[job] = Times(seconds, theirs, limit)
    return times, max(samples)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=30_000_000)
    parser.add_argument("--megabytes", type=int, default=512)
    parser.add_argument("--jobs", nargs="+", choices=JOBS, default=list(JOBS))
    args = parser.parse_args()
    tenth, _ = measure(args.rows // 10, args.megabytes, args.jobs)
    whole, peak = measure(args.rows, args.megabytes, args.jobs)
    print(f"| s | hopscore | DuckDB {duckdb.__version__} | Over a tenth of the rows |")
    print("|---|---|---|---|")
    for job, (ours, theirs, limit) in whole.items():
        more = "" if limit == args.megabytes else f", with {limit} MB"
        peer = f"{theirs:.1f} ({theirs / ours:.2f}x){more}"
        print(f"| {job} | {ours:.1f} | {peer} | {ours / tenth[job].ours:.1f} times |")
    print(f"\nPeak anonymous memory: {peak >> 20} MB, or {peak / (args.megabytes << 20):.0%}.")


if __name__ == "__main__":
    main()
