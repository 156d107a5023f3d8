"""The Python package."""

import datetime
import math
import os
import re
import signal
import subprocess
import sys
import threading
import time
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset
import pytest
import scipy.sparse
from conftest import FLOOD, PYTHON, ROOT, RUNAWAY, eventually
from pyarrow import parquet as pq

import hopscore

LABEL = "__index_level_0__"


@pytest.fixture(scope="module")
def db(server):
    with hopscore.connect(server.uri) as connection:
        yield connection


def rows(db, sql, params=None):
    return [tuple(row.values()) for row in db.sql(sql, params).to_pylist()]


def test_loads_each_kind_of_table(db, tmp_path):
    table = pa.table({"id": [1, 2], "name": ["a long enough name", None]})
    pq.write_table(table, tmp_path / "t.parquet")
    (tmp_path / "t.csv").write_text("id;name\n1;a long enough name\n2;?\n")
    kinds = [
        table,
        table.to_batches()[0],
        table.to_reader(),
        table.to_pydict(),
        table.to_pandas(),
        table.to_pandas().set_index("id"),
        table.to_pandas().set_index("id", drop=False),
        pl.DataFrame(table),
        pl.DataFrame(table).lazy(),
        duckdb.from_arrow(table),
        pyarrow.dataset.dataset(tmp_path / "t.parquet"),
        tmp_path / "t.parquet",
    ]
    for data in kinds:
        assert db.load("p_kinds", data, keys="id", mode="replace") == 2
        assert db.sql("SELECT * FROM p_kinds ORDER BY id").to_arrow() == table
    for _ in range(2):
        db.load("p_kinds", str(tmp_path / "t.csv"), mode="append", null=["?"], upload_id="x")
    db.load("p_kinds", db.sql("SELECT * FROM p_kinds"), mode="append")
    assert rows(db, "SELECT COUNT(*), COUNT(name) FROM p_kinds") == [(8, 4)]
    with pytest.raises(hopscore.AlreadyExistsError, match="p_kinds already exists"):
        db.load("p_kinds", tmp_path / "t.csv")


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (pd.Series({"TP53": 0.9}), {LABEL: ["TP53"], "value": [0.9]}),
        (pd.Series({7157: 0.9}, name="w"), {LABEL: [7157], "w": [0.9]}),
        (pd.Series({0: 0.9}).rename_axis("gene"), {"gene": [0], "value": [0.9]}),
        (pd.DataFrame({"a": [5, 6]}, pd.RangeIndex(101, 103)), {LABEL: [101, 102], "a": [5, 6]}),
        (pd.DataFrame({"index": [5]}, ["x"]), {LABEL: ["x"], "index": [5]}),
        ({"w": pd.Series({"TP53": 0.9}), "n": [3]}, {LABEL: ["TP53"], "w": [0.9], "n": [3]}),
        (pd.DataFrame({"a": [5, 6]}, [0, 1]), {"a": [5, 6]}),
        (pd.DataFrame([[1, 2, 3]]).set_index([1, 0]), {"1": [2], "0": [1], "2": [3]}),
        (
            pd.Series({("a", "b"): 1}).rename_axis(["from", None]),
            {"from": ["a"], "__index_level_1__": ["b"], "value": [1]},
        ),
    ],
)
def test_only_a_default_row_counter_is_dropped(db, data, expected):
    db.load("p_labels", data, mode="replace")
    assert db.sql("SELECT * FROM p_labels ORDER BY 1").to_arrow().to_pydict() == expected
    assert db.score("SELECT * FROM input ORDER BY 1", data).to_arrow().to_pydict() == expected


def test_series_with_different_labels_are_not_paired_by_position(db):
    columns = {"x": pd.Series({"a": 1, "b": 2}), "y": pd.Series({"b": 20, "a": 10})}
    with pytest.raises(hopscore.InvalidArgumentError, match="x and y have different indexes"):
        db.load("p_unaligned", columns)
    columns = {"x": pd.Series({"a": 1}).rename_axis("gene"), "gene": ["b"]}
    with pytest.raises(hopscore.InvalidArgumentError, match="both called gene"):
        db.load("p_unaligned", columns)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("2024Q2", "Q"),
        ("1969-07", "M"),
        ("2024-03-06", "W"),
        ("2024-01-01 00:00:00.000000001", "ns"),
    ],
)
def test_a_period_is_stored_as_its_start(db, text, unit):
    periods = pd.PeriodIndex([text, None], freq=unit, name="p")
    frame = periods.to_frame(index=False)
    kinds = [frame, pd.Series([1, 2], periods), {"p": frame.p}, pa.Table.from_pandas(frame)]
    for data in [*kinds, frame.astype("category")]:
        db.load("p_periods", data, mode="replace")
        assert rows(db, "SELECT p FROM p_periods ORDER BY p") == [(periods[0].start_time,), (None,)]
    assert db.score("SELECT MIN(id) AS p FROM input", periods).to_pylist() == [
        {"p": periods[0].start_time}
    ]


def test_a_sparse_matrix_is_a_relationship(db):
    matrix = scipy.sparse.coo_array(([1.0, 2.0, 3.0, 4.0], ([0, 0, 1, 1], [0, 2, 2, 2])))
    assert db.load("p_matrix", matrix, columns=["doc", "term", "weight"]) == 3
    assert [row["key"] for row in db.sql("DESCRIBE p_matrix").to_pylist()] == [0, 1, None]
    products = """SELECT id, b.doc, SUM(a.weight * b.weight) AS s FROM input
                  JOIN p_matrix a ON a.doc = id JOIN p_matrix b USING (term)
                  WHERE a.weight > ? GROUP BY id, b.doc ORDER BY id, b.doc"""
    expected = (matrix @ matrix.T).toarray().ravel().tolist()
    for sources in ([0, 1], np.arange(2), pd.Series([0, 1]), pl.Series([0, 1]), {"id": [0, 1]}):
        assert db.score(products, sources, [0]).to_numpy()["s"].tolist() == expected
    assert db.score(products, [], [0]).to_pylist() == []
    db.load("p_default", matrix.tocsr())
    assert rows(db, "SELECT row, col, value FROM p_default WHERE row = 1") == [(1, 2, 7.0)]


def test_progress_is_reported_and_a_failed_source_changes_nothing(db):
    seen = []
    db.load("p_large", {"n": np.arange(600_000)}, progress=lambda *step: seen.append(step))
    assert seen[0][0] < 600_000 and seen[-1] == (600_000, 600_000)

    def batches():
        yield pa.record_batch({"n": [1]})
        raise KeyError("the source broke")

    source = pa.RecordBatchReader.from_batches(pa.schema({"n": pa.int64()}), batches())
    with pytest.raises(KeyError, match="the source broke"):
        db.load("p_large", source, mode="append")
    assert rows(db, "SELECT COUNT(*) FROM p_large") == [(600_000,)]


def test_parameters_keep_their_values(db):
    moment = datetime.datetime(2024, 1, 31, 1, 2, 3, 4)
    zoned = moment.replace(hour=3, tzinfo=datetime.timezone(datetime.timedelta(hours=2)))
    same = [-7, 2**70, 1e22, -math.inf, "é'", True, b"\x00", Decimal("1.25"), None, moment]
    same += [moment.date(), moment.time(), datetime.timedelta(days=-3, microseconds=7)]
    nanos = pd.Timestamp("2024-01-01 00:00:00.000000001")
    changed = [(np.int8(3), 3), (np.float32(0.5), 0.5), (np.bool_(True), True), (zoned, moment)]
    changed += [(pd.NA, None), (pd.NaT, None), (nanos, nanos), (nanos.to_datetime64(), nanos)]
    for given, expected in [*zip(same, same, strict=True), *changed, (pa.scalar("x"), "x")]:
        assert rows(db, "SELECT ?", [given]) == [(expected,)]
    for values in ([1, 2], {2}, np.array([2, 3]), pd.Series([2]), pa.array([2]), range(3)):
        assert rows(db, "SELECT 2 IN ?, 9 IN $1", [values]) == [(True, False)]
    coarse = [np.datetime64("2024-01"), np.timedelta64(2, "h"), np.datetime64("NaT", "s")]
    assert rows(db, "SELECT ? a, ? b, ? c", coarse) == [
        (datetime.date(2024, 1, 1), datetime.timedelta(hours=2), None)
    ]


def test_parameters_may_have_names(db):
    sql = "SELECT $b - $a, $B IN $among"
    assert rows(db, sql, {"among": [5, 6], "a": 2, "b": 5}) == [(3, True)]
    for statement, values, message in [
        (sql, {"a": 2, "b": 5}, r"\$among has no value"),
        ("SELECT $gene", {"gen": 1}, "Did you mean gene"),
        ("SELECT $gene, ?", {"gene": 1}, "both parameters with names and others"),
    ]:
        with pytest.raises(hopscore.InvalidArgumentError, match=message):
            db.sql(statement, values)


def test_what_would_be_misread_is_refused(db, tmp_path):
    frame = pd.DataFrame({"n": [5, 5]})
    for call, message in [
        (lambda: db.sql("SELECT ?", "text"), "a value for each"),
        (lambda: db.sql("SELECT ?", frame), "a value for each"),
        (lambda: db.sql("SELECT 'n' IN ?", [frame]), "Give one of its columns"),
        (lambda: db.sql("SELECT ? = '?'", ["\ud800"]), "half of a surrogate pair"),
        (lambda: db.sql("SELECT '\ud800'"), "half of a surrogate pair"),
        (lambda: db.sql("SELECT ?", [np.timedelta64(1, "M")]), "no exact time"),
        (lambda: db.load("x", {"s": "text"}), "column s is a str"),
        (lambda: db.load("x", frame.to_dict()), "column n is a dict"),
        (lambda: db.load("x", frame.groupby("n")["n"].count()), "both called n"),
        (lambda: db.load("x", {"n": [2**70]}), "too large"),
        (lambda: db.load("x", tmp_path, header=False), "needs columns"),
        (lambda: hopscore.connect("nonsense://"), "must look like grpc://"),
    ]:
        with pytest.raises((TypeError, hopscore.InvalidArgumentError), match=message):
            call()


def test_a_result_converts_without_rounding_and_is_kept(db):
    result = db.sql("SELECT * FROM (VALUES (9007199254740993, 'a', true), (NULL, NULL, NULL))")
    assert result.to_pandas()["col0"].tolist() == [9007199254740993, pd.NA]
    assert result.to_pandas()["col2"].dtype == "boolean"
    assert result.to_polars().rows() == [(9007199254740993, "a", True), (None, None, None)]
    assert [column.tolist() for column in result.to_numpy().values()] == [
        [9007199254740993, None],
        ["a", None],
        [True, None],
    ]
    assert pa.table(result) == pa.Table.from_batches(result) == result.to_arrow()
    assert db.sql("SELECT ?", [Decimal("-12.25")]).to_polars().item() == Decimal("-12.25")
    with pytest.raises(hopscore.Error, match="polars cannot hold the digits of d"):
        db.sql("SELECT ? AS d", [Decimal(f"{'7' * 20}.{'7' * 20}")]).to_polars()
    with pytest.raises(hopscore.Error, match="Two columns are called a"):
        db.sql("SELECT 1 AS a, 2 AS a").to_pylist()


def test_a_result_streams_once_after_it_is_shown(db, server):
    db.load("p_stream", {"n": np.arange(300_000), "s": ["<b>\x1b"] * 300_000})
    result = db.sql("SELECT * FROM p_stream")
    assert "<td>&lt;b&gt;\\x1b</td>" in result._repr_html_()
    assert repr(result).splitlines()[:3] == [" n  s", "--  -------", " 0  <b>\\x1b"]
    assert duckdb.sql("SELECT COUNT(*), SUM(n) FROM result").fetchall() == [(300_000, 44999850000)]
    with pytest.raises(hopscore.Error, match="has been streamed"):
        result.to_arrow()
    with db.sql(FLOOD) as endless:
        assert "at least" in repr(endless)
    with pytest.raises(hopscore.CancelledError, match="closed before its end"):
        endless.to_arrow()
    assert next(iter(db.sql(FLOOD))).num_rows > 0
    db.sql(FLOOD)
    eventually(lambda: not server.others())


def test_sources_do_not_stand_for_a_stored_table_of_their_name(db):
    db.load("input", {"n": [1]})
    with pytest.raises(hopscore.InvalidArgumentError, match="not a stored table"):
        db.score("DROP TABLE input", [1])
    assert rows(db, "DROP TABLE input") == [(1,)]


def test_errors_have_classes_and_plain_messages(db):
    db.sql("CREATE TABLE p_taken (n INT)")
    large = {"n": np.arange(3_000_000)}
    for call, kind, message in [
        (lambda: db.sql("SELECT * FROM p_takn"), hopscore.NotFoundError, "Unknown table p_takn"),
        (lambda: db.sql("SELECT m FROM p_taken"), hopscore.InvalidArgumentError, "Unknown column"),
        (lambda: db.load("p_taken", large), hopscore.AlreadyExistsError, "The table p_taken"),
        (lambda: db.score("SELEC", large), hopscore.InvalidArgumentError, "Expected a statement"),
        (lambda: db.sql(RUNAWAY, timeout=0.1), hopscore.TimedOutError, "The query passed"),
        (lambda: db.sql(f"SELECT {'(' * 999}"), hopscore.ResourceExhaustedError, "This passes"),
        (lambda: db.load("x", {"a": [1], "A": [2]}), hopscore.InvalidArgumentError, "Two columns"),
        (lambda: db.load("x", large, keys=["m"]), hopscore.InvalidArgumentError, "The key m"),
    ]:
        with pytest.raises(kind) as raised:
            call()
        assert str(raised.value).startswith(message)
        assert "grpc" not in str(raised.value).lower()


@pytest.mark.parametrize(
    "call",
    [
        lambda db: db.sql(RUNAWAY, timeout=60),
        lambda db: db.sql("CREATE TABLE p_never AS " + RUNAWAY, timeout=60),
        lambda db: db.score(RUNAWAY, [1], timeout=60),
        lambda db: db.sql(f"SELECT 1 UNION ALL ({RUNAWAY})", timeout=60).to_arrow(),
    ],
)
def test_ctrl_c_cancels_the_query(db, server, call):
    def interrupt():
        eventually(lambda: any(each["seconds"] > 0.5 for each in server.others()))
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt).start()
    start = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        call(db)
    assert time.monotonic() - start < 30
    eventually(lambda: not server.others())
    assert "p_never" not in server.tables()
    assert rows(db, "SELECT 1") == [(1,)]


def test_the_examples_in_the_docs(tmp_path):
    def output(page):
        text = (ROOT / page).read_text()
        code = re.search(r"```python\n(.*?)```", text, re.DOTALL)[1]
        command = [sys.executable, "-c", code]
        return subprocess.check_output(command, env=PYTHON, cwd=tmp_path, text=True), text

    printed, readme = output("README.md")
    assert f"```\n{printed}```" in readme
    assert "1  Heat  1995     2" in output("docs/clients.md")[0]


def test_clustering_is_declared_for_tables_and_files(db, tmp_path):
    (tmp_path / "visits.csv").write_text("n,city\n1,Oslo\n2,Bern\n3,Oslo\n")
    table = {"n": [1, 2, 3], "city": ["Oslo", "Bern", "Oslo"]}
    for data in (table, tmp_path / "visits.csv"):
        db.load("p_visits", data, cluster="city", mode="replace")
        assert "chunks by city" in db.sql("DESCRIBE p_visits").to_pylist()[0]["storage"]
        assert [row["n"] for row in db.sql("SELECT n FROM p_visits").to_pylist()] == [2, 1, 3]
        with pytest.raises(hopscore.InvalidArgumentError, match="town"):
            db.load("p_visits", data, cluster="town", mode="replace")


def test_the_datetimes_in_a_bound_list_are_moments(db):
    times = pd.to_datetime(["2020-01-01 12:00", "2020-01-01 11:00"]).tz_localize("Europe/Paris")
    db.load("p_zoned", pd.DataFrame({"t": times, "hour": [12, 11]}), mode="replace")
    joined = "SELECT hour FROM p_zoned JOIN (SELECT unnest(?) AS u) ON t = u"
    assert rows(db, joined, [[times[0]]]) == [(12,)]
    plain = datetime.datetime(2020, 1, 1, 11)
    db.sql("CREATE OR REPLACE TABLE p_times (ts TIMESTAMP[])")
    db.sql("INSERT INTO p_times VALUES (?)", [[plain]])
    assert rows(db, "SELECT ts FROM p_times WHERE ts[1] = (?)[1]", [[plain]]) == [([plain],)]
