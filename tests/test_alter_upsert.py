"""ALTER TABLE and the upload mode upsert, as a client and the command line meet them."""

import pyarrow as pa
import pytest
from pyarrow import flight
from test_changes import send

import hopscore as package


@pytest.fixture
def stock(server):
    server.query("CREATE OR REPLACE TABLE stock (id INT PRIMARY KEY, code TEXT, n INT DEFAULT 7)")
    server.query("INSERT INTO stock VALUES (1, 'a', 10), (2, 'b', 20)")
    return lambda: server.rows("FROM stock ORDER BY id")


def test_an_upsert_updates_the_columns_that_it_has(server, stock):
    send(server, "stock", "upsert", pa.table({"CODE": ["x", "y", "z"], "id": [2, 3, 2]}))
    assert stock() == [(1, "a", 10), (2, "x", 20), (3, "y", 7)]


def test_an_upsert_widens_and_never_rounds(server, stock):
    send(server, "stock", "upsert", pa.table({"id": [1.0, 1.5], "n": [0.25, 3.0]}))
    assert stock() == [(1, "a", 0.25), (1.5, None, 3), (2, "b", 20)]


def test_a_retry_changes_nothing_even_after_the_table_is_altered(server, stock):
    rows = pa.table({"id": [1], "n": [11]})
    send(server, "stock", "upsert", rows, upload="first")
    server.query("UPDATE stock SET n = 12 WHERE id = 1")
    server.query("ALTER TABLE stock DROP code")
    server.query("ALTER TABLE stock ADD sold BOOLEAN DEFAULT false")
    send(server, "stock", "upsert", rows, upload="first")
    with pytest.raises(pa.ArrowException, match="and other rows"):
        send(server, "stock", "upsert", pa.table({"id": [2], "n": [0]}), upload="first")
    assert stock() == [(1, 12, False), (2, 20, False)]


def test_an_upsert_needs_the_commit_marker(server, stock):
    rows = pa.table({"id": [1], "n": [11]})
    path = flight.FlightDescriptor.for_path("stock", "upsert")
    writer, _ = server.client.do_put(path, rows.schema)
    with pytest.raises(pa.ArrowInvalid, match="commit"), writer:
        writer.write_table(rows)
    assert stock() == [(1, "a", 10), (2, "b", 20)]


@pytest.mark.parametrize(
    ("table", "rows", "message"),
    [
        ("stock", {"n": [1]}, "lack the column id"),
        ("stock", {"id": [1], "m": [1]}, "has no column m"),
        ("stock", {"id": [1, None], "n": [0, 0]}, "The column id of stock cannot be null"),
        ("stock", {"id": ["1"]}, "the new rows have TEXT"),
        ("keyless", {"id": [1]}, "keyless has no PRIMARY KEY or UNIQUE constraint"),
        ("twice", {"id": [1]}, "twice has several unique keys"),
        ("missing", {"id": [1]}, "Unknown table missing. An upsert needs"),
    ],
)
def test_a_refused_upsert_changes_nothing(server, stock, table, rows, message):
    server.query("CREATE OR REPLACE TABLE keyless (id INT, KEY (id))")
    server.query("CREATE OR REPLACE TABLE twice (id INT PRIMARY KEY, n INT UNIQUE)")
    with pytest.raises(pa.ArrowException, match=message):
        send(server, table, "upsert", pa.table(rows))
    assert stock() == [(1, "a", 10), (2, "b", 20)]
    assert "missing" not in server.tables()


def test_the_package_and_the_command_line_upsert(server, stock, load, tmp_path):
    with package.connect(server.uri) as db:
        assert db.load("stock", {"id": [2, 3], "n": [21, 31]}, mode="upsert") == 2
    (tmp_path / "stock.csv").write_text("id,code\n1,1.50\n4,2\n")
    assert "Loaded 2 rows into stock" in load(tmp_path / "stock.csv", "--mode", "upsert")
    assert stock() == [(1, "1.50", 10), (2, "b", 21), (3, None, 31), (4, "2", 7)]


def test_categories_and_shared_dictionaries_follow_their_columns(server):
    sizes = pa.DictionaryArray.from_arrays([2, 0, 1], ["small", "medium", "large"], ordered=True)
    shared = {"hopscore.dictionary": "node", "hopscore.encoding": "bitmap"}
    schema = pa.schema(
        [
            pa.field("a", pa.string(), metadata=shared | {"hopscore.key": "0"}),
            pa.field("b", pa.string(), metadata=shared | {"hopscore.key": "1"}),
            pa.field("size", sizes.type),
        ]
    )
    send(server, "edges", "create", pa.table([list("xyz"), list("yzw"), sizes], schema=schema))
    for change in ["DROP a", "RENAME size TO weight", "ADD n INT"]:
        server.query(f"ALTER TABLE edges {change}")
    found = server.rows("SELECT b, weight FROM edges ORDER BY weight")
    assert found == [("z", "small"), ("w", "medium"), ("y", "large")]


def test_the_columns_of_a_graph_cannot_be_altered(server, load, tmp_path):
    (tmp_path / "facts.nt").write_text("<urn:a> <urn:b> <urn:c> .\n")
    load(tmp_path / "facts.nt")
    with pytest.raises(pa.ArrowInvalid, match="facts is a graph, whose columns cannot be altered"):
        server.query("ALTER TABLE facts DROP o")
