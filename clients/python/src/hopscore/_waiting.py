"""Lets Ctrl-C end a wait for the server.

Python handles a signal only between its own steps, and never inside one of pyarrow's calls. So the
main thread has another thread make the call, and itself waits in short steps.
"""

import contextlib
import os
import queue
import threading
from collections.abc import Callable
from typing import Any, TypeVar

import pyarrow as pa

from hopscore import _errors, _forks
from hopscore._progress import ProgressLine

T = TypeVar("T")

_CANCEL_TRIES = 20
_SECONDS_PER_TRY = 0.1


class _Worker:
    def __init__(self) -> None:
        self.calls: queue.SimpleQueue[Callable[[], Any] | None] = queue.SimpleQueue()
        self.outcomes: queue.SimpleQueue[tuple[Any, BaseException | None]] = queue.SimpleQueue()
        threading.Thread(target=self._serve, name="hopscore", daemon=True).start()

    def outcome(self, line: ProgressLine) -> tuple[Any, BaseException | None]:
        """Once polars is imported, a signal no longer ends a wait that has no time limit."""
        while True:
            with contextlib.suppress(queue.Empty):
                return self.outcomes.get(timeout=_SECONDS_PER_TRY)
            line.show("Running")

    def _serve(self) -> None:
        while self._serve_one():
            pass

    def _serve_one(self) -> bool:
        call = self.calls.get()
        try:
            self.outcomes.put((call and call(), None))
        except BaseException as failure:
            self.outcomes.put((None, failure))
        return call is not None


_idle: list[_Worker] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def wait(call: Callable[[], T], cancel: Callable[[], object], shows_progress: bool) -> T:
    """Makes a call to the server, and raises its failure as one of hopscore's errors."""
    _forks.check()
    if threading.current_thread() is not threading.main_thread():
        return _translated(call)
    line = ProgressLine(shows_progress)
    try:
        return _interruptibly(lambda: _translated(call), cancel, line)
    finally:
        line.clear()


def _translated(call: Callable[[], T]) -> T:
    try:
        return call()
    except (pa.ArrowException, OSError) as failure:
        raise _errors.from_flight(failure) from None


def _interruptibly(call: Callable[[], T], cancel: Callable[[], object], line: ProgressLine) -> T:
    worker = _idle.pop() if _idle else _Worker()
    try:
        worker.calls.put(call)
        value, failure = worker.outcome(line)
    except BaseException:
        worker.calls.put(None)
        _stop(worker, cancel)
        raise
    _idle.append(worker)
    if failure is not None:
        raise failure
    result: T = value
    return result


def _stop(worker: _Worker, cancel: Callable[[], object]) -> None:
    """A cancellation can reach the server before the call does, so it is repeated."""
    with contextlib.suppress(pa.ArrowException, OSError):
        for _ in range(_CANCEL_TRIES):
            cancel()
            with contextlib.suppress(queue.Empty):
                worker.outcomes.get(timeout=_SECONDS_PER_TRY)
                return
