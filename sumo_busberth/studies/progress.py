"""Shows how far long work has come and the time that is left: a bar on a terminal, and lines in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

Progress = Callable[[str, float], None]
"""Takes what has been done, in words and as a share from 0 to 1. A fall of the share begins a new stage."""

FIRST_LINE, LONGEST_PAUSE = 3.0, 30.0
"""Seconds. Short work leaves no line in a log, and the pauses between lines double up to the longest."""
CLOCK_PERIOD = 0.5
"""Seconds between two reports of a simulation's clock."""


def tell(line: str) -> None:
    """Writes to standard error. The work goes on if nobody reads it."""
    with suppress(OSError):
        print(line, file=sys.stderr, flush=True)


class _TimeLeft:
    def __init__(self) -> None:
        self._since = self._first_share = 0.0
        self._share = float("inf")

    def added_to(self, text: str, share: float) -> str:
        now = time.monotonic()
        if share < self._share:
            self._since, self._first_share = now, share
        self._share = share
        if not self._first_share < share < 1:
            return text
        seconds = (now - self._since) * (1 - share) / (share - self._first_share)
        return f"{text}, about {timedelta(seconds=round(seconds))} left"


def _lines() -> Progress:
    left, pause = _TimeLeft(), FIRST_LINE
    due = time.monotonic() + pause

    def show(text: str, share: float) -> None:
        nonlocal due, pause
        line = left.added_to(text, share)
        if time.monotonic() >= due:
            pause = min(2 * pause, LONGEST_PAUSE)
            due = time.monotonic() + pause
            tell(line)

    return show


@contextmanager
def shown_progress(given: Progress | None = None) -> Iterator[Progress]:
    """The caller's own callback if there is one, or else one that writes to standard error."""
    if given or not sys.stderr.isatty():
        yield given or _lines()
        return
    from rich import console, progress

    columns = progress.BarColumn(20), progress.TextColumn("{task.description}", markup=False)
    terminal, left = console.Console(stderr=True), _TimeLeft()
    with progress.Progress(*columns, console=terminal, transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("Starting", total=1)
        yield lambda text, share: bar.update(task, description=left.added_to(text, share), completed=share)


def clock_to(progress: Progress, counted_to: float | None) -> Callable[[float, float | None], None]:
    """Takes a simulation's time and end time. Without one, the end of the counted hours stands in for it."""
    begin: float | None = None
    due = 0.0

    def show(now: float, end: float | None) -> None:
        nonlocal begin, due
        begin = now if begin is None else begin
        if time.monotonic() < due:
            return
        due = time.monotonic() + CLOCK_PERIOD
        end = end or counted_to
        share = min(1.0, (now - begin) / (end - begin)) if end and end > begin else 0.0
        progress(f"{now - begin:,.0f} s simulated", share)

    return show
