"""hopscore as a server, through a stock pyarrow client. Its times include the transport."""

from __future__ import annotations

import subprocess
import time
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from pubmed import KEYS
from pyarrow import flight

from systems import PER_SOURCE_SQL, SQL, Array, Scores, Setup, Source, System, bytes_under, sql

LAUNCHER = Path(__file__).resolve().parents[2] / "bin" / "hopscore"
TRANSPORT_WARM_UP = 1500


class Loaded(System):
    queries = SQL
    # For the JIT.
    warm_up_seconds = 6

    def __init__(self, setup: Setup) -> None:
        self.store = setup.store
        flags = ["--port=0", f"--threads={setup.threads}", f"--memory={setup.memory_gb}g"]
        self.command = [str(LAUNCHER), "serve", f"--data={setup.store}", *flags]
        self._start()
        for name, keys in KEYS.items():
            self._upload(name, keys, pq.ParquetFile(setup.tables / f"{name}.parquet"))

    def _start(self) -> None:
        self.server = subprocess.Popen(self.command, stdout=subprocess.PIPE, text=True)
        assert self.server.stdout is not None
        self.client = flight.connect(self.server.stdout.readline().split()[-1])

    def _upload(self, name: str, keys: list[str], file: pq.ParquetFile) -> None:
        schema = pa.schema(
            field.with_metadata({"hopscore.key": str(keys.index(field.name))})
            if field.name in keys
            else field
            for field in file.schema_arrow
        )
        writer, _ = self.client.do_put(flight.FlightDescriptor.for_path(name), schema)
        with writer:
            for batch in file.iter_batches(1 << 18):
                writer.write_batch(batch)

    def warm_up(self) -> None:
        for number in range(TRANSPORT_WARM_UP):
            self.client.do_get(flight.Ticket(f"SELECT {number} AS n")).read_all()

    def scores(self, query: str, source: Source, top: bool) -> Scores:
        table = self.client.do_get(flight.Ticket(sql(query, source, top))).read_all()
        return table["id"], table["score"]

    def best_of_each(self, docs: Array) -> Array:
        sources = pa.table({"doc": docs})
        command = flight.FlightDescriptor.for_command(PER_SOURCE_SQL)
        writer, reader = self.client.do_exchange(command)
        with writer:
            writer.begin(sources.schema)
            writer.write_table(sources)
            writer.done_writing()
            scores: Array = reader.read_all()["score"].to_numpy()
        return scores

    def stored_bytes(self) -> int:
        return bytes_under(self.store)

    def reopen(self) -> float:
        self.close()
        start = time.perf_counter()
        self._start()
        self.client.do_get(flight.Ticket("SELECT term FROM dt WHERE doc = 1")).read_all()
        return time.perf_counter() - start

    def close(self) -> None:
        self.server.terminate()
        self.server.communicate()
