"""Times TPC-H beside DuckDB, and compares the answers. See docs/performance.md."""

from __future__ import annotations

import argparse
import math
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
from served import Server


def timed(run: Callable[[str], pa.Table], sql: str, runs: int) -> tuple[float, pa.Table]:
    """The median time in ms, after a run that builds any indexes; and the answer."""
    answer = run(sql)
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        run(sql)
        times.append(time.perf_counter() - start)
    return statistics.median(times) * 1e3, answer


def same(ours: pa.Table, theirs: pa.Table) -> bool:
    """Decimals must be equal, and doubles close."""
    return ours.shape == theirs.shape and all(
        math.isclose(a, b, rel_tol=1e-9) if isinstance(b, float) else a == b
        for one, other in zip(ours.columns, theirs.columns, strict=True)
        for a, b in zip(one.to_pylist(), other.to_pylist(), strict=True)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("queries", type=Path, help="a folder with a .sql file for each query")
    parser.add_argument("--scale", default="0.5")
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    duck = duckdb.connect(config={"threads": 2, "memory_limit": "4GB"})
    ratios = []
    with (
        tempfile.TemporaryDirectory() as data,
        Server(Path(data, "store"), "--memory=4g") as server,
    ):
        generator = Path(sys.executable).with_name("tpchgen-cli")
        subprocess.run([generator, "parquet", "-s", args.scale, f"--output-dir={data}"], check=True)
        for file in Path(data).glob("*.parquet"):
            rows = pq.read_table(file)
            server.put(file.stem, "create", rows)
            duck.from_arrow(rows).create(file.stem)
        print(f"| ms | hopscore | DuckDB {duckdb.__version__} |\n|---|---|---|")
        for file in sorted(args.queries.glob("*.sql")):
            ours, answer = timed(server.query, file.read_text(), args.runs)
            theirs, wanted = timed(
                lambda sql: duck.sql(sql).to_arrow_table(), file.read_text(), args.runs
            )
            if not same(answer, wanted):
                sys.exit(f"{file.name} has another answer than in DuckDB")
            ratios.append(theirs / ours)
            print(f"| {file.stem} | {ours:,.0f} | {theirs:,.0f} ({ratios[-1]:.2f}x) |", flush=True)
    print(f"| Geometric mean | | {statistics.geometric_mean(ratios):.2f}x |")


if __name__ == "__main__":
    main()
