"""Lists, structs and ordered categories, on their way in from files and out in each format."""

import csv
import datetime
import io
import json
import random
from decimal import Decimal

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from adbc_driver_flightsql import dbapi
from pyarrow import feather

PERSON = pa.struct([("name", pa.string()), ("born", pa.date32()), ("marks", pa.list_(pa.int64()))])
SCHEMA = pa.schema(
    {
        "tags": pa.list_(pa.string()),
        "cube": pa.list_(pa.list_(pa.list_(pa.float64()))),
        "person": PERSON,
        "teams": pa.list_(
            pa.struct([("members", pa.list_(PERSON)), ("is", pa.struct([("open", pa.bool_())]))])
        ),
    }
)
LEVELS = ["low", "unused", "mid", "high"]


def drawn(kind, chance):
    """A value with nulls and empty lists at every level."""
    if chance.random() < 0.2:
        return None
    if pa.types.is_list(kind):
        return [drawn(kind.value_type, chance) for _ in range(chance.randrange(4))]
    if pa.types.is_struct(kind):
        return {field.name: drawn(field.type, chance) for field in kind}
    return chance.choice(
        {
            pa.string(): ["", "NA", "é\"'\\\n", "\0\1\2\3", "[1]"],
            pa.date32(): [datetime.date(1969, 12, 31), datetime.date(2024, 2, 29)],
            pa.int64(): [0, -1, 2**63 - 1],
            pa.float64(): [0.5, -1e300],
            pa.bool_(): [False, True],
        }[kind]
    )


def sample(count):
    chance = random.Random(count)
    rows = [{field.name: drawn(field.type, chance) for field in SCHEMA} for _ in range(count)]
    return pa.Table.from_pylist(rows, SCHEMA).add_column(0, "id", [range(count)])


def write_lines(path, rows):
    path.write_text("".join(json.dumps(row, default=str) + "\n" for row in rows))
    return path


def stored(server, name):
    return server.query(f"FROM {name} ORDER BY id")


@pytest.fixture
def printed(hopscore, server):
    def run(sql, form):
        done = hopscore("query", sql, "--format", form, "--server", server.uri)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


def test_each_writers_file_loads_with_its_values(load, server, tmp_path):
    table = sample(2000)
    pq.write_table(table, tmp_path / "by_pyarrow.parquet", row_group_size=700, data_page_size=256)
    pq.write_table(
        table,
        tmp_path / "by_old_pyarrow.parquet",
        use_compliant_nested_type=False,
        data_page_version="2.0",
        store_schema=False,
    )
    feather.write_feather(table, tmp_path / "by_feather.arrow", chunksize=700)
    frame = pl.from_arrow(table)
    frame.write_parquet(tmp_path / "by_polars.parquet")
    frame.write_ipc_stream(tmp_path / "by_polars_stream.arrows")
    with duckdb.connect(config={"memory_limit": "512MB"}) as db:
        db.from_arrow(table).write_parquet(str(tmp_path / "by_duckdb.parquet"))
    write_lines(tmp_path / "by_json.jsonl", table.to_pylist())
    said = load(tmp_path / "*")
    assert "person struct(name text, born date, marks integer[])" in said
    for file in tmp_path.iterdir():
        assert stored(server, file.stem).equals(table), file.name


def test_nested_values_stay_with_their_rows_across_batches(load, server, tmp_path):
    table = sample(70_000).select(["id", "person"])
    pq.write_table(table, tmp_path / "many_pq.parquet")
    write_lines(tmp_path / "many_json.jsonl", table.to_pylist())
    load(tmp_path / "*")
    for name in ("many_pq", "many_json"):
        assert stored(server, name).equals(table), name


def test_layouts_and_item_types(load, server, printed, tmp_path):
    def lists(value, kind):
        return pa.array([[value, None], None, []], pa.list_(kind))

    strict = pa.struct([pa.field("n", pa.list_(pa.field("item", pa.int8(), False)), False)])
    moment = datetime.datetime(2024, 1, 2, 3, 4, 5, tzinfo=datetime.UTC)
    table = pa.table(
        {
            "id": [1, 2, 3],
            "large": pa.array([["a"], None, []], pa.large_list(pa.large_string())),
            "fixed": pa.array([[1, None], None, [3, 4]], pa.list_(pa.float32(), 2)),
            "strict": pa.array([{"n": [1, 2]}, {"n": []}, {"n": [3]}], strict),
            "coded": lists("x", pa.dictionary(pa.int8(), pa.string())),
            "money": lists(Decimal("1.10"), pa.decimal128(5, 2)),
            "huge": lists(2**64 - 1, pa.uint64()),
            "zoned": lists(moment, pa.timestamp("us", "Asia/Tokyo")),
            "lasts": lists(datetime.timedelta(seconds=3), pa.duration("ms")),
            "clock": lists(datetime.time(1, 2, 3), pa.time32("ms")),
            "bytes": lists(b"\0\xff", pa.binary(2)),
            "nothing": lists(None, pa.null()),
        }
    )
    pairs = pa.array([[("a", 1), ("b", None)], None, []], pa.map_(pa.string(), pa.int32()))
    entries = [[{"key": "a", "value": 1}, {"key": "b", "value": None}], None, []]
    pq.write_table(table.append_column("pairs", pairs), tmp_path / "layouts_pq.parquet")
    feather.write_feather(table.append_column("pairs", pairs), tmp_path / "layouts_ipc.arrow")
    load(tmp_path / "*")
    expected = table.append_column("pairs", [entries]).to_pylist()
    for name in ("layouts_pq", "layouts_ipc"):
        found = stored(server, name)
        assert found.to_pylist() == expected
        assert found["zoned"].type == table["zoned"].type
    written = printed("FROM layouts_ipc ORDER BY id", "parquet")
    assert pq.read_table(io.BytesIO(written)).to_pylist() == expected


def test_int96_inside_a_struct_reaches_the_year_9999(load, server, tmp_path):
    rows = [{"id": 1, "span": {"note": "x", "ends": [datetime.datetime(9999, 12, 31), None]}}]
    file = tmp_path / "spans.parquet"
    pq.write_table(pa.Table.from_pylist(rows), file, use_deprecated_int96_timestamps=True)
    load(file)
    assert stored(server, "spans").to_pylist() == rows


def test_the_fields_of_structs_match_by_name_across_files(load, server, tmp_path):
    first = pa.table({"id": [1], "s": [[{"a": 1, "b": "x"}]]})
    pq.write_table(first, tmp_path / "1.parquet")
    second = pa.table({"id": [2], "s": [[{"c": [True], "A": 0.5}, None]]})
    feather.write_feather(second, tmp_path / "2.arrow")
    pq.write_table(pa.table({"id": [3]}), tmp_path / "3.parquet")
    load(tmp_path, "--table", "merged")
    assert stored(server, "merged")["s"].to_pylist() == [
        [{"a": 1, "b": "x", "c": None}],
        [{"a": 0.5, "b": None, "c": [True]}, None],
        None,
    ]
    pq.write_table(pa.table({"id": [3], "s": [[{"b": [1]}]]}), tmp_path / "3.parquet")
    assert "leave it out with --exclude s" in load(tmp_path, "--table", "unmerged", status=1)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (pa.array([[{}]]), "column bad has a struct without fields"),
        (pa.array([{"a": 1, "A": 2}]), "two fields of a struct are called A"),
        (pa.array([[pa.MonthDayNano([1, 2, 3])]]), "column bad has the type Interval"),
    ],
)
def test_what_cannot_be_stored_is_refused_by_name(load, tmp_path, values, cause):
    file = tmp_path / "partly.arrow"
    feather.write_feather(pa.table({"id": [1], "bad": values}), file)
    assert cause in load(file, "--mode", "replace", status=1)
    assert "(id integer)" in load(file, "--exclude", "bad", "--mode", "replace")


def test_json_parts_are_typed_over_the_whole_file(load, server, tmp_path):
    rows = [
        {"id": 1, "o": {"n": 1, "big": [1], "zip": "01", "code": 7}, "none": []},
        {"id": 2, "o": {"at": "2024-01-02T03:04:05", "n": 0.5, "big": [2**53 + 1], "code": "x"}},
        {"id": 3, "o": {}},
    ]
    file = write_lines(tmp_path / "typed.jsonl", rows)
    said = load(file)
    assert "o.code is text, since line 2 has 'x'" in said
    assert (
        "o struct(n double, big integer[], zip text, code text, at timestamp), none text[]" in said
    )
    assert server.rows("SELECT o IS NULL, o.n, o.big[1] FROM typed ORDER BY id") == [
        (False, 1, 1),
        (False, 0.5, 2**53 + 1),
        (False, None, None),
    ]
    load(file, "--mode", "replace", "--types", "o.zip=int,o.big=text")
    assert server.rows("SELECT o.zip, o.big FROM typed WHERE id = 1") == [(1, ["1"])]
    load(file, "--mode", "replace", "--types", "o=text")
    assert [json.loads(o) for o in stored(server, "typed")["o"].to_pylist()] == [
        row["o"] for row in rows
    ]
    refusal = load(file, "--mode", "replace", "--types", "o=int", status=1)
    assert "--types gives o the type int, but line 1 has an object there" in refusal


def test_json_without_a_common_shape_is_kept_as_text(load, server, tmp_path):
    many = {f"user{i}": i for i in range(1001)}
    rows = [
        {"id": 1, "mixed": "one", "o": {"n": 1, "v": [1.50, None], "e": {}}, "cased": {"k": 1}},
        {"id": 2, "mixed": ['"\n'], "o": {"n": 2, "v": {"k": True}}, "cased": {"K": 2}},
        {"id": 3, "many": many},
    ]
    said = load(write_lines(tmp_path / "shapeless.jsonl", rows))
    for path, reason in [
        ("mixed", "line 1 has a plain value and line 2 has an array"),
        ("o.v", "line 1 has an array and line 2 has an object"),
        ("o.e", "all its objects are empty"),
        ("cased", "its key K differs from another only in letter case"),
        ("many", "its objects have over 1000 different keys"),
    ]:
        assert f"{path} is text, with its arrays and objects as JSON, since {reason}." in said
    assert server.rows("SELECT mixed, o, cased FROM shapeless WHERE id < 3 ORDER BY id") == [
        ("one", {"n": 1, "v": "[1.5,null]", "e": "{}"}, '{"k":1}'),
        ('["\\"\\n"]', {"n": 2, "v": '{"k":true}', "e": None}, '{"K":2}'),
    ]
    assert json.loads(server.rows("SELECT many FROM shapeless WHERE id = 3")[0][0]) == many


def test_json_deeper_than_pyarrow_reads_ends_in_text(load, server, tmp_path):
    file = tmp_path / "deep.jsonl"
    file.write_text('{"v": ' + '[{"a":' * 31 + "7" + "}]" * 31 + "}")
    assert "nested over 60 levels deep" in load(file)
    [(value,)] = server.rows("FROM deep")
    for _ in range(30):
        value = value[0]["a"]
    assert value == '[{"a":7}]'


def test_an_append_takes_the_tables_nested_types(load, server, tmp_path):
    first = {"id": 1, "o": {"x": 0.5, "code": "a", "ns": [1], "in": {"k": 1}}, "ns": [1]}
    load(write_lines(tmp_path / "grown.jsonl", [first]))
    more = [{"id": 2, "o": {"ns": None, "code": 7, "x": 2}, "ns": []}, {"id": 3, "o": None}]
    load(write_lines(tmp_path / "grown.jsonl", more), "--mode", "append")
    load(write_lines(tmp_path / "grown.jsonl", [{"id": 4, "o": None}]), "--mode", "append")
    assert server.rows("SELECT o, ns FROM grown ORDER BY id") == [
        (first["o"], [1]),
        ({"x": 2, "code": "7", "ns": None, "in": None}, []),
        (None, None),
        (None, None),
    ]
    file = write_lines(tmp_path / "grown.jsonl", [{"id": 5, "o": {"new": 1}}])
    assert "the new rows have STRUCT(new BIGINT)" in load(file, "--mode", "append", status=1)


def test_the_page_previews_and_loads_nested_files(server):
    body = '{"id": 1, "o": {"tags": ["a", null]}}'
    status, preview = server.http("/page/load?file=a.jsonl", method="POST", body=body)
    assert (status, json.loads(preview)["sample"]["rows"]) == (200, [[1, {"tags": ["a", None]}]])
    server.http("/page/load?file=a.jsonl&table=dropped", method="POST", body=body)
    assert stored(server, "dropped").to_pylist() == [json.loads(body)]


def levels(*values, categories=LEVELS):
    return pd.DataFrame({"level": pd.Categorical(values, categories, ordered=True)})


def in_order(server, name):
    found = server.rows(f"SELECT DISTINCT level FROM {name} ORDER BY level")
    return [level for (level,) in found]


def test_an_ordered_category_keeps_its_order_from_a_file(load, hopscore, server, tmp_path):
    frame = levels(None, None, "high", "mid", "low", "high")
    frame.to_parquet(tmp_path / "ranked_pq.parquet", row_group_size=2)
    frame.to_feather(tmp_path / "ranked_ipc.arrow")
    enum = pl.DataFrame({"level": ["high", None, "mid", "low"]}, {"level": pl.Enum(LEVELS)})
    enum.write_ipc_stream(tmp_path / "ranked_enum_ipc.arrows")
    enum.write_parquet(tmp_path / "ranked_enum_pq.parquet")
    load(tmp_path / "*")
    for file in tmp_path.iterdir():
        assert in_order(server, file.stem) == ["low", "mid", "high", None], file.name
        above = server.rows(f"SELECT min(level) FROM {file.stem} WHERE level > 'unused'")
        assert above == [("mid",)], file.name


def test_a_category_keeps_its_order_inside_lists_and_structs(server):
    server.put("packed", pa.table(levels("high", None, "low", "mid")))
    for key in ["[level]", "{'n': 1, 'l': level}", "[{'l': [level]}]"]:
        found = server.rows(f"SELECT level FROM packed ORDER BY {key}")
        assert found == [("low",), ("mid",), ("high",), (None,)], key
    assert server.rows(
        """SELECT list_sort(list(level)), min([level]), max({'l': level}), min([level])::VARCHAR
           FROM packed WHERE level IS NOT NULL"""
    ) == [(["low", "mid", "high"], ["low"], {"l": "high"}, "[low]")]
    assert server.rows(
        """SELECT a.level, greatest([a.level], [b.level]) FROM packed a, packed b
           WHERE b.level = 'mid' AND [a.level] < [b.level]"""
    ) == [("low", ["mid"])]
    with pytest.raises(pa.ArrowInvalid, match="not among its ordered categories"):
        server.rows("SELECT list_sort(['top', 'low']::ENUM('low', 'mid')[])")


def test_later_files_and_batches_add_their_categories_last(load, server, tmp_path):
    levels("high", "low").to_parquet(tmp_path / "1.parquet")
    batches = [
        pa.record_batch(levels(*values, categories=values))
        for values in (["high", "top"], ["high", "top", "peak"])
    ]
    options = pa.ipc.IpcWriteOptions(emit_dictionary_deltas=True)
    with pa.ipc.new_stream(tmp_path / "2.arrows", batches[0].schema, options=options) as writer:
        for batch in batches:
            writer.write_batch(batch)
    pq.write_table(pa.table({"level": ["extra"]}), tmp_path / "3.parquet")
    load(tmp_path, "--table", "ranks")
    expected = ["low", "high", "top", "peak", "extra"]
    assert in_order(server, "ranks") == expected
    server.query("INSERT INTO ranks VALUES ('beyond')")
    server.query("UPDATE ranks SET level = 'apex' WHERE level = 'top'")
    assert in_order(server, "ranks") == ["low", "high", "peak", "extra", "beyond", "apex"]


def test_values_that_the_declared_labels_lack_follow_them(server):
    field = pa.field("level", pa.string(), metadata={"hopscore.categories": '["low", "high"]'})
    server.put("declared", pa.table([["extra", None, "high", "low"]], pa.schema([field])))
    assert in_order(server, "declared") == ["low", "high", "extra", None]


def test_a_category_whose_order_the_file_lacks_is_reported(load, server, tmp_path):
    levels("mid", "low", "high").to_parquet(tmp_path / "unranked.parquet", use_dictionary=False)
    assert "does not hold their order" in load(tmp_path / "unranked.parquet")
    assert in_order(server, "unranked") == ["high", "low", "mid"]


def test_parquet_json_and_arrow_output_keep_the_nesting(load, server, printed, tmp_path):
    table = sample(500)
    server.put("shown", table)
    sql = "FROM shown ORDER BY id"
    assert pa.ipc.open_stream(printed(sql, "arrow")).read_all().equals(table)
    lines = [json.loads(line) for line in printed(sql, "json").splitlines()]
    assert lines == json.loads(json.dumps(table.to_pylist(), default=str))
    file = tmp_path / "again.parquet"
    file.write_bytes(printed(sql, "parquet"))
    assert pq.read_table(file).to_pylist() == table.to_pylist()
    assert pl.read_parquet(file).to_dicts() == table.to_pylist()
    with duckdb.connect(config={"memory_limit": "512MB"}) as db:
        assert pa.table(db.read_parquet(str(file))).to_pylist() == table.to_pylist()
    load(file)
    assert stored(server, "again").equals(table)


def test_text_formats_spell_nested_values(server, printed):
    sql = "SELECT ['it''s', NULL] AS l, {'n': 9007199254740993, 'in': [{'x': 'inf'::DOUBLE}]} AS s"
    cells = ["['it''s', NULL]", "9007199254740993", "[{x: inf}]"]
    assert list(csv.reader(printed(sql, "csv").decode().splitlines())) == [
        ["l", "s.n", "s.in"],
        cells,
    ]
    assert printed(sql, "table").decode().splitlines()[2] == "  ".join(cells)
    answer = json.loads(server.http("/query", method="POST", body=sql)[1])
    assert answer["rows"] == [[["it's", None], {"n": "9007199254740993", "in": [{"x": "inf"}]}]]


def test_flight_sql_lists_the_parts_of_nested_columns(server):
    table = sample(3)
    server.put("listed", table)
    with dbapi.connect(server.uri, autocommit=True) as connection:
        assert connection.adbc_get_table_schema("listed").types == table.schema.types
