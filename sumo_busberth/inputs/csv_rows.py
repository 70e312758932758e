"""The rows of a CSV table, whose cells are read one by one and whose errors name file and line."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.csv_file import CsvFile, read_csv
from sumo_busberth.inputs.numbers import decimal_mark, parse_number
from sumo_busberth.inputs.suggest import fold, nearest
from sumo_busberth.inputs.units import METRES, SECONDS, Range, factor

T = TypeVar("T")
Ranges = Mapping[str, Range]
"""Of each column that holds numbers."""

MAX_NAME = 60
_SUMMARIES = ("total", "totals", "grand_total", "sum", "average", "mean")
_LARGER = {SECONDS: "min", METRES: "km"}


@dataclass(frozen=True)
class TableRow:
    """A cell that is empty or absent takes the `default`; without one it is an error."""

    path: Path
    line: int
    cells: Mapping[str, str]
    ranges: Ranges
    decimal_mark: str | None
    units: Mapping[str, str]
    """As the header states them."""

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: {cause}")

    def has(self, column: str) -> bool:
        return bool(self.cells.get(column))

    def _cell(self, column: str) -> str:
        if not self.has(column):
            raise self.error(f"{column} is empty")
        return self.cells[column]

    def name(self, column: str) -> str:
        text = self._cell(column)
        if fold(text).rstrip(":") in _SUMMARIES:
            raise self.error(f"{text!r} looks like a summary row; delete it, or rename the {column}")
        if len(text) > MAX_NAME or re.search("[\x7f-\x9f\ufffe\uffff]", text):
            raise self.error(f"{column} must be at most {MAX_NAME} printable characters, not {text[:40]!r}")
        return text

    def number(self, column: str, default: float | None = None) -> float:
        if default is not None and not self.has(column):
            return default
        try:
            value = parse_number(self._cell(column), self.decimal_mark)
        except ValueError as error:
            raise self.error(f"{column} {error}") from None
        allowed, stated = self.ranges[column], self.units[column]
        value = round(value * factor(stated, allowed.unit), 9)
        if not allowed.low <= value <= allowed.high:
            written = f"{self.cells[column][:40]} {stated}".rstrip()
            if value < 0 <= allowed.low:
                raise self.error(f"{column} must not be negative, but is {written}")
            larger = _LARGER.get(allowed.unit) if 0 < value < allowed.low and not stated else None
            hint = f"; if that is in {larger}, write '{column} ({larger})' in the header" if larger else ""
            raise self.error(f"{column} must be {allowed}, not {written}{hint}")
        return value

    def whole(self, column: str) -> int:
        if (value := self.number(column)) != int(value):
            raise self.error(f"{column} must be a whole number, not {self.cells[column][:40]}")
        return int(value)

    def one_of(self, column: str, options: Mapping[str, T], what: str = "") -> T:
        """The option that the cell names, whatever its letter case. `what` stands for the list of them."""
        text = self._cell(column)
        for name, option in options.items():
            if fold(name) == fold(text):
                return option
        wanted = what or f"one of {', '.join(options)}"
        raise self.error(f"{column} must be {wanted}, not {text[:MAX_NAME]!r}.{nearest(text, options)}")


def read_rows(
    path: Path,
    required: Sequence[str],
    optional: Sequence[str],
    ranges: Ranges,
    max_rows: int,
    version: int = 1,
) -> list[TableRow]:
    """At least one row. Raises InputError."""
    file = read_csv(path, required, optional, max_rows, version)
    if not file.rows:
        raise InputError(f"{path}: there is no row below the header")
    return table_rows(file, ranges)


def table_rows(file: CsvFile, ranges: Ranges) -> list[TableRow]:
    """Raises InputError for a unit that does not suit its column."""
    for column in (column for column in file.units if column in ranges):
        try:
            factor(file.units[column], ranges[column].unit)
        except ValueError as error:
            raise InputError(f"{file.path}, line {file.header_line}: {column} {error}") from None
    numbers = (cell for row in file.rows.values() for column, cell in row.items() if column in ranges)
    mark = decimal_mark(numbers, usual="," if file.separator == ";" else ".")
    return [TableRow(file.path, line, cells, ranges, mark, file.units) for line, cells in file.rows.items()]


def check_unique(rows: Sequence[TableRow], keys: Iterable[str], what: str) -> None:
    """Each row has one key. Those that differ only in letter case or word gaps are the same."""
    lines: dict[str, int] = {}
    for row, key in zip(rows, keys, strict=True):
        if (first := lines.setdefault(fold(key), row.line)) != row.line:
            raise row.error(f"{what} {key!r} is already on line {first}")
