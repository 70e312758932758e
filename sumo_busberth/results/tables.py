"""The tables of a run, with the unit and meaning of every column. The manual is generated from them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from sumo_busberth.results.headways import Headways, headways
from sumo_busberth.results.records import RunResult, Table
from sumo_busberth.results.travel import BusTrip


class Column(NamedTuple):
    kind: type[str | int | float | bool]
    """The type of its values. A value is None where it is unknown or does not apply."""
    unit: str
    meaning: str


ROWS = {
    "visits": "One call of one bus at a chosen stop",
    "trips": "One trip of a bus's roster that calls at a chosen stop, run or not",
    "calls": "One stop of one of those trips, chosen or not",
    "rides": "One person's wait for one bus, and the ride in it",
    "buses": "One vehicle that calls at a chosen stop",
    "headways": "One direction of one line at one chosen stop, with three counted buses or more",
    "signals": "One signal that a bus came to, in a run with priority",
}
"""What a row of each table stands for."""

# Released columns keep their places, so a new column goes at the end of its table.
COLUMNS: dict[str, dict[str, Column]] = {
    "visits": {
        "stop": Column(str, "", "The busStop's id"),
        "bus": Column(str, "", "The vehicle's id"),
        "visit": Column(int, "", "1 for the bus's first call at this stop"),
        "line": Column(str, "", "The line of its trip"),
        "status": Column(str, "", "`served`, `skipped` (as after a teleport) or `unfinished`"),
        "passengers": Column(float, "persons", "Its weight: the mean load before and after, at least 1"),
        "entered": Column(float, "s", "When it entered the control area"),
        "free_arrival": Column(float, "s", "When it would have reached its berth on an empty road"),
        "scheduled": Column(float, "s", "Its timetabled departure"),
        "planned_arrival": Column(
            float,
            "s",
            "Its arrival in the plan that fixed its berth, if it had one",
        ),
        "planned_departure": Column(float, "s", "Its departure in that plan"),
        "planned_berth": Column(int, "", "Its berth in that plan"),
        "arrival": Column(float, "s", "When it came to rest in its berth: SUMO's `started`"),
        "service_end": Column(float, "s", "When service and any hold were over: SUMO's `ended`"),
        "departure": Column(float, "s", "When it moved off"),
        "cleared": Column(float, "s", "When its rear passed the stop's end"),
        "berth": Column(int, "", "Where it stood; 1 is the front berth"),
        "position": Column(float, "m", "Where its front stood, along the lane"),
        "service": Column(float, "s", "Its stay without a hold, a rest or the wait for the timetable"),
        "travel_delay": Column(float, "s", "The time that it lost up to `service_end`, `held` included"),
        "dwelling_delay": Column(float, "s", "The time that it lost from `service_end` to `cleared`"),
        "blocked_before": Column(float, "s", "Time below 1 m/s in a queue headed by a bus in this stop"),
        "blocked_inside": Column(float, "s", "Time standing behind another bus after its service"),
        "halted": Column(bool, "", "Whether it fell below 1 m/s on the way, for any reason"),
        "lateness": Column(float, "s", "By how much `service_end` exceeded `scheduled` plus the tolerance"),
        "boarded": Column(int, "persons", "Those who got on"),
        "alighted": Column(int, "persons", "Those who got off"),
        "fuel": Column(
            float,
            "g",
            "From `entered` to `cleared`, by its emission class. It needs `fuel = true` under `[measures]`.",
        ),
        "advised": Column(bool, "", "Whether it got advice"),
        "left_alone": Column(str, "", "Why it got no advice, or why its advice expired"),
        "held": Column(float, "s", "The time for which a policy or the user's code held it"),
        "held_in_berth": Column(float, "s", "The part of `held` by which its stop was lengthened"),
        "crawling": Column(float, "s", "Time between 0.1 and 3 m/s on the way, but for pulling out and in"),
        "standing": Column(float, "s", "Time at rest from `entered` to `cleared`, outside its stay"),
        "queue": Column(int, "buses", "The longest queue for the stop in which it stood, itself included"),
        "trip": Column(str, "", "The trip on which it left the stop"),
        "rest": Column(float, "s", "Its whole stay, if the stop is a terminus"),
        "counted": Column(
            bool, "", "Whether it arrived in the counted period; at a stop on its own, by `free_arrival`"
        ),
    },
    "trips": {
        "bus": Column(str, "", "The vehicle's id"),
        "line": Column(str, "", "SUMO's `line`, or else a name such as `depot to centre`"),
        "due": Column(float, "s", "When it was meant to start"),
        "departed": Column(float, "s", "When it started"),
        "arrived": Column(float, "s", "When it ended"),
        "trip_time": Column(float, "s", "From `departed`, or from `due` without a terminus, to `arrived`"),
        "stops": Column(int, "", "The calls that it made"),
        "held": Column(float, "s", "The sum of `held` over its visits"),
        "trip": Column(str, "", "SUMO's `tripId`, or else the bus's id and a number"),
        "direction": Column(str, "", "Named after the ends of the direction's most frequent trip"),
        "origin": Column(str, "", "Its first stop"),
        "destination": Column(str, "", "Its last stop"),
        "state": Column(str, "", "`completed`, `under way`, `cut short` or `not started`"),
        "scheduled": Column(float, "s", "The timetabled departure from its first stop"),
        "late_start": Column(float, "s", "How long after `scheduled` it left that stop"),
        "rest": Column(float, "s", "The time that the bus stood at termini since its trip before"),
        "counted": Column(bool, "", "Whether it started in the counted period"),
    },
    "calls": {
        "bus": Column(str, "", "The vehicle's id"),
        "trip": Column(str, "", "The trip's id"),
        "line": Column(str, "", "The trip's line"),
        "direction": Column(str, "", "The trip's direction"),
        "number": Column(int, "", "Its place in the bus's roster, from 0; two trips can share a terminus"),
        "stop": Column(str, "", "The busStop's id"),
        "scheduled": Column(float, "s", "At a timepoint, the departure in the original roster"),
        "arrival": Column(float, "s", "SUMO's `started`; empty if the call was not made"),
        "departure": Column(float, "s", "SUMO's `ended`"),
        "load": Column(int, "persons", "The passengers aboard at the departure"),
    },
    "rides": {
        "person": Column(str, "", "The person's id"),
        "stop": Column(str, "", "Where the person waited; empty for one who entered aboard"),
        "destination": Column(str, "", "The stop, or else the edge, at which the ride ends"),
        "bus": Column(str, "", "The bus that the person took"),
        "trip": Column(str, "", "The trip on which the person boarded"),
        "line": Column(str, "", "That trip's line"),
        "state": Column(str, "", "`arrived`, `waiting`, `under way`, `gave up`, `removed` or `not entered`"),
        "since": Column(float, "s", "When the wait began"),
        "boarded": Column(float, "s", "When the bus moved off with the person"),
        "ended": Column(float, "s", "When the person got off, gave up or was removed"),
        "wait_time": Column(float, "s", "From `since` to `boarded`, or to `ended` without a bus"),
        "ride_time": Column(float, "s", "From `boarded` to `ended`"),
        "journey_time": Column(float, "s", "From `since` to `ended`"),
        "left_behind": Column(bool, "", "Whether a bus that the person could take left without them"),
        "measured": Column(bool, "", "Whether its bus, or else one at its stop, calls at a chosen stop"),
        "counted": Column(bool, "", "Whether the person's first wait began in the counted period"),
    },
    "buses": {
        "bus": Column(str, "", "The vehicle's id"),
        "line": Column(str, "", "The `line` with which it set out"),
        "state": Column(str, "", "`arrived`, `under way`, `removed` or `not entered`"),
        "due": Column(float, "s", "When it was meant to enter"),
        "departed": Column(float, "s", "When it entered"),
        "ended": Column(float, "s", "When it arrived or was removed"),
        "unnamed": Column(int, "persons", "Its riders from `personNumber`"),
    },
    "headways": {
        "line": Column(str, "", "The line"),
        "stop": Column(str, "", "The busStop's id"),
        "headways": Column(
            int, "", "The number of gaps between arrivals, or between departures after a rest"
        ),
        "mean": Column(float, "s", "Their mean"),
        "spread": Column(float, "s", "Their standard deviation"),
        "cv": Column(float, "share", "`spread` over `mean`"),
        "direction": Column(str, "", "The direction"),
        "visit": Column(int, "", "1, unless a trip calls at the stop more than once"),
        "excess_wait": Column(
            float, "s", "Σh²/(2Σh) over the gaps h between departures, less that as planned"
        ),
        "load_cv": Column(float, "share", "The standard deviation of the departing loads over their mean"),
    },
    "signals": {
        "signal": Column(str, "", "The traffic light's id"),
        "buses": Column(int, "", "The buses that were on their way to it"),
        "extensions": Column(int, "", "Greens that ended later for a bus"),
        "extension_seconds": Column(float, "s", "By how much, in all"),
        "early_greens": Column(int, "", "Greens that ended sooner, so that a bus's green came early"),
        "early_seconds": Column(float, "s", "By how much, in all"),
        "largest_shift": Column(float, "s", "The furthest that it was from its program"),
        "left_alone": Column(str, "", "Why it had no priority, for all of the run or a part"),
    },
}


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
            yield (
                trip.bus,
                trip.id,
                trip.line,
                trip.direction,
                number,
                planned.stop,
                planned.scheduled,
                *times,
            )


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
    return {name: Table(tuple(COLUMNS[name]), list(table_rows)) for name, table_rows in rows.items()}
