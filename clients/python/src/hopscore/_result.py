"""The rows of a statement."""

from __future__ import annotations

import collections
import contextlib
import itertools
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import pyarrow as pa

from hopscore import _display, _forks, _matrix
from hopscore._errors import CancelledError, Error
from hopscore._matrix import LabelledMatrix

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    import polars

T = TypeVar("T")
Row = tuple[Any, ...]
# Makes a call, which a second one cancels, and which may be slow.
Wait = Callable[[Callable[[], Any], Callable[[], object], bool], Any]

_POLARS_DIGITS = 38
_ROW_GROUP_BYTES = 32 << 20


class Result:
    """Rows that the server computes as they are read.

    The to_ methods read all the rows and keep them. Iterating, to_parquet and the Arrow C stream
    go a batch at a time and keep nothing, so they can be used only once.
    """

    __module__ = "hopscore"

    def __init__(self, reader: Any, schema: pa.Schema, owner: object, wait: Wait) -> None:
        self._reader = reader
        self._wait: Wait | None = wait
        self._schema = schema
        # What must live while there are rows to read.
        self._owner = owner
        self._kept: list[pa.RecordBatch] = []
        self._streamed = False
        self._failure: Error | None = None
        # How far fetchone() has come: the rows left of a batch, and the number of the next batch.
        self._rows: collections.deque[Row] = collections.deque()
        self._next_batch = 0
        _forks.note(self)

    @property
    def schema(self) -> pa.Schema:
        return self._schema

    def __iter__(self) -> Iterator[pa.RecordBatch]:
        self._check_whole()
        if self._reader is None:
            yield from self._kept
            return
        self._streamed = True
        try:
            while self._kept or self._fetch():
                yield self._kept.pop(0)
        finally:
            self.close()

    def to_arrow(self) -> pa.Table:
        self._check_whole()
        if self._reader is not None:
            rest = self._read(self._reader.read_all)
            self._end()
            is_all = not self._kept
            self._kept += rest.to_batches()
            if is_all:
                return rest
        return pa.Table.from_batches(self._kept, self._schema)

    def to_pandas(self) -> pd.DataFrame:
        """Integers and booleans with nulls get pandas's nullable types, so that none is rounded."""
        import pandas as pd

        table = self.to_arrow()
        frame = table.to_pandas()
        for position, column in enumerate(table.columns):
            if column.null_count and _is_exact(column.type):
                frame.isetitem(position, pd.array(column.to_pandas(types_mapper=_nullable)))
        return frame

    def to_polars(self) -> polars.DataFrame:
        import polars

        table = self._with_distinct_names()
        for position, field in enumerate(table.schema):
            if pa.types.is_decimal256(field.type):
                table = table.set_column(position, field.name, _narrowed(table[position], field))
        return polars.DataFrame(table)

    df = to_pandas
    pl = to_polars

    def fetchone(self) -> Row | None:
        """The next row as a tuple, or None after the last."""
        self._check_whole()
        while not self._rows and (self._next_batch < len(self._kept) or self._fetch()):
            self._rows.extend(tuples(self._kept[self._next_batch]))
            self._next_batch += 1
        return self._rows.popleft() if self._rows else None

    def fetchmany(self, size: int = 1) -> list[Row]:
        return list(itertools.islice(iter(self.fetchone, None), size))

    def fetchall(self) -> list[Row]:
        """The rows that have not been fetched. After it, fetching starts again from the first."""
        rows = list(iter(self.fetchone, None))
        self._next_batch = 0
        return rows

    def to_numpy(self) -> dict[str, np.ndarray[Any, Any]]:
        """An array for each column. One with nulls is a masked array."""
        import numpy as np

        table = self._with_distinct_names()
        arrays: dict[str, np.ndarray[Any, Any]] = {}
        for name, column in zip(table.column_names, table.columns, strict=True):
            filler = pa.scalar(0).cast(column.type) if _is_exact(column.type) else None
            values = (column if filler is None else column.fill_null(filler)).to_numpy()
            mask = column.is_null().to_numpy() if column.null_count else None
            arrays[name] = values if mask is None else np.ma.masked_array(values, mask)
        return arrays

    def to_pylist(self) -> list[dict[str, Any]]:
        """A dict for each row."""
        rows: list[dict[str, Any]] = self._with_distinct_names().to_pylist()
        return rows

    def to_scipy(self, *, square: bool = False) -> LabelledMatrix:
        """A sparse matrix of three columns: two of labels, and one of numbers.

        The labels are sorted. With square, rows and columns have the same ones, as a graph needs.
        Repeated pairs add up, and a null number is NaN.
        """
        return _matrix.labelled(self.to_arrow(), square)

    def to_parquet(self, path: str | os.PathLike[str]) -> None:
        """Streams the rows to a file, which appears only once it is whole."""
        import pyarrow.parquet as pq

        with tempfile.TemporaryDirectory(dir=Path(path).parent, prefix=".hopscore-") as scratch:
            part = Path(scratch, "rows.parquet")
            with pq.ParquetWriter(part, self._schema) as writer:
                for batches in _grouped(self):
                    writer.write_table(pa.Table.from_batches(batches))
            part.replace(path)

    def close(self) -> None:
        """Cancels what has not been read."""
        if self._reader is not None and not _forks.is_inherited():
            self._failure = self._failure or CancelledError("The result was closed before its end.")
            self._reader.cancel()
            self._end()

    def __arrow_c_schema__(self) -> Any:
        return self._schema.__arrow_c_schema__()

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any:
        self._check_whole()
        batches = pa.RecordBatchReader.from_batches(self._schema, iter(self))
        return batches.__arrow_c_stream__(requested_schema)

    def __enter__(self) -> Result:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __del__(self) -> None:
        # pyarrow would read all that is left.
        if self._reader is not None:
            self._reader.cancel()

    def __repr__(self) -> str:
        return _display.as_text(*self._head())

    def _repr_html_(self) -> str:
        return _display.as_html(*self._head())

    def _head(self) -> tuple[pa.Table, str]:
        """The first rows, which stay to be read, and what to say under them."""
        if self._streamed or self._failure:
            return self._schema.empty_table(), "streamed" if self._streamed else "closed"
        while sum(map(len, self._kept[:-1])) <= _display.ROWS and self._fetch():
            pass
        rows = pa.Table.from_batches(self._kept, self._schema)
        count = f"{'at least ' if self._reader else ''}{len(rows):,} row{'s' * (len(rows) != 1)}"
        shown = f"; the first {_display.ROWS} are shown" if len(rows) > _display.ROWS else ""
        return rows.slice(0, _display.ROWS), count + shown

    def _with_distinct_names(self) -> pa.Table:
        names = self._schema.names
        if repeated := next((name for name in names if names.count(name) > 1), None):
            raise Error(f"Two columns are called {repeated}. Rename one with AS.")
        return self.to_arrow()

    def _check_whole(self) -> None:
        if self._streamed:
            raise Error("This result has been streamed. Run it again, or call to_arrow() first.")
        if self._failure is not None:
            raise self._failure

    def _fetch(self) -> bool:
        """Keeps one more batch, if there is one."""
        if self._failure is not None:
            raise self._failure
        reader = self._reader
        chunk = reader and self._read(lambda: next(iter(reader), None))
        if chunk is None:
            self._end()
        else:
            self._kept.append(chunk.data)
        return chunk is not None

    def _read(self, call: Callable[[], T]) -> T:
        assert self._wait is not None
        try:
            value: T = self._wait(call, self._reader.cancel, True)
            return value
        except BaseException as failure:
            self._failure = failure if isinstance(failure, Error) else None
            self.close()
            raise

    def _end(self) -> None:
        self._reader = self._owner = self._wait = None


def tuples(batch: pa.RecordBatch) -> Iterator[Row]:
    return zip(*(column.to_pylist() for column in batch.columns), strict=True)


def _grouped(batches: Iterable[pa.RecordBatch]) -> Iterator[list[pa.RecordBatch]]:
    """Runs of batches that are each worth a row group."""
    run: list[pa.RecordBatch] = []
    size = 0
    for batch in batches:
        run.append(batch)
        size += batch.nbytes
        if size >= _ROW_GROUP_BYTES:
            yield run
            run, size = [], 0
    if run:
        yield run


def _is_exact(kind: pa.DataType) -> bool:
    return bool(pa.types.is_integer(kind) or pa.types.is_boolean(kind))


def _narrowed(column: pa.ChunkedArray, field: pa.Field) -> pa.ChunkedArray:
    """The same decimals in 128 bits, which is the most that polars has."""
    for scale in range(max(0, min(field.type.scale, _POLARS_DIGITS)), -1, -1):
        with contextlib.suppress(pa.ArrowInvalid):
            return column.cast(pa.decimal128(_POLARS_DIGITS, scale))
    raise Error(f"polars cannot hold the digits of {field.name}. Cast it to DOUBLE or to TEXT.")


def _nullable(kind: pa.DataType) -> Any:
    import pandas as pd

    if pa.types.is_boolean(kind):
        return pd.BooleanDtype()
    return pd.api.types.pandas_dtype(str(kind).replace("uint", "UInt").replace("int", "Int"))
