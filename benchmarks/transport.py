"""Times calls beside a pyarrow server, and uploads beside DuckDB. See docs/performance.md."""

from __future__ import annotations

import argparse
import multiprocessing
import statistics
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path

import duckdb
import gene_data
import pubmed
import pyarrow as pa
from pyarrow import flight
from served import Server

WARM_UP_SECONDS = 8
SMALL = """SELECT b.gene, COUNT(*) AS n FROM gene_paper a JOIN gene_paper b USING (paper)
           WHERE a.gene = 1 GROUP BY 1 ORDER BY n DESC, 1 LIMIT 10"""
LOOKUP = "SELECT paper FROM gene_paper WHERE gene = 1"
LARGE = "SELECT * FROM million"


class ReadyTables(flight.FlightServerBase):  # type: ignore[misc]
    """Answers each ticket with a table that it holds."""

    def __init__(self, tables: dict[str, pa.Table]) -> None:
        super().__init__("grpc://127.0.0.1:0")
        self.tables = tables

    def do_get(self, _: object, ticket: flight.Ticket) -> flight.RecordBatchStream:
        return flight.RecordBatchStream(self.tables[ticket.ticket.decode()])


def serve_ready(tables: dict[str, pa.Table], parent: Connection) -> None:
    with ReadyTables(tables) as server:
        parent.send(server.port)
        parent.recv()


def in_turns(calls: Sequence[Callable[[], object]], seconds: float) -> list[float]:
    """Each call's median time in ms."""
    times: list[list[float]] = [[] for _ in calls]
    end = time.perf_counter() + seconds
    while time.perf_counter() < end:
        for call, own in zip(calls, times, strict=True):
            start = time.perf_counter()
            call()
            own.append((time.perf_counter() - start) * 1e3)
    return [statistics.median(own) for own in times]


def ingest(tables: dict[str, pa.Table]) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        duckdb.connect(f"{folder}/duck.db", config={"threads": 2, "memory_limit": "4GB"}) as duck,
    ):
        for name, rows in tables.items():
            duck.from_arrow(rows).create(name)
        duck.execute("CHECKPOINT")


def upload(server: Server, tables: dict[str, pa.Table]) -> None:
    for name, rows in tables.items():
        server.put(name, "replace", rows)


def report(name: str, ours: float, theirs: float) -> None:
    print(f"| {name} | {ours:,.2f} | {theirs:,.2f} | {ours / theirs:.2f} |", flush=True)


def compare_calls(server: Server, queries: dict[str, str]) -> None:
    # A table in batches of 65,536 rows is the fastest for pyarrow to send.
    answers = {
        sql: pa.Table.from_batches(server.query(sql).combine_chunks().to_batches(1 << 16))
        for sql in queries.values()
    }
    here, there = multiprocessing.Pipe()
    peer = multiprocessing.get_context("spawn").Process(
        target=serve_ready, args=(answers, there), daemon=True
    )
    peer.start()
    with flight.connect(f"grpc://127.0.0.1:{here.recv()}") as client:

        def ready(sql: str) -> pa.Table:
            return client.do_get(flight.Ticket(sql)).read_all()

        for name, sql in queries.items():
            calls = [partial(server.query, sql), partial(ready, sql)]
            in_turns(calls, WARM_UP_SECONDS)
            report(name, *in_turns(calls, 3))
    here.send("stop")
    peer.join()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="Parquet files, in place of Debian's packages")
    genes = gene_data.read(parser.parse_args().data)
    terms = pubmed.generate(0.02)["dt"]
    print("| ms | hopscore | Peer | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as store, Server(Path(store), "--memory=4g") as server:
        for name, tables in {"the genes": genes, "4 million integer rows": {"dt": terms}}.items():
            loads = [partial(upload, server, tables), partial(ingest, tables)]
            report(f"Uploading {name}, the first time", *in_turns(loads, 0.01))
            report(f"Uploading {name} again", *in_turns(loads, WARM_UP_SECONDS))
        server.put("million", "create", terms.slice(0, 1_000_000))
        compare_calls(
            server,
            {"A gene's papers": LOOKUP, "Its ten nearest genes": SMALL, "A million rows": LARGE},
        )


if __name__ == "__main__":
    main()
