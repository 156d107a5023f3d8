"""Draws each system's time for each shape."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure


def draw(milliseconds: Mapping[str, Mapping[str, float]], file: Path) -> None:
    """`milliseconds` is by system and then by shape. The first system has every shape."""
    shapes = list(next(iter(milliseconds.values())))
    figure = Figure(figsize=(8, 1 + 0.28 * len(shapes)), layout="constrained")
    axes = figure.subplots()
    for marker, (system, times) in zip("osD^v", milliseconds.items(), strict=False):
        axes.scatter(
            list(times.values()), [shapes.index(s) for s in times], 30, marker=marker, label=system
        )
    axes.set(xscale="log", xlabel="Milliseconds; further left is faster")
    axes.set_yticks(range(len(shapes)), shapes)
    axes.invert_yaxis()
    axes.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=len(milliseconds))
    figure.savefig(file, dpi=90)
