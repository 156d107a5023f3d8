"""Measures one system, in a process of its own so that the peak memory is that system's."""

from __future__ import annotations

import itertools
import statistics
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import systems
from systems import Array, Scores, Setup, Source, System

# A system that is slower than this answers only the first few sources, and no less than one.
SECONDS_PER_SHAPE = 20
SECONDS_PER_BATCH_JOB = 60
FIRST_SOURCES = 20


@dataclass
class Measured:
    """`digests` sum up each answer, so that the systems can be checked against each other."""

    load_seconds: float
    stored_bytes: int
    peak_bytes: int = 0
    milliseconds: dict[str, float] = field(default_factory=dict)
    digests: dict[str, list[list[float]]] = field(default_factory=dict)
    out_of_memory: set[str] = field(default_factory=set)
    batch_sources: int = 0
    reopen: str = ""


def measure(
    name: str, setup: Setup, shapes: dict[str, Sequence[Source]], runs: int, docs: Array
) -> Measured:
    """The first `runs` sources of a shape are timed, and the rest are for warming up."""
    start = time.perf_counter()
    system = systems.load(name, setup)
    try:
        measured = Measured(time.perf_counter() - start, system.stored_bytes())
        system.warm_up()
        for shape, sources in shapes.items():
            try:
                _time_shape(system, shape, sources[:runs], sources[runs:], measured)
            except MemoryError:
                measured.out_of_memory.add(shape)
        if len(docs):
            _time_batch(system, docs, measured)
        measured.peak_bytes = _peak_bytes()
        measured.reopen = f"{seconds:.1f}" if (seconds := system.reopen()) else ""
    finally:
        system.close()
    return measured


def _time_shape(
    system: System, shape: str, fresh: Sequence[Source], warm: Sequence[Source], measured: Measured
) -> None:
    query, top = shape.removesuffix(".top"), shape.endswith(".top")
    if query not in system.queries:
        return
    end = time.perf_counter() + system.warm_up_seconds
    for source in itertools.cycle(warm):
        system.scores(query, source, top)
        if time.perf_counter() > end:
            break
    seconds: list[float] = []
    for source in fresh:
        if sum(seconds) < SECONDS_PER_SHAPE:
            start = time.perf_counter()
            answer = system.scores(query, source, top)
            seconds.append(time.perf_counter() - start)
            measured.digests.setdefault(shape, []).append(_digest(answer, top))
    measured.milliseconds[shape] = statistics.median(seconds) * 1e3


def _time_batch(system: System, docs: Array, measured: Measured) -> None:
    start = time.perf_counter()
    first = system.best_of_each(docs[:FIRST_SOURCES])
    if first is None:
        return
    each = (time.perf_counter() - start) / FIRST_SOURCES
    count = len(docs) if each * len(docs) < 10 * SECONDS_PER_BATCH_JOB else 5 * FIRST_SOURCES
    start = time.perf_counter()
    system.best_of_each(docs[-count:])
    measured.milliseconds["per source"] = (time.perf_counter() - start) / count * 1e3
    measured.digests["per source"] = [[len(first), float(first.sum())]]
    measured.batch_sources = count


def _digest(answer: Scores, top: bool) -> list[float]:
    ids, scores = (np.asarray(column).astype(float) for column in answer)
    # Systems may break ties at the limit differently, so a top answer is known by its scores alone.
    return [len(ids), float(scores.sum()), float(scores @ (scores if top else ids))]


def _peak_bytes() -> int:
    """The peak resident memory of this process or, if it has started a server, of that."""
    tasks = Path("/proc/self/task").glob("*/children")
    children = [pid for task in tasks for pid in task.read_text().split()]
    status = Path(f"/proc/{children[0] if children else 'self'}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) << 10
