"""Links in the store: how they are declared, guessed, and kept through changes."""

import json
import sqlite3

import pyarrow as pa
import pytest
from conftest import Server
from pyarrow import flight


def links(server, prefix):
    """Those of the tables whose names start so. One that leads nowhere ends in a question mark."""
    return [
        f"{table}.{column} {target}.{key}{'?' if problem else ''}".replace(prefix, "")
        for table, column, target, key, problem in server.rows("SHOW LINKS")
        if table.startswith(prefix)
    ]


def run(server, script):
    for statement in script.split(";"):
        server.query(statement)


def upload(server, table, mode, **references):
    """Each column is a link's table and column, or None."""
    keys = ["hopscore.references", "hopscore.references.column"]
    fields = [
        pa.field(name, pa.int64(), metadata=dict(zip(keys, target or [], strict=False)))
        for name, target in references.items()
    ]
    rows = pa.table([[1]] * len(fields), schema=pa.schema(fields))
    writer, _ = server.client.do_put(flight.FlightDescriptor.for_path(table, mode), rows.schema)
    with writer:
        writer.write_table(rows)
        writer.write_metadata(b"commit")


def test_sql_declares_links_and_does_not_enforce_them(server):
    run(
        server,
        """CREATE TABLE a_films (id INT PRIMARY KEY, sequel INT REFERENCES a_films, code TEXT);
           CREATE TABLE a_likes (film BIGINT NOT NULL REFERENCES A_FILMS, c TEXT, references INT,
                                 FOREIGN KEY (c) REFERENCES a_films (CODE));
           CREATE TABLE a_copy (FOREIGN KEY (film) REFERENCES a_films) AS SELECT film FROM a_likes;
           ALTER TABLE a_copy ADD COLUMN links INT REFERENCES a_copy (film);
           ALTER TABLE a_likes ADD FOREIGN KEY (film) REFERENCES a_films (sequel);
           ALTER TABLE a_likes DROP FOREIGN KEY (c);
           INSERT INTO a_likes VALUES (99, 'none', 1)""",
    )
    assert links(server, "a_") == [
        "copy.film films.id",
        "copy.links copy.film",
        "films.sequel films.id",
        "likes.film films.sequel",
    ]


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("CREATE TABLE b_u (a INT REFERENCES nope)", "Unknown table nope"),
        ("CREATE TABLE b_u (a INT REFERENCES b_t (nope))", "Unknown column nope"),
        ("CREATE TABLE b_u (a INT REFERENCES b_t)", "no primary key of one column"),
        ("CREATE TABLE b_u (a TEXT REFERENCES b_t (a))", "a is TEXT, and cannot link to a of b_t"),
        ("CREATE TABLE b_u (a INT REFERENCES b_t (a) REFERENCES b_t (b))", "a is given twice"),
        ("ALTER TABLE b_t ADD FOREIGN KEY (a, b) REFERENCES b_t (b, a)", "several columns"),
        ("ALTER TABLE b_t ADD FOREIGN KEY (a) REFERENCES b_t (a)", "cannot link to itself"),
        ("ALTER TABLE b_t DROP FOREIGN KEY (a)", "a of b_t has no link"),
    ],
)
def test_a_bad_link_is_refused(server, statement, message):
    server.query("CREATE TABLE IF NOT EXISTS b_t (a INT, b INT)")
    with pytest.raises(pa.ArrowException, match=message):
        server.query(statement)
    assert links(server, "b_") == []


def test_links_follow_renames_drops_and_replacements(server):
    def after(script):
        run(server, script)
        return links(server, "c_")

    run(
        server,
        "CREATE TABLE c_docs (id INT); CREATE TABLE c_has (doc INT REFERENCES c_docs (id), n INT)",
    )
    assert after("ALTER TABLE c_docs RENAME id TO k; ALTER TABLE c_has RENAME doc TO d") == [
        "has.d docs.k"
    ]
    assert after("RENAME TABLE c_docs TO c_x, c_x TO c_doc, c_has TO c_of") == ["of.d doc.k"]
    assert after("DROP TABLE c_doc") == ["of.d doc.k?"]
    assert after("CREATE TABLE c_doc (k TEXT)") == ["of.d doc.k?"]
    assert after("CREATE OR REPLACE TABLE c_doc (k INT); COMPACT TABLE c_of") == ["of.d doc.k"]
    swapped = after(
        """CREATE TABLE c_doc2 (k INT); CREATE TABLE c_of2 (n INT, d INT);
           RENAME TABLE c_doc TO c_doc0, c_doc2 TO c_doc, c_of TO c_of0, c_of2 TO c_of"""
    )
    assert swapped == ["of.d doc.k", "of0.d doc0.k"]
    assert after("DROP TABLE c_of0; RENAME TABLE c_doc TO c_doc1, c_doc0 TO c_doc") == [
        "of.d doc.k"
    ]
    assert after("ALTER TABLE c_of DROP d; ALTER TABLE c_of ADD d INT") == []
    run(server, "ALTER TABLE c_of ADD FOREIGN KEY (d) REFERENCES c_doc (k)")
    assert after("CREATE OR REPLACE TABLE c_of (d INT)") == []


def test_an_upload_declares_links_in_any_order(server):
    upload(
        server,
        "d_likes",
        "create",
        film=["d_films", "id"],
        user=["d_users", "id"],
        x=["d_films", "id"],
    )
    upload(server, "d_films", "create", id=None)
    upload(server, "d_likes", "append", film=["d_other", "id"])
    assert links(server, "d_") == [
        "likes.film films.id",
        "likes.user users.id?",
        "likes.x films.id",
    ]
    upload(server, "d_likes", "replace", user=["d_films", "id"], film=None)
    assert links(server, "d_") == ["likes.film films.id", "likes.user films.id"]
    with pytest.raises(pa.ArrowInvalid, match="The column film needs both"):
        upload(server, "d_half", "create", film=["d_films"])


def test_foreign_keys_of_one_column_are_copied_from_sqlite(server, load, tmp_path):
    with sqlite3.connect(tmp_path / "db") as db:
        db.executescript(
            """CREATE TABLE e_artist (id INTEGER PRIMARY KEY, code TEXT UNIQUE);
               CREATE TABLE e_album (by INT REFERENCES e_artist, c TEXT REFERENCES E_ARTIST (CODE),
                 x INT, y TEXT, FOREIGN KEY (x, y) REFERENCES e_artist (id, code))"""
        )
    db.close()
    load("--jdbc", f"jdbc:sqlite:{tmp_path / 'db'}")
    assert links(server, "e_") == ["album.by artist.id", "album.c artist.code"]


def test_links_survive_a_restart_and_a_backup(hopscore, tmp_path):
    first = Server(tmp_path / "store", "--memory", "256m")
    try:
        run(first, "CREATE TABLE f_a (id INT); CREATE TABLE f_b (a INT REFERENCES f_a (id))")
        assert hopscore("backup", tmp_path / "copy", "--server", first.uri).returncode == 0
    finally:
        first.stop()
    for store in "store", "copy":
        shown = hopscore("query", "SHOW LINKS", "--data", tmp_path / store, "--format", "csv")
        assert shown.stdout.decode().splitlines()[1:] == ["f_b,a,f_a,id,"]


def test_guesses_rest_on_the_values_that_rows_have_and_on_no_query(server):
    run(
        server,
        """CREATE TABLE g_port AS SELECT n + 1000 AS id, 'p' || n AS code
             FROM range(100) t(n) WHERE n % 10 > 0;
           INSERT INTO g_port VALUES (NULL, NULL), (NULL, NULL), (1001, 'p1');
           CREATE TABLE g_trip AS SELECT n % 20 + 1001 AS g_port_id, 'p' || (n % 9 + 1) AS via,
                                         n % 9 + 1001 AS seats FROM range(200) t(n)""",
    )

    def guesses():
        found = json.loads(server.http("/page/suggestions?table=g_trip")[1])
        return [
            (it["link"]["column"], it["link"]["targetColumn"], it["found"], it["tried"])
            for it in found
        ]

    before = guesses()
    assert before == [("g_port_id", "id", 18, 20), ("via", "code", 9, 9)]
    server.query("SELECT COUNT(*) FROM g_trip JOIN g_port ON seats = id WHERE code = 'p1'")
    assert guesses() == before
