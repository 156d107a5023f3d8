"""Appends, replaces and the care of a store, as a pyarrow user and the command line meet them."""

import datetime
import subprocess
import sys
from collections import Counter
from decimal import Decimal

import pyarrow as pa
import pytest
from conftest import ROOT, Server
from pyarrow import flight

DAY = datetime.date(2024, 1, 2)
NOON = datetime.datetime(2024, 1, 2, 12)


def send(server, name, mode, table, upload=None):
    metadata = {"hopscore.upload": upload} if upload else {}
    path = flight.FlightDescriptor.for_path(name, mode)
    writer, _ = server.client.do_put(path, table.schema.with_metadata(metadata))
    with writer:
        writer.write_table(table)
        writer.write_metadata(b"commit")


def column(server, sql):
    return server.query(sql).column(0).to_pylist()


@pytest.mark.parametrize(
    ("old", "new", "kind"),
    [
        (pa.array([1], pa.int8()), pa.array([100]), pa.int8()),
        (pa.array([1], pa.int32()), pa.array([2**40]), pa.int64()),
        (pa.array([1], pa.uint8()), pa.array([-1], pa.int8()), pa.int16()),
        (pa.array([1]), pa.array([3.0]), pa.int64()),
        (pa.array([1]), pa.array([2.5]), pa.float64()),
        (pa.array([0.5], pa.float32()), pa.array([0.1]), pa.float64()),
        (pa.array([0.5], pa.float32()), pa.array([2**24 + 1]), pa.float64()),
        (pa.array([DAY]), pa.array([NOON]), pa.timestamp("us")),
        (pa.array([NOON], pa.timestamp("s")), pa.array([NOON], pa.timestamp("ns")), None),
        (
            pa.array([0], pa.timestamp("s", "Asia/Tokyo")),
            pa.array([0], pa.timestamp("s", "UTC")),
            None,
        ),
        (pa.array(["a"]), pa.array(["b"], pa.large_string()).dictionary_encode(), None),
        (pa.array([1]), pa.nulls(1), None),
        (pa.nulls(1), pa.array([DAY]), pa.date32()),
        (pa.array([Decimal("1.10")]), pa.array([Decimal("12.345")]), pa.decimal128(5, 3)),
        (pa.array([Decimal("1.10")]), pa.array([7]), None),
        (pa.array([Decimal("1.10")]), pa.array([2.5]), None),
        (pa.array([1], pa.uint64()), pa.array([5]), None),
        (pa.array([-1]), pa.array([2**63], pa.uint64()), pa.decimal128(20, 0)),
        (pa.array([0.5]), pa.array([Decimal("0.25")]), None),
        (pa.array([1]), pa.array([5], pa.uint64()), None),
        (pa.array([b"ab"], pa.binary(2)), pa.array([b"abc"]), pa.binary()),
        (pa.array([1], pa.time32("s")), pa.array([1500], pa.time32("ms")), pa.time32("ms")),
    ],
)
def test_an_append_keeps_a_type_or_widens_it(server, old, new, kind):
    kind = kind or old.type
    send(server, "widened", "replace", pa.table({"v": pa.concat_arrays([old] * 50)}))
    send(server, "widened", "append", pa.table({"V": new}))
    found = server.query("SELECT v FROM widened")["v"]
    assert found.type == kind
    expected = old.cast(kind).to_pylist() * 50 + new.to_pylist()
    assert Counter(found.to_pylist()) == Counter(expected)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            {"v": [1]},
            {"v": ["1"]},
            "The column v of refusing is BIGINT, and the new rows have TEXT",
        ),
        ({"v": [2**53 + 1]}, {"v": [0.5]}, "cannot hold the number 9007199254740993 exactly"),
        ({"v": [0.5]}, {"v": [2**53 + 1]}, "cannot hold the number 9007199254740993 exactly"),
        ({"v": [NOON]}, {"v": [NOON.replace(tzinfo=datetime.UTC)]}, "TIMESTAMPTZ"),
        ({"v": [Decimal("1.5")]}, {"v": [1 / 3]}, "DECIMAL"),
        ({"v": [1]}, {"w": [1]}, "has no column w. Its columns are v"),
    ],
)
def test_an_append_that_would_change_a_value_is_refused(server, old, new, message):
    send(server, "refusing", "replace", pa.table(old))
    with pytest.raises(pa.ArrowInvalid, match=message):
        send(server, "refusing", "append", pa.table(new))
    assert server.query("SELECT * FROM refusing").to_pydict() == old


def test_insert_and_update_reach_every_type(server):
    values = {
        "u": pa.array([2**63 + 1], pa.uint64()),
        "b": pa.array([200], pa.uint8()),
        "d": pa.array([Decimal("12345678901234567890.12")]),
        "t": pa.array([datetime.time(1, 2, 3)], pa.time32("s")),
        "z": pa.array([NOON], pa.timestamp("ms", "Europe/Oslo")),
        "i": pa.array([datetime.timedelta(hours=2)]),
        "x": pa.array([b"\x00\xff"]),
        "f": pa.array([0.1], pa.float32()),
    }
    table = pa.table(values)
    send(server, "exact", "create", table.append_column("n", pa.nulls(1)))
    server.query(
        """INSERT INTO exact VALUES (9223372036854775809, 200, 12345678901234567890.12, '01:02:03',
           '2024-01-02 13:00:00+01', '02:00:00', '\\x00\\xFF', 0.1, NULL)"""
    )
    server.query("UPDATE exact SET u = u, d = 12345678901234567890.12, t = t, x = x, n = 5")
    assert server.query("SELECT * FROM exact").equals(
        pa.concat_tables([table] * 2).append_column("n", pa.array([5, 5]))
    )
    with pytest.raises(pa.ArrowInvalid, match="Cannot convert 256"):
        server.query("UPDATE exact SET b = b + 56")


OSLO = pa.timestamp("ns", "Europe/Oslo")
ASSIGNMENTS = ["INSERT INTO assigned VALUES ({})", "UPDATE assigned SET v = {}"]


@pytest.mark.parametrize("statement", ASSIGNMENTS)
@pytest.mark.parametrize(
    ("kind", "value", "expected"),
    [
        (OSLO, "'1970-01-02 01:00:00.000000007+01'", pa.array([86400 * 10**9 + 7], OSLO)),
        (OSLO, "TIMESTAMP '1970-01-02' + INTERVAL 1 HOUR", pa.array([86400 * 10**9], OSLO)),
        (pa.timestamp("s"), "'1970-01-01 00:00:01.7'", pa.array([2], pa.timestamp("s"))),
        (pa.timestamp("s"), "'1969-12-31 23:59:58.3'", pa.array([-2], pa.timestamp("s"))),
        (pa.float16(), "0.3", pa.array([0.300048828125]).cast(pa.float16())),
        (pa.binary(2), "'ab'", pa.array([b"ab"], pa.binary(2))),
        (pa.null(), "5", pa.array([5])),
        (pa.null(), "1.5", pa.array([1.5])),
        (pa.null(), "DATE '2024-01-02'", pa.array([DAY])),
    ],
)
def test_a_value_takes_a_type_that_sql_cannot_name(server, statement, kind, value, expected):
    send(server, "assigned", "replace", pa.table({"v": pa.nulls(1, kind)}))
    server.query(statement.format(value))
    assert server.query("SELECT v FROM assigned WHERE v IS NOT NULL")["v"].chunk(0) == expected


@pytest.mark.parametrize("statement", ASSIGNMENTS)
@pytest.mark.parametrize(
    ("kind", "value", "message"),
    [
        (pa.binary(2), "repeat('a', 100000)", "v holds values of 2 bytes, and not one of 100000"),
        (pa.binary(2), "''", "v holds values of 2 bytes, and not one of 0"),
        (pa.float16(), "65520", "to a float of 16 bits"),
    ],
)
def test_a_value_that_its_column_cannot_hold_is_refused(server, statement, kind, value, message):
    send(server, "assigned", "replace", pa.table({"v": pa.nulls(1, kind)}))
    with pytest.raises(pa.ArrowInvalid, match=message):
        server.query(statement.format(value))


def test_an_append_matches_columns_by_name(server):
    send(server, "named", "append", pa.table({"a": [1], "b": ["x"], "c": [0.5]}))
    send(server, "named", "append", pa.table({"B": ["y"], "a": [2]}))
    found = server.query("SELECT * FROM named ORDER BY a").to_pydict()
    assert found == {"a": [1, 2], "b": ["x", "y"], "c": [0.5, None]}


@pytest.mark.parametrize("path", [["unborn"], ["whole", "append"], ["whole", "replace"]])
@pytest.mark.parametrize("marks_early", [False, True])
def test_an_uploader_that_raises_changes_nothing(server, path, marks_early):
    send(server, "whole", "replace", pa.table({"n": [1]}))
    rows = pa.table({"n": [2, 3]})
    writer, _ = server.client.do_put(flight.FlightDescriptor.for_path(*path), rows.schema)
    with (
        pytest.raises(pa.ArrowInvalid, match=r"commit marker.*write_metadata.*putMetadata"),
        writer,
    ):
        if marks_early:
            writer.write_metadata(b"commit")
        writer.write_table(rows)
        raise ZeroDivisionError
    assert "unborn" not in server.tables()
    assert column(server, "SELECT n FROM whole") == [1]


@pytest.mark.parametrize(
    "sql",
    [
        "INSERT INTO whole SELECT * FROM input",
        "DELETE FROM whole WHERE n NOT IN (SELECT n FROM input)",
        "CREATE OR REPLACE TABLE whole AS SELECT * FROM input",
    ],
)
def test_an_exchange_that_raises_changes_nothing(server, sql):
    send(server, "whole", "replace", pa.table({"n": [1]}))
    rows = pa.table({"n": [2, 3]})
    writer, _ = server.client.do_exchange(flight.FlightDescriptor.for_command(sql))
    with pytest.raises(pa.ArrowInvalid, match="commit marker"), writer:
        writer.begin(rows.schema)
        writer.write_table(rows)
        raise ZeroDivisionError
    assert column(server, "SELECT n FROM whole") == [1]


def test_a_retry_is_applied_once_and_a_reused_id_is_refused(server):
    for mode, rows in [("create", [1]), ("append", [2, 3]), ("create", [1]), ("append", [3, 2])]:
        send(server, "retried", mode, pa.table({"n": rows}), upload=mode)
    with pytest.raises(pa.ArrowException, match="an upload with the id append and other rows"):
        send(server, "retried", "append", pa.table({"n": [4, 5]}), upload="append")
    assert column(server, "SELECT n FROM retried ORDER BY n") == [1, 2, 3]


def test_a_retry_under_a_unique_id_may_have_other_rows(server):
    metadata = {"hopscore.upload": "7f3a", "hopscore.upload.unique": "true"}
    for rows in [1, 2], [3]:
        server.put("attempted", pa.table({"n": rows}, metadata=metadata))
    assert column(server, "SELECT n FROM attempted ORDER BY n") == [1, 2]


def test_a_replace_keeps_keys_constraints_and_indexes(server):
    server.query("CREATE TABLE kept (id INT PRIMARY KEY, a INT)")
    send(server, "kept", "append", pa.table({"id": range(99), "a": range(99)}))
    server.query("SELECT id FROM kept WHERE a = 5")
    with pytest.raises(pa.ArrowInvalid, match=r"\(x\) is there twice"):
        send(server, "kept", "replace", pa.table({"id": ["x", "x"]}))
    send(server, "kept", "replace", pa.table({"a": [1, 1], "new": [2, 2], "ID": ["x", "y"]}))
    described = server.query("DESCRIBE kept")
    assert described["key"].to_pylist() == [None, None, 0]
    assert "by a: offsets" in described["storage"][0].as_py()


def test_a_statement_reads_the_clients_batches(server):
    server.query("CREATE TABLE prices (id, price) AS VALUES (1, 10), (2, 20)")
    sql = "UPDATE prices p SET price = i.price FROM input i WHERE i.id = p.id"
    rows = pa.table({"id": [2, 3], "price": [21, 30]})
    writer, reader = server.client.do_exchange(flight.FlightDescriptor.for_command(sql))
    with writer:
        writer.begin(rows.schema)
        writer.write_table(rows)
        writer.write_metadata(b"commit")
        writer.done_writing()
        assert reader.read_all().to_pylist() == [{"count": 1}]
    assert column(server, "SELECT price FROM prices ORDER BY id") == [10, 21]


def test_load_appends_text_by_the_tables_types(hopscore, tmp_path):
    store = ("--data", tmp_path / "store")
    for mode, text in [("append", "zip,n\n01234,1\n"), ("append", "n,zip\n2,1.50\n")]:
        (tmp_path / "t.csv").write_text(text)
        assert hopscore("load", tmp_path / "t.csv", "--mode", mode, *store).returncode == 0
    done = hopscore("query", "SELECT * FROM t ORDER BY n", "--format", "csv", *store)
    assert done.stdout == b"zip,n\n01234,1\n1.50,2\n"


def test_a_backup_of_a_live_server_is_a_store(hopscore, server, tmp_path):
    server.query("CREATE TABLE saved (n) AS VALUES (1), (2), (3)")
    assert hopscore("backup", tmp_path / "copy", "--server", server.uri).returncode == 0
    server.query("DELETE FROM saved")
    again = hopscore("backup", tmp_path / "copy", "--server", server.uri)
    assert (again.returncode, b"is not empty" in again.stderr) == (1, True)
    copy = ("--data", tmp_path / "copy")
    assert b"are sound" in hopscore("check", *copy).stdout
    total = hopscore("query", "SELECT SUM(n) AS n FROM saved", "--format=csv", *copy)
    assert total.stdout == b"n\n6\n"


def test_a_damaged_file_is_named_and_spoils_only_its_table(hopscore, tmp_path):
    served = Server(tmp_path, "--memory", "512m")
    try:
        served.query("CREATE TABLE hurt (n) AS VALUES ('a'), ('b')")
        (file,) = tmp_path.glob("*.hop")
        served.query("CREATE TABLE well (n) AS VALUES (7)")
        file.write_bytes(file.read_bytes()[:-9])
        with pytest.raises(flight.FlightUnavailableError, match=file.name):
            served.query("SELECT * FROM hurt")
        assert column(served, "SELECT n FROM well") == [7]
        done = hopscore("check", "--server", served.uri)
        assert (done.returncode, f"Table hurt: {file}" in done.stdout.decode()) == (1, True)
        send(served, "hurt", "replace", pa.table({"n": ["c"]}))
        assert hopscore("check", "--server", served.uri).returncode == 0
    finally:
        served.stop()


def test_acknowledged_writes_outlive_kills():
    script = [sys.executable, ROOT / "benchmarks" / "crashes.py", "--kills", "3"]
    done = subprocess.run(script, capture_output=True, text=True, timeout=300, check=False)
    assert done.returncode == 0, done.stderr
