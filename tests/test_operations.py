"""Watching a server, stopping its work, and stopping it."""

import json
import re
import signal
import subprocess
import sys

import adbc_driver_flightsql.dbapi as adbc
import numpy as np
import pyarrow as pa
import pytest
from conftest import FLOOD, ROOT, RUNAWAY, Background, Server, eventually
from pyarrow import flight

ROWS = pa.table({"a": [1, 2]})
# Each would take hours, in a different loop.
LONG = {
    "join": RUNAWAY,
    "recursion": "WITH RECURSIVE r(n) AS (SELECT 1 UNION SELECT n + 1 FROM r) SELECT MAX(n) FROM r",
    "texts": "SELECT SUM(length(upper(repeat('x', 9000000 + a % 9)))) FROM pairs",
    "like": "SELECT repeat('a', 9000000) LIKE '%' || repeat('a', 900000) || 'b%'",
    "wildcard": "SELECT repeat('a', 9000000) LIKE '%_' || repeat('a', 900000) || 'b'",
    "contains": "SELECT contains(repeat('a', 9000000), repeat('a', 4000000) || 'b')",
    "regex": "SELECT regexp_matches(repeat('a', 16000000), repeat('a?', 900) || 'b')",
    "frames": """SELECT COUNT(DISTINCT b) OVER (ORDER BY a ROWS BETWEEN CURRENT ROW
                 AND UNBOUNDED FOLLOWING) FROM pairs""",
}


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    return tmp_path_factory.mktemp("operations") / "log"


@pytest.fixture(scope="module")
def started(log):
    with open(log, "w") as file:
        server = Server(
            log.parent / "store", "--memory", "512m", "--slow-query", "1", log=file, optimises=True
        )
    random = np.random.default_rng(1)
    server.put("pairs", pa.table({name: random.integers(0, 99999, 500000) for name in "ab"}))
    yield server
    server.stop()


@pytest.fixture
def watched(started, log):
    yield started
    started.await_idle()
    assert "\tat " not in log.read_text()


@pytest.fixture
def doomed(tmp_path):
    servers = []

    def start(*flags):
        servers.append(Server(tmp_path, "--memory", "512m", *flags, log=subprocess.PIPE))
        return servers[-1]

    yield start
    for server in servers:
        server.process.kill()
        server.process.communicate()


def start_upload(client, name):
    writer, _ = client.do_put(flight.FlightDescriptor.for_path(name), ROWS.schema)
    writer.write_table(ROWS)
    return writer


def states(server):
    return sorted(each["state"] for each in server.others())


def exits_cleanly(server):
    _, said = server.process.communicate(timeout=60)
    assert (server.process.returncode, said) == (0, "")


def test_a_query_is_listed_and_cancelled_by_its_id(watched):
    running = Background(watched.query, json.dumps({"sql": RUNAWAY, "tag": "mine"}))
    [listed] = eventually(watched.others)
    assert (listed["state"], listed["tag"], listed["statement"]) == ("running", "mine", RUNAWAY)
    assert watched.rows("SELECT 1") == [(1,)]
    assert watched.rows("CANCEL 'another'") == [(0,)]
    assert watched.rows(f"CANCEL {listed['id']}") == [(1,)]
    assert "cancelled" in running.failure()
    assert isinstance(running.error, flight.FlightCancelledError)


@pytest.mark.parametrize("kind", LONG)
def test_a_time_limit_stops_long_work(watched, kind):
    running = Background(watched.query, json.dumps({"sql": LONG[kind], "timeout": 1}))
    assert "time limit of 1000 ms" in running.failure()


def test_a_deadline_stops_the_work(watched):
    with pytest.raises(flight.FlightTimedOutError):
        options = flight.FlightCallOptions(timeout=0.5)
        watched.client.do_get(flight.Ticket(RUNAWAY), options).read_all()


def test_a_killed_client_leaves_nothing(watched):
    program = """if True:
        import sys, pyarrow as pa
        from pyarrow import flight
        client, rows = flight.connect(sys.argv[1]), pa.table({"a": [1]})
        client.do_get(flight.Ticket("CREATE TEMP TABLE mine AS SELECT 1 AS a")).read_all()
        reader = client.do_get(flight.Ticket(sys.argv[2]))
        upload, _ = client.do_put(flight.FlightDescriptor.for_path("half"), rows.schema)
        upload.write_table(rows)
        exchange, _ = client.do_exchange(flight.FlightDescriptor.for_command("SELECT 1"))
        exchange.begin(rows.schema)
        exchange.write_table(rows)
        client.do_get(flight.Ticket(sys.argv[3])).read_all()"""
    with subprocess.Popen([sys.executable, "-c", program, watched.uri, FLOOD, RUNAWAY]) as client:
        try:
            eventually(lambda: states(watched) == ["running", "stalled", "stalled", "stalled"])
            assert list(watched.store.glob("*.session"))
        finally:
            client.kill()
    eventually(lambda: not watched.others() and not list(watched.store.glob("*.session")))
    assert watched.tables() == ["pairs"]


def test_stalled_calls_hold_nobody_back_and_can_be_cancelled(watched):
    readers = [watched.client.do_get(flight.Ticket(FLOOD)) for _ in range(24)]
    writer = start_upload(watched.client, "half")
    eventually(lambda: states(watched) == ["stalled"] * 25)
    assert watched.query("SELECT * FROM pairs").num_rows == 500000
    for each in watched.others():
        watched.query(f"CANCEL {each['id']}")
    calls = [Background(writer.close), *(Background(list, reader) for reader in readers)]
    assert {"cancelled by" in call.failure() for call in calls} == {True}


def test_an_index_is_built_once(watched):
    def built_by(clients):
        watched.query("CREATE OR REPLACE TABLE edges AS SELECT * FROM pairs")
        before = {path.name for path in watched.store.iterdir()}
        sql = "SELECT SUM(x.a) FROM edges x JOIN edges y ON x.b = y.b WHERE y.b = 7"
        calls = [Background(watched.rows, sql) for _ in range(clients)]
        [answer] = {call.result()[0] for call in calls}
        return answer, len({path.name for path in watched.store.iterdir()} - before)

    alone = built_by(1)
    assert alone[1] > 0 and built_by(16) == alone
    watched.query("DROP TABLE edges")


def test_the_log_has_slow_statements_without_their_values(watched, log):
    watched.query("SELECT 'warm'")
    ticket = {"sql": RUNAWAY + " AND ? <> '\x1b'", "params": ["private"], "timeout": 1.1}
    assert "time limit" in Background(watched.query, json.dumps(ticket)).failure()
    line = log.read_text().splitlines()[-1]
    assert re.fullmatch(
        r"\d{4}-\S+ INFO QueryLog - id=\d+ user=\S+ status=TIMED_OUT ms=\d+ queued_ms=\d+"
        r" statement=WITH RECURSIVE .* WHERE n < \?\).* AND \? <> \?",
        line,
    )
    assert "private" not in line and "SHOW" not in log.read_text()


def test_the_log_has_no_iri_of_a_query(watched, log):
    triple = pa.table({"s": ["<a:s>"], "p": ["<a:p>"], "o": ["<a:o>"]})
    watched.put("o_graph", triple.replace_schema_metadata({"hopscore.graph": "rdf"}))
    ask = "ASK { ?s ?p <http://a/private%zz> }"
    assert watched.rows(f"SELECT * FROM sparql('o_graph', '{ask}')") == [(False,)]
    assert "private" not in log.read_text()


def test_metrics_and_health(watched):
    assert watched.http("/health/live") == (200, "live\n")
    assert watched.http("/health/ready") == (200, "ready\n")
    assert watched.http("/metrics", method="POST")[0] == 405
    before = watched.metrics()
    watched.query("SELECT 1")
    with pytest.raises(pa.ArrowInvalid):
        watched.query("SELEKT 1")
    after = watched.metrics()
    for status in ("OK", "INVALID_ARGUMENT"):
        name = f'hopscore_statements_seconds_count{{status="{status}"}}'
        assert after[name] == before.get(name, 0) + 1
    documented = set(re.findall(r"`(hopscore_\w+)`", (ROOT / "docs/operations.md").read_text()))
    served = {re.sub(r"(_bucket|_count|_sum|_max)?({.*)?$", "", name) for name in after}
    assert documented == {name for name in served if name.startswith("hopscore_")}


def test_sigterm_lets_calls_finish(doomed):
    server = doomed("--drain", "3600")
    writer = start_upload(server.client, "late")
    eventually(server.others)
    server.process.terminate()
    eventually(lambda: server.http("/health/ready")[0] == 503)
    assert server.http("/health/live")[0] == 200
    with pytest.raises(flight.FlightUnavailableError), flight.connect(server.uri) as late:
        late.do_get(flight.Ticket("SELECT 1")).read_all()
    writer.write_metadata(b"commit")
    writer.close()
    exits_cleanly(server)

    server = doomed("--drain", "0.2")
    assert server.rows("SELECT COUNT(*) FROM late") == [(2,)]
    running = Background(server.query, RUNAWAY)
    eventually(server.others)
    server.process.terminate()
    assert "The server is stopping" in running.failure()
    exits_cleanly(server)


def test_a_second_signal_waits_for_nobody(doomed):
    server = doomed("--drain", "3600", "--slow-query", "3600")
    held = [server.client.do_get(flight.Ticket(FLOOD)), start_upload(server.client, "half")]
    eventually(lambda: states(server) == ["stalled"] * len(held))
    server.process.terminate()
    eventually(lambda: server.http("/health/ready")[0] == 503)
    server.process.send_signal(signal.SIGTERM)
    exits_cleanly(server)


def test_a_view_whose_table_is_gone(server):
    server.query("CREATE TABLE o_gone AS SELECT 1 AS n")
    server.query("CREATE VIEW o_orphan AS SELECT n FROM o_gone")
    server.query("DROP TABLE o_gone")
    path = flight.FlightDescriptor.for_path("o_orphan")
    with pytest.raises(KeyError, match=r"view o_orphan does not work.*o_gone"):
        server.client.get_schema(path)
    with adbc.connect(server.uri) as connection:
        assert "o_orphan" in str(connection.adbc_get_objects().read_all().to_pylist())
        with pytest.raises(adbc.Error, match="view o_orphan does not work"):
            connection.adbc_get_table_schema("o_orphan")
    server.query("DROP VIEW o_orphan")
