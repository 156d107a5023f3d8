"""Times work that is larger than memory, beside DuckDB with the same limit."""

from __future__ import annotations

import argparse
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
from pyarrow import flight
from served import Server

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


@contextmanager
def anonymous_memory(pid: int) -> Iterator[list[int]]:
    """Gives a list of a process's resident anonymous bytes, which grows until the block ends."""
    samples: list[int] = []
    ended = threading.Event()

    def watch() -> None:
        while not ended.wait(0.02):
            status = Path(f"/proc/{pid}/status").read_text()
            samples.append(int(status.split("RssAnon:")[1].split()[0]) << 10)

    thread = threading.Thread(target=watch)
    thread.start()
    try:
        yield samples
    finally:
        ended.set()
        thread.join()


def measure(rows: int, megabytes: int, jobs: list[str]) -> tuple[dict[str, list[float]], int]:
    """Each job's seconds in hopscore and in DuckDB, and the server's peak memory."""
    data = table(rows)
    seconds: dict[str, list[float]] = {}
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder, "store"), f"--memory={megabytes}m") as server,
        duckdb.connect(Path(folder, "peer.duckdb"), config={"threads": 2}) as duck,
        anonymous_memory(server.process.pid) as samples,
    ):
        server.put("t", "create", data)
        duck.from_arrow(data).create("t")
        duck.execute(f"CHECKPOINT; SET memory_limit = '{megabytes}MiB'")

        def ours(sql: str) -> list[pa.RecordBatch]:
            return list(server.client.do_get(flight.Ticket(sql)).to_reader())

        def theirs(sql: str) -> list[pa.RecordBatch]:
            return list(duck.execute(sql).to_arrow_reader(BATCH_ROWS))

        for job in jobs:
            sql = JOBS[job]
            digests = set()
            for run in (ours, theirs):
                start = time.perf_counter()
                answer = run(sql)
                seconds.setdefault(job, []).append(time.perf_counter() - start)
                if sql.startswith("UPDATE"):
                    answer = run("SELECT * FROM t")
                digests.add(digest(answer, job == "Sort"))
            assert len(digests) == 1, f"the answers differ: {job}"
    return seconds, max(samples)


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
    for job, (ours, theirs) in whole.items():
        growth = ours / tenth[job][0]
        print(f"| {job} | {ours:.1f} | {theirs:.1f} ({theirs / ours:.2f}x) | {growth:.1f} times |")
    print(f"\nPeak anonymous memory: {peak >> 20} MB, or {peak / (args.megabytes << 20):.0%}.")


if __name__ == "__main__":
    main()
