"""One TIDES table, held by columns, so that a value which recurs is read only once.

Real records have gaps and errors. A cell or a row that cannot be used is left out and counted. Only a column
that is mostly unreadable is refused, since the fault then lies with the file and not with one record.
"""

import datetime as dt
from collections.abc import Callable, Container, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import compress, islice
from math import isnan, nan
from pathlib import Path

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.csv_table import open_table
from sumo_busberth.inputs.tides import cells
from sumo_busberth.inputs.tides.records import Dropped
from sumo_busberth.inputs.units import known_unit

MAX_BYTES = 200_000_000
"""The largest unpacked size of one table. That is over a million stop visits, or some months of one line."""
MOST_UNREADABLE = 0.2
"""The share of a column's values that may be unreadable."""
_ROWS_AT_ONCE = 500


def find_table(folder: Path, name: str) -> Path | None:
    files = {file.name.lower(): file for file in folder.iterdir()} if folder.is_dir() else {}
    names = (name + end + packed for packed in ("", ".gz") for end in (".csv", ".txt", ".tsv"))
    return next((files[name] for name in names if name in files), None)


class Columns:
    """A column that is absent is like one that is empty."""

    def __init__(
        self, path: Path, layout: cells.Layout, dropped: Dropped, unwanted: Container[str] = ()
    ) -> None:
        """The rows of the `unwanted` trips are passed over unread. Raises InputError."""
        self.path, self._dropped = path, dropped
        table = open_table(path, *layout, MAX_BYTES)
        units = {name: known_unit(stated) for name, stated in table.units.items()}
        self._factors = {name: unit[1] for name, unit in units.items() if unit and unit[1] != 1}
        """What turns the unit that a column states into seconds or metres."""
        self.lines: list[int] = []
        self._cells: dict[str, list[str]] = {name: [] for name in table.units}
        trip = next((table.names.index(name) for name in cells.TRIP_IDS if name in table.units), 0)
        rows, tidy, is_empty = table.rows(), cache(cells.tidy), True
        while some := list(islice(rows, _ROWS_AT_ONCE)):
            is_empty, wanted = False, [row for row in some if row[1][trip] not in unwanted]
            self.lines += [line for line, _ in wanted]
            for name, column in zip(table.names, zip(*(row for _, row in wanted), strict=True), strict=False):
                if name in self._cells:
                    self._cells[name] += map(tidy, column)
        if is_empty:
            raise InputError(f"{path}: there is no row below the header")

    def drop(self, row: int, cause: str) -> None:
        self._dropped.add(self.path, self.lines[row], cause)

    def keep(self, wanted: Sequence[object]) -> None:
        """Forgets each row whose entry is false."""
        if all(wanted):
            return
        self.lines = list(compress(self.lines, wanted))
        self._cells = {name: list(compress(column, wanted)) for name, column in self._cells.items()}

    def texts(self, *names: str) -> list[str]:
        """For each row, the first of these cells that is filled in."""
        first, *others = [self._cells[name] for name in names if name in self._cells] or [
            [""] * len(self.lines)
        ]
        for other in others:
            first = [text or instead for text, instead in zip(first, other, strict=True)]
        return first

    def _values(self, names: Sequence[str], read: Callable[[str, int, str], float]) -> list[float]:
        """`read` takes a column's name, a row and the cell. Raises InputError."""
        values = [nan] * len(self.lines)
        open_rows: Sequence[int] = range(len(values))
        for name in (name for name in names if any(self._cells.get(name, ()))):
            column, faults = self._cells[name], []
            filled = [row for row in open_rows if column[row]]
            open_rows = [row for row in open_rows if not column[row]]
            for row in filled:
                try:
                    values[row] = read(name, row, column[row])
                except ValueError as error:
                    faults.append(f"line {self.lines[row]}: {name} {error}")
                    self.drop(row, f"an unreadable or impossible {name} was left out")
            if len(faults) > MOST_UNREADABLE * (len(values) - len(open_rows)):
                raise InputError(f"{self.path}, {faults[0]}")
        return values

    def numbers(self, read: Callable[[str], float], *names: str) -> list[float]:
        """For each row, the value of the first of these cells that is filled in, or NaN."""
        stated = {name: partial(cells.converted, factor=factor) for name, factor in self._factors.items()}
        readers = {name: cache(stated.get(name, read)) for name in names}
        if len(present := [name for name in names if name in self._cells]) == 1:
            with suppress(ValueError):  # Without a fault, there is no row to count or to name.
                column = self._cells[present[0]]
                known = {text: readers[present[0]](text) if text else nan for text in set(column)}
                return list(map(known.__getitem__, column))
        return self._values(names, lambda name, _, text: readers[name](text))

    def times(self, clock: cells.ServiceClock, dates: Sequence[dt.date], *names: str) -> list[float]:
        """Like `numbers`, in seconds on the clock of each row's service date."""
        return self._values(names, lambda _, row, text: clock.seconds(text, dates[row]))

    def dates(self, read: Callable[[str], dt.date], *names: str) -> list[dt.date | None]:
        days = self.numbers(lambda text: read(text).toordinal(), *names)
        known = {day: dt.date.fromordinal(int(day)) for day in set(days) if not isnan(day)}
        return list(map(known.get, days))
