"""Folders, globs, several files of one table, and nested columns."""

import bz2
import datetime
import decimal
import zipfile

import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest
from pyarrow import feather

POSTS = pa.table(
    {
        "id": [1, 2, 3, 4],
        "tags": [["a", "b"], None, [], ["a", None]],
        "place": [{"x": 1}, None, None, None],
        "title": ["w", "x", "y", "z"],
    }
)
TAGS = [(1, "a"), (1, "b"), (4, "a"), (4, None)]


def test_parquet_codecs_and_encodings(load, server, tmp_path):
    count = 70_000
    table = pa.table(
        {
            "n": [None if i % 7 == 0 else i * i for i in range(count)],
            "x": [i / 8 for i in range(count)],
            "s": [f"word {i % 999}" for i in range(count)],
        }
    )
    encodings = {"n": "DELTA_BINARY_PACKED", "x": "BYTE_STREAM_SPLIT", "s": "DELTA_BYTE_ARRAY"}
    pq.write_table(table, tmp_path / "brotli.parquet", compression="brotli")
    pq.write_table(
        table,
        tmp_path / "deltas.parquet",
        use_dictionary=False,
        column_encoding=encodings,
        data_page_version="2.0",
        write_page_checksum=True,
    )
    load(tmp_path / "*.parquet")
    for name in ("brotli", "deltas"):
        assert server.query(f"SELECT * FROM {name} ORDER BY x").equals(table)


def test_sparks_timestamps_reach_the_year_9999(load, server, tmp_path):
    table = pa.table({"until": [datetime.datetime.max, datetime.datetime(1, 1, 1)]})
    file = tmp_path / "spark.parquet"
    with pq.ParquetWriter(file, table.schema, use_deprecated_int96_timestamps=True) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({"org.apache.spark.sql.parquet.row.metadata": "{}"})
    load(file)
    assert server.query("SELECT * FROM spark").equals(table)


def test_long_texts_from_a_parquet_dictionary(load, server, tmp_path):
    texts = pa.DictionaryArray.from_arrays([0, 1] * 10_000, ["x" * 5_000, "y" * 5_000])
    pq.write_table(pa.table({"text": texts}), tmp_path / "repeats.parquet")
    load(tmp_path / "repeats.parquet", "--memory", "256m")
    assert server.rows("SELECT count(*), count(DISTINCT text) FROM repeats") == [(20_000, 2)]


@pytest.mark.parametrize("form", ["parquet", "feather", "csv"])
def test_a_partitioned_folder_is_one_table(load, server, tmp_path, form):
    table = pa.table(
        {
            "n": [1, 2, 3, 4],
            "year": [2023, 2024, 2024, None],
            "city": ["São Paulo/SP", "a+b=100%", "007", "007"],
            "day": [datetime.date(2024, 2, 29)] * 4,
        }
    )
    folder = tmp_path / f"sales_{form}"
    parts = ["year", "city", "day"]
    ds.write_dataset(table, folder, format=form, partitioning=parts, partitioning_flavor="hive")
    for clutter in ("_SUCCESS", ".hidden", "part-0.crc", "_temporary/part-9"):
        (folder / clutter).parent.mkdir(exist_ok=True)
        (folder / clutter).write_text("not data")
    assert "(n integer, year integer, city text, day date)" in load(folder)
    assert server.query(f"SELECT * FROM sales_{form} ORDER BY n").equals(table)
    load(folder / "year=2024/**/part-*", folder / "*=2024", "--table", f"some_{form}")
    assert server.query(f"SELECT * FROM some_{form} ORDER BY n").equals(table.slice(1, 2))


def test_text_in_folders_has_the_types_of_all_its_files(load, server, tmp_path):
    texts = {"k=1": "a,b,c,d\n1,1,2024-01-31,\n", "k=2": "a,b,c,d\nx,0.5,2024-01-31 10:00:00,7\n"}
    for folder, text in texts.items():
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "part.csv").write_text(text)
    load(tmp_path, "--table", "spread")
    day = datetime.datetime(2024, 1, 31)
    rows = [("1", 1.0, day, None, 1), ("x", 0.5, day.replace(hour=10), 7, 2)]
    assert server.rows("SELECT * FROM spread") == rows


def write(folder, texts):
    for name, text in texts.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)


def test_text_in_folders_has_the_spellings_of_all_its_files(load, server, tmp_path):
    first, second = "x\tday\n1.234,5\t13/01/2024\n", "x\tday\n1.234\t01/02/2024\n"
    write(tmp_path, {"k=1/part.tsv": first, "k=2/part.tsv": second})
    load(tmp_path, "--table", "spelled")
    rows = [(1234.5, datetime.date(2024, 1, 13), 1), (1234.0, datetime.date(2024, 2, 1), 2)]
    assert server.rows("SELECT * FROM spelled") == rows


def test_text_files_match_columns_by_name(load, server, tmp_path):
    texts = {"0.csv": "", "1.csv": "id,n\n1,5\n", "2.csv": "N,id,city\n0.5,2,Oslo\n"}
    write(tmp_path, texts | {"3.csv": "id,n\n3,\n"})
    said = load(tmp_path, "--table", "exports")
    assert "city is in 1 of the 3 files" in said
    assert "Left out the empty file" in said
    assert "Its rows are from 4 files" in said
    rows = [(1, 5.0, None), (2, 0.5, "Oslo"), (3, None, None)]
    assert server.rows("SELECT id, n, city FROM exports") == rows
    write(tmp_path, {"4.csv": "id,tag\n1,x\n"})
    assert "4.csv: its columns, [id, tag], are not among" in load(tmp_path, status=1)


def test_an_appended_folder_takes_the_types_of_the_table(load, server, tmp_path):
    write(tmp_path, {"month=09/part.csv": "n\n1\n", "month=10/part.csv": "n\n2\n"})
    for table, months in [("as_text", ("09", "10")), ("as_integers", ("10", "09"))]:
        for month in months:
            load(tmp_path / f"month={month}", "--table", table, "--mode", "append")
    assert server.rows("SELECT * FROM as_text ORDER BY n") == [(1, "09"), (2, "10")]
    assert server.rows("SELECT * FROM as_integers ORDER BY n") == [(1, 9), (2, 10)]


def test_files_match_columns_by_name(load, server, tmp_path):
    first = {"id": pa.array([1], pa.int8()), "note": [None], "score": [7]}
    second = {"score": [0.5], "NOTE": pa.array(["b"]).dictionary_encode(), "id": [2**40], "x": [1]}
    pq.write_table(pa.table(first), tmp_path / "a.parquet")
    feather.write_feather(pa.table(second), tmp_path / "b.arrow")
    assert "x is in 1 of the 2 files" in load(tmp_path, "--table", "matched")
    assert server.rows("SELECT * FROM matched") == [(1, None, 7.0, None), (2**40, "b", 0.5, 1)]

    pq.write_table(pa.table({"id": ["three"]}), tmp_path / "c.parquet")
    message = load(tmp_path, "--table", "unmatched", status=1)
    assert "c.parquet has id: Utf8" in message
    pq.write_table(pa.table({"score": [2**53 + 1]}), tmp_path / "c.parquet")
    message = load(tmp_path, "--table", "unmatched", status=1)
    assert "c.parquet: in the column score" in message
    assert "unmatched" not in server.tables()


def test_unnest_and_exclude_name_their_mistakes(load, server, tmp_path):
    file = tmp_path / "refused.parquet"
    pq.write_table(POSTS, file)
    for flags, cause in [
        ("--exclude place --unnest tags", "needs --key"),
        ("--exclude tags --unnest place --key id", "not a list of plain values"),
        ("--exclude tags,plaice", "no column plaice to exclude"),
    ]:
        assert cause in load(file, *flags.split(), status=1)
    assert "refused" not in server.tables()


def test_a_list_becomes_a_relationship_table(load, server, tmp_path):
    pq.write_table(POSTS, tmp_path / "posts.parquet", row_group_size=3)
    kinds = [pa.list_, pa.large_list, pa.list_view, pa.large_list_view]
    for kind in kinds:
        tags = pa.array(POSTS["tags"].to_pylist(), kind(pa.string()))
        file = tmp_path / f"posts{kinds.index(kind)}.arrow"
        feather.write_feather(POSTS.set_column(1, "tags", tags), file)
    frame = pl.from_arrow(POSTS).with_columns(pl.col("tags").cast(pl.List(pl.Categorical)))
    frame.write_ipc(tmp_path / "coded_posts.arrow")
    frame.write_ndjson(tmp_path / "json_posts.jsonl")
    said = load(tmp_path / "*", "--key", "id", "--unnest", "TAGS", "--exclude", "place")
    assert "Loaded 4 rows into posts_tags (id integer, tags text).\nIts keys: id, tags." in said
    for file in tmp_path.iterdir():
        assert server.query(f"SELECT * FROM {file.stem}").equals(POSTS.select(["id", "title"]))
        assert server.rows(f"SELECT * FROM {file.stem}_tags ORDER BY ALL") == TAGS


def test_lists_longer_than_a_batch(load, server, tmp_path):
    lists = pa.array([range(i, i + 50_000) for i in range(3)], pa.list_(pa.int32(), 50_000))
    table = pa.table({"k": [0, 1, 2], "v": lists})
    pq.write_table(table, tmp_path / "long_pq.parquet")
    feather.write_feather(table, tmp_path / "long_ipc.arrow")
    load(tmp_path / "*", "--key", "k", "--unnest", "v")
    for name in ("long_pq_v", "long_ipc_v"):
        found = server.rows(f"SELECT k, count(*), min(v), max(v) FROM {name} GROUP BY k ORDER BY k")
        assert found == [(k, 50_000, k, k + 49_999) for k in range(3)]


def test_what_is_not_a_table_is_refused(load, tmp_path):
    assert "has no files of data" in load(tmp_path, status=1)
    assert "no file matches it" in load(tmp_path / "*.parquet", status=1)
    stream = tmp_path / "cut.arrows"
    with pa.ipc.new_stream(stream, POSTS.schema) as writer:
        writer.write_table(POSTS)
    stream.write_bytes(stream.read_bytes()[:-8])
    assert "cut.arrows: it starts as an Arrow stream does, but its end" in load(stream, status=1)
    (tmp_path / "_delta_log").mkdir()
    assert "Delta Lake" in load(tmp_path, status=1)


def test_a_table_takes_its_own_export(load, hopscore, server, tmp_path):
    table = pa.table(
        {
            "money": [decimal.Decimal("100000000000000000.01"), None],
            "big": pa.array([2**64 - 1, 0], pa.uint64()),
            "at": pa.array([1_700_000_000_000_001, None], pa.timestamp("us", "Europe/Oslo")),
            "never": pa.array([None, None], pa.timestamp("us", "UTC")),
            "clock": [datetime.time(13, 5, 9, 250), None],
            "flag": [True, False],
        }
    )
    server.put("exported", table)
    export = hopscore("query", "SELECT * FROM exported", "--format", "csv", "--server", server.uri)
    (tmp_path / "exported.csv").write_bytes(export.stdout)
    load(tmp_path / "exported.csv", "--mode", "append")
    assert server.query("SELECT * FROM exported ORDER BY big DESC").equals(table.take([0, 0, 1, 1]))


def test_other_formats_are_named(load, server, tmp_path):
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as book:
        book.writestr("sheet.xml", "<sheet/>")
    (tmp_path / "rows.csv.bz2").write_bytes(bz2.compress(b"a,b\n1,2\n"))
    assert "save it as .xlsx or CSV" in load(tmp_path / "book.xlsx", status=1)
    assert "not with gzip or zstd" in load(tmp_path / "rows.csv.bz2", status=1)
    write(tmp_path, {"lookalike.csv": "PAR1,PAR2\n1,2\n"})
    load(tmp_path / "lookalike.csv")
    assert server.rows("SELECT par2 FROM lookalike") == [(2,)]


def test_options_for_text_are_not_ignored(load, tmp_path):
    pq.write_table(pa.table({"n": [1]}), tmp_path / "typed.parquet")
    assert "only for text" in load(tmp_path / "typed.parquet", "--types", "n=text", status=2)
    assert "only for text" in load("--jdbc", "jdbc:sqlite:x.db", "--null", "-", status=2)


def test_a_taken_name_stops_a_load_before_its_first_table(load, server, tmp_path):
    write(tmp_path, {"free.csv": "n\n1\n", "taken.csv": "n\n1\n"})
    load(tmp_path / "taken.csv")
    assert "taken already exists. Give --mode append" in load(tmp_path / "*", status=1)
    assert "free" not in server.tables()


def test_globs(load, server, tmp_path):
    names = ["a1.csv", "b2.csv", "_c3.csv", "x/a4.csv", "x/y/b5.csv", "x/.old/a6.csv"]
    write(tmp_path, {name: f"n\n{name[-5]}\n" for name in names})
    for glob, expected in {
        "*.csv": [1, 2],
        "**/{a,c}?.csv": [1, 4],
        "*/**/[b-z]*": [5],
        "x/**": [4, 5],
    }.items():
        load(tmp_path / glob, "--table", "globbed", "--mode", "replace")
        assert server.query("SELECT n FROM globbed ORDER BY n")[0].to_pylist() == expected, glob
    assert "neither a file nor a glob" in load(tmp_path / "[a", status=1)
    (tmp_path / "x/loop").symlink_to(tmp_path)
    assert "is a loop" in load(tmp_path, status=1)


def test_no_part_of_a_delta_table_is_loaded(load, tmp_path):
    write(tmp_path, {"_delta_log/0.json": "{}", "k=1/part.csv": "n\n1\n"})
    for part in ("k=1", "k=1/part.csv", "*/*.csv"):
        assert "Delta Lake" in load(tmp_path / part, status=1)


def test_the_options_that_settle_escapes_and_repeats(load, server, tmp_path):
    write(tmp_path, {"settled.csv": 'a,b\n"x,\\\\y",z\na,b\n'})
    assert "--header-repeats" in load(tmp_path / "settled.csv", status=1)
    load(tmp_path / "settled.csv", "--header-repeats", "keep", "--escape", "backslash")
    assert server.rows("SELECT * FROM settled ORDER BY a") == [("a", "b"), ("x,\\y", "z")]
