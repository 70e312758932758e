"""Writes a run's folder: visits.csv, trips.csv, headways.csv, summary.json and run.json."""

import csv
import itertools
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, fields
from pathlib import Path
from typing import Any

from sumo_busberth.errors import InputError
from sumo_busberth.results.headways import Headways, headways
from sumo_busberth.results.measures import summarise
from sumo_busberth.results.records import RunResult, SignalPriority, Visit

FORMAT_VERSION = 1
TRIP_COLUMNS = ("bus", "line", "due", "departed", "arrived", "trip_time", "stops", "held")
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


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


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return int(value)
    if isinstance(value, float):
        return round(value, 4) + 0.0
    if isinstance(value, str) and value.lstrip(" ").startswith(FORMULA_STARTS):
        return "'" + value
    return value


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Writes UTF-8 CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(map(_cell, header))
        writer.writerows(map(_cell, row) for row in rows)


def _write_json(path: Path, data: dict[str, Any]) -> None:
    text = json.dumps({"format_version": FORMAT_VERSION} | data, indent=2, ensure_ascii=False)
    path.write_text(text + "\n", encoding="utf-8")


def _trips(result: RunResult) -> Iterator[tuple[object, ...]]:
    held: defaultdict[str, float] = defaultdict(float)
    for visit in result.visits:
        held[visit.bus] += visit.held
    for trip in result.trips:
        if trip.measured:
            time = None if trip.arrived is None else trip.arrived - trip.due
            yield (
                trip.bus,
                trip.line,
                trip.due,
                trip.departed,
                trip.arrived,
                time,
                len(trip.calls),
                held[trip.bus],
            )


def write_run(result: RunResult, folder: Path) -> None:
    """Writes everything but the report."""
    folder.mkdir(parents=True, exist_ok=True)
    columns = [column.name for column in fields(Visit)]
    write_csv(folder / "visits.csv", columns, ([getattr(v, name) for name in columns] for v in result.visits))
    write_csv(folder / "trips.csv", TRIP_COLUMNS, _trips(result))
    write_csv(folder / "headways.csv", Headways._fields, headways(result))
    if result.priority != "none":
        write_csv(
            folder / "signals.csv", [c.name for c in fields(SignalPriority)], map(astuple, result.signals)
        )
    _write_json(folder / "summary.json", summarise(result))
    _write_json(folder / "run.json", result.provenance)
