"""The cursor, constructors and type objects of DB-API 2.0 (PEP 249)."""

from __future__ import annotations

import datetime
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from hopscore._errors import InterfaceError
from hopscore._result import Result, Row, tuples

if TYPE_CHECKING:
    import pandas as pd
    import polars

    from hopscore._connection import Connection

Description = tuple[str, pa.DataType, None, None, int | None, int | None, bool]

apilevel = "2.0"
# Threads may share a connection, but not a cursor.
threadsafety = 2
paramstyle = "qmark"

Date = datetime.date
Time = datetime.time
Timestamp = datetime.datetime
Binary = bytes
DateFromTicks = datetime.date.fromtimestamp
TimestampFromTicks = datetime.datetime.fromtimestamp


def TimeFromTicks(ticks: float) -> datetime.time:
    return TimestampFromTicks(ticks).time()


class _Family:
    """Equals the Arrow types of one kind, which are the type codes of a description."""

    def __init__(self, *tests: Callable[[pa.DataType], bool]) -> None:
        self._tests = tests

    def __eq__(self, other: object) -> bool:
        if isinstance(other, pa.DataType):
            return any(test(other) for test in self._tests)
        return other is self

    def __hash__(self) -> int:
        return id(self)


STRING = _Family(pa.types.is_string)
BINARY = _Family(pa.types.is_binary, pa.types.is_large_binary, pa.types.is_fixed_size_binary)
NUMBER = _Family(pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal)
DATETIME = _Family(pa.types.is_temporal)
ROWID = _Family()


class Cursor:
    """Runs a statement at a time, and streams its rows as tuples."""

    __module__ = "hopscore"

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.arraysize = 1
        self.description: list[Description] | None = None
        self.rowcount = -1
        self._result: Result | None = None
        self._rows: Iterator[Row] = iter([])
        self._is_closed = False

    def execute(self, operation: str, parameters: Iterable[Any] | None = None) -> Cursor:
        self._reset()
        result = self.connection.sql(operation, parameters)
        if b"hopscore.update" in (result.schema.metadata or {}):
            ((self.rowcount,),) = result.fetchall()
        else:
            self.description = [_described(field) for field in result.schema]
            self._result = result
            self._rows = itertools.chain.from_iterable(map(tuples, result))
        return self

    def executemany(self, operation: str, seq_of_parameters: Iterable[Iterable[Any]]) -> Cursor:
        """Each set of values is a statement of its own, which is committed at once."""
        counts = [self.execute(operation, values).rowcount for values in seq_of_parameters]
        self._reset()
        self.rowcount = -1 if -1 in counts else sum(counts)
        return self

    def fetchone(self) -> Row | None:
        return next(iter(self), None)

    def fetchmany(self, size: int | None = None) -> list[Row]:
        return list(itertools.islice(self, self.arraysize if size is None else size))

    def fetchall(self) -> list[Row]:
        return list(self)

    def df(self) -> pd.DataFrame:
        """All the rows, if none has been fetched."""
        return self._query().df()

    def pl(self) -> polars.DataFrame:
        """All the rows, if none has been fetched."""
        return self._query().pl()

    def setinputsizes(self, sizes: object) -> None:
        """Does nothing, as the standard allows."""

    def setoutputsize(self, size: int, column: int | None = None) -> None:
        """Does nothing, as the standard allows."""

    def close(self) -> None:
        if self._result is not None:
            self._result.close()
        self._result, self._is_closed = None, True

    def __iter__(self) -> Iterator[Row]:
        self._query()
        return self._rows

    def __enter__(self) -> Cursor:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _query(self) -> Result:
        if self._result is None:
            reason = "is closed" if self._is_closed else "has run no query, and so has no rows"
            raise InterfaceError(f"The cursor {reason}.")
        return self._result

    def _reset(self) -> None:
        if self._is_closed:
            raise InterfaceError("The cursor is closed.")
        if self._result is not None:
            self._result.close()
        self._result, self.description, self.rowcount = None, None, -1


def _described(field: pa.Field) -> Description:
    digits = [getattr(field.type, part, None) for part in ("precision", "scale")]
    return field.name, field.type, None, None, digits[0], digits[1], field.nullable
