"""Writes a run's folder, and reads it again as any release wrote it.

The folder has a CSV file for each table, summary.json and run.json. Where the buses were and which streets
they took is needed only for plots, and lies in paths.json.gz. What an older release did not store stays
empty.
"""

import gzip
import json
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from functools import lru_cache
from operator import itemgetter
from pathlib import Path
from types import NoneType
from typing import Any

from sumo_busberth.control.settings import MeasureSettings
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.csv_table import CsvTable
from sumo_busberth.inputs.suggest import too_new
from sumo_busberth.results.averages import grouped
from sumo_busberth.results.bus_trips import share_trace
from sumo_busberth.results.headways import headways
from sumo_busberth.results.measures import summarise
from sumo_busberth.results.records import (
    RunCounts,
    RunResult,
    SignalPriority,
    StopInfo,
    Stored,
    Table,
    Track,
    Visit,
)
from sumo_busberth.results.tables import COLUMNS, Column, tables
from sumo_busberth.results.travel import (
    BusRecord,
    BusTrip,
    Ride,
    StopTime,
    Street,
    StreetMap,
    StreetSignal,
    Trace,
)
from sumo_busberth.service.trips import PlannedStop

FORMAT_VERSION = 1
NOT_EMPTY = "is not an empty folder; results are never overwritten, so name another"
PATHS = "paths.json.gz"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NEED_QUOTES = frozenset(',"\r\n')


def prepare_folder(path: Path) -> Path:
    """Makes a folder for results, unless it exists and is empty."""
    try:
        if path.exists() and (not path.is_dir() or any(path.iterdir())):
            raise InputError(f"{path} {NOT_EMPTY}")
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the results folder {error.filename}: {error.strerror}") from None
    return path


def _text(value: str) -> str:
    text = "'" + value if value.lstrip(" ").startswith(_FORMULA_STARTS) else value
    return text if _NEED_QUOTES.isdisjoint(text) else '"' + text.replace('"', '""') + '"'


def stored_text(cell: str) -> str:
    """The text of a cell, without the apostrophe that keeps a spreadsheet from running it as a formula."""
    return cell[1:] if cell.startswith("'") and cell[1:].lstrip(" ").startswith(_FORMULA_STARTS) else cell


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


def write_run(result: RunResult, folder: Path) -> dict[str, Any]:
    """Writes everything but the report, and returns the run's summary."""
    folder.mkdir(parents=True, exist_ok=True)
    spreads = headways(result)
    for name, table in tables(result, spreads).items():
        if name != "signals" or result.priority != "none":
            write_csv(folder / f"{name}.csv", *table)
    _write_json(folder / "summary.json", summary := summarise(result, spreads))
    _write_json(folder / "run.json", result.provenance)
    if result.tracks or result.streets:
        _write_paths(result, folder)
    return summary


def _centimetres(positions: Iterable[float]) -> list[int]:
    return [round(100 * metres) for metres in positions]


def _metres(positions: Iterable[int]) -> list[float]:
    return [centimetres / 100 for centimetres in positions]


def _write_paths(result: RunResult, folder: Path) -> None:
    traces = {bus.id: bus.trace for bus in result.buses if bus.trace.times}
    paths = {
        "tracks": [[t.stop, t.bus, t.visit, list(t.times), _centimetres(t.positions)] for t in result.tracks],
        "traces": {bus: [t.times, t.edges, _centimetres(t.positions)] for bus, t in traces.items()},
        "streets": result.streets,
        "map": result.street_map,
    }
    text = json.dumps(paths, separators=(",", ":"), default=vars)
    (folder / PATHS).write_bytes(gzip.compress(text.encode(), compresslevel=1, mtime=0))


def _read_paths(result: RunResult, folder: Path) -> None:
    """Adds them to a result that has its buses and trips, if the folder has any."""
    if not (folder / PATHS).exists():
        return
    paths = json.loads(gzip.decompress((folder / PATHS).read_bytes()))
    result.tracks = [
        Track(stop, bus, visit, times, _metres(places)) for stop, bus, visit, times, places in paths["tracks"]
    ]
    result.streets = [
        Street(**street | {"signals": [StreetSignal(**line) for line in street["signals"]]})
        for street in paths["streets"]
    ]
    result.street_map = StreetMap(**paths.get("map", {}))
    trips = grouped(result.trips, lambda trip: trip.bus)
    for bus in result.buses:
        times, edges, places = paths["traces"].get(bus.id, ([], [], []))
        bus.trace = Trace(times, edges, _metres(places))
        share_trace(bus.trace, trips[bus.id])


Record = dict[str, Any]
BEFORE_THEY_EXISTED: Record = {"counted": True, "visit": 1}
"""What a column would have held in a release that lacks it."""
NO_PLACE = {"lane": "", "start": 0, "end": 0, "bus_length": 12, "passing_length": 0, "passable": False}
"""Stands in for the place of a stop, which the first two releases did not store."""


def _read_json(path: Path) -> Record:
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
        raise InputError(f"{path}: {too_new(version, FORMAT_VERSION)}")
    return dict(data)


def _value(name: str, column: Column, text: str) -> object:
    if column.kind is str:
        return stored_text(text)
    if not text:
        return BEFORE_THEY_EXISTED.get(name)
    try:
        return column.kind(float(text))
    except (ValueError, OverflowError):
        raise ValueError(f"{name} must be a number, not {text[:40]!r}") from None


def _read_table(folder: Path, name: str) -> Table:
    path, columns = folder / f"{name}.csv", COLUMNS[name]
    if not path.exists() and name != "visits":
        return Table(tuple(columns), [])
    first, *others = columns
    rows = []
    try:
        with path.open(newline="", encoding="utf-8", errors="replace") as file:
            table = CsvTable(path, file, [first], others)
            for line, cells in table.rows():
                try:
                    rows.append(tuple(map(_value, columns, columns.values(), cells)))
                except ValueError as error:
                    raise table.error(line, str(error)) from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    return Table(tuple(columns), rows)


def _records(table: Table) -> Iterator[Record]:
    return (dict(zip(table.columns, row, strict=True)) for row in table.rows)


def _known(kind: type, record: Record) -> Record:
    """The values that a dataclass takes. An empty one leaves the field's default."""
    return {field.name: record[field.name] for field in fields(kind) if record.get(field.name) is not None}


def _trips(tables: Mapping[str, Table]) -> Iterator[BusTrip]:
    """The stored trips. The first two releases stored no calls, so their folders give none."""
    calls = grouped(_records(tables["calls"]), itemgetter("bus", "trip"))
    for row in _records(tables["trips"]):
        if trip_calls := calls[row["bus"], row["trip"]]:
            made = [
                StopTime(c["stop"], c["arrival"], c["departure"], c["number"], c["line"], c["load"])
                for c in trip_calls
                if c["arrival"] is not None
            ]
            planned = tuple(PlannedStop(call["stop"], until=call["scheduled"]) for call in trip_calls)
            given = {"id": row["trip"], "planned": planned, "first": trip_calls[0]["number"], "calls": made}
            yield BusTrip(**_known(BusTrip, row), **given, rests=(False, False), measured=True, unnamed=0)


def _buses(table: Table, trips: list[BusTrip]) -> Iterator[BusRecord]:
    calls: defaultdict[str, dict[int, StopTime]] = defaultdict(dict)
    for trip in trips:
        calls[trip.bus].update((call.number, call) for call in trip.calls)
    for name, line, state, due, departed, ended, unnamed in table.rows:
        made = list(calls[name].values())
        yield BusRecord(name, line, (), [], due, departed, unnamed, True, state, ended=ended, calls=made)


def _result(summary: Record, provenance: Record, tables: dict[str, Table]) -> RunResult:
    stops = [
        StopInfo(
            name, berths=stop["berths"], layout=stop.get("layout", "linear"), **stop.get("place", NO_PLACE)
        )
        for name, stop in summary["stops"].items()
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


def read_run(folder: Path, whole: bool = True) -> RunResult:
    """Its figures and tables are the stored ones, and its records are enough for the report's plots.

    Unless it is read `whole`, it has only its figures, headways and signals, which is far quicker.
    """
    summary, provenance = _read_json(folder / "summary.json"), _read_json(folder / "run.json")
    tables = {name: Table(tuple(columns), []) for name, columns in COLUMNS.items()}
    tables |= {name: _read_table(folder, name) for name in (COLUMNS if whole else ("headways", "signals"))}
    try:
        result = _result(summary, provenance, tables)
        if whole:
            _read_paths(result, folder)
    except (KeyError, TypeError, ValueError, AttributeError, OSError, EOFError, zlib.error) as error:
        raise InputError(f"{folder}: the stored run is damaged ({type(error).__name__}: {error})") from None
    return result
