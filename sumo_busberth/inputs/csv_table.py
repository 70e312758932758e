"""Finds the table in a CSV file: its separator, its header and its rows."""

import csv
import io
import logging
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TypeVar

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.fields import decimal_mark, parse_number
from sumo_busberth.inputs.suggest import fold, nearest
from sumo_busberth.inputs.text import read_text
from sumo_busberth.inputs.units import METRES, SECONDS, Range, factor, known_unit, split_unit

_SEPARATORS = ",;\t|"
_HEADER_WITHIN = 50
"""The header is among so many non-empty rows from the top."""
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))
_VERSION = re.compile(r'(?im)^[ "]*# *format[_ -]version[ =:]*(\d{1,9})')
_PLAIN = ("", "s", "sec", "seconds")

_Record = tuple[int, list[str]]


@dataclass(frozen=True)
class CsvFile:
    """The known columns of a table, as trimmed text."""

    path: Path
    separator: str
    rows: dict[int, dict[str, str]]
    """By line number, then by column."""
    header_line: int
    units: dict[str, str]
    """What each column's title has in brackets, if anything."""


def read_csv(
    path: Path, required: Sequence[str], optional: Sequence[str], max_rows: int, version: int | None = None
) -> CsvFile:
    """Skips a title, empty rows and comments. Other columns are ignored, with a warning.

    Given a `version`, it refuses a file whose comment `# format_version = N` states a later one.
    """
    text = read_text(path).translate(_INVISIBLE)
    if version and (stated := _VERSION.search(text)) and int(stated[1]) > version:
        raise InputError(
            f"{path}: the file is version {stated[1]}, "
            f"but this sumo-busberth reads up to {version}; upgrade it"
        )
    separator, header_line = _find_header(path, text, required)
    rows: dict[int, dict[str, str]] = {}
    units, records = _table(path, text, separator, header_line, required, optional)
    for line, cells in records:
        if len(rows) == max_rows:
            raise InputError(f"{path}, line {line}: the file is over the limit of {max_rows} rows")
        rows[line] = cells
    return CsvFile(path, separator, rows, header_line, units)


def stream_csv(
    path: Path, required: Sequence[str], optional: Sequence[str], unused: Sequence[str], max_bytes: int
) -> Iterator[tuple[int, dict[str, str]]]:
    """Like `read_csv`, for a large table that follows a standard: each row's line, and its cells by column.

    `unused` names the standard's other columns, which pass without a warning. A number whose column
    states a unit is converted to seconds or metres.
    """
    text = read_text(path, max_bytes).translate(_INVISIBLE)
    units, records = _table(path, text, *_find_header(path, text, required), required, optional, unused)
    factors = {name: own[1] for name, unit in units.items() if (own := known_unit(unit)) and own[1] != 1}
    return ((line, _converted(cells, factors)) for line, cells in records) if factors else records


def _converted(cells: dict[str, str], factors: dict[str, float]) -> dict[str, str]:
    """A cell that holds no number stays as it is, for the caller to refuse."""
    for name in factors.keys() & cells.keys():
        with suppress(ValueError):
            cells[name] = f"{float(cells[name].replace(',', '.')) * factors[name]:.10g}"
    return cells


def _table(
    path: Path,
    text: str,
    separator: str,
    header_line: int,
    required: Sequence[str],
    optional: Sequence[str],
    unused: Sequence[str] = (),
) -> tuple[dict[str, str], Iterator[tuple[int, dict[str, str]]]]:
    """The units that the header states, and the rows below it."""
    records = _records(path, text, separator, header_line)
    _, header = next(records)
    used = ["" if _name(title) in unused else title for title in header]
    columns = _columns(f"{path}, line {header_line}", used, required, [*required, *optional])
    width = max(i for i, title in enumerate(header) if title) + 1
    last_required = max(columns[name] for name in required)

    def rows() -> Iterator[tuple[int, dict[str, str]]]:
        for line, cells in records:
            if cells[0].startswith("#") and not any(cells[1:]):
                continue
            if len(cells) <= last_required or any(cells[width:]):
                cause = f"the header has {width} columns, but this row has {len(cells)}"
                hint = (
                    "; put a value with a comma in quotes" if separator == "," and any(cells[width:]) else ""
                )
                raise InputError(f"{path}, line {line}: {cause}{hint}")
            yield line, {name: cells[i] for name, i in columns.items() if i < len(cells)}

    return {name: split_unit(header[i])[1] for name, i in columns.items()}, rows()


def _records(path: Path, text: str, separator: str, line: int) -> Iterator[_Record]:
    """The non-empty rows from `line` on, each with the line on which it starts."""
    table = re.sub(rf'" +(?=[{separator}\n]|$)', '"', text.split("\n", line - 1)[-1])
    reader = csv.reader(io.StringIO(table), delimiter=separator, skipinitialspace=True, strict=True)
    first = line
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield line, [" ".join(cell.split()) for cell in cells]
            line = first + reader.line_num
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: not valid CSV ({error}); check the quotes") from None


def _name(title: str) -> str:
    return split_unit(title)[0]


def _names_in(line: str, separator: str, required: Sequence[str]) -> float:
    """How many required columns the line names. One with an ending, as `headway_min`, counts half."""
    names = {_name(title.strip()) for title in line.split(separator, 1000)}
    alike = {own for own in required for name in names if name.startswith(f"{own}_")}
    return len(names & {*required}) + 0.5 * len(alike - names)


def _find_header(path: Path, text: str, required: Sequence[str]) -> tuple[str, int]:
    """The separator and line that give the most column names."""
    filled = ((n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip(_SEPARATORS + " "))
    top = list(islice(filled, _HEADER_WITHIN))
    if not top:
        raise InputError(f"{path}: the file is empty; it needs the header {','.join(required)}")
    count, separator, number = max(
        (
            (_names_in(line, separator, required), separator, n)
            for n, line in top
            for separator in _SEPARATORS
        ),
        key=lambda candidate: candidate[0],
    )
    if count < 1.5:
        raise InputError(
            f"{path}, line {top[0][0]}: no header found; it must be {','.join(required)}, "
            "separated by commas, semicolons or tabs"
        )
    return separator, number


def _hint_with_unit(title: str, names: Sequence[str]) -> str:
    """For a title such as `headway_min`. A hint without its unit would have minutes read as seconds."""
    words = re.findall(r"[^\W_]+|/", title.lower())
    for count in range(len(words) - 1, 0, -1):
        name, unit = "_".join(words[:count]), " ".join(words[count:])
        if name in names and known_unit(unit):
            return f" Did you mean '{name} ({unit})'?"
    return ""


def _columns(place: str, header: list[str], required: Sequence[str], known: list[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    others = []
    # Where a sheet has `headway` and also `headway (min)`, the second is there only for the reader.
    plain = {name for name, unit in map(split_unit, header) if unit.lower() in _PLAIN}
    for i, title in enumerate(header):
        name, unit = split_unit(title)
        if name in known and (name not in plain or unit.lower() in _PLAIN):
            if name in columns:
                raise InputError(f"{place}: the column {name!r} occurs twice")
            columns[name] = i
        elif title:
            others.append(title[:60])
    absent = [name for name in known if name not in columns]
    for title in others:
        if hint := nearest(title, absent):
            raise InputError(f"{place}: unknown column {title!r}.{_hint_with_unit(title, absent) or hint}")
    if missing := [name for name in required if name not in columns]:
        raise InputError(f"{place}: the header lacks {', '.join(missing)}; it needs {','.join(required)}")
    if others:
        logging.getLogger(__name__).warning("%s: ignored columns: %s", place, ", ".join(others[:20]))
    return columns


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
