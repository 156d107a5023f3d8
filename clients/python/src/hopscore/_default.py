"""The connection for those who open none."""

import threading
from collections.abc import Iterable
from typing import Any

from hopscore import _connection, _forks
from hopscore._result import Result

_opening = threading.Lock()
_opened: list[_connection.Connection] = []


def default_connection() -> _connection.Connection:
    """A connection to a temporary store, which the first call opens for the whole process."""
    _forks.check()
    with _opening:
        if not _opened or _opened[0]._is_closed:
            _opened[:] = [_connection.open()]
        return _opened[0]


def sql(
    text: str, params: Iterable[Any] | None = None, *, timeout: float | None = None, **tables: Any
) -> Result:
    """Connection.sql() on the default connection: hopscore.sql("FROM films", films=frame)."""
    return default_connection().sql(text, params, timeout=timeout, **tables)
