"""The launcher and its commands."""

import datetime

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pyarrow import feather

TABLE = pa.table(
    {
        "id": pa.array([1, 2, None], pa.int32()),
        "name": ["é", "", None],
        "score": [0.5, None, 1e20],
        "day": [datetime.date(2024, 2, 29), None, None],
        "at": pa.array([1, None, -1], pa.timestamp("ms", "UTC")),
    }
)


def test_the_demo_prints_named_answers(hopscore):
    printed = hopscore("demo").stdout.decode()
    assert "Documents similar to" in printed
    assert "Authors related to" in printed
    assert printed.count("graph indexes") >= 12


def test_files_of_each_format_load_and_come_back(hopscore, server, tmp_path):
    for codec in ("snappy", "gzip", "zstd", "lz4"):
        pq.write_table(TABLE, tmp_path / f"{codec}.parquet", compression=codec, row_group_size=2)
    coded = TABLE.set_column(1, "name", TABLE["name"].dictionary_encode())
    feather.write_feather(coded, tmp_path / "feather.arrow")
    with pa.ipc.new_stream(tmp_path / "stream.arrows", TABLE.schema) as writer:
        writer.write_table(TABLE)
    files = sorted(tmp_path.iterdir())
    assert hopscore("load", *files, "--server", server.uri).returncode == 0
    for file in files:
        assert server.query(f"SELECT * FROM {file.stem}").equals(TABLE), file


def test_each_output_format(hopscore, tmp_path):
    (tmp_path / "t.csv").write_text('id,name,score\n2,"",\n1,é,0.5\n')
    store = tmp_path / "store"
    loaded = hopscore("load", tmp_path / "t.csv", "--data", store, "--key", "id")
    assert b"Loaded 2 rows into t (id integer, name text, score double)" in loaded.stderr

    def printed(form):
        sql = "SELECT * FROM t WHERE name <> 'ü' ORDER BY id"
        return hopscore("query", sql, "--data", store, "--format", form).stdout

    assert printed("csv").decode() == 'id,name,score\n1,é,0.5\n2,"",\n'
    assert printed("json").decode().splitlines()[1] == '{"id":2,"name":"","score":null}'
    assert printed("table").decode().splitlines()[2:] == [
        " 1  é       0.5",
        " 2         NULL",
        "(2 rows)",
    ]
    assert pa.ipc.open_stream(printed("arrow")).read_all()["name"].to_pylist() == ["é", ""]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("query SELECT", 1, "Give either --data DIR or --server URI"),
        ("query SELECT --data STORE", 1, "There is no store at"),
        ("query SELEC --server SERVER", 1, "Did you mean SELECT?"),
        ("load missing.csv --data STORE", 1, "Cannot load missing.csv: there is no such file"),
        ("serve", 2, "Missing required option: '--data=DIR'"),
        ("serve --data STORE --port PORT", 1, "Choose another --host or --port"),
        ("serve --data STORE --memory lots", 2, "--memory must look like"),
    ],
)
def test_a_mistake_is_one_message(hopscore, server, tmp_path, arguments, status, message):
    values = {"STORE": tmp_path / "store", "SERVER": server.uri, "PORT": server.uri.split(":")[-1]}
    done = hopscore(*(values.get(word, word) for word in arguments.split()))
    assert (done.returncode, done.stdout) == (status, b"")
    assert message in done.stderr.decode()
    assert b"\tat " not in done.stderr
