"""Has a server load files, with the readers of the command line."""

import dataclasses
import glob
import json
import os
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa

from hopscore import _flags
from hopscore._errors import Error, InvalidArgumentError
from hopscore._link import Link
from hopscore._progress import ProgressLine
from hopscore._tables import Rows

_PIECES = pa.schema({"name": pa.string(), "bytes": pa.binary()})
_PIECE_BYTES = 4 << 20
_SQLITE = b"SQLite format 3\0"
_SPARK_LOG = "_spark_metadata"
_TABLE_MARKERS = ("_delta_log", ".hoodie")


@dataclasses.dataclass
class Files:
    """Paths, globs or one JDBC URL, and the options to read them with."""

    names: list[str]
    options: dict[str, Any]

    @property
    def is_database(self) -> bool:
        first = self.names[0]
        if first.startswith("jdbc:") or not os.path.isfile(first) or not os.access(first, os.R_OK):
            return first.startswith("jdbc:")
        with open(first, "rb") as file:
            return file.read(len(_SQLITE)) == _SQLITE

    def load(self, link: Link, table: str, how: str, metadata: Mapping[str, str], says: str) -> int:
        """Returns the number of rows. It says "all" that the server reports, "notes" or nothing."""
        metadata = {**metadata, "hopscore.flags": json.dumps(self._arguments(link.is_own))}
        if link.is_own:
            metadata["hopscore.directory"] = os.getcwd()
        pieces = iter([]) if link.is_own else _pieces(_listed(self.names))
        line, counts = ProgressLine(bool(says)), []

        def hear(message: dict[str, Any]) -> None:
            if "step" in message:
                line.show(f"{table}: {message['step']}", message["done"], message["total"])
                return
            line.clear()
            counts.append(message["rows"])
            summary = message["summary"] if says == "all" else []
            for sentence in [*summary, *map(_flags.for_load, message["notes"] if says else [])]:
                print(sentence, file=sys.stderr)

        try:
            link.put(
                [table, how, "files"],
                Rows(_PIECES, pieces, None),
                metadata,
                lambda done, total: line.show(f"{table}: sending the files"),
                hear,
            )
        except Error as failure:
            raise type(failure)(_flags.for_load(str(failure))) from None
        finally:
            line.clear()
        return int(counts[0])

    def _arguments(self, in_place: bool) -> list[str]:
        options = dict(self.options)
        if options.get("header") is False and not options.get("columns"):
            raise InvalidArgumentError("A file without a header needs columns, to name its own.")
        source = options.pop("table", None)
        if not self.is_database:
            if source is not None:
                raise InvalidArgumentError("table names a table of a database, and this is none.")
            names = self.names if in_place else [_sent_name(name) for name in self.names]
            return [*_flags.written(options), "--", *names]
        if len(self.names) > 1:
            raise InvalidArgumentError("A database is loaded by itself, and not in a list.")
        options["jdbc"] = _url(self.names[0])
        return [*_flags.written(options), "--", *([] if source is None else [str(source)])]


def files_of(data: Any, options: Mapping[str, Any]) -> Files | None:
    """None if the data is no path, URL or list of paths."""
    paths = data if isinstance(data, list | tuple) and data else [data]
    if not all(isinstance(path, str | os.PathLike) for path in paths):
        return None
    names = [os.path.expanduser(path) for path in paths]
    if any(re.match(r"[a-z+]+://", name) for name in names):
        raise InvalidArgumentError(
            "A file cannot be a URL. Download it first. A database's URL starts with jdbc:."
        )
    return Files(names, dict(options))


def _url(database: str) -> str:
    """The server has a working directory of its own, so a SQLite file's path must be whole."""
    if not database.startswith("jdbc:"):
        return f"jdbc:sqlite:{Path(database).absolute().as_uri()}"
    if sqlite := re.fullmatch(r"jdbc:sqlite:(file:)?(.+)", database):
        folder = Path.cwd().as_uri() if sqlite[1] else Path.cwd()
        return f"jdbc:sqlite:{folder}/{sqlite[2]}" if not os.path.isabs(sqlite[2]) else database
    return database


def _sent_name(name: str) -> str:
    """The server keeps the folders of a name, but none can lead upwards or name a drive."""
    path = Path(os.path.abspath(name) if ".." in Path(name).parts else name)
    return path.as_posix().removeprefix(path.drive)


def _listed(patterns: Sequence[str]) -> dict[str, Path | None]:
    """The files to send, by name. The server chooses among them as it would in place."""
    files: dict[str, Path | None] = {}
    for pattern in patterns:
        paths = [pattern] if os.path.exists(pattern) else list(_matches(pattern))
        found = [file for path in paths for file in _below(Path(path), frozenset())]
        if not found:
            reason = "the folder has no files of data" if paths else "there is no such file"
            raise InvalidArgumentError(f"Cannot load {pattern}: {reason}.")
        files |= {_sent_name(str(file)): file for file in found}
        # A table's log decides which of its files count. Of some logs it is enough that they exist.
        for folder in {parent for file in found for parent in file.parents}:
            markers = [folder / name for name in _TABLE_MARKERS if (folder / name).exists()]
            files |= {_sent_name(str(marker)): None for marker in markers}
            files |= {_sent_name(str(log)): log for log in folder.glob(f"{_SPARK_LOG}/[0-9]*")}
    return files


def _matches(pattern: str) -> Iterator[str]:
    """Python's globs have no braces, and take ** only for whole folders."""
    if braces := re.search(r"\{([^{}]*)\}", pattern):
        for choice in braces[1].split(","):
            yield from _matches(pattern[: braces.start()] + choice + pattern[braces.end() :])
    else:
        yield from glob.glob(re.sub(r"[^/]*\*\*(?=[^/])", "**/*", pattern), recursive=True)


def _below(path: Path, above: frozenset[Path]) -> Iterator[Path]:
    if path.is_file():
        yield path
    elif not path.is_dir():
        raise InvalidArgumentError(f"Cannot load {path}: it is not a regular file.")
    elif path.resolve() in above:
        raise InvalidArgumentError(f"Cannot load {path}: the link is a loop.")
    else:
        for entry in path.iterdir():
            if entry.name[0] != "." and (entry.name[0] != "_" or "=" in entry.name):
                yield from _below(entry, above | {path.resolve()})


def _pieces(files: Mapping[str, Path | None]) -> Iterator[pa.RecordBatch]:
    for name, path in files.items():
        with open(path or os.devnull, "rb") as file:
            piece = file.read(_PIECE_BYTES)
            yield pa.record_batch([[name], [piece]], schema=_PIECES)
            while piece := file.read(_PIECE_BYTES):
                yield pa.record_batch([[name], [piece]], schema=_PIECES)
