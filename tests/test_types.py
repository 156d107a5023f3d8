"""Every flat Arrow type comes back as it went in, from pyarrow, pandas and polars."""

import datetime
import json
import uuid
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest
from pyarrow import feather, flight

BYTES = [b"\x00\xff", None, b"more than twelve bytes \x80", b""]
CLOCK = [datetime.time(23, 59, 59), None, datetime.time(0), datetime.time(12, 0, 1)]


def decimals(kind):
    largest = Decimal((0, (9,) * kind.precision, -kind.scale))
    return pa.array([largest, None, largest.copy_negate(), Decimal((1, (1,), -kind.scale))], kind)


FLAT = pa.table(
    {
        "money": decimals(pa.decimal128(9, 2)),
        "fraction": decimals(pa.decimal128(18, 18)),
        "d128": decimals(pa.decimal128(38, 10)),
        "d256": decimals(pa.decimal256(76, 0)),
        "binary": pa.array(BYTES),
        "large_binary": pa.array(BYTES, pa.large_binary()),
        "binary_view": pa.array(BYTES, pa.binary_view()),
        "fixed": pa.array([b"\xff\x00\x01", None, b"abc", b"\x00\x00\x00"], pa.binary(3)),
        "time_s": pa.array(CLOCK, pa.time32("s")),
        "time_ms": pa.array(CLOCK, pa.time32("ms")),
        "time_us": pa.array(CLOCK, pa.time64("us")),
        "time_ns": pa.array([86_399_999_999_999, None, 0, 1], pa.time64("ns")),
        "span_s": pa.array([10**12, None, -1, 0], pa.duration("s")),
        "span_ms": pa.array([10**15, None, -1, 0], pa.duration("ms")),
        "span_us": pa.array([2**63 - 1, None, -(2**63), 0], pa.duration("us")),
        "span_ns": pa.array([2**63 - 1, None, -(2**63), 1], pa.duration("ns")),
        "u64": pa.array([2**64 - 1, None, 2**63, 0], pa.uint64()),
        "zoned": pa.array([1, None, -1, 2**40], pa.timestamp("ms", "Asia/Kolkata")),
        "half": pa.array(np.array([65504, 2**-24, -0.1, -np.inf], np.float16)),
        "day64": pa.array([0, None, -86_400_000, 86_400_000 * 20_000], pa.date64()),
        "nothing": pa.nulls(4),
    }
)


def plain(table):
    """As it is documented to come back: decoded, in its storage, and with one type of string."""
    columns = []
    for column in table.columns:
        if isinstance(column.type, pa.BaseExtensionType):
            column = pa.chunked_array(chunk.storage for chunk in column.chunks)
        if pa.types.is_run_end_encoded(column.type):
            column = pc.run_end_decode(column)
        kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
        kind = pa.string() if kind in (pa.large_string(), pa.string_view()) else kind
        columns.append(column if kind == column.type else pa.array(column.to_pylist(), kind))
    return pa.table(columns, table.column_names)


def assert_same(actual, expected):
    assert actual.schema.types == expected.schema.types
    for name in expected.column_names:
        assert actual[name].equals(expected[name]), name


def test_over_flight_and_through_a_copy(server):
    server.put("flat", FLAT, chunk=3)
    assert_same(server.query("SELECT * FROM flat"), FLAT)
    server.query("CREATE TABLE flat_copy AS SELECT * FROM flat")
    assert_same(server.query("SELECT * FROM flat_copy"), FLAT)
    assert_same(server.query("SELECT * FROM flat LIMIT 0"), FLAT.slice(0, 0))


def test_encodings_and_extensions_come_back_as_their_values(server, hopscore, tmp_path):
    indices = pa.array([2, 1, None, 0], pa.int8())
    table = pa.table(
        {
            "id": pa.array([uuid.UUID(int=i).bytes for i in range(4)], pa.uuid()),
            "document": pa.array(["{}", None, "[]", "1"], pa.json_()),
            "runs": pc.run_end_encode(pa.array(["a", "a", None, "b"])),
            "number_runs": pc.run_end_encode(pa.array([None, 7, 7, 7])),
            "coded": pa.DictionaryArray.from_arrays(indices, decimals(pa.decimal128(5, 1))),
            "below_units": pa.array([Decimal("1E+3")] * 4, pa.decimal128(2, -2)),
        }
    )
    server.put("encoded", table)
    assert_same(server.query("SELECT * FROM encoded"), plain(table))
    feather.write_feather(table, tmp_path / "encoded_file.arrow")
    assert hopscore("load", tmp_path / "encoded_file.arrow", "--server", server.uri).returncode == 0
    assert_same(server.query("SELECT * FROM encoded_file"), plain(table))


def pandas_frame():
    return pd.DataFrame(
        {
            "text": ["é", None, "a text of some length"],
            "category": pd.Categorical(["b", None, "a"]),
            "count": pd.array([1, None, 2**64 - 1], "UInt64"),
            "price": [Decimal("1.10"), None, Decimal("-20.05")],
            "raw": [b"\x00", None, b"\xfe"],
            "wait": pd.to_timedelta(["1 day", None, "1ns"]),
            "at": pd.to_datetime(["2024-03-31 03:00", None, "1960-01-01 00:00"]).tz_localize("CET"),
            "clock": CLOCK[:3],
            "half": np.array([0.5, 1, 2], np.float16),
            "nothing": None,
        }
    )


def polars_frame():
    words = ["é", None, "a text of some length"]
    moments = [datetime.datetime(2024, 1, 1), None, datetime.datetime(1960, 1, 1)]
    return pl.DataFrame(
        {
            "text": words,
            "category": pl.Series(words, dtype=pl.Categorical),
            "choice": pl.Series(words, dtype=pl.Enum([words[2], words[0]])),
            "hash": pl.Series([1, None, 2**64 - 1], dtype=pl.UInt64),
            "price": pl.Series([Decimal("1.10"), None, Decimal("-20.05")]),
            "raw": BYTES[:3],
            "wait": [datetime.timedelta(days=1), None, datetime.timedelta(microseconds=-1)],
            "at": pl.Series(moments).dt.replace_time_zone("Asia/Tokyo"),
            "clock": CLOCK[:3],
            "nothing": [None] * 3,
        }
    )


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("from_pandas", pa.Table.from_pandas(pandas_frame())),
        ("from_polars", polars_frame().to_arrow()),
        ("from_views", polars_frame().to_arrow(compat_level=pl.CompatLevel.newest())),
    ],
)
def test_a_frame_over_flight(server, name, table):
    server.put(name, table)
    assert_same(server.query(f"SELECT * FROM {name}"), plain(table))


def test_files_come_back_as_pyarrow_reads_them(server, load, tmp_path):
    pq.write_table(FLAT, tmp_path / "flat_pq.parquet")
    pq.write_table(FLAT, tmp_path / "bare.parquet", store_schema=False, row_group_size=3)
    pq.write_table(FLAT, tmp_path / "whole.parquet", store_decimal_as_integer=True)
    feather.write_feather(FLAT, tmp_path / "flat_ipc.arrow", compression="zstd", chunksize=3)
    pandas_frame().to_parquet(tmp_path / "pandas_pq.parquet")
    pandas_frame().to_feather(tmp_path / "pandas_ipc.arrow")
    polars_frame().write_parquet(tmp_path / "polars_pq.parquet")
    for codec in ("uncompressed", "lz4", "zstd"):
        polars_frame().write_ipc(tmp_path / f"polars_{codec}.arrow", compression=codec)
    polars_frame().write_ipc_stream(tmp_path / "polars_stream.arrows", compression="lz4")
    load(tmp_path / "*.*")
    readers = {
        ".parquet": pq.read_table,
        ".arrow": feather.read_table,
        ".arrows": lambda file: pa.ipc.open_stream(file).read_all(),
    }
    for file in tmp_path.iterdir():
        expected = plain(readers[file.suffix](file))
        assert_same(server.query(f"SELECT * FROM {file.stem}"), expected)


def test_narrow_decimals_come_back_in_128_bits(load, server, tmp_path):
    table = pa.table({"a": decimals(pa.decimal32(9, 2)), "b": decimals(pa.decimal64(18, 0))})
    pq.write_table(table, tmp_path / "narrow_pq.parquet")
    feather.write_feather(table, tmp_path / "narrow_file.arrow", chunksize=3)
    with pa.ipc.new_stream(tmp_path / "narrow_stream.arrows", table.schema) as writer:
        writer.write_table(table)
    load(tmp_path / "*")
    wide = pa.table({"a": decimals(pa.decimal128(9, 2)), "b": decimals(pa.decimal128(18, 0))})
    server.put("narrow_upload", table, chunk=3)
    for name in ["narrow_upload", *(file.stem for file in tmp_path.iterdir())]:
        assert_same(server.query(f"SELECT * FROM {name}"), wide)


def test_each_type_prints(hopscore, tmp_path):
    columns = ["money", "d256", "binary", "time_ns", "span_s", "u64", "half", "day64", "nothing"]
    feather.write_feather(FLAT, tmp_path / "t.arrow")
    assert hopscore("load", tmp_path / "t.arrow", "--data", tmp_path / "store").returncode == 0

    some = 'SELECT "' + '", "'.join(columns) + '" FROM t LIMIT 2'

    def printed(form, sql=some):
        return hopscore("query", sql, "--data", tmp_path / "store", "--format", form).stdout

    texts = ["9999999.99", "9" * 76, r"\x00\xFF", "23:59:59.999999999", "277777777:46:40"]
    texts += [str(2**64 - 1), "65504.0", "1970-01-01"]
    assert printed("csv").decode().splitlines()[1] == ",".join(texts) + ","
    assert printed("table").decode().splitlines()[2].split() == [*texts, "NULL"]
    row = json.loads(printed("json").splitlines()[0], parse_float=Decimal)
    assert [str(value) for value in row.values()] == [*texts, "None"]
    assert row["money"] == Decimal("9999999.99")
    assert_same(pa.ipc.open_stream(printed("arrow", "SELECT * FROM t")).read_all(), FLAT)


def test_each_type_is_written_to_parquet(server, hopscore, tmp_path):
    small = pa.array([127, None, 0, 1])
    kinds = [pa.bool_(), pa.int8(), pa.uint8(), pa.int16(), pa.int64(), pa.float32(), pa.float64()]
    kinds += [pa.string(), pa.timestamp("s"), pa.timestamp("ns")]
    more = {str(kind): small.cast(kind) for kind in kinds}
    more["u32"] = pa.array([2**32 - 1, None, 0, 1], pa.uint32())
    more["day"] = FLAT["day64"].cast(pa.date32())
    more["hundreds"] = decimals(pa.decimal128(3, -2))
    table = pa.table(dict(zip(FLAT.column_names, FLAT.columns, strict=True)) | more)
    server.put("to_parquet", table, chunk=3)

    def written(sql):
        done = hopscore("query", sql, "--server", server.uri, "--format", "parquet")
        assert done.returncode == 0, done.stderr
        (tmp_path / "t.parquet").write_bytes(done.stdout)
        return str(tmp_path / "t.parquet")

    path = written("SELECT * FROM to_parquet")
    # Only Arrow has decimals this wide, and DuckDB reads a duration as its number.
    narrow = [name for name in table.column_names if name != "d256"]
    timeless = [name for name in narrow if not name.startswith("span")]
    for read in (
        pq.read_table(path),
        pl.read_parquet(path, columns=narrow).to_arrow(),
        duckdb.read_parquet(path).to_arrow_table().select(timeless),
    ):
        assert read["nothing"].null_count == 4
        for name in set(read.column_names) - {"nothing"}:
            assert read[name].equals(table[name].cast(read[name].type)), name

    many = "SELECT a.int8 AS n, b.int8 AS n FROM to_parquet a, to_parquet b"
    assert pq.read_table(written(many + " LIMIT 0")).column_names == ["n", "n_1"]


def test_lists_and_structs_come_back_and_take_changes(server):
    point = pa.struct([("at", pa.date32()), ("prices", pa.list_(pa.decimal128(5, 2)))])
    first = {"at": datetime.date(2024, 1, 31), "prices": [Decimal("1.10"), None]}
    table = pa.table(
        {
            "id": [1, 2, 3],
            "tags": pa.array([["a\x00\x01", None, ""], [], None], pa.large_list(pa.string())),
            "vector": pa.array([[0.5, 1], [2, None], [3, 4]], pa.list_(pa.float32(), 2)),
            "points": pa.array(
                [[first, None], None, [{"at": None, "prices": []}]], pa.list_(point)
            ),
        }
    )
    server.put("nested", table, chunk=2)
    server.query("CREATE TABLE nested_copy AS FROM nested")
    assert server.query("FROM nested_copy ORDER BY id").to_pylist() == table.to_pylist()
    server.query("INSERT INTO nested (id, tags) VALUES (4, ['x', 'y'])")
    server.query("UPDATE nested SET tags = list_append(tags, 'z') WHERE id IN (2, 4)")
    server.query("DELETE FROM nested WHERE points[1].prices[1] = 1.1")
    tags = server.query("SELECT tags FROM nested ORDER BY id")["tags"].to_pylist()
    assert tags == [["z"], None, ["x", "y", "z"]]


def test_a_dictionary_with_more_values_than_one_run_holds(server):
    labels = pa.array([f"v{i}" for i in range(300_000)])
    indices = pa.array(np.random.default_rng(1).integers(0, len(labels), 900_000), pa.int32())
    coded = pa.DictionaryArray.from_arrays(indices, labels)
    table = pa.table({"i": indices, "v": coded})
    writer, _ = server.client.do_put(flight.FlightDescriptor.for_path("many_labels"), table.schema)
    with writer:
        writer.write_table(table)
        writer.write_metadata(b"commit")
    assert server.rows("SELECT count(*) FROM many_labels WHERE v = 'v' || i") == [(900_000,)]


def test_an_ordered_category_keeps_its_order(server):
    sizes = pd.Categorical(["high", "low", None, "mid"], ["low", "mid", "high"], ordered=True)
    server.put("sizes", pa.Table.from_pandas(pd.DataFrame({"size": sizes})))
    server.query("CREATE TABLE more_sizes AS FROM sizes")
    server.query("INSERT INTO more_sizes VALUES ('huge')")
    in_order = server.query("SELECT DISTINCT size FROM more_sizes ORDER BY size")["size"]
    assert in_order.to_pylist() == ["low", "mid", "high", "huge", None]
    sql = "SELECT min(size) AS least, count(*) AS n FROM sizes WHERE size > 'low'"
    assert server.query(sql).to_pylist() == [{"least": "mid", "n": 2}]


def test_a_zoned_timestamp_has_the_date_of_its_zone(server):
    night = pd.Timestamp("2024-03-31 00:30", tz="Europe/Berlin")
    server.put("nights", pa.table({"t": pa.array([night], pa.timestamp("ns", "Europe/Berlin"))}))
    row = server.query(
        """SELECT t::DATE AS day, hour(t) AS hour, date_trunc('day', t) AS midnight,
                  t + INTERVAL 1 DAY AS next, t::VARCHAR AS text
           FROM nights WHERE t >= '2024-03-31' AND t = '2024-03-30 23:30Z'
           AND t < DATE '9999-12-31'"""
    ).to_pylist()
    assert row == [
        {
            "day": night.date(),
            "hour": 0,
            "midnight": night.normalize(),
            "next": pd.Timestamp("2024-04-01 00:30", tz="Europe/Berlin"),
            "text": "2024-03-31 00:30:00+01",
        }
    ]
    server.query("INSERT INTO nights VALUES ('2024-03-31 00:30'), (TIMESTAMPTZ '2024-03-30 23:30')")
    assert server.query("FROM nights")["t"].to_pylist() == [night] * 3
