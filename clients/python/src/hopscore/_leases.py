"""Finds the server that has a store, or starts one. LeaseServer.java is the server's side."""

from __future__ import annotations

import contextlib
import hmac
import json
import os
import socket
import subprocess
import tempfile
import threading
import time
import weakref
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from hopscore import _errors, _flags, _java

_FILE = "hopscore.address"
_ANSWER_SECONDS = 30
# How long a store may be in use without that file, while its server starts or stops.
_PATIENCE_SECONDS = 8
_SECONDS_BETWEEN_STARTS = 1.5
_SECONDS_APART = 0.05
_LONGEST_ANSWER = 1 << 16

_leases: weakref.WeakSet[Lease] = weakref.WeakSet()


class Lease:
    """A connection that keeps a server running. The system ends it if this process is killed."""

    def __init__(self, line: socket.socket, welcome: dict[str, Any]) -> None:
        self._line = line
        self._asking = threading.Lock()
        self.uri: str = welcome["uri"]
        self.token: str = welcome["token"]
        # Those of the open() that started the server, or None if `hopscore serve` did.
        self.flags: list[str] | None = json.loads(welcome["options"] or "null")
        # The server, if this process has started it.
        self.process: subprocess.Popen[bytes] | None = None
        _leases.add(self)

    def page(self) -> str:
        try:
            with self._asking:
                self._line.sendall(b"page\n")
                answer = _answer(self._line)
        except (OSError, ValueError):
            raise _errors.UnavailableError("The server has ended.") from None
        if "error" in answer:
            raise _errors.UnavailableError(answer["error"])
        return str(answer["page"])

    def release(self) -> None:
        """If this was the server's last client, it returns once the store is free."""
        with self._line, contextlib.suppress(OSError):
            self._line.shutdown(socket.SHUT_WR)
            self._line.recv(1)


def join(store: str) -> Lease | None:
    """None if no server of this user's has the store."""
    try:
        with Path(store, _FILE).open() as file:
            address = file.read() if _java.is_mine(os.fstat(file.fileno())) else ""
    except (OSError, ValueError):
        return None
    return _take_lease(address, store)


def join_or_start(
    store: str, options: Mapping[str, Any], temporary: bool, java_flags: Sequence[str] | None
) -> Lease:
    """Of programs that start a server at once, one gets the store's lock, and the others join."""
    next_start = time.monotonic()
    deadline = next_start + _PATIENCE_SECONDS
    while (lease := join(store)) is None:
        if time.monotonic() < next_start:
            time.sleep(_SECONDS_APART)
            continue
        is_last_try = time.monotonic() > deadline
        try:
            return _start(store, options, temporary, java_flags)
        except _errors.UnavailableError as failure:
            if " is in use" not in str(failure):
                raise
        if is_last_try:
            raise _errors.UnavailableError(
                f"The store {store} is in use by a program that cannot be joined: a command, "
                "another user's server, or one with TLS or a socket. For a server, use connect()."
            )
        next_start = time.monotonic() + _SECONDS_BETWEEN_STARTS
    return lease


def _start(
    store: str, options: Mapping[str, Any], temporary: bool, java_flags: Sequence[str] | None
) -> Lease:
    settings = {"timeout": 0, "stall_timeout": 0, "drain": 0, **options, "data": store, "port": 0}
    settings |= {"private": json.dumps(_flags.written(options)), "temporary": temporary}
    try:
        line = _java.command(["serve", *_flags.written(settings)], java_flags)
    except _errors.InvalidArgumentError as failure:
        raise _errors.InvalidArgumentError(_flags.for_open(str(failure))) from None
    line.insert(1, "-Dhopscore.codes=true")
    with tempfile.TemporaryFile() as log:
        process = _java.detached(line, subprocess.PIPE, subprocess.PIPE, log.fileno())
        threading.Thread(target=process.wait, name="hopscore-server", daemon=True).start()
        assert process.stdin is not None and process.stdout is not None
        # Its input stands for this client until the lease does.
        with process.stdin, process.stdout:
            said = (each.decode(errors="replace") for each in process.stdout)
            address = next((each for each in said if each.startswith("leases at ")), "")
            if lease := _take_lease(address.removeprefix("leases at "), store):
                lease.process = process
                return lease
        process.wait()
        log.seek(0)
        refusal = _errors.from_command(log.read().decode(errors="replace"))
    raise type(refusal)(_flags.for_open(str(refusal)))


def _take_lease(address: str, store: str) -> Lease | None:
    """A copy of a store has the address of the original's server, which is not joined."""
    with contextlib.suppress(OSError, ValueError, OverflowError), contextlib.ExitStack() as failing:
        port, key, proof = address.split()
        line = socket.create_connection(("127.0.0.1", int(port)), _ANSWER_SECONDS)
        failing.enter_context(line)
        line.sendall(key.encode())
        welcome = _answer(line)
        is_proven = hmac.compare_digest(str(welcome.get("proof")).encode(), proof.encode())
        if is_proven and os.path.samefile(welcome.get("store", ""), store):
            failing.pop_all()
            return Lease(line, welcome)
    return None


def _answer(line: socket.socket) -> dict[str, Any]:
    with line.makefile("rb") as lines:
        answer = json.loads(lines.readline(_LONGEST_ANSWER))
    return answer if isinstance(answer, dict) else {}


def _forget_leases() -> None:
    """A forked child's copy of a connection would keep the server running after its parent."""
    for lease in _leases:
        lease._line.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_leases)
