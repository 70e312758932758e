"""Finds the table in a CSV file: its separator, its header and its rows."""

import csv
import io
import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.suggest import fold, nearest
from sumo_busberth.inputs.text import read_text

_SEPARATORS = ",;\t|"
_HEADER_WITHIN = 50
"""The header is among so many non-empty rows from the top."""
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))
_VERSION = re.compile(r'(?im)^[ "]*# *format[_ -]version[ =:]*(\d{1,9})')

_Record = tuple[int, list[str]]


@dataclass(frozen=True)
class CsvFile:
    """The known columns of a table, as trimmed text."""

    path: Path
    separator: str
    rows: dict[int, dict[str, str]]
    """By line number, then by column."""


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
    for line, cells in _rows(path, text, separator, header_line, required, optional):
        if len(rows) == max_rows:
            raise InputError(f"{path}, line {line}: the file is over the limit of {max_rows} rows")
        rows[line] = cells
    return CsvFile(path, separator, rows)


def stream_csv(
    path: Path, required: Sequence[str], optional: Sequence[str], unused: Sequence[str], max_bytes: int
) -> Iterator[tuple[int, dict[str, str]]]:
    """Like `read_csv`, for a large table that follows a standard: each row's line, and its cells by column.

    `unused` names the standard's other columns, which pass without a warning.
    """
    text = read_text(path, max_bytes).translate(_INVISIBLE)
    return _rows(path, text, *_find_header(path, text, required), required, optional, unused)


def _rows(
    path: Path,
    text: str,
    separator: str,
    header_line: int,
    required: Sequence[str],
    optional: Sequence[str],
    unused: Sequence[str] = (),
) -> Iterator[tuple[int, dict[str, str]]]:
    records = _records(path, text, separator, header_line)
    _, header = next(records)
    used = ["" if _name(title) in unused else title for title in header]
    columns = _columns(f"{path}, line {header_line}", used, required, [*required, *optional])
    width = max(i for i, title in enumerate(header) if title) + 1
    last_required = max(columns[name] for name in required)
    for line, cells in records:
        if cells[0].startswith("#") and not any(cells[1:]):
            continue
        if len(cells) <= last_required or any(cells[width:]):
            hint = "; put a value with a comma in quotes" if separator == "," and any(cells[width:]) else ""
            raise InputError(
                f"{path}, line {line}: the header has {width} columns, but this row has {len(cells)}{hint}"
            )
        yield line, {name: cells[i] for name, i in columns.items() if i < len(cells)}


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
    """A column's title may end in the unit of seconds."""
    return fold(re.sub(r"(?i)[(\[](s|sec|seconds)[)\]]$", "", title.strip(" \"'#")))


def _find_header(path: Path, text: str, required: Sequence[str]) -> tuple[str, int]:
    """The separator and line that give the most column names."""
    filled = ((n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip(_SEPARATORS + " "))
    top = list(islice(filled, _HEADER_WITHIN))
    if not top:
        raise InputError(f"{path}: the file is empty; it needs the header {','.join(required)}")
    count, separator, number = max(
        (
            (len({_name(title.strip()) for title in line.split(separator, 1000)} & {*required}), separator, n)
            for n, line in top
            for separator in _SEPARATORS
        ),
        key=lambda candidate: candidate[0],
    )
    if count < 2:
        raise InputError(
            f"{path}, line {top[0][0]}: no header found; it must be {','.join(required)}, "
            "separated by commas, semicolons or tabs"
        )
    return separator, number


def _columns(place: str, header: list[str], required: Sequence[str], known: list[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    others = []
    for i, title in enumerate(header):
        if (name := _name(title)) in columns:
            raise InputError(f"{place}: the column {name!r} occurs twice")
        if name in known:
            columns[name] = i
        elif title:
            others.append(title[:60])
    absent = [name for name in known if name not in columns]
    for title in others:
        if hint := nearest(title, absent):
            raise InputError(f"{place}: unknown column {title!r}.{hint}")
    if missing := [name for name in required if name not in columns]:
        raise InputError(f"{place}: the header lacks {', '.join(missing)}; it needs {','.join(required)}")
    if others:
        logging.getLogger(__name__).warning("%s: ignored columns: %s", place, ", ".join(others[:20]))
    return columns
