"""Copies from SQLite, and from the PostgreSQL that .ci/with-postgres starts."""

import datetime
import os
import sqlite3
import subprocess
from contextlib import closing
from decimal import Decimal

import pyarrow as pa
import pytest
from conftest import Background, eventually

POSTGRES = os.environ.get("HOPSCORE_TEST_POSTGRES")
URL = f"jdbc:postgresql://{POSTGRES}"
needs_postgres = pytest.mark.skipif(
    POSTGRES is None, reason="there is no PostgreSQL: run the tests through .ci/with-postgres"
)


def sqlite(folder, script):
    with closing(sqlite3.connect(folder / "test.db")) as connection:
        connection.executescript(script)
    return f"jdbc:sqlite:{folder / 'test.db'}"


def psql(script):
    command = ["psql", f"postgresql://{POSTGRES}", "--quiet", "--set", "ON_ERROR_STOP=1"]
    subprocess.run(command, input=script, text=True, check=True)


def keys(server, table):
    columns = server.rows(f"DESCRIBE {table}")
    return [name for _, name in sorted((c[2], c[0]) for c in columns if c[2] is not None)]


def test_sqlite_tables_come_with_their_keys(load, server, tmp_path):
    url = sqlite(
        tmp_path,
        """
        CREATE TABLE artist (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT);
        CREATE TABLE "an album" (title, id INTEGER PRIMARY KEY, "by" INT REFERENCES artist);
        CREATE TABLE credit (a INT REFERENCES artist, b INT, PRIMARY KEY (b, a));
        CREATE VIEW artist_names AS SELECT name FROM artist;
        INSERT INTO artist VALUES (1, 'Björk'), (2, ''), (3, NULL);
        INSERT INTO "an album" VALUES ('Post', 5, 1);
        """,
    )
    assert load("--jdbc", url).count("Loaded") == 3
    assert server.rows("SELECT * FROM artist") == [(1, "Björk"), (2, ""), (3, None)]
    assert keys(server, '"an album"') == ["id", "by"]
    assert keys(server, "credit") == ["b", "a"]
    load("--jdbc", url, "ARTIST_NAMES")
    load("--jdbc", url, "--query", "SELECT max(id) AS n FROM artist -- all", "--table", "newest")
    assert server.rows("SELECT count(*), max(n) FROM artist_names, newest") == [(3, 3)]
    assert "no table artists. It has an album, artist" in load("--jdbc", url, "artists", status=1)


def test_sqlite_values_decide_their_types(load, server, tmp_path):
    url = sqlite(
        tmp_path,
        """
        CREATE TABLE loose (a INT, b INT, c, d BOOLEAN, e BOOLEAN, f DATE, g DATE, h DATETIME,
                            i BLOB, mixed, broken TEXT);
        INSERT INTO loose VALUES
          (1, 1, 9007199254740993, 1, 1, '2024-02-29', '2024-02-29', '2024-01-31 10:00:00.25',
           x'', x'00', 'a'),
          (2.5, 'n/a', 0.1 + 0.2, 0, 2, NULL, '2023-02-29', '2024-01-31',
           x'ff', 'a', CAST(x'ff' AS TEXT));
        """,
    )
    assert "in the column mixed, values of several kinds" in load("--jdbc", url, status=1)
    assert "broken, a text is not valid" in load("--jdbc", url, "--exclude", "mixed", status=1)
    assert "The column b is text" in load("--jdbc", url, "--exclude", "mixed,broken")
    day = datetime.datetime(2024, 1, 31)
    assert server.query("SELECT * FROM loose").to_pydict() == {
        "a": [1.0, 2.5],
        "b": ["1", "n/a"],
        "c": ["9007199254740993", "0.30000000000000004"],
        "d": [True, False],
        "e": [1, 2],
        "f": [datetime.date(2024, 2, 29), None],
        "g": ["2024-02-29", "2023-02-29"],
        "h": [day.replace(hour=10, microsecond=250_000), day],
        "i": [b"", b"\xff"],
    }


def test_a_mistyped_sqlite_path_creates_nothing(load, tmp_path):
    for prefix in ("jdbc:sqlite:", "jdbc:sqlite:file:"):
        assert "Cannot open the database" in load("--jdbc", f"{prefix}{tmp_path}/x.db", status=1)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("--jdbc jdbc:postgresql://127.0.0.1:port/db?password=hunter2", 1),
        ("--jdbc jdbc:postgresql://me:hunter2@127.0.0.1/db", 1),
        ("--jdbc postgresql://me:hunter2@127.0.0.1/db", 1),
        ("jdbc:postgresql://127.0.0.1/db?password=hunter2", 2),
    ],
)
def test_a_malformed_url_is_not_shown(load, arguments, status):
    assert "hunter2" not in load(*arguments.split(), status=status)


@needs_postgres
def test_postgres_types(load, server):
    psql("""
        CREATE TYPE mood AS ENUM ('calm');
        CREATE TABLE typed (
          id serial PRIMARY KEY, flag bool, small int2, single real, wide float8,
          price numeric(6, 2), free numeric, vast numeric, raw bytea, day date, at timestamp,
          zoned timestamptz, clock time, span interval, token uuid, doc jsonb, mood mood);
        INSERT INTO typed VALUES
          (1, true, -7, 0.1, 0.30000000000000004, 1.5, 12345678901234567890.5, 1e80, '\\x00ff',
           '1500-03-01', '2024-03-31 02:30:00.000001', '2024-01-01 00:00+05:30', '23:59:59.5',
           '1 month', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '{"a": 1}', 'calm');
        INSERT INTO typed (id, free) VALUES (2, -0.000000000000000000001);
    """)
    assert "vast is text, since it needs 81 digits" in load("--jdbc", URL, "typed")
    table = server.query("SELECT * FROM typed")
    assert table.to_pylist()[0] == {
        "id": 1,
        "flag": True,
        "small": -7,
        "single": pa.scalar(0.1, pa.float32()).as_py(),
        "wide": 0.1 + 0.2,
        "price": Decimal("1.50"),
        "free": Decimal("12345678901234567890.5"),
        "vast": str(10**80),
        "raw": b"\x00\xff",
        "day": datetime.date(1500, 3, 1),
        "at": datetime.datetime(2024, 3, 31, 2, 30, 0, 1),
        "zoned": datetime.datetime(2023, 12, 31, 18, 30, tzinfo=datetime.UTC),
        "clock": datetime.time(23, 59, 59, 500_000),
        "span": "1 mon",
        "token": "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11",
        "doc": '{"a": 1}',
        "mood": "calm",
    }
    known = {name: value for name, value in table.to_pylist()[1].items() if value is not None}
    assert known == {"id": 2, "free": Decimal("-1e-21")}
    assert table["price"].type == pa.decimal128(6, 2)


@needs_postgres
def test_a_whole_postgres_database(load, server):
    psql("""
        CREATE DATABASE shop;
        \\connect shop
        CREATE TABLE buyer (id int PRIMARY KEY);
        CREATE TABLE "Basket" (buyer int REFERENCES buyer, id int PRIMARY KEY, sizes numeric[]);
        CREATE SCHEMA audit;
        CREATE TABLE audit.buyer (n int) PARTITION BY RANGE (n);
        CREATE TABLE audit.early PARTITION OF audit.buyer DEFAULT;
        INSERT INTO buyer VALUES (1);
        INSERT INTO "Basket" VALUES (1, 8, '{1.5,NULL,20}'), (1, 9, NULL), (1, 10, '{}');
        INSERT INTO audit.buyer SELECT generate_series(1, 100000);
    """)
    shop = URL.replace("/postgres?", "/shop?")
    load("--jdbc", shop, "Basket", "--table", "whole_basket")
    lists = server.rows("SELECT sizes FROM whole_basket ORDER BY id")
    assert lists == [([Decimal("1.5"), None, 20],), (None,), ([],)]
    square = ["--query", "SELECT '{{1},{2}}'::int[] AS m", "--table", "square"]
    assert "column m, an array has several dimensions" in load("--jdbc", shop, *square, status=1)
    assert load("--jdbc", shop, "--unnest", "sizes").count("Loaded") == 4
    assert server.rows("SELECT count(*), max(n) FROM audit_buyer") == [(100_000, 100_000)]
    assert keys(server, "basket") == ["id", "buyer"]
    assert ("Basket", "buyer", "buyer", "id", None) in server.rows("SHOW LINKS")
    sizes = server.rows("SELECT * FROM basket_sizes ORDER BY ALL")
    assert sizes == [(8, Decimal("1.5")), (8, 20), (8, None)]


@needs_postgres
def test_postgres_streams_from_one_snapshot(load, server):
    sql = """SELECT n, repeat('x', 1000) AS padding, current_setting('transaction_isolation') AS i
             FROM generate_series(1, 300000) n"""
    load("--jdbc", URL, "--query", sql, "--table", "streamed", "--memory", "256m")
    assert server.rows("SELECT count(*), min(i) FROM streamed") == [(300_000, "repeatable read")]


@needs_postgres
@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("'infinity'::date", "in the column v, there is the value infinity"),
        ("'-infinity'::timestamptz", "in the column v, there is the value -infinity"),
        ("'NaN'::numeric", "in the column v, there is the value NaN"),
        ("nonsense", 'column "nonsense" does not exist'),
    ],
)
def test_what_postgres_cannot_give_is_named(load, value, cause):
    said = load("--jdbc", URL, "--query", f"SELECT {value} AS v;", "--table", "never", status=1)
    assert cause in said


@needs_postgres
def test_a_wrong_password_is_not_shown(load):
    said = load("--jdbc", URL + "hunter2", status=1)
    assert "password authentication failed" in said
    assert "hunter2" not in said


@needs_postgres
@pytest.mark.parametrize("source", [["reloaded"], ["reloaded_view"], ["--query", "TABLE reloaded"]])
def test_a_table_that_is_reloaded_as_the_copy_starts(load, server, source):
    psql("""CREATE TABLE IF NOT EXISTS reloaded AS SELECT 1 AS n;
            CREATE OR REPLACE VIEW reloaded_view AS TABLE reloaded""")
    command = ["psql", f"postgresql://{POSTGRES}", "--quiet", "--tuples-only", "--no-align"]

    def locks(condition):
        sql = f"SELECT 1 FROM pg_locks WHERE relation = 'reloaded'::regclass AND {condition}"
        return subprocess.check_output([*command, "--command", sql])

    with subprocess.Popen(command, stdin=subprocess.PIPE, text=True) as reload:
        script = "BEGIN; TRUNCATE reloaded; INSERT INTO reloaded VALUES (2), (3);"
        print(script, file=reload.stdin, flush=True)
        eventually(lambda: locks("mode = 'AccessExclusiveLock'"))
        copy = Background(load, "--jdbc", URL, *source, "--table", "pg_copy", "--mode", "replace")
        eventually(lambda: locks("NOT granted"))
        reload.communicate("COMMIT;")
    copy.result()
    assert server.rows("SELECT n FROM pg_copy ORDER BY n") == [(2,), (3,)]
    psql("DROP TABLE reloaded CASCADE")
