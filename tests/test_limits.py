"""Input ten times past each limit is refused by name, and the server goes on."""

import json
import re

import adbc_driver_flightsql.dbapi as adbc
import pyarrow as pa
import pytest
from conftest import FLOOD, ROOT, RUNAWAY, Background, Server, eventually
from pyarrow import flight

pytestmark = pytest.mark.filterwarnings("ignore:Cannot disable autocommit")
LIMITS = {
    "--max-query-length": "100000",
    "--max-nesting": "20",
    "--max-joins": "20",
    "--max-columns": "20",
    "--max-parameters": "20",
    "--planning-timeout": "5",
    "--stall-timeout": "2",
    "--query-memory": "16m",
    "--max-scratch": "50m",
    "--max-message": "1m",
    "--max-connections": "100",
    "--max-running": "2",
    "--max-queued": "3",
    "--max-handles": "3",
}
WIDE = [f"c{i}" for i in range(200)]
DOUBLING = ", ".join(f"w{i + 1} AS (SELECT x.a FROM w{i} x, w{i} y)" for i in range(8))
STATEMENTS = {
    "length": ("--max-query-length", "SELECT 1" + " " * 1_000_000),
    "parentheses": ("--max-nesting", "SELECT " + "(" * 200 + "1" + ")" * 200),
    "cases": ("--max-nesting", "SELECT " + "CASE WHEN true THEN " * 200 + "1" + " END" * 200),
    "inserted": ("--max-nesting", "INSERT INTO t VALUES (" + "(" * 200 + "1" + ")" * 201),
    "joins": ("--max-joins", "SELECT 1 FROM " + ", ".join(f"t {name}" for name in WIDE)),
    "doubling": ("--max-joins", f"WITH w0 AS (SELECT a FROM t), {DOUBLING} SELECT * FROM w8"),
    "result": ("--max-columns", "SELECT " + ", ".join(f"1 AS {name}" for name in WIDE)),
    "table": ("--max-columns", f"CREATE TABLE u ({', '.join(f'{name} INT' for name in WIDE)})"),
    "parameters": (
        "--max-parameters",
        json.dumps({"sql": "SELECT 1 IN ?", "params": [list(range(200))]}),
    ),
    "sort": ("--max-scratch", "SELECT x.a + y.a FROM t x, t y ORDER BY 1"),
    "groups": ("--max-scratch", "SELECT COUNT(DISTINCT x.a * 5000 + y.a) FROM t x, t y"),
    "texts": ("--max-scratch", "SELECT lpad('', 40000 + a, 'x') FROM t ORDER BY 1"),
    "growth": (
        "--query-memory",
        "WITH RECURSIVE r(s) AS (SELECT 'x' UNION ALL SELECT s || s FROM r) SELECT COUNT(*) FROM r",
    ),
}


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    flags = [f"{flag}={value}" for flag, value in LIMITS.items()]
    server = Server(tmp_path_factory.mktemp("limits"), "--memory", "512m", *flags, optimises=True)
    server.put("t", pa.table({"a": range(5000)}))
    yield server
    server.stop()


@pytest.fixture
def limited(started):
    yield started
    started.await_idle()
    assert started.rows("SELECT COUNT(*) FROM t") == [(5000,)]


def chain(step):
    links = [f"w{i + 1} AS ({step.format(f'w{i}')})" for i in range(18)]
    return f"WITH w0 AS (SELECT a FROM t), {', '.join(links)} SELECT * FROM w18"


def refused(flag):
    return pytest.raises((pa.ArrowException, adbc.Error), match=f"server's {flag} raises it")


def test_every_limit_has_a_row_in_the_docs_and_a_test():
    source = next(ROOT.glob("*/src/main/java/io/hopscore/core/Limit.java")).read_text()
    flags = set(re.findall(r'\(\s*"(--[\w-]+)",', source))
    section = (ROOT / "docs/operations.md").read_text().split("## Limits")[1].split("\n## ")[0]
    assert set(re.findall(r"^\| `(--[\w-]+)`", section, re.MULTILINE)) == flags | {"--memory"}
    assert flags == {*LIMITS, "--timeout"}


@pytest.mark.parametrize("kind", STATEMENTS)
def test_a_statement_past_a_limit(limited, kind):
    flag, sql = STATEMENTS[kind]
    with refused(flag):
        limited.query(sql)


@pytest.mark.parametrize(
    "step",
    ["nullif({}, 1)", "CASE WHEN {} > 1 THEN a END"],
)
def test_an_expression_that_doubles_at_each_level(server, step):
    value = "a"
    for _ in range(40):
        value = step.format(value)
    with pytest.raises(pa.ArrowException, match="too large to compile"):
        server.query(f"SELECT {value} FROM (VALUES (1), (NULL)) v(a)")


@pytest.mark.parametrize(
    ("sql", "message"),
    [
        (chain("SELECT a + a AS a FROM {}"), "too large to compile"),
        (chain("SELECT *, * FROM {}"), "--max-columns"),
        ("SELECT " + "(" * 40_000 + "1" + ")" * 40_000 + " + 1", "--max-nesting"),
        ("SELECT replace(repeat('x', 900), 'x', repeat('y', 90000))", "adds at most"),
        ("SELECT regexp_replace(repeat('x', 900), '.', repeat('y', 90000), 'g')", "adds at most"),
        ("SELECT regexp_matches('a', '((a{999}){999}){999}')", "repeats written out"),
    ],
    ids=["sums", "stars", "parentheses", "replace", "regexp_replace", "repeats"],
)
def test_a_short_statement_cannot_grow_without_end(limited, sql, message):
    with pytest.raises(pa.ArrowException, match=message):
        limited.query(sql)


def test_an_upload_past_a_limit(limited):
    with refused("--max-columns"):
        limited.put("u", pa.table({name: [1] for name in WIDE}))
    limited.query("CREATE TEMP TABLE kept (a INT)")
    for _ in range(10):
        with refused("--max-message"):
            limited.put("u", pa.table({"a": pa.repeat(7, (10 << 20) // 8)}))
    limited.query("DROP TABLE kept")
    assert limited.tables() == ["t"]


def test_long_texts_stream_in_little_memory(limited):
    reader = limited.client.do_get(flight.Ticket("SELECT lpad('', 30000 + a, 'x') FROM t"))
    assert sum(chunk.data.num_rows for chunk in reader) == 5000


def test_too_many_handles(limited):
    with adbc.connect(limited.uri) as connection:
        cursors = [connection.cursor() for _ in range(30)]
        with refused("--max-handles"):
            for cursor in cursors:
                cursor.adbc_prepare("SELECT 1")
        for cursor in cursors:
            cursor.close()
        with refused("--max-handles"), connection.cursor() as cursor:
            for name in WIDE[:30]:
                cursor.execute(f"CREATE TEMP TABLE {name} (a INT)")


def test_too_many_statements(limited):
    ticket = json.dumps({"sql": RUNAWAY, "tag": "crowd"})
    calls = [Background(limited.query, ticket) for _ in range(30)]
    eventually(lambda: sum(call.is_alive() for call in calls) == 5)
    assert sorted(each["state"] for each in limited.others()) == ["queued"] * 3 + ["running"] * 2
    assert limited.rows("CANCEL 'crowd'") == [(5,)]
    assert sum("--max-queued" in call.failure() for call in calls) == 25


def test_a_long_statement_counts_as_memory(limited):
    running = Background(limited.query, RUNAWAY + " " * 90_000)
    [listed] = eventually(limited.others)
    assert limited.metrics()["hopscore_memory_used_bytes"] >= 180_000
    limited.query(f"CANCEL {listed['id']}")
    assert "cancelled" in running.failure()


def test_a_stalled_reader_is_told_why(limited):
    reader = limited.client.do_get(flight.Ticket(FLOOD))
    eventually(lambda: not limited.others())
    with refused("--stall-timeout"):
        reader.read_all()


def test_a_reader_that_never_returns_keeps_no_memory(limited):
    reader = limited.client.do_get(flight.Ticket(FLOOD))
    eventually(lambda: limited.metrics()["hopscore_stalled"])
    limited.await_idle()
    with pytest.raises(pa.ArrowException):
        list(reader)


def test_a_stalled_writer(limited):
    rows = pa.table({"a": [1]})
    writer, _ = limited.client.do_put(flight.FlightDescriptor.for_path("u"), rows.schema)
    writer.write_table(rows)
    eventually(limited.others)
    limited.await_idle()
    with refused("--stall-timeout"):
        writer.close()
    assert limited.tables() == ["t"]


def test_limits_on_time(tmp_path):
    flags = ["--memory", "512m", "--timeout", "1", "--planning-timeout", "0.001"]
    server = Server(tmp_path, *flags)
    try:
        with refused("--planning-timeout"):
            server.query("SELECT " + ", ".join(f"{i} + 1" for i in range(4000)))
        assert server.tables() == []
    finally:
        server.stop()
    server = Server(tmp_path, *flags[:-2])
    try:
        with pytest.raises(flight.FlightTimedOutError, match="--timeout"):
            server.query(RUNAWAY)
        server.await_idle()
    finally:
        server.stop()
