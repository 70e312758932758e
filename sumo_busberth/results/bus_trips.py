"""Divides what each bus did into the trips of its roster."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from sumo_busberth.control.settings import MeasureSettings
from sumo_busberth.results.travel import BusRecord, BusTrip, Trace
from sumo_busberth.service.lines import Pattern, directions, line_names, line_pattern
from sumo_busberth.service.roster import block_of, is_rest
from sumo_busberth.service.trips import Block, PlannedStop


def _has_termini(block: Block, termini: Collection[str]) -> tuple[bool, bool]:
    """Whether the bus's trips start at their first stop, and whether they end at their last."""
    if len(block.trips) > 1:
        return True, True
    first, *others = block.trips[0].stops
    starts = bool(others) and (bool(first.trip_id) or is_rest(first, termini))
    return starts, bool(others) and (starts or others[-1].ends_trip or is_rest(others[-1], termini))


def _rests_at(call: PlannedStop, termini: Collection[str]) -> bool:
    """Of the first or last stop of a trip. A bus that only serves there and goes on does not rest."""
    return is_rest(call, termini) or call.until is not None or call.ends_trip


def _time(trip: BusTrip, bus: BusRecord, from_stop: bool, to_stop: bool) -> None:
    """Sets the trip's state and its times."""
    last = trip.first + len(trip.planned) - 1
    reached = bus.calls[-1].number if bus.calls else -1
    trip.due, trip.departed = (trip.scheduled, trip.left) if from_stop else (bus.due, bus.departed)
    if not to_stop:
        trip.arrived = bus.ended if bus.state == "arrived" else None
    elif trip.calls and trip.calls[-1].number == last:
        trip.arrived = trip.calls[-1].started
    start = trip.departed if from_stop else trip.due
    if start is not None and trip.arrived is not None:
        trip.state, trip.trip_time = "completed", trip.arrived - start
    elif trip.departed is not None or reached > trip.first:
        over = bus.ended is not None or (to_stop and reached >= last)
        trip.state = "cut short" if over else "under way"


def _start(trip: BusTrip, bus: BusRecord, from_stop: bool) -> float | None:
    """The time by which a trip is counted. One that never left has the time at which it should have."""
    times = (trip.departed, trip.due, *(call.started for call in trip.calls[:1])) if from_stop else (bus.due,)
    return next((time for time in times if time is not None), None)


def _turn(before: BusTrip, trip: BusTrip) -> None:
    """Sets the rest and the dead run between two trips of a bus."""
    if before.arrived is None or trip.departed is None:
        return
    end, start = before.calls[-1], trip.calls[0]
    if end.number != start.number:
        trip.dead_run = start.started - (start.started if end.ended is None else end.ended)
    trip.rest = trip.departed - before.arrived - trip.dead_run


def share_trace(trace: Trace, trips: Sequence[BusTrip]) -> None:
    """Gives each trip of a bus its part of the bus's trace, up to the first call of the next trip."""
    begun = [*trips[:1], *(trip for trip in trips[1:] if trip.calls)]
    cuts = [0, *(bisect_left(trace.times, trip.calls[0].started) for trip in begun[1:]), len(trace.times)]
    for trip, (first, last) in zip(begun, pairwise(cuts), strict=False):
        part = slice(first, last + 1)
        trip.trace = Trace(trace.times[part], trace.edges[part], trace.positions[part])


def _trips_of(
    bus: BusRecord, block: Block, chosen: Collection[str], termini: Collection[str], measures: MeasureSettings
) -> Iterator[BusTrip]:
    from_stop, to_stop = _has_termini(block, termini)
    before = None
    for planned in block.trips:
        stops = planned.stops
        calls = [call for call in bus.calls if planned.first <= call.number <= planned.last]
        rests = from_stop and _rests_at(stops[0], termini), to_stop and _rests_at(stops[-1], termini)
        measured = any(call.stop in chosen for call in stops)
        trip = BusTrip(
            planned.id, bus.id, planned.line, "", stops, planned.first, calls, rests, measured, bus.unnamed
        )
        _time(trip, bus, from_stop, to_stop)
        start = _start(trip, bus, from_stop)
        trip.counted = measures.counts(start) if start is not None else measures.count_to is None
        if (
            bus.joined_late
            and not before
            and from_stop
            and not (stops[0].trip_id or is_rest(stops[0], termini))
        ):
            trip.counted = False  # only the end of this trip was seen
        if before:
            _turn(before, trip)
        yield (before := trip)


def trips_of(
    buses: Sequence[BusRecord], chosen: Collection[str], termini: Collection[str], measures: MeasureSettings
) -> list[BusTrip]:
    """Every trip of every roster, run or not, with its line and direction."""
    trips: list[BusTrip] = []
    unnamed: list[tuple[BusTrip, Pattern]] = []
    for bus in buses:
        block = block_of(bus.id, bus.line, bus.roster, termini=termini)
        bus_trips = list(_trips_of(bus, block, chosen, termini, measures)) if block.trips else []
        unnamed += [
            (t, line_pattern(block, plan))
            for t, plan in zip(bus_trips, block.trips, strict=True)
            if not t.line
        ]
        share_trace(bus.trace, bus_trips)
        trips += bus_trips
    names = line_names(pattern for _, pattern in unnamed)
    for trip, pattern in unnamed:
        trip.line = names[pattern]
    by_line: defaultdict[str, list[tuple[BusTrip, Pattern]]] = defaultdict(list)
    for trip in trips:
        by_line[trip.line].append((trip, tuple([call.stop for call in trip.planned])))
    for of_line in by_line.values():
        ways = directions(pattern for _, pattern in of_line)
        for trip, pattern in of_line:
            trip.direction = ways[pattern]
    return trips


class UnnamedRiders:
    """The time of the riders of `personNumber`, who are aboard from their bus's entry to its exit."""

    def __init__(self, termini: Collection[str], measures: MeasureSettings) -> None:
        self._termini, self._measures = termini, measures
        self._single: dict[tuple[str, int], bool] = {}

    def _makes_one_trip(self, bus: BusRecord) -> bool:
        key = bus.id, len(bus.roster)
        if key not in self._single:
            self._single[key] = len(block_of(bus.id, bus.line, bus.roster, termini=self._termini).trips) < 2
        return self._single[key]

    def _seconds_of(self, bus: BusRecord, time: float) -> float:
        """A single trip counts whole or not at all. A bus with several counts during the counted period."""
        measures, end = self._measures, time if bus.ended is None else bus.ended
        if self._makes_one_trip(bus):
            return (end - bus.due) * measures.counts(bus.due)
        last = end if measures.count_to is None else min(end, measures.count_to)
        return max(0.0, last - max(bus.due, measures.count_from or 0.0))

    def seconds(self, buses: Sequence[BusRecord], time: float) -> float:
        return sum(bus.unnamed * self._seconds_of(bus, time) for bus in buses if bus.unnamed)
