"""Keeps a forked child away from gRPC.

The child has copies of gRPC's sockets and locks, and none of its threads. A call there would hang,
and even freeing a client would hang up on the parent's behalf.
"""

import ctypes
import os
import weakref

from hopscore._errors import UnavailableError

_holders: weakref.WeakSet[object] = weakref.WeakSet()
_is_used = False
_is_inherited = False


def note(holder: object) -> None:
    """Says that an object holds some of gRPC's, which a child must then never free."""
    global _is_used
    _is_used = True
    _holders.add(holder)


def is_inherited() -> bool:
    return _is_inherited


def check() -> None:
    if _is_inherited:
        raise UnavailableError(
            "This process was forked from one that had used hopscore, and gRPC does not work after "
            'a fork. Use multiprocessing.get_context("spawn") or "forkserver", joblib, or threads. '
            "A connection can be passed to any of those."
        )


def _after_fork() -> None:
    global _is_inherited
    _is_inherited = _is_used
    # Unlike a reference in a list, this one outlasts the interpreter's shutdown.
    for holder in _holders:
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(holder))


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
