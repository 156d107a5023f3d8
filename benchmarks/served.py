"""A hopscore server on a free loopback port, with a stock pyarrow client."""

from __future__ import annotations

import os
import subprocess
import threading
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
from pyarrow import flight

LAUNCHER = Path(__file__).resolve().parents[1] / "bin" / "hopscore"
# A trillion paths, which no rewrite can spare.
RUNAWAY = """WITH RECURSIVE r(n) AS (SELECT 1 UNION SELECT n + 1 FROM r WHERE n < 1000)
             SELECT COUNT(*) FROM r a, r b, r c, r d WHERE (a.n * b.n + c.n * d.n) % 3 = 1"""


def with_keys(schema: pa.Schema, keys: Sequence[str], entry: str = "hopscore.key") -> pa.Schema:
    return pa.schema(
        field.with_metadata({entry: str(keys.index(field.name))}) if field.name in keys else field
        for field in schema
    )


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


class Server:
    def __init__(self, store: Path, *flags: str) -> None:
        command = [str(LAUNCHER), "serve", f"--data={store}", "--port=0", *flags]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        assert self.process.stdout is not None
        self._metrics = self.uri = ""
        for line in self.process.stdout:
            if line.startswith("listening on "):
                self.uri = line.split()[-1]
                break
            self._metrics = line.split()[-1]
        if not self.uri:
            raise RuntimeError(f"the server did not start on {store}")
        self.client = flight.connect(self.uri)

    def __enter__(self) -> Server:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def put(
        self,
        name: str,
        mode: str,
        rows: pa.Table,
        keys: Sequence[str] = (),
        upload: str = "",
        cluster: Sequence[str] = (),
    ) -> None:
        schema = with_keys(with_keys(rows.schema, keys), cluster, "hopscore.cluster")
        schema = schema.with_metadata({"hopscore.upload": upload})
        writer, _ = self.client.do_put(flight.FlightDescriptor.for_path(name, mode), schema)
        with writer:
            writer.write_table(rows, max_chunksize=(1 << 21) // max(8, rows.num_columns))
            writer.write_metadata(b"commit")

    def query(self, sql: str) -> pa.Table:
        return self.client.do_get(flight.Ticket(sql)).read_all()

    @property
    def page(self) -> str:
        return self._metrics.removesuffix("metrics")

    def metrics(self) -> dict[str, float]:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(self._metrics) as response:
            lines = response.read().decode().splitlines()
        samples = (line.rsplit(" ", 1) for line in lines if not line.startswith("#"))
        return {name: float(value) for name, value in samples}

    def collect_garbage(self) -> None:
        home = os.environ.get("JAVA_HOME")
        command = [f"{home}/bin/jcmd" if home else "jcmd", str(self.process.pid), "GC.run"]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)

    def close(self) -> None:
        self.process.terminate()
        self.process.communicate()
        self.client.close()
