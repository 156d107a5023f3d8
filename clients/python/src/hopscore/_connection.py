"""A connection to a server, and the verbs."""

from __future__ import annotations

import contextlib
import os
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal

import pyarrow as pa

from hopscore import _forks, _tables, _tickets
from hopscore._dbapi import Cursor
from hopscore._display import PageAddress
from hopscore._errors import (
    AlreadyExistsError,
    InvalidArgumentError,
    NotFoundError,
    UnavailableError,
)
from hopscore._files import Files, files_of
from hopscore._link import Link, LocalStore, Progress, RemoteServer
from hopscore._progress import ProgressLine
from hopscore._result import Result
from hopscore._scores import NamedScores

Mode = Literal["create", "append", "replace", "upsert"]
FilePath = str | os.PathLike[str]

_NOT_FOR_OPEN = {"data", "host", "port", "web_port", "no_web", "socket", "insecure", "token_file"}
_NOT_FOR_OPEN |= {"tls_cert", "tls_key", "private", "temporary"}


def connect(uri: str, *, token: str | None = None, tls_ca: FilePath | None = None) -> Connection:
    """Connects to a server, such as grpc://127.0.0.1:8815 or grpc+tls://host:8815.

    token defaults to the variable HOPSCORE_TOKEN. tls_ca is a PEM file of certificates to trust.
    """
    trusted = None if tls_ca is None else os.path.abspath(tls_ca)
    return Connection(RemoteServer(uri if "://" in uri else f"grpc://{uri}", token, trusted))


def open(path: FilePath | None = None, **options: Any) -> Connection:
    """Opens a store, which is created if need be. Without a path it is temporary.

    It joins the server that has the store, or else starts one that ends with its last connection.
    Options are the flags of `hopscore serve`, such as memory="4g" or threads=2.
    """
    if refused := sorted(_NOT_FOR_OPEN & options.keys()):
        raise InvalidArgumentError(
            f"A private server takes no {refused[0]}. Run `hopscore serve`, and use connect()."
        )
    if path is not None:
        return Connection(LocalStore(os.path.abspath(os.path.expanduser(path)), options))
    folder = tempfile.mkdtemp(prefix="hopscore-")
    try:
        return Connection(LocalStore(folder, options, is_temporary=True))
    except Exception:
        # A server that has started deletes it.
        with contextlib.suppress(OSError):
            os.rmdir(folder)
        raise


class Connection(NamedScores):
    """Comes from connect() or open(). Any number of threads may use it, and it can be pickled."""

    __module__ = "hopscore"

    def __init__(self, server: RemoteServer | LocalStore) -> None:
        self.__setstate__((server, {}, True))
        self._link()

    def sql(
        self,
        text: str,
        params: Iterable[Any] | None = None,
        *,
        timeout: float | None = None,
        **tables: Any,
    ) -> Result:
        """Starts a statement, and returns once its first rows are ready or its change is made.

        params has a value for each ?, or is a dict with one for each $name. A value may be a list.
        timeout is in seconds. Each further argument is a table for this statement alone, of any
        kind that load() takes. Of a script of several statements, the last gives the result.
        """
        link = self._link()
        tag = link.new_tag()
        ticket = _tickets.ticket(text, params, timeout, tag, has_inputs=bool(tables))
        with self._sent_ahead(tables, tag):
            return link.get(ticket, tag)

    def score(
        self,
        text: str,
        sources: Any,
        params: Iterable[Any] | None = None,
        *,
        timeout: float | None = None,
        **tables: Any,
    ) -> Result:
        """Like sql(), for a statement that reads the sources as its table `input`.

        They are a table of any kind that load() takes but a file, or the values of a column `id`.
        A pandas series is such values only if its index is the default one.
        """
        link = self._link()
        rows, tag = _tables.sources_of(sources), link.new_tag()
        command = _tickets.ticket(text, params, timeout, tag, has_inputs=bool(tables))
        with self._sent_ahead(tables, tag):
            return link.exchange(command, rows)

    def load(
        self,
        name: str,
        data: Any,
        keys: str | Sequence[str] | None = None,
        *,
        cluster: str | Sequence[str] | None = None,
        mode: Mode = "create",
        columns: Sequence[str] | None = None,
        upload_id: str | None = None,
        progress: bool | Progress = True,
        **options: Any,
    ) -> int:
        """Stores all of some rows as a table, or none of them, and returns their number.

        data is a pandas or polars dataframe, Arrow data, a dict of columns, a SciPy sparse matrix,
        the path of a file, a folder or a glob, or a JDBC URL. A matrix becomes the columns row, col
        and value, with the first two as keys. For files, options are the flags of `hopscore load`.
        Of a database it copies the table of this name, or the option table or query.

        If the table is there, mode "create" fails, "append" adds the rows, "replace" takes its
        place, and "upsert" updates the rows whose unique key is taken and adds the others.

        keys are the columns to index now, and cluster those to split the rows on. columns are new
        names for the data's; a text file is then taken to have no header, unless header=True. With
        upload_id, a retry changes nothing. progress may be a function of the rows sent and their
        total.
        """
        if mode not in ("create", "append", "replace", "upsert"):
            raise InvalidArgumentError(
                f"mode is create, append, replace or upsert, and not {mode!r}."
            )
        if mode == "replace" and self._is_registered(name):
            raise AlreadyExistsError(
                f"The table {name} is registered, so its rows would end with this connection. "
                f"To store them, call unregister({name!r}) first."
            )
        options |= {"key": _names(keys), "cluster": _names(cluster)}
        options |= {"columns": columns, "upload_id": upload_id}
        try:
            return self._put(name, data, mode, options, {}, progress)
        except AlreadyExistsError as failure:
            if not str(failure).lower().startswith(f"the table {name.lower()} already exists"):
                raise
            raise AlreadyExistsError(
                f'The table {name} already exists. Give mode="replace" to replace it, '
                'or mode="append" to add to it.'
            ) from None

    def register(self, name: str, data: Any, **options: Any) -> None:
        """Keeps a copy of some rows as a temporary table, which only this connection sees.

        It replaces one of that name. data and options are as for load().
        """
        options |= {"key": _names(options.pop("keys", None))}
        options |= {"cluster": _names(options.get("cluster"))}
        self._put(name, data, "temporary", options, {}, options.pop("progress", True))
        self._registered.add(name.lower())

    def unregister(self, name: str) -> None:
        """Drops a temporary table. A stored one is never dropped by this."""
        if name.lower() not in map(str.lower, self._temporary_tables()):
            raise NotFoundError(f"This connection has no temporary table {name}.")
        self.sql(f"DROP TABLE {_tickets.quoted(name)}").to_arrow()
        self._registered.discard(name.lower())

    def tables(self) -> Result:
        """The name, rows and bytes of each table, and then the views."""
        return self.sql("SHOW TABLES")

    def page(self) -> PageAddress:
        """The address of the store's web page. It has a token, which ends with the server."""
        lease = self._link().lease
        if lease is None:
            raise InvalidArgumentError(
                "page() is for a store from open(). `hopscore serve` prints the address of its own."
            )
        return PageAddress(lease.page())

    @property
    def shows_progress(self) -> bool:
        """Whether a query that takes seconds shows a bar, at a terminal or in a notebook."""
        return self._shows_progress

    @shows_progress.setter
    def shows_progress(self, wanted: bool) -> None:
        self._shows_progress = self._link().shows_progress = wanted

    def cursor(self) -> Cursor:
        """A cursor of DB-API 2.0."""
        self._link()
        return Cursor(self)

    def execute(self, text: str, params: Iterable[Any] | None = None) -> Cursor:
        return self.cursor().execute(text, params)

    def commit(self) -> None:
        """Does nothing, since each statement is committed at once."""

    def rollback(self) -> None:
        """Does nothing, since each statement is committed at once."""

    def close(self) -> None:
        """Cancels the results that are open. A server from open() ends with its last connection."""
        self._is_closed = True
        if self._linked is not None:
            self._linked.close()

    def __enter__(self) -> Connection:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        server = self._server
        place = server.path if isinstance(server, LocalStore) else server.uri
        return f"<hopscore.Connection to {place}{', closed' if self._is_closed else ''}>"

    def __getstate__(self) -> tuple[RemoteServer | LocalStore, dict[str, pa.Table], bool]:
        """A copy is a session of its own, so it takes the temporary tables along."""
        tables = {
            name: self.sql(f"FROM {_tickets.quoted(name)}").to_arrow()
            for name in self._temporary_tables()
        }
        return self._server.for_copy(), tables, self._shows_progress

    def __setstate__(
        self, state: tuple[RemoteServer | LocalStore, dict[str, pa.Table], bool]
    ) -> None:
        """A copy connects at its first use, since a pool hangs if a task cannot be unpickled."""
        self._server, self._carried, self._shows_progress = state
        self._registered = set(map(str.lower, self._carried))
        self._linked: Link | None = None
        self._linking = threading.Lock()
        self._is_closed = False

    def _link(self) -> Link:
        _forks.check()
        if self._is_closed:
            raise UnavailableError("The connection is closed.")
        with self._linking:
            if self._linked is None:
                link = self._server.link()
                link.shows_progress = self._shows_progress
                for name, table in self._carried.items():
                    link.put([name, "temporary"], _tables.rows_of(table), {})
                self._linked, self._carried = link, {}
            return self._linked

    def _is_registered(self, name: str) -> bool:
        """The server is asked too, since a statement may have dropped the table."""
        key = name.lower()
        return key in self._registered and key in map(str.lower, self._temporary_tables())

    def _temporary_tables(self) -> list[str]:
        return [each["name"] for each in self._link().relations() if each["kind"] == "TEMPORARY"]

    @contextlib.contextmanager
    def _sent_ahead(self, tables: Mapping[str, Any], handle: str) -> Iterator[None]:
        """Sends the tables of a statement, which then takes them over."""
        try:
            for name, data in tables.items():
                try:
                    self._put(name, data, "input", {}, {"hopscore.inputs": handle}, True)
                except TypeError as failure:
                    raise TypeError(
                        f"The argument {name} is taken for a table. {failure}"
                    ) from None
            yield
        except BaseException:
            if tables:
                self._link().drop_inputs(handle)
            raise

    def _put(
        self,
        name: str,
        data: Any,
        how: str,
        options: dict[str, Any],
        metadata: dict[str, str],
        progress: bool | Progress,
    ) -> int:
        """Sends data of any kind. how is a mode, "temporary" or "input"."""
        link = self._link()
        files = files_of(data, options)
        if files is None:
            return _put_rows(link, name, data, how, options, metadata, progress)
        if files.is_database and not link.is_own:
            return self._put_database(name, files, how, metadata, progress)
        says = "" if progress is not True else "notes" if how == "input" else "all"
        count = files.load(link, name, how, metadata, says)
        if callable(progress):
            progress(count, count)
        return count

    def _put_database(
        self, name: str, files: Files, how: str, metadata: dict[str, str], progress: bool | Progress
    ) -> int:
        """A shared server opens no database for a client, so a temporary one here reads it."""
        if files.options.get("unnest"):
            raise InvalidArgumentError("With a database, unnest needs a store from open().")
        placing = {each: files.options.pop(each, None) for each in ("cluster", "upload_id")}
        with open() as near:
            files.load(near._link(), name, "create", {}, "notes" if progress is True else "")
            table = _tickets.quoted(name)
            columns = near.sql(f"DESCRIBE {table}").to_pylist()
            keys = {each["key"]: each["column_name"] for each in columns if each["key"] is not None}
            placing["key"] = [keys[position] for position in sorted(keys)]
            return self._put(name, near.sql(f"FROM {table}"), how, placing, metadata, progress)


def _put_rows(
    link: Link,
    name: str,
    data: Any,
    how: str,
    options: dict[str, Any],
    metadata: dict[str, str],
    progress: bool | Progress,
) -> int:
    if unknown := sorted(options.keys() - {"key", "cluster", "columns", "upload_id"}):
        raise TypeError(f"The option {unknown[0]} is only for files.")
    rows = _tables.rows_of(data, options.get("columns"))
    keys = options.get("key")
    if keys is None and _tables.is_sparse(data):
        keys = rows.schema.names[:2]
    rows.schema = _tables.declared(rows.schema, keys or [], options.get("cluster") or [])
    if options.get("upload_id"):
        metadata = metadata | {"hopscore.upload": options["upload_id"]}
    line = ProgressLine(progress is True)

    def show(done: int, total: int | None) -> None:
        if done == total:
            line.show(f"{name}: indexing {done:,} rows", now=True)
        else:
            line.show(f"{name}: sent {done:,} rows", done, total)

    try:
        return link.put([name, how], rows, metadata, progress if callable(progress) else show)
    finally:
        line.clear()


def _names(given: str | Sequence[str] | None) -> list[str] | None:
    return [given] if isinstance(given, str) else None if given is None else list(given)
