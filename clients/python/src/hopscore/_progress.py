"""Shows how far a long load or query has come."""

import sys
import time

QUIET_SECONDS = 2.0
_SECONDS_APART = 0.25
_BAR = 20
_RUNNER = "===="


class ProgressLine:
    """One line on standard error, which is rewritten. It is only for a terminal or a notebook."""

    def __init__(self, wanted: bool) -> None:
        self._wanted = wanted
        self._start = time.monotonic()
        self._due = self._start + QUIET_SECONDS
        self._width = 0

    def show(self, label: str, done: int = 0, total: int | None = None, now: bool = False) -> None:
        """Without a total, the bar runs to and fro. With now, a line that is up changes at once."""
        moment = time.monotonic()
        if self._wanted and (moment >= self._due or (now and self._width)) and _is_watched():
            self._due = moment + _SECONDS_APART
            seconds = moment - self._start
            if total:
                share = min(done / total, 1)
                bar = f"[{'=' * int(share * _BAR):{_BAR}}] {share:.0%}"
            else:
                room = _BAR - len(_RUNNER)
                indent = abs((int(seconds / _SECONDS_APART) + room) % (2 * room) - room)
                bar = f"[{' ' * indent + _RUNNER:{_BAR}}]"
            self._write(f"{label} {bar} {seconds:.0f} s")

    def clear(self) -> None:
        if self._width:
            self._write("")

    def _write(self, line: str) -> None:
        print("\r" + line.ljust(self._width), end="" if line else "\r", file=sys.stderr, flush=True)
        self._width = len(line)


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
