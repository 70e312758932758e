"""The tables of a run, with the columns that `results.columns` describes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter
from typing import Any

from sumo_busberth.results.columns import COLUMNS
from sumo_busberth.results.headways import Headways, headways
from sumo_busberth.results.records import RunResult, Table
from sumo_busberth.results.travel import BusTrip

Row = tuple[Any, ...]


def _attributes(table: str, records: Iterable[object]) -> list[Row]:
    """For records whose attributes have the names of the table's columns."""
    return list(map(attrgetter(*COLUMNS[table]), records))


def _trip_rows(trips: Sequence[BusTrip], result: RunResult) -> Iterator[Row]:
    held: defaultdict[tuple[str, str], float] = defaultdict(float)
    for visit in result.visits:
        held[visit.bus, visit.trip] += visit.held
    for trip in trips:
        worked_out = {
            "trip": trip.id,
            "stops": len(trip.calls),
            "held": held[trip.bus, trip.id],
            "origin": trip.planned[0].stop,
            "destination": trip.planned[-1].stop,
        }
        yield tuple(
            worked_out[name] if name in worked_out else getattr(trip, name) for name in COLUMNS["trips"]
        )


def _call_rows(trips: Sequence[BusTrip]) -> Iterator[Row]:
    for trip in trips:
        made = {call.number: (call.started, call.ended, call.load) for call in trip.calls}
        for number, planned in enumerate(trip.planned, trip.first):
            times = made.get(number, (None, None, None))
            yield trip.bus, trip.id, trip.line, trip.direction, number, planned.stop, planned.until, *times


def tables(result: RunResult, spreads: Sequence[Headways] | None = None) -> dict[str, Table]:
    """By name. `spreads` saves working out the run's headways again."""
    if result.stored:
        return result.stored.tables
    trips = [trip for trip in result.trips if trip.measured]
    rows: dict[str, Iterable[Row]] = {
        "visits": _attributes("visits", result.visits),
        "trips": _trip_rows(trips, result),
        "calls": _call_rows(trips),
        "rides": _attributes("rides", result.rides),
        "buses": [
            (b.id, b.line, b.state, b.due, b.departed, b.ended, b.unnamed) for b in result.buses if b.measured
        ],
        "headways": _attributes("headways", spreads or headways(result)),
        "signals": _attributes("signals", result.signals),
    }
    return {name: Table(tuple(COLUMNS[name]), list(own)) for name, own in rows.items()}
