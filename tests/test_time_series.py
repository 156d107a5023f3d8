"""Series tables and tsa, over Flight."""

import datetime
import itertools
import json

import numpy as np
import pyarrow as pa
import pytest
from conftest import Server
from pyarrow import flight

POINTS = 60_000
PAIRS = "FROM ts_waves a, ts_waves b WHERE a.k < b.k"


def readings(values, first=0):
    times = np.tile(np.arange(first, first + values.shape[1]), len(values))
    keys = np.repeat(np.arange(len(values)), values.shape[1])
    return pa.table({"k": keys, "t": times, "v": values.ravel()})


def upload(server, name, mode, table):
    writer, _ = server.client.do_put(flight.FlightDescriptor.for_path(name, mode), table.schema)
    with writer:
        writer.write_table(table)
        writer.write_metadata(b"commit")


def points(server, table, where="true"):
    shown = server.query(f"SHOW POINTS OF SELECT series FROM {table} WHERE {where}")
    return list(zip(shown["time"].to_pylist(), shown["value"].to_pylist(), strict=True))


def create(server, name, rows, options=""):
    query = f"SELECT * FROM (VALUES {rows}) v(k, t, v)"
    server.query(f"CREATE OR REPLACE SERIES TABLE {name} {options} AS {query}")


@pytest.fixture(scope="module")
def waves(server):
    random = np.random.default_rng(1)
    walks = random.normal(size=(24, POINTS)).cumsum(axis=1)
    values = 1e9 + walks + random.normal(size=walks.shape)
    table = readings(values)
    server.put("ts_readings", table.take(random.permutation(len(table))))
    server.query("CREATE SERIES TABLE ts_waves AS SELECT k, t, v FROM ts_readings")
    return values - 1e9


@pytest.mark.parametrize("budget", [0.1, 0.001, 0])
def test_every_guarantee_holds_and_meets_its_budget(server, waves, budget):
    exact = np.corrcoef(waves)
    rows = server.rows(
        f"SELECT a.k, b.k, tsa('corr($1, $2)', {budget}, a.series, b.series) {PAIRS}"
    )
    assert len(rows) == 24 * 23 // 2
    for a, b, found in rows:
        assert abs(found["answer"] - exact[a, b]) <= found["guarantee"] + 1e-13
        assert found["guarantee"] <= budget
    assert budget == 0 or any(found["guarantee"] > 0 for *_, found in rows)


@pytest.mark.parametrize(
    ("order", "score"),
    [("r DESC", np.negative), ("r.answer", np.positive), ("abs(r) DESC", lambda r: -abs(r))],
)
def test_the_top_pairs_are_exact_and_the_others_are_not_refined(server, waves, order, score):
    exact = np.corrcoef(waves)
    sql = f"SELECT a.k, b.k, tsa('corr($1, $2)', 0, a.series, b.series) AS r {PAIRS}"
    sql += f" ORDER BY {order} LIMIT 4 OFFSET 1"
    ranked = sorted(itertools.combinations(range(24), 2), key=lambda pair: score(exact[pair]))
    assert [row[:2] for row in server.rows(sql)] == ranked[1:5]
    plan = "\n".join(line for (line,) in server.rows(f"EXPLAIN ANALYZE {sql}"))
    left = plan.split("among the best 5")[1].split("actually ")[1].split(",")[0]
    assert int(left) < 40


@pytest.mark.parametrize(
    ("test", "passes"),
    [
        ("r > 0.5", lambda r: r > 0.5),
        ("r.answer <= -0.2", lambda r: r <= -0.2),
        ("0.6 <= abs(r)", lambda r: abs(r) >= 0.6),
        ("abs(r) < 0.1", lambda r: abs(r) < 0.1),
        ("r BETWEEN 0.1 AND 0.4", lambda r: 0.1 <= r <= 0.4),
        ("(r > 0.7 OR r < -0.7)", lambda r: abs(r) > 0.7),
    ],
)
def test_thresholds(server, waves, test, passes):
    exact = np.corrcoef(waves)
    sql = f"SELECT a.k, b.k, tsa('corr($1, $2)', 0, a.series, b.series) AS r {PAIRS} AND {test}"
    expected = [pair for pair in itertools.combinations(range(24), 2) if passes(exact[pair])]
    assert sorted(row[:2] for row in server.rows(sql)) == expected


def test_an_estimate_has_fields_and_stands_for_its_answer(server, waves):
    call = "tsa('stddev($1)', 0, series)"
    deviations = waves.std(axis=1)
    rows = server.rows(
        f"""SELECT k, r.answer, q.r.guarantee, answer(r) + guarantee(r), 2 * r, ({call}).answer
            FROM (SELECT *, {call} AS r FROM ts_waves) q ORDER BY k"""
    )
    assert np.allclose(rows, [(k, d, 0, d, 2 * d, d) for k, d in enumerate(deviations)])
    [(mean, most)] = server.rows(f"SELECT avg({call}), max({call}) FROM ts_waves")
    assert np.allclose([mean, most["answer"]], [deviations.mean(), deviations.max()])
    server.query(f"CREATE TABLE ts_kept AS SELECT k, {call} AS r FROM ts_waves")
    kept = server.rows("SELECT r.answer, r.guarantee FROM ts_kept ORDER BY k")
    assert np.allclose(kept, [(d, 0) for d in deviations])


@pytest.mark.parametrize(
    "sql",
    [
        "SELECT k FROM ts_j WHERE k IN (SELECT k FROM {one} WHERE r > 3)",
        "SELECT k FROM ts_j WHERE k NOT IN (SELECT k FROM {one} WHERE r > 3 AND k < 4)",
        "SELECT k FROM ts_j a WHERE EXISTS (SELECT 1 FROM {one} b WHERE b.k < a.k AND r > a.k)",
        "SELECT a.k, b.k FROM {one} a LEFT JOIN ts_j b ON b.k > r WHERE a.k <> 2",
        "SELECT a.k, b.k FROM {one} a FULL JOIN ts_j b ON b.k = r",
        "SELECT k, (SELECT count(*) FROM {one} b WHERE b.r < a.r) FROM {one} a",
        "SELECT k, r + 0 FROM {one} WHERE r + 0 IN (SELECT k FROM ts_j) ORDER BY r DESC LIMIT 1",
        "SELECT x, y, k FROM {two} LEFT JOIN ts_j ON k > r WHERE x < y",
        """SELECT c.k, d.k, count(e.k), sum(r) FROM ts_j c LEFT JOIN ts_j d ON d.k = c.k + 1
           JOIN {two} ON x = c.k LEFT JOIN ts_j e ON e.k > r AND e.k <> d.k GROUP BY 1, 2""",
    ],
)
def test_estimates_in_the_conditions_of_outer_and_semi_joins(server, sql):
    create(server, "ts_j", "(1, 0, 1), (1, 1, 2), (2, 0, 4), (3, 1, 2), (4, 0, 9), (4, 1, -8)")
    views = {
        "one": "SELECT k, tsa('sum($1, 0, 0)', 0, series).answer AS r FROM ts_j",
        "two": """SELECT a.k AS x, b.k AS y, tsa('sum($1 * $2)', 0, a.series, b.series).answer AS r
                  FROM ts_j a, ts_j b""",
    }
    for name, query in views.items():
        server.query(f"CREATE OR REPLACE TABLE ts_{name} AS {query}")
    found = server.rows(sql.format(**{name: f"({query})" for name, query in views.items()}))
    expected = server.rows(sql.format(one="ts_one", two="ts_two"))
    assert expected
    assert sorted(found, key=repr) == sorted(expected, key=repr)


def test_a_question_that_a_join_repeats_is_refined_once(server, waves):
    joined = """FROM (SELECT * FROM ts_readings WHERE t < 10000)
                JOIN (SELECT k, tsa('stddev($1)', 0, series) AS r FROM ts_waves) USING (k)"""
    deviations = waves.std(axis=1)
    [(total,)] = server.rows(f"SELECT sum(r) {joined}")
    assert total == pytest.approx(10_000 * deviations.sum())
    passed = (deviations[:, None] > np.arange(10_000.0)).sum()
    assert server.rows(f"SELECT count(*) {joined} WHERE r > t") == [(passed,)]
    best = server.rows(f"SELECT k, t {joined} ORDER BY r DESC, t DESC LIMIT 2")
    assert best == [(deviations.argmax(), 9999), (deviations.argmax(), 9998)]


def test_a_time_budget_gives_what_it_can(server, waves):
    exact = np.corrcoef(waves[:2])[0, 1]
    sql = f"SELECT tsa_within('corr($1, $2)', %s, a.series, b.series) {PAIRS} AND b.k = 1"
    [(hurried,)], [(calm,)] = server.rows(sql % 0), server.rows(sql % 60_000)
    assert abs(hurried["answer"] - exact) <= hurried["guarantee"]
    assert calm == {"answer": pytest.approx(exact, abs=1e-13), "guarantee": 0}


def test_a_stream_sends_a_batch_for_each_better_answer(server, waves):
    exact = np.corrcoef(waves[:2])[0, 1]
    sql = f"SELECT tsa_stream('corr($1, $2)', 0, a.series, b.series) AS r {PAIRS} AND b.k = 1"
    batches = [chunk.data["r"].to_pylist() for chunk in server.client.do_get(flight.Ticket(sql))]
    assert len(batches) > 2
    guarantees = [found["guarantee"] for [found] in batches]
    assert guarantees == sorted(set(guarantees), reverse=True)
    assert guarantees[-1] == 0
    assert all(abs(found["answer"] - exact) <= found["guarantee"] + 1e-13 for [found] in batches)


def test_positions_count_from_the_tables_earliest_time(server):
    create(server, "ts_a", "('x', 10, 1), ('x', 15, 2), ('x', 20, 4), ('y', 20, 10), ('y', 25, 20)")
    pair = "FROM ts_a x, ts_a y WHERE x.k = 'x' AND y.k = 'y'"
    for expression, expected in {
        "sum($1 * $2)": 40,
        "sum($1, 1, 99)": 6,
        "sum($1 * shift($2, -1))": 100,
        "sum($2 + constant(0.5, 3, 7))": 20.5,
        "sum(2, 0, 9) - -1": 21,
        "sum(8 / $1) + sum(sqrt($1 * $1))": 21,
        "sum(shift($1, 9) * $2)": None,
        "corr($1, $2)": None,
        "sqrt(avg($1) - 3)": None,
        "corr($1, 2)": None,
        "1 + stddev(2, 0, 9)": 1,
    }.items():
        [(found,)] = server.rows(f"SELECT tsa('{expression}', 0, x.series, y.series) {pair}")
        assert found == (expected and {"answer": expected, "guarantee": 0}), expression
    create(server, "ts_b", "('z', 5, 100), ('z', 10, 200)")
    across = "SELECT tsa('sum($1 * $2, 1, 1)', 0, x.series, z.series).answer FROM ts_a x, ts_b z"
    assert server.rows(across + " WHERE x.k = 'x'") == [(200,)]
    create(server, "ts_b", "('z', 6, 100), ('z', 11, 200)")
    with pytest.raises(pa.ArrowInvalid, match="ts_a and ts_b cannot be combined"):
        server.query(across)


@pytest.mark.parametrize(
    ("rows", "options", "outcome"),
    [
        ("('a', 0, 1), ('a', 2, 2), ('a', 6, 8)", "", r"series \(k = 'a'\) has a gap at 4"),
        ("('a', 0, 1), ('a', 2, 2), ('a', 5, 8)", "", "out of step at 5"),
        ("('a', 0, 1), ('a', 1, NULL)", "", "has a null at 1"),
        ("('a', NULL, 1), ('a', 1, 1)", "", "whose time, t, is null"),
        ("('a', 0, 'nan'::DOUBLE)", "", "has the value NaN at 0"),
        ("('a', DATE '2024-02-01', 1), ('a', DATE '2024-02-01', 2)", "", "2 values at 2024-02-01"),
        ("('a', 0, 'x')", "", "must be a time .* and a number"),
        ("('a', 0, 1), ('a', 1, NULL)", "fill = 'linear'", "nothing to fill it from"),
        ("('a', 0, 1)", "family = 'spline'", "Choose from constant, linear"),
        ("('a', 0, 1)", "raw = false", "needs a max_error"),
        ("('a', 0, 1)", "colour = 1", "no option colour"),
        ("('a', 0, 1), ('a', 2, 2), ('a', 6, 8)", "fill = 'linear'", [1, 2, 5, 8]),
        ("('a', 0, 1), ('a', 2, 2)", "fill = 'previous', step = 1", [1, 1, 2]),
        ("('a', 0, NULL), ('a', 1, 2)", "fill = -1", [-1, 2]),
        ("('a', 0, 1), ('a', 0, 2), ('a', 0, NULL), ('a', 1, 7)", "merge = 'avg'", [1.5, 7]),
        (
            "('a', TIMESTAMP '2024-01-01', 1), ('a', TIMESTAMP '2024-01-01 01:00', 3)",
            "step = '30 minutes', fill = 'linear'",
            [1, 2, 3],
        ),
    ],
)
def test_what_is_irregular_is_refused_or_mended(server, rows, options, outcome):
    options = options and f"WITH ({options})"
    if isinstance(outcome, str):
        with pytest.raises(pa.ArrowInvalid, match=outcome):
            create(server, "ts_odd", rows, options)
    else:
        create(server, "ts_odd", rows, options)
        assert [value for _, value in points(server, "ts_odd")] == outcome


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("'corr($1, $2)', 0, series", "no such series: the call passes 1"),
        ("'mean($1)', 0, series", "Expected one of the functions"),
        ("'sum($1', 0, series", "at its end"),
        ("'shift($1, 0.5)', 0, series", "whole numbers of steps"),
        ("'$1 + 1', 0, series", "gives a series"),
        ("'sum($1)', -1, series", "must not be negative"),
        ("'sum($1)', 0, 'abc'", "'abc' is no series"),
        ("'sum($1)', 0, k", "with the column series"),
    ],
)
def test_mistakes_are_named(server, waves, call, message):
    with pytest.raises(pa.ArrowInvalid, match=message):
        server.query(f"SELECT tsa({call}) FROM ts_waves WHERE k < {len(waves)}")


@pytest.mark.parametrize("options", ["", "WITH (raw = false, max_error = 2, family = 'cubic')"])
def test_appends_and_deletes_outlast_merges_and_restarts(tmp_path, options):
    values = np.random.default_rng(2).normal(size=(3, 40_400)).cumsum(axis=1)

    def check(server, kept):
        rows = server.rows("SELECT k, tsa('avg($1 * shift($1, 1))', 0, series) FROM s ORDER BY k")
        assert [k for k, _ in rows] == kept
        for k, found in rows:
            exact = np.mean(values[k, 1:] * values[k, :-1])
            assert abs(found["answer"] - exact) <= found["guarantee"] + 1e-9
            assert found["guarantee"] <= (1 if options else 0)
        assert {problem for *_, problem in server.rows("CHECK STORE")} == {None}

    server = Server(tmp_path)
    try:
        server.put("r", readings(values[:2, :40_000]))
        server.query(f"CREATE SERIES TABLE s {options} AS SELECT * FROM r")
        for first in range(40_000, 40_400, 20):
            upload(server, "s", "append", readings(values[:2, first : first + 20], first))
        check(server, [0, 1])
        with pytest.raises(
            pa.ArrowInvalid, match="has points up to 40399, and cannot take one at 5"
        ):
            server.query("INSERT INTO s VALUES (9, 0, 1), (0, 5, 1)")
        with pytest.raises(pa.ArrowInvalid, match="has a gap at 40400"):
            server.query("INSERT INTO s (v, t, k) VALUES (1, 40401, 0)")
        with pytest.raises(pa.ArrowInvalid, match="cannot be updated"):
            server.query("UPDATE s SET k = 5")
        server.put("more", readings(values))
        assert server.rows("INSERT INTO s SELECT * FROM more WHERE k = 2") == [(40_400,)]
        assert server.rows("DELETE FROM s WHERE k = 0") == [(1,)]
    finally:
        server.stop()
    server = Server(tmp_path)
    try:
        check(server, [1, 2])
        server.query("COMPACT TABLE s")
        check(server, [1, 2])
        upload(server, "s", "replace", readings(values[:1]))
        check(server, [0])
    finally:
        server.stop()


def test_the_last_time_of_all_cannot_be_repeated(server):
    create(server, "ts_last", f"('a', {2**63 - 11}, 1), ('a', {2**63 - 1}, 1)")
    with pytest.raises(pa.ArrowInvalid, match=f"has points up to {2**63 - 1}, and cannot take"):
        server.query(f"INSERT INTO ts_last VALUES ('a', {2**63 - 1}, 5)")


def test_an_empty_table_learns_its_step(server):
    nothing = "SELECT TIMESTAMP '2024-01-01' AS at, 1 AS v WHERE false"
    server.query(f"CREATE SERIES TABLE ts_empty AS {nothing}")
    times = [datetime.datetime(2024, 1, 1, hour) for hour in (2, 4, 6)]
    for at in times:
        upload(
            server,
            "ts_empty",
            "append",
            pa.table({"v": [1], "at": pa.array([at], "timestamp[ns]")}),
        )
    assert points(server, "ts_empty") == [(at, 1) for at in times]
    assert server.rows("DESCRIBE ts_empty")[0][:2] == ("series", "SERIES")


def test_the_command_line_prints_the_fields(hopscore, tmp_path):
    def query(sql, *flags):
        return hopscore("query", sql, "--data", tmp_path / "store", *flags).stdout

    (tmp_path / "r.csv").write_text("t,v\n1,2\n2,3\n")
    hopscore("load", tmp_path / "r.csv", "--data", tmp_path / "store")
    query("CREATE SERIES TABLE s AS SELECT t, v FROM r")
    sql = "SELECT tsa('avg($1)', 0, series) AS r FROM s"
    assert query(sql, "--format", "csv") == b"r.answer,r.guarantee\n2.5,0.0\n"
    assert json.loads(query(sql, "--format", "json")) == {"r": {"answer": 2.5, "guarantee": 0}}
    arrow = pa.ipc.open_stream(query(sql, "--format", "arrow")).read_all()
    assert arrow.to_pylist() == [{"r": {"answer": 2.5, "guarantee": 0}}]
