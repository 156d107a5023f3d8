"""Runs the GQ-Fast paper's queries on hopscore and its peers, one system at a time."""

from __future__ import annotations

import argparse
import multiprocessing
import os
import sys
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pubmed
import pyarrow.parquet as pq
import recipes
import systems
from measure import Measured, measure
from systems import Array, Setup, Source

T = TypeVar("T")
WARM_UP_SOURCES = 60
SHAPES = [*pubmed.QUERIES, *(f"{query}.top" for query in pubmed.QUERIES), *recipes.QUERIES]


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=0.1, help="1 is the paper's size")
    parser.add_argument("--terms", type=int, default=1, help="4 is the paper's PubMed-MS")
    parser.add_argument("--systems", nargs="+", default=systems.NAMES, choices=systems.NAMES)
    parser.add_argument("--shapes", nargs="*", default=SHAPES, choices=SHAPES)
    parser.add_argument("--runs", type=int, default=9, help="timed sources per shape")
    parser.add_argument("--sources", type=int, default=10_000, help="for the top ten of each")
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    parser.add_argument("--memory-gb", type=int, default=4)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--chart", type=Path, help="an image file to draw the times in")
    return parser.parse_args()


def _apart(function: Callable[..., T], *args: Any) -> T:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(function, *args).result()


def _generate(
    args: argparse.Namespace, directory: Path
) -> tuple[dict[str, Sequence[Source]], Array]:
    """Writes the tables, and draws each shape's sources and the documents of the batch job."""
    tables = pubmed.generate(args.scale, args.seed, args.terms)
    for name, table in tables.items():
        pq.write_table(table, directory / f"{name}.parquet")
    count = args.runs + WARM_UP_SOURCES
    drawn = pubmed.parameters(tables, count * len(args.shapes), args.seed)
    docs = tables["dt"]["doc"].to_numpy()
    chosen = np.random.default_rng(args.seed).permutation(docs[np.r_[True, docs[1:] != docs[:-1]]])
    shapes = {shape: drawn[i * count : (i + 1) * count] for i, shape in enumerate(args.shapes)}
    return dict(shapes), chosen[: args.sources]


def _disagreements(results: dict[str, Measured]) -> list[str]:
    first, *others = results
    return [
        f"{name} and {first} disagree on {shape}: {theirs} and {ours}"
        for name in others
        for shape, digests in results[name].digests.items()
        for theirs, ours in zip(digests, results[first].digests.get(shape, []), strict=False)
        if not np.allclose(theirs, ours, rtol=1e-9)
    ]


def _cell(result: Measured, shape: str, first: float) -> str:
    if time := result.milliseconds.get(shape):
        return f"{time:,.1f} ({time / first:.1f}x)"
    return "out of memory" if shape in result.out_of_memory else ""


def _report(results: dict[str, Measured]) -> None:
    """A Markdown table. A ratio is a system's time over the first system's."""
    first = next(iter(results.values()))
    rows = [["", *results], ["---"] * (len(results) + 1)]
    for shape, ours in first.milliseconds.items():
        cells = [_cell(result, shape, ours) for result in results.values()][1:]
        rows.append([f"{shape}, ms", f"{ours:,.1f}", *cells])
    rows.append(["Sources in that job", *(f"{r.batch_sources or ''}" for r in results.values())])
    rows.append(["Load, s", *(f"{r.load_seconds:,.1f}" for r in results.values())])
    rows.append(["Start and first answer, s", *(r.reopen for r in results.values())])
    rows.append(["Stored, MB", *(f"{r.stored_bytes / 1e6:,.0f}" for r in results.values())])
    rows.append(["Peak memory, MB", *(f"{r.peak_bytes / 1e6:,.0f}" for r in results.values())])
    print("\n".join(f"| {' | '.join(row)} |" for row in rows))


def main() -> int:
    args = _arguments()
    results = {}
    with tempfile.TemporaryDirectory() as tables:
        shapes, docs = _apart(_generate, args, Path(tables))
        for name in args.systems:
            with tempfile.TemporaryDirectory() as store:
                setup = Setup(Path(tables), Path(store), args.threads, args.memory_gb)
                results[name] = _apart(measure, name, setup, shapes, args.runs, docs)
            print(f"{name}: {results[name].milliseconds}", file=sys.stderr)
    _report(results)
    if args.chart:
        # Imported here, so that the processes that are measured do not load Matplotlib.
        import chart

        chart.draw({name: result.milliseconds for name, result in results.items()}, args.chart)
    faults = _disagreements(results)
    print(*faults, sep="\n", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
