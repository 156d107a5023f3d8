"""POST /query, and who may send it."""

import io
import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from conftest import Server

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
