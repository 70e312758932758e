"""Writes a run's folder: a CSV file for each table, summary.json and run.json."""

import itertools
import json
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path
from types import NoneType
from typing import Any

from sumo_busberth.errors import InputError
from sumo_busberth.results.headways import headways
from sumo_busberth.results.measures import summarise
from sumo_busberth.results.paths import write_paths
from sumo_busberth.results.records import RunResult
from sumo_busberth.results.tables import tables

FORMAT_VERSION = 1
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NEED_QUOTES = frozenset(',"\r\n')


def prepare_folder(path: Path | None, name: str) -> Path:
    """An empty folder for results: `path`, or else the first free one of results/NAME-1, -2, ..."""
    try:
        if path is None:
            Path("results").mkdir(exist_ok=True)
            for number in itertools.count(1):
                path = Path("results") / f"{name}-{number}"
                try:
                    path.mkdir()
                except FileExistsError:
                    continue
                break
        assert path is not None
        if path.exists() and (not path.is_dir() or any(path.iterdir())):
            raise InputError(f"{path} is not an empty folder; results are never overwritten, so name another")
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the results folder {error.filename}: {error.strerror}") from None
    return path


def _text(value: str) -> str:
    text = "'" + value if value.lstrip(" ").startswith(FORMULA_STARTS) else value
    return text if _NEED_QUOTES.isdisjoint(text) else '"' + text.replace('"', '""') + '"'


def _cell(value: object) -> str:
    """A number keeps at most four decimals."""
    if isinstance(value, float):
        text = f"{value:z.4f}".rstrip("0")
        return text + "0" if text[-1] == "." else text
    if isinstance(value, str):
        return _text(value)
    return "" if value is None else str(int(value) if isinstance(value, bool) else value)


def _cells(column: Sequence[object]) -> Iterable[str]:
    """Most values occur many times in their column, so each is turned into text once."""
    if len({*map(type, column)} - {NoneType}) > 1:  # As keys, 1, 1.0 and True would be the same.
        return map(lru_cache(maxsize=None, typed=True)(_cell), column)
    return map({value: _cell(value) for value in set(column)}.__getitem__, column)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Writes UTF-8 CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    cells = zip(*map(_cells, zip(*rows, strict=True)), strict=True)
    lines = (",".join(map(_text, header)), *map(",".join, cells), "")
    path.write_text("\r\n".join(lines), encoding="utf-8", newline="")


def _write_json(path: Path, data: dict[str, Any]) -> None:
    text = json.dumps({"format_version": FORMAT_VERSION} | data, indent=2, ensure_ascii=False)
    path.write_text(text + "\n", encoding="utf-8")


def write_run(result: RunResult, folder: Path) -> None:
    """Writes everything but the report."""
    folder.mkdir(parents=True, exist_ok=True)
    spreads = headways(result)
    for name, table in tables(result, spreads).items():
        if name != "signals" or result.priority != "none":
            write_csv(folder / f"{name}.csv", *table)
    _write_json(folder / "summary.json", summarise(result, spreads))
    _write_json(folder / "run.json", result.provenance)
    if result.tracks or result.streets:
        write_paths(result, folder)
