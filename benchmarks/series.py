"""Builds segment trees, and correlates series from them beside DuckDB and NumPy.

Every guarantee is checked against NumPy's answer. It exits with 1 if a target is missed.
"""

from __future__ import annotations

import argparse
import functools
import itertools
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import duckdb
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from scipy import signal
from served import Server

Values = NDArray[np.float64]
T = TypeVar("T")

BUDGET = 0.01
RUNS = 9
WARM_UP_SECONDS = 6
Z_99 = 2.576
SERIES_PER_UPLOAD = 100
PAIRS = "SELECT a.k, b.k, tsa('corr($1, $2)', {}, a.series, b.series) AS r FROM {} a, {} b"


def sensors(count: int, points: int, seed: int) -> Values:
    """Each has its share of some cycles and slow drifts, a drift of its own, a level and noise."""
    random = np.random.default_rng(seed)

    def drift() -> Values:
        keep = 1 - 200 / points
        smooth: Values = random.normal(size=points)
        for _ in range(2):
            smooth = signal.lfilter([1], [1, -keep], smooth)
        return smooth / float(smooth.std())

    cycles = [np.sin(np.linspace(0, 2 * np.pi * turns, points)) for turns in (1, 7, 49)]
    shared = np.array([*cycles, *(drift() for _ in range(5))])
    values = np.empty((count, points))
    for row in values:
        row[:] = random.normal(size=len(shared)) @ shared + 0.5 * drift()
        row += random.uniform(0, 100) + 0.03 * row.std() * random.normal(size=points)
    return values


def readings(values: Values, first: int = 0) -> pa.Table:
    count, points = values.shape
    keys = np.repeat(np.arange(first, first + count, dtype=np.int32), points)
    return pa.table({"k": keys, "t": np.tile(np.arange(points), count), "v": values.ravel()})


def timed(work: Callable[[], T], runs: int = RUNS, warm_up: float = 0) -> tuple[float, T]:
    """The median in seconds, and the last result."""
    end = time.perf_counter() + warm_up
    while time.perf_counter() < end:
        work()
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return statistics.median(times), result


def create(server: Server, name: str, values: Values, runs: int = 1) -> float:
    server.put("readings", "replace", readings(values))
    sql = f"CREATE OR REPLACE SERIES TABLE {name} AS SELECT k, t, v FROM readings"
    return timed(lambda: server.query(sql), runs)[0]


def pairs(server: Server, table: str, budget: float, rest: str = "") -> list[tuple[Any, ...]]:
    found = server.query(f"{PAIRS.format(budget, table, table)} WHERE a.k < b.k {rest}")
    return list(zip(*(column.to_pylist() for column in found.columns), strict=True))


def correlation(values: Values) -> float:
    return float(np.asarray(np.corrcoef(values))[0, 1])


def checked(found: dict[str, float], exact: float, budget: float) -> float:
    """The true error."""
    error = abs(found["answer"] - exact)
    if not error - 1e-12 <= found["guarantee"] <= budget:
        raise AssertionError(f"{found} does not hold {exact} within {budget}")
    return error


def building(server: Server, points: int) -> bool:
    small = create(server, "built", sensors(1, points // 10, 1), runs=5)
    large = create(server, "built", sensors(1, points, 1), runs=3)
    print(f"A tree: {small:.2f} s for {points // 10:,} points, and {large:.2f} s for {points:,}")
    return small < 3 and large <= 13 * small


def sampled_points(values: Values, error: float) -> int:
    """By the delta method, from the variance of a point's influence on the correlation."""
    x, y = ((row - row.mean()) / row.std() for row in values)
    influence = x * y - np.mean(x * y) * (x * x + y * y) / 2
    needed = (Z_99 * influence.std() / error) ** 2
    return int(needed / (1 + needed / len(x)))


def smooth(server: Server, points: int) -> bool:
    values = sensors(2, points, 2)
    create(server, "smooth", values)
    ours, [(_, _, found)] = timed(lambda: pairs(server, "smooth", BUDGET), warm_up=WARM_UP_SECONDS)
    fresh = itertools.count(1)
    whole = PAIRS.format(BUDGET, "smooth", "smooth") + " WHERE a.k < b.k"
    cold, _ = timed(
        lambda: server.query(whole.replace("$2", f"$2, {next(fresh)}, {points}")), warm_up=2
    )
    numpy, exact = timed(lambda: correlation(values))
    with duckdb.connect(config={"threads": 2, "memory_limit": "4GB"}) as duck:
        duck.register("given", pa.table({"x": values[0], "y": values[1]}))
        duck.execute("CREATE TABLE wide AS FROM given")
        duck_seconds, _ = timed(lambda: duck.sql("SELECT corr(x, y) FROM wide").fetchall())
    error = checked(found, exact, BUDGET)
    stored = server.query("DESCRIBE smooth")["storage"][-1].as_py()
    segments, raw = map(int, re.findall(r"(\d+) B; values (\d+) B", stored)[0])
    print(
        f"Smooth: {ours * 1e3:.2f} ms; DuckDB {duck_seconds * 1e3:.0f} ms"
        f" ({duck_seconds / ours:.0f}x); NumPy {numpy * 1e3:.0f} ms ({numpy / ours:.0f}x)\n"
        f"  over new positions each time, so with no projection kept: {cold * 1e3:.2f} ms\n"
        f"  guarantee {found['guarantee']:.2g}, which is {found['guarantee'] / error:.1f} times"
        f" the true error; trees {segments / 1e6:.1f} MB, values {raw / 1e6:.0f} MB\n"
        f"  sampling needs {sampled_points(values, found['guarantee']):,} points of each series"
        f" for that guarantee, and {sampled_points(values, error):,} for that error"
    )
    return duck_seconds >= 30 * ours and numpy >= 20 * ours


def noise(server: Server, points: int) -> bool:
    values = np.random.default_rng(3).normal(size=(2, points))
    create(server, "noise", values)
    seconds = []
    for budget in (BUDGET, 0):
        median, [(_, _, found)] = timed(
            functools.partial(pairs, server, "noise", budget), warm_up=2
        )
        checked(found, correlation(values), budget)
        seconds.append(median)
    print(f"White noise: {seconds[0] * 1e3:.0f} ms; our exact scan {seconds[1] * 1e3:.0f} ms")
    return seconds[0] <= 2 * seconds[1]


def top_pairs(server: Server, count: int, points: int) -> bool:
    values = sensors(count, points, 4)
    create(server, "many", values[:SERIES_PER_UPLOAD])
    for first in range(SERIES_PER_UPLOAD, count, SERIES_PER_UPLOAD):
        server.put("many", "append", readings(values[first : first + SERIES_PER_UPLOAD], first))
    server.query("COMPACT TABLE many")
    numpy, matrix = timed(lambda: np.asarray(np.corrcoef(values)), runs=3)
    best = np.argsort(-np.triu(matrix, 1), axis=None)[:10]
    ask = functools.partial(pairs, server, "many", 0, "ORDER BY r DESC LIMIT 10")
    ours, found = timed(ask, runs=5, warm_up=2)
    if [a * count + b for a, b, _ in found] != list(best):
        raise AssertionError("The top pairs differ from NumPy's")
    print(f"The exact top ten pairs: {ours:.2f} s; NumPy {numpy:.2f} s ({numpy / ours:.1f}x)")
    return ours < numpy


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=10_000_000)
    parser.add_argument("--series", type=int, default=1000, help="of a hundredth of the points")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as store, Server(Path(store), "--memory=6g") as server:
        met = [part(server, args.points) for part in (building, smooth, noise)]
        met.append(top_pairs(server, args.series, args.points // 100))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
