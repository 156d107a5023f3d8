"""The PowerDrill paper's table of memory, step by step, on the log of `clicks.py`.

The middle steps are taken by the builder's own classes. The last row is read from the store.
"""

from __future__ import annotations

import json
import re
import subprocess
import tempfile
from pathlib import Path

import clicks
import logs
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from served import Server

TARGET = Path(__file__).resolve().parent / "target"
ID_BYTES = 4
STEPS = (
    "Plain columns",
    "Dictionaries",
    "Partitioning",
    "Element widths",
    "Text dictionary",
    "Compression",
    "Reordering",
    "As stored",
)
QUERIES = {"Q1": ["country"], "Q2": ["ts", "latency"], "Q3": ["table_name"]}


def number(file: Path, column: str, ids: Path) -> tuple[int, pa.Array]:
    """Writes each row's rank, and gives the column's plain bytes and its distinct values."""
    values = pq.read_table(file, columns=[column]).column(0)
    if pa.types.is_dictionary(values.type):
        values = values.cast(pa.string())
    distinct = pc.unique(values).sort()
    (pc.index_in(values, distinct).to_numpy() + 1).astype("<i4").tofile(ids)
    return values.nbytes, distinct


def measure(file: Path, stored: pa.Table, scratch: Path) -> dict[str, list[int]]:
    """Each column's bytes after each step."""
    described = {row["column_name"]: row for row in stored.to_pylist()}
    by_values = sorted(described, key=lambda column: described[column]["distinct"])
    order = list(dict.fromkeys([*logs.CLUSTER, *by_values]))
    numbered = [number(file, column, scratch / column) for column in order]
    java = ["java", "-Xmx6g", "-cp", f"{TARGET}/classes:{TARGET}/lib/*"]
    arguments = [str(len(logs.CLUSTER)), *(str(scratch / column) for column in order)]
    lines = subprocess.check_output([*java, "io.hopscore.benchmarks.Footprint", *arguments])
    id_bytes = ID_BYTES * pq.read_metadata(file).num_rows
    sizes = {}
    for column, (plain, distinct), line in zip(order, numbered, lines.splitlines(), strict=True):
        entries, packed, compressed, reordered = json.loads(line)
        listed = distinct.nbytes + ID_BYTES * entries
        compact = listed
        if pa.types.is_string(distinct.type):
            dictionary = re.findall(r"dictionary (\d+) B", described[column]["storage"])[0]
            compact = int(dictionary) + ID_BYTES * entries
        sizes[column] = [
            plain,
            distinct.nbytes + id_bytes,
            listed + id_bytes,
            listed + packed,
            compact + packed,
            compact + compressed,
            compact + reordered,
            described[column]["bytes"],
        ]
    return sizes


def main() -> None:
    args = clicks.log_flags(__doc__).parse_args()
    with clicks.prepared(args) as (file, store), tempfile.TemporaryDirectory() as scratch:
        with Server(store) as server:
            stored = server.query("DESCRIBE log")
        sizes = measure(file, stored, Path(scratch))
    groups = {**QUERIES, "All": list(sizes)}
    print(f"| MB | {' | '.join(groups)} |")
    totals = np.array([np.sum([sizes[each] for each in group], 0) for group in groups.values()])
    for step, row in zip(STEPS, totals.T / 1e6, strict=True):
        print(f"| {step} | {' | '.join(f'{size:,.2f}' for size in row)} |")


if __name__ == "__main__":
    main()
