"""Writes a statement and its values as a JSON ticket."""

import base64
import datetime
import json
import math
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from typing import Any

import pyarrow as pa

from hopscore._errors import InvalidArgumentError


def ticket(
    sql: str, params: Iterable[Any] | None, timeout: float | None, tag: str, has_inputs: bool
) -> bytes:
    """The tag is also the handle of any tables that have been sent ahead."""
    if not isinstance(sql, str):
        raise TypeError(f"A statement is a str, and not a {type(sql).__name__}.")
    fields: dict[str, Any] = {"sql": sql, "tag": tag, "script": True}
    if has_inputs:
        fields["inputs"] = tag
    if isinstance(params, Mapping):
        fields["params"] = {name: _value(each) for name, each in params.items()}
    elif params is not None:
        if isinstance(params, str | bytes | Set) or not _is_list(params):
            raise TypeError("params is a list with a value for each ?, or a dict for each $name.")
        fields["params"] = [_value(each) for each in params]
    if timeout is not None:
        if not 0 < timeout < math.inf:
            raise InvalidArgumentError("timeout is a positive number of seconds, or None.")
        fields["timeout"] = float(timeout)
    return json.dumps(fields).encode()


def quoted(name: object) -> str:
    """A name as it must stand in a statement."""
    return '"' + str(name).replace('"', '""') + '"'


def _value(value: Any) -> Any:
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else {"double": json.dumps(value)}
    if type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return None
    if isinstance(value, Decimal):
        return {"decimal": format(value, "f")}
    if isinstance(value, bytes | bytearray | memoryview):
        return {"blob": base64.b64encode(value).decode()}
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return _moment(value)
    if isinstance(value, pa.Scalar):
        return _value(value.as_py())
    if getattr(value, "shape", None) == ():
        return _value(_from_numpy(value))
    if _is_list(value):
        return [_value(each) for each in value]
    advice = " Give one of its columns." if hasattr(value, "columns") else ""
    raise TypeError(f"A parameter cannot be a {type(value).__name__}.{advice}")


def _is_list(value: Any) -> bool:
    """A dict and a dataframe would give their names, and not their values."""
    is_table = isinstance(value, Mapping) or len(getattr(value, "shape", ())) > 1
    return isinstance(value, Iterable) and not is_table


def _moment(value: datetime.date | datetime.time | datetime.timedelta) -> dict[str, str]:
    if isinstance(value, datetime.timedelta):
        micros = (value.days * 86_400 + value.seconds) * 10**6 + value.microseconds
        nanos = micros * 1000 + getattr(value, "nanoseconds", 0)
        return {"interval": f"PT{Decimal(nanos).scaleb(-9):f}S"}
    if isinstance(value, datetime.datetime):
        return {"timestamp": value.isoformat()}
    return {"date" if isinstance(value, datetime.date) else "time": value.isoformat()}


def _from_numpy(scalar: Any) -> Any:
    """NumPy's own item() would turn a time in nanoseconds into an integer."""
    if scalar.dtype.kind in "mM" and scalar.dtype.name.endswith("[ns]"):
        return pa.array(scalar.reshape(1))[0]
    if scalar.dtype.kind in "mM" and isinstance(scalar.item(), int):
        raise InvalidArgumentError(f"The parameter {scalar!r} has no exact time in SQL.")
    return float(scalar) if scalar.dtype.kind == "f" else scalar.item()
