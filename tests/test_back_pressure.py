"""Uploads and results share a small server's memory, and a stalled client starves no other."""

import contextlib
import socket
import threading

import numpy as np
import pyarrow as pa
import pytest
from conftest import FLOOD, Background, Server, eventually
from pyarrow import flight

# One batch of 32 MB.
BATCH = pa.table({name: np.arange(1 << 20) % 1000 for name in "abcd"})


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("small"), "--memory=512m", optimises=True)
    yield server
    server.stop()


@pytest.fixture
def small(started):
    yield started
    started.await_idle()
    assert started.http("/health/ready")[0] == 200


def upload(uri, name, rows):
    with flight.connect(uri) as client:
        writer, _ = client.do_put(flight.FlightDescriptor.for_path(name, "replace"), rows.schema)
        with writer:
            writer.write_table(rows)
            writer.write_metadata(b"commit")


@contextlib.contextmanager
def stalling(uri, after_bytes):
    """The address of a relay that passes on only the first bytes of a client."""
    host, port = uri.split("//")[1].rsplit(":", 1)
    has_stalled = threading.Event()

    def relay(source, target, most):
        with contextlib.suppress(OSError):
            while most > 0 and (data := source.recv(1 << 16)):
                target.sendall(data)
                most -= len(data)
        has_stalled.set()

    def serve():
        client = sockets.enter_context(listener.accept()[0])
        server = sockets.enter_context(socket.create_connection((host, port)))
        sockets.callback(client.shutdown, socket.SHUT_RDWR)
        sockets.callback(server.shutdown, socket.SHUT_RDWR)
        Background(relay, server, client, float("inf"))
        relay(client, server, after_bytes)

    with contextlib.ExitStack() as sockets:
        listener = sockets.enter_context(socket.create_server(("127.0.0.1", 0)))
        Background(serve)
        yield f"grpc://127.0.0.1:{listener.getsockname()[1]}", has_stalled


def test_large_batches_take_turns(small):
    rows = pa.concat_tables([BATCH] * 3)
    for call in [Background(upload, small.uri, f"t{i}", rows) for i in range(6)]:
        call.result()
    for i in range(6):
        assert small.rows(f"SELECT COUNT(*), SUM(d) FROM t{i}") == [
            (len(rows), rows["d"].to_numpy().sum())
        ]


def test_a_batch_that_cannot_fit_is_refused_with_the_remedy(small):
    with pytest.raises(pa.ArrowException, match="max_chunksize"):
        upload(small.uri, "t", pa.concat_tables([BATCH] * 3).combine_chunks())


def with_dictionaries(columns, dictionary_bytes):
    values = pa.array(str(i).ljust(dictionary_bytes // 1000, "x") for i in range(1000))
    column = pa.DictionaryArray.from_arrays(np.arange(1000, dtype="int32"), values)
    return pa.table({f"c{i}": column for i in range(columns)})


@pytest.mark.parametrize(("columns", "dictionary_bytes"), [(7, 14_000_000), (4096, 1000)])
def test_dictionaries_that_fit_are_taken(small, columns, dictionary_bytes):
    upload(small.uri, "t", with_dictionaries(columns, dictionary_bytes))
    assert small.rows("SELECT COUNT(DISTINCT c2) FROM t") == [(1000,)]


@pytest.mark.parametrize(("columns", "dictionary_bytes"), [(12, 14_000_000), (3500, 50_000)])
def test_dictionaries_that_cannot_fit_are_refused(small, columns, dictionary_bytes):
    with pytest.raises(pa.ArrowException, match="plain values"):
        upload(small.uri, "t", with_dictionaries(columns, dictionary_bytes))
    upload(small.uri, "t", BATCH)


def test_paused_readers_leave_room_for_others_and_can_go_on(small):
    upload(small.uri, "t", BATCH)
    with contextlib.ExitStack() as clients:
        readers = [
            clients.enter_context(flight.connect(small.uri)).do_get(
                flight.Ticket("SELECT a, b + 1, c FROM t")
            )
            for _ in range(100)
        ]
        for reader in readers:
            clients.callback(reader.cancel)
        # A client may take in a whole result before it is read.
        eventually(lambda: small.metrics()["hopscore_stalled"] > 50)
        upload(small.uri, "u", BATCH)
        assert small.query("SELECT * FROM u ORDER BY a").num_rows == len(BATCH)
        assert small.query("EXPORT STORE").num_rows > 0
        assert small.http("/health/ready")[0] == 200
        for reader in readers[::20]:
            assert reader.read_all().num_rows == len(BATCH)


def test_a_client_that_stalls_within_a_batch_gives_way(small):
    large = pa.concat_tables([BATCH, BATCH[: 1 << 19]]).combine_chunks()
    with stalling(small.uri, 1 << 20) as (uri, has_stalled):
        stalled = Background(upload, uri, "never", large)
        assert has_stalled.wait(60)
        upload(small.uri, "t", BATCH)
    assert stalled.failure()
    assert "never" not in small.tables()


def test_connections_have_a_limit_and_health_tells(tmp_path):
    server = Server(tmp_path, "--memory=512m", "--max-connections=2")
    try:
        server.tables()
        with flight.connect(server.uri) as second, flight.connect(server.uri) as third:
            reader = second.do_get(flight.Ticket(FLOOD))
            assert server.http("/health/ready")[0] == 503
            with pytest.raises(pa.ArrowException, match="--max-connections"):
                third.do_get(flight.Ticket("SELECT 1"))
            reader.cancel()
            del reader
        eventually(lambda: server.http("/health/ready")[0] == 200)
    finally:
        server.stop()
