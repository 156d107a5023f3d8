"""POST /query, and who may send it."""

import contextlib
import io
import json
import socket

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from conftest import Background, Server, eventually

COUNTING = """WITH RECURSIVE r(n) AS (SELECT 1 UNION SELECT n + 1 FROM r WHERE n < 1000)
              SELECT a.n FROM r a, r b, r c, r d"""


def post(server, sql, route="/query", ticket=None, **headers):
    body = json.dumps({"sql": sql, **(ticket or {})})
    return server.http(route, method="POST", body=body, **headers)


def test_json_has_types_and_loses_no_digit(server):
    sql = """SELECT ? AS small, 9007199254740993 AS large, 1.50::DECIMAL(3, 2) AS exact,
                    1 / 0 AS far, ? AS day, NULL AS nothing, true AS yes"""
    status, text = post(server, sql, ticket={"params": [7, {"date": "2024-01-31"}]})
    answer = json.loads(text)
    assert status == 200
    assert answer["rows"] == [[7, "9007199254740993", "1.50", "inf", "2024-01-31", None, True]]
    assert answer["columns"][2] == {"name": "exact", "type": "DECIMAL(3,2)"}
    assert answer["truncated"] is False


def test_each_format(server):
    def answer(media_type):
        text = post(server, "SELECT 1 AS n, 'é' AS t", Accept=f"text/html, {media_type}")[1]
        return text.encode(errors="surrogateescape")

    rows = [{"n": 1, "t": "é"}]
    assert answer("text/csv").decode() == "n,t\n1,é\n"
    assert [json.loads(answer("application/x-ndjson"))] == rows
    assert pq.read_table(io.BytesIO(answer("application/vnd.apache.parquet"))).to_pylist() == rows
    arrow = pa.ipc.open_stream(answer("application/vnd.apache.arrow.stream"))
    assert arrow.read_all().to_pylist() == rows
    assert post(server, "SELECT 1", Accept="text/html")[0] == 406


def test_a_limit_stops_the_query(server):
    answer = json.loads(post(server, COUNTING, "/query?limit=3")[1])
    assert (len(answer["rows"]), answer["truncated"]) == (3, True)
    server.await_idle()
    assert json.loads(post(server, "SELECT 1", "/query?limit=1")[1])["truncated"] is False


def test_failures_have_a_status_and_a_cause(server):
    assert post(server, "SELECT * FROM no_such_table")[0] == 404
    status, text = post(server, "SELECT 1 +")
    assert (status, "line 1" in text) == (400, True)
    endless = f"SELECT COUNT(*) FROM ({COUNTING} WHERE (a.n * b.n + c.n * d.n) % 3 = 1)"
    assert post(server, endless, ticket={"timeout": 0.2})[0] == 503
    assert post(server, "CREATE TABLE h_no AS SELECT 1", "/query?read-only=true")[0] == 403
    assert server.http("/query")[0] == 405


@pytest.mark.parametrize("route", ["/query", "/page/load?file=a.csv&table=h_no"])
@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://elsewhere.example"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "same-site"},
        {"Host": "elsewhere.example", "Origin": "http://elsewhere.example"},
    ],
)
def test_another_site_is_refused(server, route, headers):
    assert post(server, "CREATE TABLE h_no AS SELECT 1", route, **headers)[0] == 403
    assert "h_no" not in server.tables()


def test_tokens_guard_the_page_and_its_routes(tmp_path):
    (tmp_path / "tokens").write_text("reader read-only\n")
    server = Server(tmp_path / "store", "--token-file", tmp_path / "tokens")
    try:
        assert {server.http(route)[0] for route in ("/", "/page/main.js", "/page/outline")} == {401}
        assert post(server, "SELECT 1")[0] == 401
        reader = {"authorization": "Bearer reader"}
        assert post(server, "SELECT 1", Origin=server.web, **reader)[0] == 200
        assert post(server, "CREATE TABLE t AS SELECT 1", **reader)[0] == 403
        assert post(server, "", "/page/load?file=a.csv", **reader)[0] == 403
        assert server.http("/page/missing.js", **reader)[0] == 404
    finally:
        server.stop()


def test_a_type_with_no_quality_is_not_served(server):
    assert post(server, "SELECT 1 AS n", Accept="text/csv;q=0")[0] == 406
    refused = "application/json;q=0, application/x-ndjson;q=0.0, text/*;q=0.2, */*;q=0.1"
    assert post(server, "SELECT 1 AS n", Accept=refused) == (200, "n\n1\n")


def test_the_form_for_spreadsheets(server):
    sql = """SELECT '=1+1' AS "@sum", 'é' AS t, -1 AS n, 'a;=1' AS parted"""
    assert post(server, sql, Accept="text/csv")[1] == "@sum,t,n,parted\n=1+1,é,-1,a;=1\n"
    safe = post(server, sql, "/query?spreadsheet=true", Accept="text/csv")[1]
    assert safe == "\ufeff'@sum,t,n,parted\n'=1+1,é,-1,\"a;=1\"\n"
    assert post(server, sql, "/query?spreadsheet=true")[0] == 400


def started(server, route, body, length=None, accept="*/*"):
    """A connection on which a request has been sent, or as much of one as `body` is."""
    host, port = server.web.split("//")[1].split(":")
    connection = socket.create_connection((host, int(port)), timeout=60)
    head = f"Host: {host}\r\nAccept: {accept}\r\nContent-Length: {length or len(body)}"
    connection.sendall(f"POST {route} HTTP/1.1\r\n{head}\r\n\r\n{body}".encode())
    return connection


@pytest.mark.parametrize("accept", ["text/csv", "application/vnd.apache.parquet"])
def test_a_query_that_has_sent_rows_stops_with_its_connection(server, accept):
    first = COUNTING.split(", r c")[0]
    rest = "SELECT a.n FROM r a, r b, r c, r d WHERE (a.n * b.n + c.n * d.n) % 3 = 5"
    with started(server, "/query", f"{first} UNION ALL {rest}", accept=accept) as connection:
        assert eventually(server.others)
        connection.settimeout(1)
        with contextlib.suppress(TimeoutError):
            while connection.recv(1 << 20):
                pass
        assert server.others()
    server.await_idle()


def test_stalled_bodies_hold_nothing(server):
    with contextlib.ExitStack() as stack:
        for route in ["/query", "/page/load?file=a.csv&table=h_no"] * 140:
            last = stack.enter_context(started(server, route, "a,b\n", length=8))
        assert post(server, "SELECT 1")[0] == 200
        assert server.others() == []
        last.sendall(b"1,2\n")
        assert last.recv(1 << 10).startswith(b"HTTP/1.1 200")
    assert server.rows("DROP TABLE h_no") == [(1,)]


def test_a_stopped_change_is_reported_as_it_ended(server):
    server.query("CREATE TABLE h_raced (n INT)")
    made = []
    for n in range(60):
        change = Background(post, server, f"INSERT INTO h_raced VALUES ({n})", f"/query?run={n}")
        # The stop comes a little later each time, so that it meets each step of a change.
        for _ in range(n // 3):
            server.http("/health/live")
        post(server, "", f"/page/stop?id={n}")
        status, text = change.result()
        assert status == 200 or text == "Stopped. Nothing was changed.\n"
        made += [(n,)] * (status == 200)
    assert server.rows("FROM h_raced ORDER BY n") == made


def test_the_pages_snapshot_keeps_its_rows_but_no_dropped_table(server):
    server.query("CREATE TABLE h_kept AS SELECT 1 AS n")
    route = f"/query?snapshot={json.loads(server.http('/page/outline')[1])['snapshot']}"
    server.query("INSERT INTO h_kept VALUES (2)")
    assert json.loads(post(server, "FROM h_kept", route)[1])["rows"] == [[1]]
    server.query("DROP TABLE h_kept")
    assert post(server, "FROM h_kept", route)[0] == 404
    assert post(server, "SELECT 1", "/query?snapshot=unknown")[0] == 404


def test_a_long_body(server):
    text = "é" * 100_000
    assert json.loads(post(server, f"SELECT '{text}'")[1])["rows"] == [[text]]
