"""Frames and files in a statement, registered tables, and scripts."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from conftest import Server, eventually

import hopscore

FILMS = pd.DataFrame({"film": [1, 2], "title": ["Up", "Heat"]})
LIKES = pa.table({"user": [7, 7, 8], "film": [1, 2, 1]})
FANS = "SELECT title, count(*) FROM films JOIN likes USING (film) GROUP BY title ORDER BY title"


@pytest.fixture(scope="module")
def db(server):
    with hopscore.connect(server.uri) as connection:
        yield connection


def test_a_statement_takes_any_number_of_frames_and_files(db, local, server, tmp_path):
    FILMS.to_csv(tmp_path / "films.csv", index=False)
    for each in (db, local, hopscore):
        for films in (FILMS, pl.DataFrame(FILMS), tmp_path / "films.csv"):
            assert each.sql(FANS, films=films, likes=LIKES).fetchall() == [("Heat", 1), ("Up", 2)]
        with pytest.raises(hopscore.NotFoundError, match="films"):
            each.sql(FANS, likes=LIKES)
    hopscore.default_connection().close()
    titles = db.score("SELECT title FROM input JOIN films ON film = id", [2], films=FILMS)
    assert titles.fetchall() == [("Heat",)]
    server.await_idle()


def test_an_input_hides_a_stored_table_and_never_changes_it(db):
    db.load("i_numbers", {"n": [1]})
    assert db.sql("FROM i_numbers", I_Numbers={"n": [2]}).fetchall() == [(2,)]
    for change in ("DROP TABLE i_numbers", "DELETE FROM i_numbers"):
        with pytest.raises(hopscore.InvalidArgumentError, match="not a stored table"):
            db.sql(change, i_numbers={"n": [2]})
    db.sql("INSERT INTO i_numbers FROM more", more={"n": [3]})
    assert db.sql("FROM i_numbers ORDER BY n").fetchall() == [(1,), (3,)]


def test_inputs_are_freed_whatever_fails(db, server, tmp_path):
    large = {"n": np.arange(300_000)}
    for call, message in [
        (lambda: db.sql("FROM a", a=large, timeot=3), "argument timeot is taken for a table"),
        (lambda: db.sql("FROM a", a=large, b=tmp_path / "none.csv"), "no such file"),
        (lambda: db.sql("FROM a", a=large, A=large), "Two tables of the statement are called A"),
        (lambda: db.sql("SELECT $x", {"y": 1}, a=large), r"no parameter \$y"),
        (lambda: db.sql("SELEC", a=large), "Expected a statement"),
    ]:
        with pytest.raises((TypeError, hopscore.InvalidArgumentError), match=message):
            call()
        server.await_idle()


def test_a_read_only_token_sends_frames_and_a_forgotten_one_expires(tmp_path):
    (tmp_path / "tokens").write_text("reader read-only\n")
    flags = ["--token-file", tmp_path / "tokens", "--stall-timeout", "2"]
    served = Server(tmp_path / "store", *flags, token="reader")

    def is_free():
        return "hopscore_memory_used_bytes 0.0" in served.http("/metrics", "Bearer reader")[1]

    try:
        with hopscore.connect(served.uri, token="reader") as db:
            assert len(db.sql(FANS, films=FILMS, likes=LIKES).fetchall()) == 2
            for change in (
                lambda: db.register("t", FILMS),
                lambda: db.sql("FROM t", t=tmp_path / "tokens"),
                lambda: db.sql("SELECT 1; CREATE TABLE t AS FROM films", films=FILMS),
            ):
                with pytest.raises(hopscore.UnauthorizedError):
                    change()
            with db._sent_ahead({"t": {"n": np.arange(300_000)}}, "forgotten"):
                assert not is_free()
                eventually(is_free)
    finally:
        served.stop()


def test_a_registered_table_is_the_connections_own(db, server, tmp_path):
    FILMS.to_csv(tmp_path / "films.csv", index=False)
    db.register("films", FILMS.head(1))
    db.register("films", tmp_path / "films.csv")
    db.register("likes", LIKES, keys="film")
    assert db.sql(FANS).fetchall() == [("Heat", 1), ("Up", 2)]
    assert ("likes", 3) in [row[:2] for row in db.tables().fetchall()]
    assert "likes" not in server.tables()
    db.unregister("Films")
    db.unregister("likes")
    db.load("i_stored", FILMS)
    with pytest.raises(hopscore.NotFoundError, match="no temporary table i_stored"):
        db.unregister("i_stored")
    with pytest.raises(hopscore.AlreadyExistsError, match="name of a stored table"):
        db.register("i_stored", LIKES)
    assert [name for name, *_ in db.tables().fetchall()] == server.tables()


def test_a_load_that_replaces_does_not_end_in_a_registered_table(db, server):
    db.register("i_draft", {"n": [1]})
    with pytest.raises(hopscore.AlreadyExistsError, match=r"unregister\('I_draft'\)"):
        db.load("I_draft", {"n": [2]}, mode="replace")
    db.sql("DROP TABLE i_draft")
    db.load("i_draft", {"n": [2]}, mode="replace")
    assert server.rows("FROM i_draft") == [(2,)]


def test_a_script_runs_in_order_and_says_where_it_stopped(db):
    script = """CREATE TABLE i_script AS FROM films WHERE film = $first; -- a comment; and more
                INSERT INTO i_script VALUES ($next, 'a;b');;
                SELECT title FROM i_script WHERE film IN ($first, $NEXT) ORDER BY film;"""
    assert db.sql(script, {"first": 1, "next": 5}, films=FILMS).fetchall() == [("Up",), ("a;b",)]
    assert db.sql("SELECT 1; SELECT ?", [2]).fetchall() == [(2,)]
    with pytest.raises(hopscore.InvalidArgumentError, match=r"no parameter \$spare"):
        db.sql("DROP TABLE i_script; SELECT $a", {"a": 1, "spare": 2})
    with pytest.raises(hopscore.NotFoundError, match="2 of 3 failed, and those before it were"):
        db.sql("DELETE FROM i_script WHERE film = 1; FROM nowhere; DROP TABLE i_script")
    assert db.sql("FROM i_script").fetchall() == [(5, "a;b")]


def test_bins_keep_their_order_and_column_levels_join(db):
    frame = pd.DataFrame({"age": [5, 30, 150, 500], "n": [1, 2, 3, 4]})
    bins = pd.cut(frame.age, [0, 9, 100, 200])
    expected = [("(0, 9]",), ("(9, 100]",), ("(100, 200]",), (None,)]
    for data in (
        frame.assign(age=bins),
        {"age": bins},
        {"age": bins.array},
        frame.n.set_axis(bins),
    ):
        assert db.sql("SELECT age FROM t ORDER BY age", t=data).fetchall() == expected
    summary = frame.groupby(bins).agg({"n": ["min", "max"]})
    for data in (summary, summary.reset_index()):
        first = db.sql("FROM t ORDER BY age", t=data).to_pylist()[0]
        assert first == {"age": "(0, 9]", "n_min": 1, "n_max": 1}
    assert summary.columns.nlevels == 2 and isinstance(bins[0], pd.Interval)
