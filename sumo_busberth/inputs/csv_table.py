"""The one reader of CSV tables: those that people type, those of feeds and records, and our own results.

`CsvTable` finds the separator and the header, and streams the rows, since a feed can have millions.
`open_table` gives it a user's file, and `read_rows` turns a small one into rows with units and ranges.
"""

import csv
import io
import logging
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice, product
from operator import itemgetter
from pathlib import Path
from typing import Any, TextIO, TypeVar, get_args

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.fields import decimal_mark, parse_number, seconds
from sumo_busberth.inputs.suggest import fold, nearest, too_new
from sumo_busberth.inputs.text import MAX_BYTES, read_text
from sumo_busberth.inputs.units import METRES, SECONDS, factor, known_unit, split_unit
from sumo_busberth.ranges import Range

_SEPARATORS = ",;\t|"
_HEADER_WITHIN = 100
"""The number of lines at the top of a file in which the header is sought."""
_LONGEST_LINE = 1_000_000
"""Characters that are read at once, so that a file without line ends cannot fill the memory."""
_NOT_CSV = "not valid CSV ({}); check the quotes"
_SPACE_AFTER_QUOTE = re.compile(rf'" +(?=[{_SEPARATORS}\n]|$)')
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))
_VERSION = re.compile(r'(?im)^[ "]*# *format[_ -]version[ =:]*(\d{1,9})')
_PLAIN = ("", "s", "sec", "seconds")


def _names_in(line: str, separator: str, columns: Sequence[str]) -> float:
    """How many of the columns the line names. One with an ending, as `headway_min`, counts half."""
    names = {split_unit(title.strip())[0] for title in line.split(separator, 1000)}
    alike = {column for column in columns for name in names if name.startswith(f"{column}_")}
    return len(names & {*columns}) + 0.5 * len(alike - names)


def _swallows_row(cells: list[str], separator: str, width: int) -> bool:
    """Whether a cell of several lines holds what looks like a row of its own."""
    return any(text.count(separator) >= width - 1 for cell in cells for text in cell.splitlines()[1:])


def _hint_with_unit(title: str, names: Sequence[str]) -> str:
    """For a title such as `headway_min`. A hint without its unit would have minutes read as seconds."""
    words = re.findall(r"[^\W_]+|/", title.lower())
    for count in range(len(words) - 1, 0, -1):
        name, unit = "_".join(words[:count]), " ".join(words[count:])
        if name in names and known_unit(unit):
            return f" Did you mean '{name} ({unit})'?"
    return ""


class CsvTable:
    """A table whose header has been found. A title above it, empty rows and comments are skipped."""

    def __init__(
        self, path: Path, text: TextIO, required: Sequence[str], optional: Sequence[str], strict: bool = False
    ) -> None:
        """With `strict`, text after a closing quote is an error. Raises InputError."""
        self.path, self.names, self._required = path, (*required, *optional), required
        lines = iter(partial(text.readline, _LONGEST_LINE), "")
        top = [line.lstrip("\ufeff") for line in islice(lines, _HEADER_WITHIN)]
        self.separator, self.header_line = self._find_header(top)
        below = chain(top[self.header_line - 1 :], lines)
        self._reader = csv.reader(below, delimiter=self.separator, skipinitialspace=True, strict=strict)
        try:
            self._header = [" ".join(title.split()) for title in next(self._reader)]
        except csv.Error as error:
            raise self.error(self.header_line, _NOT_CSV.format(error)) from None
        self._columns = self._find_columns()
        self.units = {name: split_unit(self._header[place])[1] for name, place in self._columns.items()}
        """For each column that is there, what its title has in brackets, if anything."""

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {cause}")

    def _find_header(self, top: Sequence[str]) -> tuple[str, int]:
        """The separator and the line that name the most required columns, and then the most others."""
        filled = [(number, line) for number, line in enumerate(top, 1) if line.strip(_SEPARATORS + " \r\n")]
        wanted = ",".join(self._required)
        if not filled:
            raise InputError(f"{self.path}: the file is empty; it needs the header {wanted}")
        scores = {}
        for (number, line), separator in product(filled, _SEPARATORS):
            score = [_names_in(line, separator, names) for names in (self._required, self.names)]
            scores[separator, number] = score
            if score[1] == len(self.names):  # No later line can name more.
                break
        required, in_all = scores[best := max(scores, key=scores.__getitem__)]
        if required < len(self._required) and not (required and in_all >= 1.5):
            cause = f"no header found; it must have {wanted}, with commas, semicolons or tabs between columns"
            raise self.error(filled[0][0], cause)
        return best

    def _find_columns(self) -> dict[str, int]:
        titles, columns = list(map(split_unit, self._header)), {}
        # Where a sheet has `headway` and also `headway (min)`, the second is there only for the reader.
        plain = {name for name, unit in titles if unit.lower() in _PLAIN}
        for place, (name, unit) in enumerate(titles):
            if name in self.names and (name not in plain or unit.lower() in _PLAIN):
                if name in columns:
                    raise self.error(self.header_line, f"the column {name!r} occurs twice")
                columns[name] = place
        return columns

    def check_other_columns(self, unused: Collection[str] = ()) -> None:
        """Refuses a title that looks like a mistyped one, and warns of others that are not in `unused`."""
        others = [
            title[:60]
            for place, title in enumerate(self._header)
            if title and place not in self._columns.values() and split_unit(title)[0] not in unused
        ]
        absent = [name for name in self.names if name not in self._columns]
        for title in others:
            if hint := nearest(title, absent):
                cause = f"unknown column {title!r}.{_hint_with_unit(title, absent) or hint}"
                raise self.error(self.header_line, cause)
        if others and not set(absent) & set(self._required):
            ignored = ", ".join(others[:20])
            logging.getLogger(__name__).warning(
                "%s, line %d: ignored columns: %s", self.path, self.header_line, ignored
            )

    def rows(self) -> Iterator[tuple[int, tuple[str, ...]]]:
        """Each row's line, and its cells in the order of `names`, which may have spaces at the end.

        An optional column that is absent gives empty cells.
        """
        if missing := [name for name in self._required if name not in self._columns]:
            cause = f"the header lacks {', '.join(missing)}; it needs {','.join(self._required)}"
            raise self.error(self.header_line, cause)
        width = max(place for place, title in enumerate(self._header) if title) + 1
        least = max(self._columns[name] for name in self._required) + 1
        pick = itemgetter(*(self._columns.get(name, width) for name in self.names))
        reader, above = self._reader, self.header_line - 1
        line = above + reader.line_num
        try:
            for cells in reader:
                start, line = line + 1, above + reader.line_num
                if start != line and _swallows_row(cells, self.separator, width):
                    raise self.error(start, "a quote is opened here but not closed")
                if len(cells) != width or not cells[0][:1].isalnum():  # Few rows need this closer look.
                    filled = [place for place, cell in enumerate(cells) if cell.replace("\x1a", "").strip()]
                    if not filled or (filled == [0] and cells[0].startswith("#")):
                        continue
                    if len(cells) < least or filled[-1] >= width:
                        cause = f"the header has {width} columns, but this row has {len(cells)}"
                        stray_comma = self.separator == "," and filled[-1] >= width
                        raise self.error(start, cause + "; put a value with a comma in quotes" * stray_comma)
                    cells = (cells + [""] * width)[:width]
                cells.append("")
                yield start, pick(cells)
        except csv.Error as error:
            raise self.error(line + 1, _NOT_CSV.format(error)) from None

    def records(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's line, and its trimmed cells by the name of each column that is there."""
        present = [(name, place) for place, name in enumerate(self.names) if name in self._columns]
        for line, cells in self.rows():
            yield line, {name: " ".join(cells[place].split()) for name, place in present}


def open_table(
    path: Path,
    required: Sequence[str],
    optional: Sequence[str],
    unused: Collection[str] = (),
    max_bytes: int = MAX_BYTES,
    version: int | None = None,
) -> CsvTable:
    """A table that a person may have typed. `unused` names other columns that pass without a warning.

    Given a `version`, it refuses a file whose comment `# format_version = N` states a later one.
    """
    text = read_text(path, max_bytes).translate(_INVISIBLE)
    if version and (stated := _VERSION.search(text)) and int(stated[1]) > version:
        raise InputError(f"{path}: {too_new(stated[1], version)}")
    table = CsvTable(path, io.StringIO(_SPACE_AFTER_QUOTE.sub('"', text)), required, optional, strict=True)
    table.check_other_columns(unused)
    return table


T = TypeVar("T")
Ranges = Mapping[str, Range]
"""The allowed range of each column that holds numbers."""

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
    """The unit that the header states for each column, or an empty text."""

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: {cause}")

    def has(self, column: str) -> bool:
        return bool(self.cells.get(column))

    def _cell(self, column: str) -> str:
        if not self.has(column):
            raise self.error(f"{column} is empty")
        return self.cells[column]

    def id(self, column: str) -> str:
        """The cell that tells rows apart."""
        if fold(text := self._cell(column)).rstrip(":") in _SUMMARIES:
            raise self.error(f"{text!r} looks like a summary row; delete it, or rename the {column}")
        return text

    def name(self, column: str) -> str:
        """An id that SUMO and the reports can show."""
        text = self.id(column)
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
        written = f"{self.cells[column][:40]} {stated}".rstrip()
        if fault := allowed.fault(value, written):
            if value < 0 <= allowed.low:
                raise self.error(f"{column} must not be negative, but is {written}")
            larger = _LARGER.get(allowed.unit) if 0 < value < allowed.low and not stated else None
            hint = f"; if that is in {larger}, write '{column} ({larger})' in the header" if larger else ""
            raise self.error(f"{column} {fault}{hint}")
        return value

    def whole(self, column: str) -> int:
        if (value := self.number(column)) != int(value):
            raise self.error(f"{column} must be a whole number, not {self.cells[column][:40]}")
        return int(value)

    def optional(self, column: str) -> float | None:
        return self.number(column) if self.has(column) else None

    def clock(self, column: str) -> int:
        """A time of day, as seconds after midnight."""
        try:
            return seconds(self.cells.get(column, ""), column)
        except ValueError as error:
            raise self.error(str(error)) from None

    def word(self, column: str, kind: object) -> Any:
        """One of the words of a Literal."""
        return self.one_of(column, {word: word for word in get_args(kind)})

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
    """The rows of a small table, which must have at least one. Raises InputError."""
    table = open_table(path, required, optional, version=version)
    rows = dict(islice(table.records(), max_rows + 1))
    if len(rows) > max_rows:
        raise table.error(max(rows), f"the file is over the limit of {max_rows} rows")
    if not rows:
        raise InputError(f"{path}: there is no row below the header")
    for column in (column for column in table.units if column in ranges):
        try:
            factor(table.units[column], ranges[column].unit)
        except ValueError as error:
            raise table.error(table.header_line, f"{column} {error}") from None
    numbers = (cell for row in rows.values() for column, cell in row.items() if column in ranges)
    mark = decimal_mark(numbers, usual="," if table.separator == ";" else ".")
    return [TableRow(path, line, cells, ranges, mark, table.units) for line, cells in rows.items()]


def check_unique(rows: Sequence[TableRow], keys: Iterable[str], what: str) -> None:
    """Each row has one key. Those that differ only in letter case or word gaps are the same."""
    lines: dict[str, int] = {}
    for row, key in zip(rows, keys, strict=True):
        if (first := lines.setdefault(fold(key), row.line)) != row.line:
            raise row.error(f"{what} {key!r} is already on line {first}")
