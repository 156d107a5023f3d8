"""The Flight contract, as a pyarrow user meets it."""

import datetime
import json
import re
import sys
import tempfile
import time

import pandas as pd
import pyarrow as pa
import pytest
from conftest import ROOT, Server
from pyarrow import flight


def test_the_manuals_example(server, capsys):
    code = re.search(r"```python\n(.*?)```", (ROOT / "docs/flight.md").read_text(), re.DOTALL)[1]
    exec(code.replace("grpc://127.0.0.1:8815", server.uri), {})
    assert capsys.readouterr().out == "[{'n': 5}]\n"


def test_types_come_back_as_they_went_in(server):
    moment = datetime.datetime(1969, 7, 20, 20, 17, 40)
    table = pa.table(
        {
            "i8": pa.array([-128, None, 127], pa.int8()),
            "u16": pa.array([65535, None, 0], pa.uint16()),
            "u32": pa.array([2**32 - 1, None, 0], pa.uint32()),
            "i64": [-(2**63), None, 2**63 - 1],
            "f32": pa.array([0.1, None, float("inf")], pa.float32()),
            "flag": [True, None, False],
            "text": ["", None, "é" * 100_000],
            "day": [moment.date(), None, datetime.date.max],
            "s": pa.array([moment, None, moment], pa.timestamp("s")),
            "ns": pa.array([-1, None, 10**18 + 1], pa.timestamp("ns", "Europe/Oslo")),
        }
    )
    server.put("types", table, chunk=2)
    assert server.query("SELECT * FROM types").equals(table)
    path = flight.FlightDescriptor.for_path("TYPES")
    assert server.client.get_schema(path).schema == table.schema
    info = server.client.get_flight_info(path)
    assert info.total_records == 3
    assert server.client.do_get(info.endpoints[0].ticket).read_all().equals(table)


@pytest.mark.parametrize("codec", [None, "lz4", "zstd"])
def test_dictionaries_may_change_between_compressed_batches(server, codec):
    chunks = [pa.array(words).dictionary_encode() for words in (["a", "b"], ["c", None, "a"])]
    options = flight.FlightCallOptions(write_options=pa.ipc.IpcWriteOptions(compression=codec))
    server.put(f"coded_{codec}", pa.table({"w": pa.chunked_array(chunks)}), options)
    words = server.query(f"SELECT w FROM coded_{codec}")["w"].to_pylist()
    assert words == ["a", "b", "c", None, "a"]


def test_a_dictionary_delta_is_refused(server):
    chunks = [pa.DictionaryArray.from_arrays([0], words) for words in (["a"], ["a", "b"])]
    deltas = pa.ipc.IpcWriteOptions(emit_dictionary_deltas=True)
    with pytest.raises(pa.ArrowInvalid, match="dictionary delta"):
        table = pa.table({"w": pa.chunked_array(chunks)})
        server.put("delta", table, flight.FlightCallOptions(write_options=deltas))
    assert "delta" not in server.tables()


def declaring(**metadata):
    entries = {f"hopscore.{key}": value for key, value in metadata.items()}
    return pa.table([[1]], schema=pa.schema([pa.field("a", pa.int64(), metadata=entries)]))


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (
            pa.table({"a": pa.array([[("k", 1)]], pa.map_(pa.utf8(), pa.int8()))}),
            "column a .*[Mm]ap",
        ),
        (pa.table({"a": [1], "A": [2]}), "Two columns are called A"),
        (pa.table({"a": pa.array([1], pa.int64()).view(pa.date64())}), "column a: a date64 has"),
        (pa.table({"a": [pa.MonthDayNano([1, 2, 3])]}), "column a has the type Interval"),
        (pa.table({"a": pa.array([b"\xff"]).view(pa.string())}), "not valid UTF-8"),
        (
            pa.table({"a": pd.period_range("2024", "2025", freq="Y")}),
            "column a holds pandas periods",
        ),
        (declaring(key="first"), "hopscore.key=first"),
        (declaring(encoding="zip"), "The encodings are plain"),
    ],
)
def test_a_bad_upload_names_its_cause_and_changes_nothing(server, table, cause):
    with pytest.raises(pa.ArrowInvalid, match=cause):
        server.put("bad", table)
    assert "bad" not in server.tables()


def test_a_table_is_created_once(server):
    server.put("once", declaring(encoding="huffman"))
    with pytest.raises(pa.ArrowException, match="once already exists"):
        server.put("ONCE", pa.table({"b": [2]}))
    assert "huffman" in server.query("DESCRIBE once")["storage"][0].as_py()


@pytest.mark.parametrize(
    ("ticket", "cause"),
    [
        (b"\xff\xfe", "must be SQL or JSON"),
        (b"", "Expected a statement"),
        (b'{"sql": ', "not valid JSON"),
        (json.dumps({"sql": "SELECT ?", "parameters": [1]}), "may have the list"),
        (json.dumps({"sql": "SELECT 1", "params": [1]}), "0 parameters, but 1 values"),
        ("SELECT " + "é" * 4096, "Unknown column"),
        ("SELECT " + "é" * 50_000, "at most 4096 characters"),
    ],
    ids=range(7),
)
def test_a_bad_ticket_names_its_cause(server, ticket, cause):
    with pytest.raises(pa.ArrowInvalid, match=cause):
        server.query(ticket)


def test_an_endless_result_waits_for_its_reader_and_stops_when_it_goes(server):
    server.put("n", pa.table({"i": range(100_000)}))
    for _ in range(3):
        reader = server.client.do_get(flight.Ticket("SELECT a.i, b.i FROM n a, n b, n c"))
        assert reader.read_chunk().data.num_rows > 0
        # Without back-pressure this would be long enough to fill the server's memory.
        time.sleep(1.5)
        assert reader.read_chunk().data.num_rows > 0
        reader.cancel()
    assert server.query("DROP TABLE n")["count"].to_pylist() == [100_000]


def exchange(server, sql, rows):
    writer, reader = server.client.do_exchange(flight.FlightDescriptor.for_command(sql))
    with writer:
        writer.begin(rows.schema)
        writer.write_table(rows, max_chunksize=100_000)
        writer.done_writing()
        return reader.read_all()


def test_an_exchange_takes_all_its_input_before_the_client_reads(server):
    rows = pa.table({"i": range(4_000_000)})
    assert exchange(server, "SELECT * FROM input", rows).equals(rows)
    other = pa.table({"word": ["a"]})
    assert exchange(server, "SELECT * FROM input", other).equals(other)
    assert exchange(server, "SELECT * FROM input", other.slice(0, 0)).num_rows == 0
    assert "input" not in server.tables()
    with pytest.raises(pa.ArrowInvalid, match="Did you mean word"):
        exchange(server, "SELECT ward FROM input", other)


@pytest.mark.skipif(sys.platform != "linux", reason="Unix sockets are served on Linux only")
def test_a_unix_socket(tmp_path, hopscore):
    with tempfile.TemporaryDirectory() as short:
        server = Server(tmp_path / "a", "--socket", f"{short}/s")
        try:
            assert server.query("SELECT 7 AS n").to_pylist() == [{"n": 7}]
            second = hopscore("serve", "--data", tmp_path / "b", "--socket", f"{short}/s")
            assert b"exists" in second.stderr
        finally:
            server.stop()
