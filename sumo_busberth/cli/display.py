"""Tables and progress bars on the terminal. A user's text is never read as markup."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console
from rich.table import Table
from rich.text import Text

from sumo_busberth.results.measures import MEASURES, Figures


def number(value: float | None, unit: str = "") -> str:
    """A figure as the terminal shows it."""
    if value is None:
        return "-"
    if unit == "share":
        return f"{value:.1%}"
    return f"{value:,.0f}" if not unit and value == round(value) else f"{value:,.1f}"


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]], left: Sequence[int] = (0,)) -> None:
    """Prints a table whose columns are right-aligned, except those in `left`."""
    table = Table(box=None, header_style="bold underline", pad_edge=False)
    for index, title in enumerate(header):
        table.add_column(Text(title), justify="left" if index in left else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    Console(width=None if sys.stdout.isatty() else 200).print(table)


def print_figures(columns: dict[str, Figures]) -> None:
    """Prints the figures of several runs side by side."""
    rows = [
        [
            measure.label + (f" ({measure.unit})" if measure.unit not in ("", "share") else ""),
            *(number(figures.get(name), measure.unit) for figures in columns.values()),
        ]
        for name, measure in MEASURES.items()
        if any(figures.get(name) is not None for figures in columns.values())
    ]
    print_table(["Measure", *columns], rows)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float, float | None], None]]:
    """Yields a callback that takes the simulated time and, if known, the end time."""
    if not sys.stderr.isatty():
        yield lambda now, end: None
        return
    from rich import progress

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TextColumn("{task.fields[clock]:,.0f} s simulated"),
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=None, clock=0)
        begin: list[float] = []

        def update(now: float, end: float | None) -> None:
            begin[:] = begin or [now]
            bar.update(task, completed=now - begin[0], total=end and end - begin[0], clock=now)

        yield update
