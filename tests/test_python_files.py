"""Files and databases, loaded by a server of one's own and by a shared one."""

import contextlib
import gzip
import json
import os
import sqlite3
import subprocess
from pathlib import Path

import pyarrow as pa
import pytest
from pyarrow import flight
from pyarrow import parquet as pq

import hopscore


@pytest.fixture(params=["open", "connect"])
def db(request, server, tmp_path, monkeypatch):
    """Its working directory is not the server's, and has a name that must not become a column."""
    own = request.getfixturevalue("local")
    (tmp_path / "run=1 [é]").mkdir()
    monkeypatch.chdir(tmp_path / "run=1 [é]")
    with (
        hopscore.open(own.store) if request.param == "open" else hopscore.connect(server.uri) as db
    ):
        yield db
    server.await_idle()
    assert all(each.is_file() or any(each.glob("manifest")) for each in server.store.iterdir())


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


def loaded(db, data, **options):
    count = db.load("f_table", data, mode="replace", **options)
    rows = db.sql("FROM f_table ORDER BY ALL").fetchall()
    assert count == len(rows)
    return rows


def shop():
    with contextlib.closing(sqlite3.connect("shop?.db")) as database:
        database.executescript("""
            CREATE TABLE f_table (id INTEGER PRIMARY KEY, name TEXT);
            CREATE TABLE orders (id INTEGER);
            INSERT INTO f_table VALUES (1, 'Ann'); INSERT INTO orders VALUES (5);""")
    return "shop?.db"


def test_files_folders_and_globs_load_without_a_process(db, monkeypatch, capsys):
    monkeypatch.delattr(subprocess, "Popen")
    write("events/day=1/a.csv", "Report\n\nn;x;s\n1;1,5;é\n")
    write("events/day=2/b.csv", "n;x;s\n2;2,5;b\n")
    write("events/_SUCCESS", "")
    both = [(1, 1.5, "é", 1), (2, 2.5, "b", 2)]
    for data in ("events", "events/*/*.csv", "events/**.csv", "events/day={1,2}", ["events"] * 2):
        assert loaded(db, data) == both
    assert "events/day=1/a.csv: Started at line 3." in capsys.readouterr().err
    with gzip.open("-big.csv.gz", "wt", compresslevel=0) as file:
        file.write("n,text\n" + f"1,{'x' * 99}\n" * 100_000)
    assert db.load("f_table", "-big.csv.gz", mode="replace", progress=False) == 100_000
    assert capsys.readouterr().err == ""
    write("g.ttl", "<http://e/a> <http://e/p> 1 .\n")
    assert db.load("f_graph", "g.ttl", mode="replace") == 1


def test_a_tables_log_counts_wherever_it_is_read(db):
    entry = {"path": "file:///elsewhere/a.parquet", "action": "add"}
    write("stream/_spark_metadata/0", f"v1\n{json.dumps(entry)}\n")
    write("delta/_delta_log/0.json", "{}")
    for name in ("stream/a", "stream/failed", "delta/a"):
        pq.write_table(pa.table({"n": [1]}), f"{name}.parquet")
    assert loaded(db, "stream") == loaded(db, "stream/*.parquet") == [(1,)]
    for data in ("delta", "delta/a.parquet"):
        with pytest.raises(hopscore.InvalidArgumentError, match="Delta Lake"):
            loaded(db, data)


def test_messages_name_arguments_and_the_users_own_paths(db, tmp_path):
    write("days.csv", "day,n\n01/02/2024,--skip\n")
    write(tmp_path / "short.csv", "a,b\n1,2\n3\n4,5\n")
    for data, options, message in [
        ("days.csv", {}, r'^Cannot load days.csv: .* Give dates="day-first" or dates="month-'),
        ("days.csv", {"types": {"n": "int", "day": "text"}}, "'--skip'"),
        ("days.csv", {"delimeter": ";"}, "no option delimeter. Did you mean delimiter"),
        ("days.csv", {"server": "grpc://127.0.0.1:1"}, "no option server"),
        ("days.csv", {"sheet": 1}, "no Excel file"),
        (tmp_path / "short.csv", {}, f'^Cannot load {tmp_path}/short.csv: .* uneven="pad"'),
        ("nothing.csv", {}, "^Cannot load nothing.csv: there is no such file"),
    ]:
        with pytest.raises(hopscore.InvalidArgumentError, match=message):
            loaded(db, data, **options)
    assert len(loaded(db, "../short.csv", uneven="pad")) == 3
    for data in ("days.csv", {"n": [1]}):
        with pytest.raises(hopscore.AlreadyExistsError, match='mode="replace" to replace it'):
            db.load("f_table", data)


def test_a_database_gives_a_table_with_its_keys(db):
    assert loaded(db, shop()) == [(1, "Ann")]
    assert [row["key"] for row in db.sql("DESCRIBE f_table").to_pylist()] == [0, None]
    assert loaded(db, "jdbc:sqlite:file:shop%3F.db", query="SELECT id + 1 FROM orders") == [(6,)]


def test_a_table_of_a_database_is_chosen_by_name(local, tmp_path, monkeypatch, load, server):
    monkeypatch.chdir(tmp_path)
    assert loaded(local, shop(), table="orders") == [(5,)]
    assert local.sql("FROM orders", orders="shop?.db").fetchall() == [(5,)]
    with pytest.raises(hopscore.InvalidArgumentError, match=r"no table shop\. It has f_table, ord"):
        local.load("shop", "shop?.db")
    load(tmp_path / "shop?.db", "orders")
    assert server.rows("FROM orders") == [(5,)]


@pytest.mark.skipif("HOPSCORE_TEST_POSTGRES" not in os.environ, reason="there is no PostgreSQL")
def test_a_query_of_postgresql(db):
    url = "jdbc:postgresql://" + os.environ["HOPSCORE_TEST_POSTGRES"]
    assert loaded(db, url, query="SELECT 7 AS n, 'é' AS s") == [(7, "é")]


def test_a_shared_server_reads_only_what_it_is_sent(server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("secret.csv", "n\n1\n")
    secret, database = str(tmp_path / "secret.csv"), (tmp_path / shop()).read_bytes()
    upwards = "../" * 20 + secret
    entity = f"""<!DOCTYPE r [<!ENTITY e SYSTEM "file://{secret}">]>
        <r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="http://e/">
        <r:Description r:about="http://e/a"><e:p>&e;</e:p></r:Description></r:RDF>"""

    def put(arguments, files, **metadata):
        table = pa.table(
            [list(files), list(files.values())],
            pa.schema({"name": pa.string(), "bytes": pa.binary()}),
        )
        metadata = {f"hopscore.{key}": value for key, value in metadata.items()}
        schema = table.schema.with_metadata({"hopscore.flags": json.dumps(arguments)} | metadata)
        path = flight.FlightDescriptor.for_path("f_stolen", "create", "files")
        writer, _ = server.client.do_put(path, schema)
        with writer:
            writer.write_table(table)
            writer.write_metadata(b"commit")

    for arguments, files, metadata, message in [
        ([secret], {}, {"directory": "/"}, "does not read its own files"),
        ([secret], {}, {}, "no such file"),
        ([f"@{secret}"], {}, {}, "no such file"),
        ([upwards], {}, {}, "leads out of the files"),
        (["/" + upwards], {}, {}, "leads out of the files"),
        (["{..,x}/**"], {"a.csv": b"n\n1\n"}, {}, "no file matches"),
        (["a.csv"], {upwards: b"2\n"}, {}, "leads out of the files"),
        ([f"--jdbc=jdbc:sqlite:{tmp_path}/shop.db"], {}, {}, "does not open a database"),
        (["a.db"], {"a.db": database}, {}, "does not open a database"),
        (["a.csv", f"--data={tmp_path}"], {}, {}, "no option --data"),
    ]:
        with pytest.raises((pa.ArrowInvalid, flight.FlightUnauthorizedError), match=message):
            put(arguments, files, **metadata)
    assert "f_stolen" not in server.tables() and (tmp_path / "secret.csv").read_text() == "n\n1\n"
    put(["a.rdf"], {"a.rdf": entity.encode()})
    assert [value for _, _, value in server.rows("FROM f_stolen")] == ['""']
