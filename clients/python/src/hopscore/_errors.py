"""The exceptions, and how those of pyarrow and of the command line become them."""

import builtins
import re

import pyarrow as pa
from pyarrow import flight


class Error(Exception):
    """Any failure of hopscore's."""

    __module__ = "hopscore"

    def __init_subclass__(cls) -> None:
        if cls.__module__ == __name__:
            cls.__module__ = "hopscore"


class Warning(builtins.Warning):
    """DB-API asks for it. hopscore raises none."""


class InterfaceError(Error):
    """A cursor is used when it is closed, or has no rows."""


class DatabaseError(Error):
    """DB-API's class for all the statuses."""


class ProgrammingError(DatabaseError):
    """DB-API's class for a mistake in a statement or a name."""


class OperationalError(DatabaseError):
    """DB-API's class for a failure that is not the statement's fault."""


class DataError(DatabaseError):
    """DB-API asks for it. A bad value is an InvalidArgumentError."""


class IntegrityError(DatabaseError):
    """DB-API asks for it. A broken constraint is an InvalidArgumentError."""


class NotSupportedError(DatabaseError):
    """DB-API asks for it. What hopscore lacks is an InvalidArgumentError."""


class InvalidArgumentError(ProgrammingError, ValueError):
    """A mistake in a statement, a value or an upload."""


class NotFoundError(ProgrammingError):
    """There is no such table."""


class AlreadyExistsError(ProgrammingError):
    """The name is taken."""


class CancelledError(OperationalError):
    """The statement was cancelled, or the server is stopping."""


class UnauthenticatedError(OperationalError):
    """The token is missing or wrong."""


class UnauthorizedError(OperationalError):
    """The token is read-only."""


class ResourceExhaustedError(OperationalError):
    """A limit was passed. The message names it."""


class TimedOutError(OperationalError, TimeoutError):
    """The statement ran for too long."""


class UnavailableError(OperationalError):
    """The server cannot be reached or started, or its store cannot be read."""


class InternalError(DatabaseError):
    """A bug in hopscore."""


_BY_CODE: dict[str, type[Error]] = {
    "INVALID_ARGUMENT": InvalidArgumentError,
    "NOT_FOUND": NotFoundError,
    "ALREADY_EXISTS": AlreadyExistsError,
    "CANCELLED": CancelledError,
    "UNAUTHENTICATED": UnauthenticatedError,
    "UNAUTHORIZED": UnauthorizedError,
    "RESOURCE_EXHAUSTED": ResourceExhaustedError,
    "TIMED_OUT": TimedOutError,
    "INTERNAL": InternalError,
}
_BY_CLASS: dict[type, type[Error]] = {
    flight.FlightCancelledError: CancelledError,
    flight.FlightUnauthenticatedError: UnauthenticatedError,
    flight.FlightUnauthorizedError: UnauthorizedError,
    flight.FlightTimedOutError: TimedOutError,
    flight.FlightUnavailableError: UnavailableError,
    pa.ArrowInvalid: InvalidArgumentError,
    pa.ArrowKeyError: NotFoundError,
    pa.ArrowNotImplementedError: InvalidArgumentError,
}
_PREAMBLE = re.compile(
    r"(?:(?:Flight|gRPC) (?:returned|RPC failed|cancelled call)([^:]*?), with message: "
    r"|Flight RPC failed with message: )"
)
_CONTEXT = re.compile(r"\. (gRPC client debug context|Detail|Client context): .*", re.DOTALL)


def from_flight(failure: Exception) -> Error:
    """pyarrow has no class for two of the statuses, and names those only in its text."""
    text = str(failure.args[0]) if failure.args else ""
    kind = _BY_CLASS.get(type(failure), InternalError)
    if preamble := _PREAMBLE.search(text):
        status = preamble[1] or ""
        kind = ResourceExhaustedError if "resource exhausted" in status else kind
        kind = AlreadyExistsError if "already exists" in status else kind
        text = text[preamble.end() :]
    return kind(_CONTEXT.sub("", text))


def from_command(output: str) -> Error:
    """The error that the command line has printed."""
    found = re.search(r"^hopscore: (?:([A-Z_]+): )?(.*)", output, re.MULTILINE | re.DOTALL)
    if found is None:
        return UnavailableError(output.strip() or "hopscore ended, and did not say why.")
    message = re.sub(r"\nSee hopscore \w+ --help\.", "", found[2]).strip()
    is_misuse = message != found[2].strip()
    return _BY_CODE.get(found[1], InvalidArgumentError if is_misuse else UnavailableError)(message)
