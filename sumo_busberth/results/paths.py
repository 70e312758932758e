"""Keeps what only the plots need in a run's folder: where the buses were, and the streets that they took."""

import gzip
import json
from collections.abc import Iterable
from pathlib import Path

from sumo_busberth.results.averages import grouped
from sumo_busberth.results.bus_trips import share_trace
from sumo_busberth.results.records import RunResult, Track
from sumo_busberth.results.travel import StopLine, Street, StreetMap, Trace

FILE = "paths.json.gz"


def _centimetres(positions: Iterable[float]) -> list[int]:
    return [round(100 * metres) for metres in positions]


def _metres(positions: Iterable[int]) -> list[float]:
    return [centimetres / 100 for centimetres in positions]


def write_paths(result: RunResult, folder: Path) -> None:
    traces = {bus.id: bus.trace for bus in result.buses if bus.trace.times}
    paths = {
        "tracks": [[t.stop, t.bus, t.visit, list(t.times), _centimetres(t.positions)] for t in result.tracks],
        "traces": {bus: [t.times, t.edges, _centimetres(t.positions)] for bus, t in traces.items()},
        "streets": result.streets,
        "map": result.street_map,
    }
    text = json.dumps(paths, separators=(",", ":"), default=vars)
    (folder / FILE).write_bytes(gzip.compress(text.encode(), compresslevel=1, mtime=0))


def read_paths(result: RunResult, folder: Path) -> None:
    """Adds them to a result that has its buses and trips, if the folder has any."""
    if not (folder / FILE).exists():
        return
    paths = json.loads(gzip.decompress((folder / FILE).read_bytes()))
    result.tracks = [
        Track(stop, bus, visit, times, _metres(places)) for stop, bus, visit, times, places in paths["tracks"]
    ]
    result.streets = [
        Street(**street | {"signals": [StopLine(**line) for line in street["signals"]]})
        for street in paths["streets"]
    ]
    result.street_map = StreetMap(**paths.get("map", {}))
    trips = grouped(result.trips, lambda trip: trip.bus)
    for bus in result.buses:
        times, edges, places = paths["traces"].get(bus.id, ([], [], []))
        bus.trace = Trace(times, edges, _metres(places))
        share_trace(bus.trace, trips[bus.id])
