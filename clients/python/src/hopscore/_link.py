"""One process's line to a server, and the Flight calls that go over it."""

from __future__ import annotations

import contextlib
import dataclasses
import itertools
import json
import os
import secrets
import warnings
import weakref
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import pyarrow as pa
from pyarrow import flight

from hopscore import _flags, _forks, _leases, _waiting
from hopscore._errors import (
    Error,
    InvalidArgumentError,
    ResourceExhaustedError,
    TimedOutError,
    UnavailableError,
)
from hopscore._result import Result
from hopscore._tables import Rows

T = TypeVar("T")
Progress = Callable[[int, int | None], object]

_CANCEL_SECONDS = 2.0
_SCHEMES = ("grpc://", "grpc+tcp://", "grpc+tls://", "grpc+unix://")
# gRPC would hang up after half an idle hour, and the session's temporary tables would go.
_NEVER_IDLE = ("grpc.client_idle_timeout_ms", 2**31 - 1)


@dataclasses.dataclass(frozen=True)
class RemoteServer:
    """What connect() is given. Without a token, each process takes that of its environment."""

    uri: str
    token: str | None = dataclasses.field(repr=False)
    tls_ca: str | None

    def link(self) -> Link:
        token = os.environ.get("HOPSCORE_TOKEN", "") if self.token is None else self.token
        if not self.uri.startswith(_SCHEMES):
            raise InvalidArgumentError(
                f"A server's address must look like grpc://127.0.0.1:8815, and not {self.uri}."
            )
        if not (token.isascii() and token.isprintable()):
            raise InvalidArgumentError("A token is printable ASCII.")
        if self.tls_ca is not None and not self.uri.startswith("grpc+tls://"):
            raise InvalidArgumentError("tls_ca needs an address that starts with grpc+tls://.")
        roots = None if self.tls_ca is None else Path(self.tls_ca).read_bytes()
        link = Link(self.uri, token, roots, None)
        try:
            link.get(b"SELECT 1", link.new_tag()).to_arrow()
        except UnavailableError as failure:
            raise UnavailableError(f"Cannot reach {self.uri}: {failure}") from None
        return link

    def for_copy(self) -> RemoteServer:
        return self


@dataclasses.dataclass(frozen=True)
class LocalStore:
    """What open() is given. It has no token, since only the store's owner can get one."""

    path: str
    options: Mapping[str, Any]
    is_temporary: bool = False
    may_start: bool = True
    java_flags: Sequence[str] | None = None

    def link(self) -> Link:
        lease = (
            _leases.join_or_start(self.path, self.options, self.is_temporary, self.java_flags)
            if self.may_start
            else _leases.join(self.path)
        )
        if lease is None:
            raise UnavailableError("The temporary store has ended with its last connection.")
        link = Link(lease.uri, lease.token, None, lease)
        if ignored := sorted(set(_flags.written(self.options)) - set(lease.flags or [])):
            warnings.warn(
                f"The store's server was running already, so it lacks {ignored[0].lstrip('-')}. "
                "Close all its connections, and open it again.",
                stacklevel=5,
            )
        return link

    def for_copy(self) -> LocalStore:
        return dataclasses.replace(self, may_start=not self.is_temporary)


class Link:
    """A session on a server. Any number of threads may use it."""

    def __init__(
        self, uri: str, token: str, roots: bytes | None, lease: _leases.Lease | None
    ) -> None:
        self.uri, self.lease = uri, lease
        self.shows_progress = True
        self._headers = [(b"authorization", f"Bearer {token}".encode())] if token else []
        self._options = flight.FlightCallOptions(headers=self._headers)
        self._name, self._calls = f"python-{secrets.token_hex(6)}", itertools.count(1)
        self._results: weakref.WeakSet[Result] = weakref.WeakSet()
        settings = [_NEVER_IDLE, ("grpc.enable_http_proxy", 0)] if lease else [_NEVER_IDLE]
        _forks.note(self)
        self._client = self.wait(
            lambda: flight.connect(uri, tls_root_certs=roots, generic_options=settings), bool
        )
        self._release = weakref.finalize(self, _release, self._client, lease)

    @property
    def is_own(self) -> bool:
        """Whether an open() of this user's started the server, which then reads files in place."""
        return self.lease is not None and self.lease.flags is not None

    def new_tag(self) -> str:
        return f"{self._name}-{next(self._calls)}"

    def wait(self, call: Callable[[], T], cancel: Callable[[], object], slow: bool = False) -> T:
        """Makes a call. One that may be slow shows that it is under way."""
        try:
            return _waiting.wait(call, cancel, slow and self.shows_progress)
        except (ResourceExhaustedError, TimedOutError) as failure:
            if self.is_own:
                failure.args = (_flags.for_open(str(failure)),)
            raise

    def get(self, ticket: bytes, tag: str) -> Result:
        def start() -> Result:
            return self._result(self._client.do_get(flight.Ticket(ticket), self._options), self)

        return self.wait(start, lambda: self._cancel(tag), slow=True)

    def exchange(self, command: bytes, rows: Rows) -> Result:
        descriptor = flight.FlightDescriptor.for_command(command)
        writer, reader = self.wait(
            lambda: self._client.do_exchange(descriptor, self._options), bool
        )
        try:
            self.wait(lambda: writer.begin(rows.schema.remove_metadata()), reader.cancel)
            self._send(rows, writer, reader.cancel, lambda done, total: None)
            self.wait(writer.done_writing, reader.cancel)
            return self.wait(lambda: self._result(reader, (self, writer)), reader.cancel, slow=True)
        except BaseException:
            reader.cancel()
            with contextlib.suppress(Error):
                self.wait(writer.close, reader.cancel)
            raise

    def put(
        self,
        path: Sequence[str],
        rows: Rows,
        metadata: Mapping[str, str],
        report: Progress = lambda done, total: None,
        listener: Callable[[dict[str, Any]], object] = bool,
    ) -> int:
        """Uploads rows, and returns their number. The listener gets the server's messages."""
        tag = self.new_tag()
        descriptor = flight.FlightDescriptor.for_path(*path)
        schema = rows.schema.with_metadata({"hopscore.tag": tag, **metadata})

        def cancel() -> None:
            self._cancel(tag)

        writer, answers = self.wait(
            lambda: self._client.do_put(descriptor, schema, self._options), cancel
        )
        try:
            count = self._send(rows, writer, cancel, report)
            self.wait(writer.done_writing, cancel)
            while (answer := self.wait(answers.read, cancel)) is not None:
                listener(json.loads(answer.to_pybytes()))
        except BaseException:
            # It lacks its commit marker, or has been cancelled, so the server refuses it.
            with contextlib.suppress(Error):
                self.wait(writer.close, cancel)
            raise
        self.wait(writer.close, cancel)
        return count

    def relations(self) -> list[dict[str, Any]]:
        """The name, kind and unique keys of each table and view."""
        action = flight.Action("ListRelations", b"")
        (answer,) = self.wait(lambda: list(self._client.do_action(action, self._options)), bool)
        return list(json.loads(answer.body.to_pybytes()))

    def drop_inputs(self, handle: str) -> None:
        options = flight.FlightCallOptions(timeout=_CANCEL_SECONDS, headers=self._headers)
        action = flight.Action("DropInputs", handle.encode())
        with contextlib.suppress(Error):
            self.wait(lambda: list(self._client.do_action(action, options)), bool)

    def close(self) -> None:
        for result in list(self._results):
            result.close()
        self._release()

    def _send(self, rows: Rows, writer: Any, cancel: Callable[[], object], report: Progress) -> int:
        """Writes all the batches, and then the commit marker."""
        done = 0
        for batch in rows.batches:
            self.wait(lambda batch=batch: writer.write_batch(batch), cancel)  # type: ignore[misc]
            done += batch.num_rows
            report(done, rows.total)
        if rows.total is None:
            report(done, done)
        self.wait(lambda: writer.write_metadata(b"commit"), cancel)
        return done

    def _result(self, reader: Any, owner: object) -> Result:
        schema: pa.Schema = reader.schema
        result = Result(reader, schema, owner, self.wait)
        self._results.add(result)
        return result

    def _cancel(self, tag: str) -> None:
        options = flight.FlightCallOptions(timeout=_CANCEL_SECONDS, headers=self._headers)
        self._client.do_get(flight.Ticket(f"CANCEL '{tag}'"), options).read_all()


def _release(client: Any, lease: _leases.Lease | None) -> None:
    if not _forks.is_inherited():
        client.close()
        if lease is not None:
            lease.release()
