"""Tables on the terminal. A user's text is never read as markup."""

import io
import os
import shlex
import shutil
import subprocess
import sys
import textwrap
from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from rich.console import Console
from rich.table import Table
from rich.text import Text

from sumo_busberth.errors import BusBerthError, Interrupted
from sumo_busberth.report import tables, wording
from sumo_busberth.results.records import RunResult
from sumo_busberth.studies.tidy import Row

T = TypeVar("T")
SIGNALS_SHOWN = 12
WIDEST_TEXT = 110


def command_line(*words: str) -> str:
    """A command of ours, quoted so that it can be pasted into this system's shell."""
    return (subprocess.list2cmdline if os.name == "nt" else shlex.join)(["sumo-busberth", *words])


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]], left: Sequence[int] = (0,)) -> None:
    """Prints a table whose columns are right-aligned, except those in `left`."""
    table = Table(box=None, header_style="bold underline", pad_edge=False)
    for index, title in enumerate(header):
        table.add_column(Text(title), justify="left" if index in left else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    terminal = sys.stdout.isatty()
    console = Console(file=io.StringIO(), force_terminal=terminal, width=None if terminal else 200)
    with console.capture() as text:  # rich itself would exit with status 1 if the output were closed.
        console.print(table)
    print(text.get(), end="")


def print_view(parts: Iterable[str | tables.ShownTable]) -> None:
    """Tables and paragraphs. A terminal gets the lines broken between words, and a log gets them whole."""
    for part in parts:
        if isinstance(part, tables.ShownTable):
            if part.rows:
                print_table(*part.texts, left=(0, *part.words))
                print()
        elif sys.stdout.isatty():
            width = min(shutil.get_terminal_size().columns, WIDEST_TEXT)
            print(textwrap.fill(part, width, break_on_hyphens=False, break_long_words=False), end="\n\n")
        else:
            print(part)


def print_list(title: str, sentences: Sequence[str]) -> None:
    if sentences:
        print(f"\n{title}")
    for sentence in sentences:
        print(
            textwrap.fill(sentence, 100, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False)
        )


def print_priority(runs: Sequence[RunResult]) -> None:
    """Prints the priority that each signal gave in the runs of one policy."""
    title, (header, rows, _) = tables.priority(runs)
    if rows:
        print(f"\n{title}" + f", the first {SIGNALS_SHOWN}" * (len(rows) > SIGNALS_SHOWN))
        print_view([tables.ShownTable(header, rows[:SIGNALS_SHOWN])])


def print_incidents(rows: Sequence[Row]) -> None:
    if sentence := wording.incidents(rows):
        print(sentence)


def print_notes(notes: Sequence[str]) -> None:
    for note in notes:
        print(f"Note: {note}")


def print_where(result: RunResult, folder: Path, args: Namespace) -> None:
    """The last lines of `run` and `compare`: which SUMO ran, and where the results are."""
    more = "" if args.all_figures else " --all-figures prints the other figures."
    print(wording.sumo_used(result.provenance) + more)
    print(f"Results in {folder}" + ("" if args.no_report else f"; open {folder / 'report.html'}"))


def shown(carry_out: Callable[[], T], show: Callable[[T], None]) -> int:
    """Shows what a command found, also if it then failed."""
    try:
        result = carry_out()
    except (BusBerthError, Interrupted) as error:
        if error.result is not None:
            with suppress(BrokenPipeError):  # The failure must still be told.
                show(error.result)
        raise
    show(result)
    return 0
