"""Flight SQL, through the real ADBC driver and the libraries that build on it."""

import datetime
from decimal import Decimal

import adbc_driver_flightsql.dbapi as adbc
import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from adbc_driver_flightsql import ConnectionOptions
from conftest import RUNAWAY, eventually

pytestmark = pytest.mark.filterwarnings("ignore:Cannot disable autocommit")
OPTION = ConnectionOptions.OPTION_SESSION_OPTION_PREFIX.value


@pytest.fixture
def connection(server):
    with adbc.connect(server.uri) as opened:
        yield opened


@pytest.fixture
def cursor(connection):
    with connection.cursor() as opened:
        yield opened


def rows(cursor, sql, parameters=None):
    cursor.execute(sql, parameters)
    return cursor.fetchall()


def test_parameters_keep_their_values(cursor):
    values = (
        -7,
        0.25,
        "é'",
        True,
        b"\x00a",
        Decimal("12345678901234567890.25"),
        datetime.date(2024, 1, 31),
        datetime.time(1, 2, 3, 4),
        datetime.datetime(1969, 1, 2, 3, 4, 5, 6),
        datetime.timedelta(days=-1, microseconds=5),
        None,
    )
    marks = ", ".join("?" * len(values))
    assert rows(cursor, f"SELECT {marks}", values) == [values]
    cursor.execute(
        """CREATE TABLE a_typed (i INT, f FLOAT, s TEXT, b BOOLEAN, x BLOB, d DECIMAL(30, 2),
                                 day DATE, t TIME, at TIMESTAMP, span INTERVAL, none DATE)"""
    )
    cursor.execute(f"INSERT INTO a_typed VALUES ({marks})", values)
    cursor.executemany(f"INSERT INTO a_typed VALUES ({marks})", [values])
    assert rows(cursor, "SELECT * FROM a_typed") == [values, values]


def test_parameters_are_coerced_and_may_be_lists_or_many(cursor):
    cursor.adbc_ingest("a_ids", pa.table({"id": pa.array([1, 2, 3], pa.int16())}))
    sql = "SELECT id FROM a_ids WHERE id = ?"
    for value in (2, 2.0, "2", Decimal(2)):
        assert rows(cursor, sql, [value]) == [(2,)]
    assert rows(cursor, sql, [None]) == rows(cursor, sql, [2.5]) == []
    assert rows(cursor, sql, pa.table({"id": [3, 9, 1]})) == [(3,), (1,)]
    assert rows(cursor, "SELECT id FROM a_ids WHERE id IN ? ORDER BY 1 LIMIT ?", [[3, 1], 1]) == [
        (1,)
    ]
    with pytest.raises(adbc.ProgrammingError, match="2 values were given"):
        cursor.execute(sql, [1, 2])


def test_executemany_inserts_all_or_nothing(cursor):
    cursor.execute("CREATE TABLE a_many (id BIGINT PRIMARY KEY, name TEXT)")
    insert = "INSERT INTO a_many (name, id) VALUES (upper(?), ? + 1)"
    cursor.executemany(insert, [(f"n{i}", i) for i in range(50_000)])
    assert cursor.rowcount == 50_000
    with pytest.raises(adbc.ProgrammingError, match=r"\(7\) is there twice"):
        cursor.executemany(insert, [("new", -5), ("again", 6)])
    cursor.executemany("UPDATE a_many SET name = ? WHERE id <= ?", [("a", 2), ("b", 1)])
    assert cursor.rowcount == 3
    assert rows(cursor, "SELECT * FROM a_many WHERE id < 4 ORDER BY id") == [
        (1, "b"),
        (2, "a"),
        (3, "N2"),
    ]
    with pytest.raises(adbc.ProgrammingError, match=r"Set 2 .* before it were applied"):
        cursor.executemany("UPDATE a_many SET id = ? WHERE id = 3", [(3,), (1,)])


@pytest.mark.parametrize(
    ("kind", "cell", "value", "expected"),
    [
        ("TEXT", "1.50", 0, "1.50"),
        ("INT", "2.5", 0, 3),
        ("INT", "$1 + 1", None, None),
        ("BOOLEAN", "7 IN ($1, 8)", 7, True),
        ("BOOLEAN", "0 IN ($1, 8)", 7, False),
        ("INT DEFAULT 4", "DEFAULT", 0, 4),
        ("DATE", "$1", None, None),
        ("DECIMAL(9, 2)", "$1", 1.005, Decimal("1.01")),
    ],
)
def test_executemany_stores_what_execute_does(cursor, kind, cell, value, expected):
    cursor.execute(f"CREATE TEMP TABLE t (unset BOOLEAN, v {kind})")
    insert = f"INSERT INTO t VALUES ($1 IS NULL, {cell}); -- one row"
    cursor.execute(insert, [value])
    cursor.executemany(insert, [[value]] * 2)
    assert rows(cursor, "SELECT v FROM t") == [(expected,)] * 3


@pytest.mark.parametrize(("rule", "expected"), [("REPLACE", "cd"), ("IGNORE", "ob")])
def test_executemany_resolves_conflicts_as_if_row_by_row(cursor, rule, expected):
    cursor.execute("CREATE TEMP TABLE t (id INT PRIMARY KEY, s TEXT)")
    cursor.execute("INSERT INTO t VALUES (1, 'o')")
    sets = [(1, "a"), (2, "b"), (1, "c"), (2, "d")]
    cursor.executemany(f"INSERT OR {rule} INTO t VALUES (?, ?)", sets)
    assert rows(cursor, "FROM t ORDER BY id") == list(enumerate(expected, 1))


def test_a_change_runs_once_each_time_even_if_it_is_never_fetched(cursor, server):
    cursor.execute("CREATE TABLE a_once (n INT)")
    insert = "INSERT INTO a_once VALUES (1), (2)"
    cursor.adbc_prepare(insert)
    cursor.adbc_execute_schema(insert)
    assert server.rows("SELECT COUNT(*) FROM a_once") == [(0,)]
    cursor.execute(insert)
    assert cursor.rowcount == 2
    assert rows(cursor, insert) == [(2,)]
    cursor.executemany(insert, None)
    cursor.execute(insert)
    assert server.rows("SELECT COUNT(*) FROM a_once") == [(8,)]


def test_ingest_has_four_modes(cursor):
    one = pa.table({"n": [1]})
    with pytest.raises(adbc.ProgrammingError, match="Unknown table a_modes"):
        cursor.adbc_ingest("a_modes", one, mode="append")
    assert cursor.adbc_ingest("a_modes", one, mode="create_append") == 1
    with pytest.raises(adbc.ProgrammingError, match="already exists"):
        cursor.adbc_ingest("a_modes", one, mode="create")
    cursor.adbc_ingest("a_modes", one, mode="create_append")
    cursor.adbc_ingest("a_modes", one, mode="append", db_schema_name="main")
    sql = "SELECT * FROM a_modes"
    assert rows(cursor, sql) == [(1,)] * 3
    cursor.adbc_ingest("a_modes", pa.table({"s": ["x"]}), mode="replace")
    assert rows(cursor, sql) == [("x",)]
    with pytest.raises(adbc.ProgrammingError, match="Unknown schema other"):
        cursor.adbc_ingest("a_else", one, db_schema_name="other")


def test_an_ingest_of_no_batches_is_answered(connection, cursor):
    frame = pd.DataFrame({"n": [1]})
    frame.to_sql("a_empty", connection, index=False)
    nothing = pa.RecordBatchReader.from_batches(pa.schema({"n": pa.int64()}), [])
    with pytest.raises(adbc.ProgrammingError, match="ingest of no batches"):
        cursor.adbc_ingest("a_empty", nothing, mode="replace")
    with pytest.raises(pd.errors.DatabaseError) as failure:
        frame.head(0).to_sql("a_empty", connection, index=False, if_exists="append")
    assert "ingest of no batches" in str(failure.value.__cause__)
    assert rows(cursor, "SELECT * FROM a_empty") == [(1,)]
    no_rows = pa.record_batch({"s": pa.array([], pa.string())})
    assert cursor.adbc_ingest("a_empty", no_rows, mode="replace") == 0
    assert rows(cursor, "SELECT s FROM a_empty") == []


def test_adbc_keeps_the_types_that_jdbc_lacks(cursor):
    table = pa.table(
        {
            "half": pa.array([1.5], pa.float16()),
            "large": pa.array([2**64 - 1], pa.uint64()),
            "at": pa.array([10**18 + 1], pa.timestamp("ns", "Europe/Oslo")),
            "time": pa.array([1], pa.time64("ns")),
            "price": pa.array([Decimal("1.25")], pa.decimal128(5, 2)),
        }
    )
    cursor.adbc_ingest("a_exact", table)
    sql = "SELECT * FROM a_exact WHERE at = ? AND time = ? AND price = ?"
    assert cursor.adbc_prepare(sql).types == [pa.timestamp("ns"), *table.schema.types[3:]]
    cursor.execute(sql, table.select(["at", "time", "price"]))
    assert cursor.fetch_arrow_table() == table


def test_an_ingest_whose_source_fails_changes_nothing(server):
    def batches():
        yield pa.record_batch({"n": [2]})
        raise ValueError("the source broke")

    server.put("a_kept", pa.table({"n": [1]}))
    source = pa.RecordBatchReader.from_batches(pa.schema({"n": pa.int64()}), batches())
    with adbc.connect(server.uri) as own, own.cursor() as cursor, pytest.raises(adbc.Error):
        cursor.adbc_ingest("a_kept", source, mode="replace")
    eventually(lambda: not server.others())
    assert server.rows("SELECT * FROM a_kept") == [(1,)]


def test_a_temporary_table_is_its_connections_own(server):
    server.put("a_stored", pa.table({"n": [1]}))
    with adbc.connect(server.uri) as own, own.cursor() as cursor:
        cursor.adbc_ingest("a_own", pa.table({"n": [2]}), temporary=True)
        cursor.adbc_ingest("a_own", pa.table({"n": [3]}), mode="append", temporary=True)
        cursor.execute("DELETE FROM a_own WHERE n < 3")
        assert rows(cursor, "SELECT * FROM a_own a JOIN a_own b USING (n)") == [(3,)]
        assert "a_own" not in server.tables()
        assert list(server.store.glob("*.session"))
        with pytest.raises(adbc.Error, match="cannot share its name"):
            cursor.adbc_ingest("a_stored", pa.table({"n": [2]}), temporary=True)
    eventually(lambda: not list(server.store.glob("*.session")))


def test_objects_and_info(connection, cursor):
    cursor.execute("CREATE TABLE a_listed (id INT NOT NULL, name TEXT)")
    cursor.execute("CREATE VIEW a_listed_view AS SELECT name FROM a_listed")
    objects = connection.adbc_get_objects(table_name_filter="a\\_listed%").read_all().to_pylist()
    (catalog,) = objects
    (schema,) = catalog["catalog_db_schemas"]
    assert (catalog["catalog_name"], schema["db_schema_name"]) == ("hopscore", "main")
    assert {
        (table["table_name"], table["table_type"]): [
            (column["column_name"], column["xdbc_type_name"]) for column in table["table_columns"]
        ]
        for table in schema["db_schema_tables"]
    } == {
        ("a_listed", "TABLE"): [("id", "INTEGER"), ("name", "TEXT")],
        ("a_listed_view", "VIEW"): [("name", "TEXT")],
    }
    assert connection.adbc_get_table_schema("a_listed").types == [pa.int32(), pa.string()]
    assert connection.adbc_get_table_types() == ["LOCAL TEMPORARY", "TABLE", "VIEW"]
    assert connection.adbc_get_info()["vendor_name"] == "hopscore"
    assert rows(cursor, 'SELECT main.a_listed.id FROM "hopscore"."main"."a_listed"') == []


def test_a_session_has_a_time_limit(connection, cursor):
    connection.adbc_connection.set_options(**{OPTION + "timeout": "0.2"})
    assert connection.adbc_connection.get_option_float(OPTION + "timeout") == 0.2
    assert connection.adbc_current_catalog == "hopscore"
    with pytest.raises((adbc.OperationalError, OSError), match="200 ms"):
        rows(cursor, RUNAWAY)
    with pytest.raises(adbc.Error, match="invalid name"):
        connection.adbc_connection.set_options(**{OPTION + "colour": "red"})


def test_an_empty_result_has_its_schema(cursor):
    cursor.execute("SELECT 1 AS n, 'x' AS s WHERE false")
    assert (
        cursor.fetch_arrow_table() == pa.schema({"n": pa.int64(), "s": pa.string()}).empty_table()
    )


def test_a_hundred_megabytes_of_long_strings(cursor):
    table = pa.table({"n": range(100), "s": [f"{n:04}" * 250_000 for n in range(100)]})
    cursor.adbc_ingest("a_long", pa.Table.from_batches(table.to_batches(max_chunksize=10)))
    cursor.execute("SELECT * FROM a_long ORDER BY n")
    assert cursor.fetch_arrow_table() == table
    cursor.execute("DROP TABLE a_long")


def test_pandas_polars_and_duckdb(connection, cursor):
    frame = pd.DataFrame({"id": [1, 2], "name": ["a", None], "score": [0.5, 1.5]})
    frame.head(1).to_sql("a_frame", connection, index=False)
    assert frame.to_sql("a_frame", connection, index=False, if_exists="replace") == 2
    pd.testing.assert_frame_equal(pd.read_sql("SELECT * FROM a_frame", connection), frame)
    pd.testing.assert_frame_equal(pd.read_sql("a_frame", connection), frame)
    assert pl.read_database("SELECT * FROM a_frame", connection).equals(pl.from_pandas(frame))
    cursor.execute("SELECT * FROM a_frame")
    assert duckdb.from_arrow(cursor.fetch_record_batch()).sum("score").fetchall() == [(2.0,)]
