"""Turns the tables of other libraries into Arrow batches. None of those is imported here."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set, ValuesView
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from hopscore._errors import InvalidArgumentError

_BATCH_BYTES = 8 << 20
_BATCH_ROWS = 1 << 18
# A slice of a view would still carry all of its column's bytes.
_UNVIEWED = {pa.string_view(): pa.large_string(), pa.binary_view(): pa.large_binary()}


@dataclass
class Rows:
    schema: pa.Schema
    batches: Iterator[pa.RecordBatch]
    total: int | None


def is_sparse(data: object) -> bool:
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(data)


def is_weights(data: Any) -> bool:
    """Whether it is a pandas series of weights by id, and not one of ids."""
    if not _is(data, "pandas", "Series") or data.dtype.kind not in "iuf":
        return False
    if data.index.name is not None or data.index.dtype.kind not in "iu":
        return True
    is_default = type(data.index).__name__ == "RangeIndex" and _counts_rows(data.index)
    # A column of ids that once had a null is one of floats.
    if not is_default and data.name is not None and (data.dropna() % 1 == 0).all():
        raise InvalidArgumentError(
            f"The series {data.name} may be ids, or the weights of its index. For ids give"
            " series.to_list(), and for weights series.to_dict()."
        )
    return not is_default


def rows_of(data: Any, columns: Sequence[str] | None = None) -> Rows:
    """Batches of a size that the server takes, under other names if some are given."""
    try:
        source = _arrow(data)
    except (pa.ArrowException, ValueError, OverflowError) as failure:
        raise InvalidArgumentError("; ".join(map(str, failure.args))) from None
    names = source.schema.names if columns is None else list(columns)
    if len(names) != len(source.schema):
        raise InvalidArgumentError(
            f"columns has {len(names)} names, and the data has {len(source.schema)} columns."
        )
    fields = [
        field.with_name(name).with_type(_sent_type(field.type))
        for field, name in zip(source.schema, names, strict=True)
    ]
    schema = pa.schema(fields, source.schema.metadata)
    is_table = isinstance(source, pa.Table)
    batches = _sliced(source.to_batches() if is_table else source, schema)
    return Rows(schema, batches, source.num_rows if is_table else None)


def sources_of(data: Any) -> Rows:
    """Like rows_of, but plain values become the column id. A series with labels is a table."""
    if _is(data, "pandas", "Series") and not _counts_rows(data.index):
        return rows_of(data)
    is_column = len(getattr(data, "shape", ())) == 1 and not is_sparse(data)
    if isinstance(data, list | tuple | range | Set | ValuesView):
        return rows_of({"id": list(data)})
    if is_column or isinstance(data, pa.Array | pa.ChunkedArray):
        return rows_of({"id": data})
    return rows_of(data)


def declared(schema: pa.Schema, keys: Sequence[str], cluster: Sequence[str]) -> pa.Schema:
    """The schema, with the columns to index and to cluster by marked as the server wants them."""
    schema = _numbered(schema, keys, b"hopscore.key", "key")
    return _numbered(schema, cluster, b"hopscore.cluster", "cluster column")


def _numbered(schema: pa.Schema, chosen: Sequence[str], entry: bytes, what: str) -> pa.Schema:
    """The schema, with an entry that gives the positions of some columns."""
    names = [name.lower() for name in schema.names]
    positions: dict[int, bytes] = {}
    for name in chosen:
        if name.lower() not in names:
            raise InvalidArgumentError(
                f"The {what} {name} is not a column. The columns are {', '.join(schema.names)}."
            )
        positions.setdefault(names.index(name.lower()), str(len(positions)).encode())
    for column, field in enumerate(schema if chosen else []):
        metadata = {k: v for k, v in (field.metadata or {}).items() if k != entry}
        metadata |= {entry: positions[column]} if column in positions else {}
        schema = schema.set(column, field.with_metadata(metadata))
    return schema


def _arrow(data: Any) -> pa.Table | pa.RecordBatchReader:
    if isinstance(data, pa.Table | pa.RecordBatchReader):
        return data
    if is_sparse(data):
        return _entries(data)
    if _is(data, "pandas", "Series"):
        data = data.to_frame(name="value" if data.name is None else data.name)
    if _is(data, "pandas", "DataFrame"):
        return _frame(data)
    if _is(data, "polars", "Series"):
        data = data.to_frame(data.name or "value")
    if _is(data, "polars", "LazyFrame"):
        data = data.collect()
    if _is(data, "pyarrow.dataset", "Dataset"):
        return data.scanner().to_reader()
    if isinstance(data, Mapping):
        columns = {str(name): _column(name, values) for name, values in data.items()}
        return pa.table(_labels(columns) | columns)
    if isinstance(data, pa.RecordBatch) or _is(data, "polars", "DataFrame"):
        return pa.table(data)
    if hasattr(data, "__arrow_c_stream__"):
        return pa.RecordBatchReader.from_stream(data)
    raise TypeError(
        f"A {type(data).__name__} is not a table. Give a dataframe, a dict of columns, "
        "Arrow data or a SciPy sparse matrix."
    )


def _is(data: object, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(data, getattr(sys.modules[module], name))


def _column(name: object, values: object) -> object:
    """Arrow would take a text for a column of its letters, and a dict for one of its keys."""
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise TypeError(
            f"The column {name} is a {type(values).__name__}, and not a list of values."
        )
    return _labelled_bins(values)


def _labelled_bins(values: Any) -> Any:
    """The bins of pandas.cut become their labels, such as (0, 5], which keep their order."""
    kind = getattr(values, "dtype", None)
    if not _is(getattr(kind, "categories", None), "pandas", "IntervalIndex"):
        return values
    return getattr(values, "cat", values).rename_categories(str)


def _labels(columns: dict[str, Any]) -> dict[str, Any]:
    """The index that the pandas series among some columns share, as further columns."""
    series = {name: values for name, values in columns.items() if _is(values, "pandas", "Series")}
    if all(_counts_rows(values.index) for values in series.values()):
        return {}
    first, *others = series
    for name in others:
        if not series[name].index.equals(series[first].index):
            raise InvalidArgumentError(
                f"The series {first} and {name} have different indexes. To match their rows by "
                "label, give a pandas.DataFrame of them, or by position, their to_numpy()."
            )
    table = _frame(sys.modules["pandas"].DataFrame(series))
    labels = {name: table[name] for name in table.column_names if name not in series}
    if taken := labels.keys() & columns.keys():
        raise InvalidArgumentError(
            f"The index and a column are both called {min(taken)}. Rename one."
        )
    return labels


def _counts_rows(index: Any) -> bool:
    """Whether a pandas index is the default one: no name, and the numbers from 0 in order."""
    if index.nlevels > 1 or index.name is not None or index.dtype.kind not in "iu":
        return False
    return bool(index.equals(sys.modules["pandas"].RangeIndex(len(index))))


def _frame(frame: Any) -> pa.Table:
    """Each level of the index becomes a column, unless it only counts rows or repeats a column."""
    if frame.columns.nlevels > 1:
        # ("stars", "mean") becomes stars_mean. A column that was an index has empty lower levels.
        parts = [[str(part) for part in name if str(part)] for name in frame.columns]
        frame = frame.set_axis(["_".join(name) for name in parts], axis="columns")
    levels = [] if _counts_rows(frame.index) else list(range(frame.index.nlevels))
    for position, name in enumerate(frame.index.names):
        if name is not None and name in frame.columns:
            level = frame.index.get_level_values(position).to_series(index=frame.index)
            if not level.equals(frame[name]):
                raise InvalidArgumentError(
                    f"The index and a column are both called {name}, and differ. Rename one."
                )
            levels.remove(position)
    # A level without a name gets the one that it has when the frame is loaded from a file.
    names = [
        f"__index_level_{position}__" if name is None else str(name)
        for position, name in enumerate(frame.index.names)
    ]
    frame = frame.rename(columns=str).rename_axis(names)
    frame = frame.reset_index(levels) if levels else frame
    for position, (_, column) in enumerate(frame.items()):
        if (labelled := _labelled_bins(column)) is not column:
            frame.isetitem(position, labelled)
    return pa.Table.from_pandas(frame, preserve_index=False)


def _sent_type(given: pa.DataType) -> pa.DataType:
    """Arrow holds a pandas period as a bare count of its units, so its start is sent instead."""
    values = given.value_type if pa.types.is_dictionary(given) else given
    if getattr(values, "extension_name", None) == "pandas.period":
        return pa.timestamp("ns" if values.freq.endswith(("ns", "N")) else "us")
    return _UNVIEWED.get(given, given)


def _converted(array: pa.Array, wanted: pa.DataType) -> pa.Array:
    if array.type == wanted:
        return array
    if pa.types.is_timestamp(wanted):
        periods = array.dictionary_decode() if pa.types.is_dictionary(array.type) else array
        array = pa.array(periods.type.to_pandas_dtype().__from_arrow__(periods).to_timestamp())
    return array.cast(wanted)


def _entries(matrix: Any) -> pa.Table:
    if matrix.ndim != 2:
        raise InvalidArgumentError("A sparse array must have two dimensions.")
    # Repeated entries of a matrix stand for their sum.
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    return pa.table({"row": entries.row, "col": entries.col, "value": entries.data})


def _sliced(batches: Iterable[pa.RecordBatch], schema: pa.Schema) -> Iterator[pa.RecordBatch]:
    for given in batches:
        arrays = [
            _converted(array, field.type)
            for array, field in zip(given.columns, schema, strict=True)
        ]
        batch = pa.RecordBatch.from_arrays(arrays, schema=schema)
        step = max(1, min(_BATCH_ROWS, batch.num_rows * _BATCH_BYTES // max(1, batch.nbytes)))
        for start in range(0, batch.num_rows, step):
            yield batch.slice(start, step)
