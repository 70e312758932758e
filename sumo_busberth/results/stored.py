"""Reads a run's folder again, as any release wrote it. What an older release did not store stays empty."""

import csv
import json
import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from sumo_busberth.control.settings import MeasureSettings
from sumo_busberth.errors import InputError
from sumo_busberth.results.columns import COLUMNS, Column
from sumo_busberth.results.files import FORMAT_VERSION, FORMULA_STARTS
from sumo_busberth.results.paths import read_paths
from sumo_busberth.results.records import (
    RunCounts,
    RunResult,
    SignalPriority,
    StopInfo,
    Stored,
    Table,
    Visit,
)
from sumo_busberth.results.travel import Bus, BusTrip, Ride, StopTime
from sumo_busberth.service.trips import PlannedStop

Record = dict[str, Any]
BEFORE_THEY_EXISTED: Record = {"counted": True, "visit": 1}
"""What a column would have held in a release that lacks it."""
NO_PLACE = {
    "lane": "",
    "start": 0.0,
    "end": 0.0,
    "bus_length": 12.0,
    "passing_length": 0.0,
    "passable": False,
}


def _json(path: Path) -> Record:
    try:
        data = json.loads(path.read_text(encoding="utf-8"))
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}); is this the folder of one run?"
        ) from None
    except ValueError as error:
        raise InputError(f"{path}: not valid JSON ({error})") from None
    version = data.pop("format_version", None) if isinstance(data, dict) else None
    if not isinstance(version, int):
        raise InputError(f"{path}: it has no format_version, so sumo-busberth did not write it")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: the file is version {version}, "
            f"but this sumo-busberth reads up to {FORMAT_VERSION}; upgrade it"
        )
    return dict(data)


def _value(name: str, column: Column, row: Mapping[str, str | None]) -> object:
    text = row.get(name)
    if column.kind is str:
        text = text or ""
        return text[1:] if text.startswith("'") and text[1:].lstrip(" ").startswith(FORMULA_STARTS) else text
    if not text:
        return BEFORE_THEY_EXISTED.get(name)
    try:
        return column.kind(float(text))
    except (ValueError, OverflowError):
        raise ValueError(f"{name} must be a number, not {text[:40]!r}") from None


def _table(folder: Path, name: str) -> Table:
    path, columns = folder / f"{name}.csv", COLUMNS[name]
    if not path.exists() and name != "visits":
        return Table(tuple(columns), [])
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            reader = csv.DictReader(file)
            try:
                if (first := next(iter(columns))) not in (reader.fieldnames or ()):
                    raise ValueError(f"the header lacks the column {first}")
                rows = [tuple(_value(key, column, row) for key, column in columns.items()) for row in reader]
            except (ValueError, csv.Error) as error:
                raise InputError(f"{path}, line {max(1, reader.line_num)}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    return Table(tuple(columns), rows)


def _records(table: Table) -> Iterator[Record]:
    return (dict(zip(table.columns, row, strict=True)) for row in table.rows)


def _known(kind: type, record: Record) -> Record:
    """The values that a dataclass takes. An empty one leaves the field's default."""
    return {field.name: record[field.name] for field in fields(kind) if record.get(field.name) is not None}


def _trips(tables: Mapping[str, Table]) -> Iterator[BusTrip]:
    """Only of a folder that has their calls."""
    calls: defaultdict[tuple[str, str], list[Record]] = defaultdict(list)
    for call in _records(tables["calls"]):
        calls[call["bus"], call["trip"]].append(call)
    for row in _records(tables["trips"]):
        if own := calls[row["bus"], row["trip"]]:
            made = [
                StopTime(c["stop"], c["arrival"], c["departure"], c["number"], c["line"], c["load"])
                for c in own
                if c["arrival"] is not None
            ]
            planned = tuple(PlannedStop(call["stop"], until=call["scheduled"]) for call in own)
            given = {"id": row["trip"], "planned": planned, "first": own[0]["number"], "calls": made}
            yield BusTrip(**_known(BusTrip, row), **given, rests=(False, False), measured=True, unnamed=0)


def _buses(table: Table, trips: list[BusTrip]) -> Iterator[Bus]:
    calls: defaultdict[str, dict[int, StopTime]] = defaultdict(dict)
    for trip in trips:
        calls[trip.bus].update((call.number, call) for call in trip.calls)
    for name, line, state, due, departed, ended, unnamed in table.rows:
        yield Bus(
            name,
            line,
            (),
            [],
            due,
            departed,
            unnamed,
            True,
            state,
            ended=ended,
            calls=list(calls[name].values()),
        )


def _result(summary: Record, provenance: Record, tables: dict[str, Table]) -> RunResult:
    stops = [
        StopInfo(name, berths=own["berths"], layout=own.get("layout", "linear"), **own.get("place", NO_PLACE))
        for name, own in summary["stops"].items()
    ]
    visits = [Visit(**_known(Visit, row)) for row in _records(tables["visits"])]
    counts = RunCounts(**_known(RunCounts, summary["figures"]) | {"fallbacks": summary["fallbacks"]})
    result = RunResult(
        summary["policy"], summary["seed"], summary["begin"], summary["end"], stops, visits, [], counts
    )
    result.partial, result.notes, result.provenance = summary["partial_reason"], summary["notes"], provenance
    result.priority, result.arm = summary.get("priority", "none"), summary.get("arm", "")
    result.trips = list(_trips(tables))
    result.buses = list(_buses(tables["buses"], result.trips))
    result.rides = [Ride(**_known(Ride, row)) for row in _records(tables["rides"])]
    result.signals = [SignalPriority(**_known(SignalPriority, row)) for row in _records(tables["signals"])]
    measures = _known(MeasureSettings, provenance.get("settings", {}).get("measures", {}))
    first, last = summary.get("counted", (result.begin, result.end))
    if first < last and (first, last) != (result.begin, result.end):
        measures |= {"count_from": first, "count_to": last}
    result.measures, result.stored = MeasureSettings(**measures), Stored(summary, tables)
    return result


def read_run(folder: Path) -> RunResult:
    """Its figures and tables are the stored ones, and its records are enough for the report's plots."""
    summary, provenance = _json(folder / "summary.json"), _json(folder / "run.json")
    tables = {name: _table(folder, name) for name in COLUMNS}
    try:
        result = _result(summary, provenance, tables)
        read_paths(result, folder)
    except (KeyError, TypeError, ValueError, AttributeError, OSError, EOFError, zlib.error) as error:
        raise InputError(f"{folder}: the stored run is damaged ({type(error).__name__}: {error})") from None
    return result
