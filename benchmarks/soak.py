"""Has many clients use and misuse one server, checks every answer, and then looks for leaks.

Some tables never change. The others have a history of versions, and an answer must be DuckDB's for
one of the versions that can have been current while it was asked for.

Beside those clients, some upload batches of 32 MB, some run queries that spill, and many pause in
the middle of a result.
"""

from __future__ import annotations

import argparse
import collections
import contextlib
import json
import re
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import numpy as np
import pubmed
import pyarrow as pa
from pyarrow import flight
from served import RUNAWAY, Server, anonymous_memory
from severing import severed

SCALE = 0.005
SOURCES = 8
LIVE_TABLES = 4
LIVE_DOCS = 2000
STALL_SECONDS = 8
SETTLE_SECONDS = 120
# A shape gets its kernels, and the JVM its compiler threads, only when they are first needed.
SPARE = {"threads": 4, "classes": 300}
LIVE = """SELECT b.doc AS id, COUNT(*) AS score FROM {0} a JOIN {0} b USING (term)
          WHERE a.doc = {1} GROUP BY b.doc ORDER BY id"""
LARGE = "SELECT a.doc, a.term, n FROM dt a, (VALUES (1), (2), (3), (4)) v(n)"
BULK_ROWS = 1 << 20
BULK_TABLES = 8
SPILLED_ROWS = 4_000_000
# Each has a row only if its count is right.
SPILLING = (
    "SELECT COUNT(*) FROM (SELECT DISTINCT id // 2, a // 2 FROM large) HAVING COUNT(*) * 2 = {}",
    """SELECT COUNT(*) FROM (SELECT id, ROW_NUMBER() OVER (ORDER BY -id) AS n FROM large)
       WHERE id + n = {0} HAVING COUNT(*) = {0}""",
    """SELECT COUNT(*) FROM (SELECT DISTINCT id + 1 AS n, a FROM large) x
       FULL JOIN (SELECT DISTINCT id - 1 AS n, a FROM large) y USING (n)
       HAVING COUNT(*) = {} + 2""",
)


def edges(rng: np.random.Generator, rows: int) -> pa.Table:
    return pa.table({"doc": rng.integers(0, LIVE_DOCS, rows), "term": rng.zipf(1.2, rows) % 5000})


def same(ours: pa.Table, theirs: pa.Table) -> bool:
    return bool(
        len(ours) == len(theirs)
        and np.array_equal(ours["id"], theirs["id"])
        and np.allclose(ours["score"], theirs["score"].cast(pa.float64()), rtol=1e-9, atol=0)
    )


class Version:
    """One state of a table. Those that no query still holds on to are freed."""

    def __init__(self, rows: pa.Table) -> None:
        self.rows = rows
        self.next: Version | None = None


class Live:
    """A table that changes. A version is linked before it is sent, and acknowledged after."""

    def __init__(self, name: str, rows: pa.Table) -> None:
        self.name = name
        self.acknowledged = Version(rows)
        self.turn = threading.Lock()


class Soak:
    def __init__(self, server: Server) -> None:
        self.server = server
        self.oracle = duckdb.connect(config={"threads": 1, "memory_limit": "2GB"})
        tables = pubmed.generate(SCALE)
        for name, table in tables.items():
            server.put(name, "create", table, pubmed.KEYS[name])
            self.oracle.from_arrow(table).create(name)
        self.large_rows = 4 * len(tables["dt"])
        statements = [
            f"SELECT * FROM ({sql.format(**source)}) ORDER BY id"
            for sql in pubmed.QUERIES.values()
            for source in pubmed.parameters(tables, SOURCES)
        ]
        self.fixed = [(sql, self.oracle.sql(sql).to_arrow_table()) for sql in statements]
        rng = np.random.default_rng(0)
        self.live = [Live(f"live{number}", edges(rng, 20_000)) for number in range(LIVE_TABLES)]
        for number, live in enumerate(self.live):
            keys = ["doc", "term"] if number % 2 else []
            server.put(live.name, "create", live.acknowledged.rows, keys)
        self.bulk = pa.table({name: np.arange(BULK_ROWS) % 1000 for name in "abcd"})
        ids = np.arange(SPILLED_ROWS)
        server.put("large", "create", pa.table({"id": ids, "a": ids % 1000}))

    def run(self, roles: list[Role], seconds: float, seed: int) -> collections.Counter[str]:
        end = time.monotonic() + seconds
        clients = [Client(self, seed + number) for number in range(len(roles))]
        with ThreadPoolExecutor(len(roles)) as pool:
            counts = pool.map(lambda client, role: client.run(role, end), clients, roles)
            return sum(counts, collections.Counter())


class Client:
    def __init__(self, soak: Soak, seed: int) -> None:
        self.soak = soak
        self.seed = seed
        self.rng = np.random.default_rng(seed)
        self.oracle = soak.oracle.cursor()
        self.client = flight.connect(soak.server.uri)

    def run(self, role: Role, end: float) -> collections.Counter[str]:
        actions = [action for action, share in role.items() for _ in range(share)]
        counts: collections.Counter[str] = collections.Counter()
        with self.client:
            while time.monotonic() < end:
                action = actions[self.rng.integers(len(actions))]
                try:
                    action(self)
                    counts[action.__name__] += 1
                except pa.ArrowException as failure:
                    # A small server may refuse work, if it names the cause.
                    if not re.search(r"--(query-)?memory", str(failure)):
                        raise
                    counts[f"{action.__name__}, refused for memory"] += 1
        return counts

    def query(self) -> None:
        sql, expected = self.soak.fixed[self.rng.integers(len(self.soak.fixed))]
        assert same(self.get(sql).read_all(), expected), sql

    def query_a_changing_table(self) -> None:
        live = self.any_live()
        sql = LIVE.format(live.name, self.rng.integers(LIVE_DOCS))
        candidates = [live.acknowledged]
        answer = self.get(sql).read_all()
        while (later := candidates[-1].next) is not None:
            candidates.append(later)
        assert any(same(answer, self.expected(sql, live, each)) for each in candidates), sql

    def append(self) -> None:
        self.change("append", edges(self.rng, 500))

    def replace(self) -> None:
        self.change("replace", edges(self.rng, 20_000))

    def cancel(self) -> None:
        """By a statement, by a deadline of gRPC's, or by a time limit of the ticket's."""
        tag, way = uuid.uuid4().hex, self.rng.integers(3)
        ticket = json.dumps({"sql": RUNAWAY, "tag": tag, "timeout": 0.3 if way == 2 else None})
        options = flight.FlightCallOptions(timeout=0.3 if way == 1 else None)
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(self.client.do_get, flight.Ticket(ticket), options)
            while way == 0 and not running.done():
                time.sleep(0.2)
                self.get(f"CANCEL '{tag}'").read_all()
            # At a deadline, gRPC's server may reset the stream before the client's own timer fires.
            errors = (flight.FlightCancelledError, flight.FlightTimedOutError)
            expected = (errors[:1], errors, errors[1:])[way]
            assert isinstance(running.exception(), expected), running.exception()

    def stall(self) -> None:
        """The result must come whole, or end in the limit's error."""
        reader = self.get(LARGE)
        time.sleep(self.rng.uniform(0, 1.3 * STALL_SECONDS))
        try:
            assert sum(len(chunk.data) for chunk in reader) == self.soak.large_rows
        except pa.ArrowException as failure:
            if "--stall-timeout" not in str(failure):
                raise

    def pause(self) -> None:
        """Leaves a result unread for most of the time that is allowed, and then gives up."""
        reader = self.get("SELECT id, id % 1000 = a FROM large")
        try:
            time.sleep(self.rng.uniform(0.5, 0.8) * STALL_SECONDS)
            assert np.all(reader.read_chunk().data[1])
        finally:
            reader.cancel()

    def upload_in_bulk(self) -> None:
        name, rows = f"bulk{self.seed % BULK_TABLES}", pa.concat_tables([self.soak.bulk] * 2)
        path = flight.FlightDescriptor.for_path(name, "replace")
        writer, _ = self.client.do_put(path, rows.schema)
        with writer:
            writer.write_table(rows)
            writer.write_metadata(b"commit")
        total = self.get(f"SELECT SUM(d) FROM {name}").read_all()[0][0].as_py()
        assert total == np.sum(rows["d"])

    def spill(self) -> None:
        sql = SPILLING[self.rng.integers(len(SPILLING))].format(SPILLED_ROWS)
        assert len(self.get(sql).read_all()) == 1, sql

    def kill_connection(self) -> None:
        """In a long query, a large result, or an upload, none of whose rows may then be seen."""
        way = self.rng.integers(3)
        with (
            severed(self.soak.server.uri, self.rng.uniform(0.05, 0.5)) as uri,
            flight.connect(uri) as doomed,
            contextlib.suppress(pa.ArrowException, OSError),
        ):
            if way < 2:
                for _ in doomed.do_get(flight.Ticket(LARGE if way else RUNAWAY)):
                    time.sleep(0.05)
                return
            rows = edges(self.rng, 1000)
            path = flight.FlightDescriptor.for_path(self.any_live().name, "append")
            writer, _ = doomed.do_put(path, rows.schema)
            with writer:
                while True:
                    writer.write_table(rows)
                    time.sleep(0.02)

    def change(self, mode: str, rows: pa.Table) -> None:
        live = self.any_live()
        # Waiting for the turn would leave most clients idle.
        if not live.turn.acquire(blocking=False):
            return self.query_a_changing_table()
        with contextlib.ExitStack() as cleanup:
            cleanup.callback(live.turn.release)
            before = live.acknowledged
            after = Version(rows if mode == "replace" else pa.concat_tables([before.rows, rows]))
            before.next = after
            try:
                self.soak.server.put(live.name, mode, rows)
            except pa.ArrowException:
                before.next = None
                raise
            live.acknowledged = after

    def expected(self, sql: str, live: Live, version: Version) -> pa.Table:
        return self.oracle.register(live.name, version.rows).sql(sql).to_arrow_table()

    def any_live(self) -> Live:
        return self.soak.live[self.rng.integers(LIVE_TABLES)]

    def get(self, sql: str) -> flight.FlightStreamReader:
        return self.client.do_get(flight.Ticket(sql))


# How often a client does each thing.
Role = dict[Callable[[Client], None], int]
MIXED: Role = {
    Client.query: 48,
    Client.query_a_changing_table: 30,
    Client.append: 12,
    Client.replace: 2,
    Client.cancel: 3,
    Client.stall: 1,
    Client.kill_connection: 4,
}


def levels(server: Server, store: Path) -> dict[str, int]:
    server.collect_garbage()
    metrics = server.metrics()
    maps = Path(f"/proc/{server.process.pid}/maps").read_text().splitlines()
    mapped = [line.split(maxsplit=5)[5] for line in maps if str(store) in line]
    names = ("running", "queued", "stalled", "arrow_bytes", "memory_used_bytes", "scratch_bytes")
    return {name: int(metrics[f"hopscore_{name}"]) for name in names} | {
        "threads": int(metrics["jvm_threads_live_threads"]),
        "classes": int(metrics["jvm_classes_loaded_classes"]),
        "mapped files that are deleted": sum(name.endswith("(deleted)") for name in mapped),
        "open files": int(metrics["process_files_open_files"]),
    }


def settled(server: Server, store: Path, most: dict[str, int]) -> dict[str, int]:
    """The levels, once they are all low enough or there is no more hope of that."""
    end = time.monotonic() + SETTLE_SECONDS
    while True:
        now = levels(server, store)
        if time.monotonic() > end or all(now[name] <= limit for name, limit in most.items()):
            return now
        time.sleep(2)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--clients", type=int, default=64)
    parser.add_argument("--uploaders", type=int, default=8)
    parser.add_argument("--paused", type=int, default=100)
    parser.add_argument("--spilling", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    roles: list[Role] = [MIXED] * arguments.clients
    for action, count in (
        (Client.upload_in_bulk, arguments.uploaders),
        (Client.pause, arguments.paused),
        (Client.spill, arguments.spilling),
    ):
        roles.extend({action: 1} for _ in range(count))
    flags = ("--memory=512m", f"--stall-timeout={STALL_SECONDS}", "--slow-query=600")
    with tempfile.TemporaryDirectory() as name, Server(Path(name), *flags) as server:
        soak = Soak(server)
        idle = levels(server, Path(name))
        # Each kind of call loads its classes once, so those are counted after a first round.
        soak.run(roles, min(30, 60 * arguments.minutes), 1000 * arguments.seed + 500)
        most = dict.fromkeys(idle, 0) | {"classes": levels(server, Path(name))["classes"]}
        most |= {"threads": idle["threads"], "open files": idle["open files"] + 4}
        print("Levels before:", most, flush=True)
        most = {level: value + SPARE.get(level, 0) for level, value in most.items()}
        with anonymous_memory(server.process.pid) as samples:
            counts = soak.run(roles, 60 * arguments.minutes, 1000 * arguments.seed)
        print(f"Peak anonymous memory: {max(samples) >> 20} MB")
        print("Every answer was right:", dict(counts))
        after = settled(server, Path(name), most)
        print("Levels after: ", after)
        bugs = server.metrics().get('hopscore_statements_seconds_count{status="INTERNAL"}', 0)
    leaks = [level for level, limit in most.items() if after[level] > limit]
    print(f"Too high: {leaks}" if leaks else "Nothing has leaked.", f"Internal errors: {bugs:.0f}.")
    return 1 if leaks or bugs else 0


if __name__ == "__main__":
    sys.exit(main())
