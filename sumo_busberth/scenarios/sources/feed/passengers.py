"""Passengers between pairs of stops, from counts at the stops or from an assumption."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sumo_busberth.inputs.gtfs.timetable import FeedTrip
from sumo_busberth.scenarios.geometry import Array
from sumo_busberth.scenarios.journeys import destinations, leaving_shares, loads
from sumo_busberth.scenarios.plan import ByTime, RiderFlow
from sumo_busberth.service.roster import REST_IN_LANE
from sumo_busberth.service.trips import PlannedStop, Trip


@dataclass(frozen=True, eq=False)
class TimedTrip:
    trip: Trip
    distances: Array
    """Metres from its first stop to each of its stops."""
    timetabled: bool = True
    """False if only its headway is promised, so that passengers do not know its times."""

    @property
    def stops(self) -> tuple[str, ...]:
        return self.trip.pattern

    @property
    def times(self) -> Array:
        """When it is to leave each stop. A stop without a time gets one by its distance."""
        stated = [call.leaves for call in self.trip.stops]
        return filled_times(stated, self.distances)


def filled_times(times: Sequence[float | None], distances: Array) -> Array:
    known = [index for index, time in enumerate(times) if time is not None]
    marks = distances + np.arange(len(times)) * 1e-3  # Two stops may be at one place.
    return np.asarray(np.interp(marks, marks[known], np.array([times[index] for index in known], float)))


def timed_trip(trip: FeedTrip, line: str, lengths: Sequence[float], stops: Sequence[str | None]) -> TimedTrip:
    """`stops` has each call's stop on the street, or None for one that is skipped. Two must be left.

    The bus waits for the timetable at its first stop, and at the timepoints before its last. At any
    other stop it stays for as long as the feed has between its arrival and its departure.
    """
    distances = np.cumsum([0.0, *lengths])
    times = filled_times([call.departure for call in trip.calls], distances).round()
    kept = [index for index, stop in enumerate(stops) if stop is not None]
    planned = []
    for index in kept:
        call, stop, time = trip.calls[index], stops[index] or "", float(times[index])
        served = PlannedStop(stop, boards=call.boards, alights=call.alights)
        stay = 0.0 if call.arrival is None else time - call.arrival
        if index == kept[0]:
            planned.append(served._replace(until=time))
        elif index == kept[-1]:
            planned.append(served._replace(due=time - stay))
        else:
            served = served._replace(due=call.arrival, parks=stay >= REST_IN_LANE)
            planned.append(served._replace(until=time) if call.exact else served._replace(duration=stay))
    distances = distances[kept] - distances[kept[0]]
    return TimedTrip(Trip(trip.id, line, tuple(planned)), distances, trip.timetabled)


PER_CALL = 1.5
"""The mean number of persons who are assumed to board at each stop of a trip."""
_RIDE = 4000.0
"""Metres over which the appeal of a destination falls to 1/e, where nobody counted those who get off."""
_SHORTEST_RIDE = 50.0
"""Metres. Stops that are closer may overlap, and SUMO then lets a rider board at the destination."""
_POOLED = 1800.0
"""The seconds over which assumed passengers come at one rate, however uneven the timetable is in that
time."""
_LONGEST_GATHERING = 3600.0
"""The most seconds before a bus in which its passengers come to the stop."""

ASSUMPTION = (
    f"The passengers are assumed, not counted: {PER_CALL:g} board at each stop of each trip on average, and "
    "near destinations are likelier than far ones. The gains of control depend on this, so give counts with "
    "--demand or --observed."
)


class StopCount(NamedTuple):
    """Persons an hour who get on and off at a stop."""

    stops: frozenset[str]
    """The stop, or the several that it stands for, such as the platforms of a station."""
    boarding: float
    alighting: float
    line: str | None
    """None for all lines together."""
    hours: tuple[float, float]


@dataclass(frozen=True)
class Ridership:
    flows: tuple[RiderFlow, ...]
    at_calls: dict[TimedTrip, Array]
    """The mean number who get on or off at each stop of each trip."""
    unserved: tuple[StopCount, ...] = ()
    """Counts of boardings at stops where no bus of the scenario takes anybody on."""
    fullest: dict[TimedTrip, float] = field(default_factory=dict)
    """The mean number who want to be aboard each trip where it is fullest."""
    boardings: float = 0.0
    """The mean number of passengers in all."""


def _rides(timed: TimedTrip) -> Array:
    """1 for each pair of the trip's stops between which one can ride, and else 0."""
    stops, calls = timed.stops, timed.trip.stops
    rides = np.zeros((len(stops), len(stops)))
    for origin in (index for index, call in enumerate(calls) if call.boards):
        passed = set()
        for destination in range(origin + 1, len(stops)):
            if stops[destination] == stops[origin]:  # Nobody rides round a loop to where they could board.
                break
            rides[origin, destination] = stops[destination] not in passed and calls[destination].alights
            passed.add(stops[destination])
    if timed.distances[-1] > _SHORTEST_RIDE:
        rides *= timed.distances - timed.distances[:, None] >= _SHORTEST_RIDE
    return rides


def _destinations(rides: Array, distances: Array, boarding: Array, alighting: Array) -> Array:
    """For those who board at each stop, the share that gets off at each.

    Counted alightings are scaled to the boardings. Without any, near destinations are likelier than far ones.
    """
    if not (alighting.any() and boarding.any()):
        appeal = rides * np.exp(-np.minimum(abs(distances - distances[:, None]) / _RIDE, 10))
        return np.asarray(appeal / np.maximum(appeal.sum(axis=1, keepdims=True), 1e-300))
    scaled = (alighting * boarding.sum() / alighting.sum()).tolist()
    leaving, shares = leaving_shares(scaled, loads(boarding.tolist(), scaled)), np.zeros(rides.shape)
    for origin, reachable in enumerate(rides):
        for stop, share in destinations([(stop, leaving[stop]) for stop in np.flatnonzero(reachable)]):
            shares[origin, stop] = share
    return shares


def _gaps(times: Array) -> Array:
    """The seconds for which passengers gather for each bus. For the first bus, as long as for the second."""
    gaps = np.diff(times)
    return np.concatenate([gaps[gaps > 0][:1] if gaps.any() else [_LONGEST_GATHERING], gaps])


def _rates(times: Array, persons: Array, pooled: float) -> ByTime:
    """The persons an hour who must come, for the buses that leave at `times` to board `persons` each."""
    steps: list[tuple[float, float]] = []
    begin, gathered = None, 0.0
    gaps = _gaps(times)
    for time, gap, for_this_bus, next_gap in zip(times, gaps, persons, [*gaps[1:], np.inf], strict=True):
        begin = time - min(gap, _LONGEST_GATHERING) if begin is None else begin
        gathered += for_this_bus
        if next_gap > 0 and (time - begin >= pooled or next_gap > _POOLED):
            rate = round(float(gathered / (time - begin) * 3600), 2)
            if steps and abs(steps[-1][0] - begin) < 1e-6:
                steps.pop()
            steps += [(float(begin), rate)] * (not steps or steps[-1][1] != rate) + [(float(time), 0.0)]
            begin, gathered = None, 0.0
    return tuple(steps)


def _counted(
    counts: Sequence[StopCount], rides: Mapping[TimedTrip, Array]
) -> tuple[dict[TimedTrip, Array], list[StopCount]]:
    """The mean boardings and alightings at each stop of each trip: those who gather since the bus before."""
    persons = {timed: np.zeros((2, len(timed.distances))) for timed in rides}
    calls = defaultdict(list)
    for timed, trip_rides in rides.items():
        times = timed.times
        for kind, possible in enumerate((trip_rides.any(axis=1), trip_rides.any(axis=0))):
            for index in np.flatnonzero(possible):
                calls[kind, timed.trip.stops[index].stop].append((times[index], timed, index))
    unserved = []
    for count in counts:
        for kind, rate in enumerate((count.boarding, count.alighting)):
            served = [
                c for s in sorted(count.stops) for c in calls[kind, s] if count.line in (None, c[1].trip.line)
            ]
            if not served:
                unserved += [count] * (kind == 0 and rate > 0)
                continue
            served.sort(key=lambda call: call[0])
            times = np.array([call[0] for call in served])
            seconds = np.clip(times, *count.hours) - np.clip(times - _gaps(times), *count.hours)
            _, together, sizes = np.unique(times, return_inverse=True, return_counts=True)
            seconds = (np.bincount(together, seconds) / sizes)[together]  # Buses due at once share them.
            for (_, timed, index), gathering in zip(served, seconds, strict=True):
                persons[timed][kind, index] += rate * gathering / 3600
    return persons, unserved


def _flows(
    trips: Sequence[TimedTrip], boarding: Array, shares: Array, pooled: float
) -> Iterator[tuple[str, str, ByTime]]:
    times, stops = np.array([timed.times for timed in trips]), trips[0].stops
    for origin in np.flatnonzero(boarding.any(axis=0)):
        order = times[:, origin].argsort()
        rates = _rates(times[order, origin].round(), boarding[order, origin], pooled)
        for destination in np.flatnonzero(shares[origin] > 1e-4):
            share = float(shares[origin, destination])
            yield stops[origin], stops[destination], tuple((t, round(rate * share, 4)) for t, rate in rates)


def passengers_of(
    trips: Sequence[TimedTrip],
    counts: Sequence[StopCount] | None = None,
    per_bus: Mapping[TimedTrip, Array] | None = None,
) -> Ridership:
    """Passengers take any line that goes their way, unless a count is for one line.

    `per_bus` has, for trips whose own riders are known, a row of mean boardings and one of alightings.
    """
    patterns = defaultdict(list)
    for timed in trips:
        rules = tuple((call.boards, call.alights) for call in timed.trip.stops)
        patterns[timed.trip.line, timed.stops, rules, timed.timetabled].append(timed)
    rides: dict[TimedTrip, Array] = {}
    for group in patterns.values():
        rides |= dict.fromkeys(group, _rides(group[0]))
    if counts is None:
        persons = {t: np.outer([PER_CALL, 0], possible.any(axis=1)) for t, possible in rides.items()}
        unserved: list[StopCount] = []
    else:
        persons, unserved = _counted(counts, rides)
    loyal = {(count.line, stop) for count in counts or () for stop in count.stops}
    for timed, known in (per_bus or {}).items():
        persons[timed] = known * [rides[timed].any(axis=1), rides[timed].any(axis=0)]
        loyal |= {(timed.trip.line, stop) for stop in timed.stops}
    lines = defaultdict(set)
    for (line, stops, *_), group in patterns.items():
        for origin, destination in np.argwhere(rides[group[0]]):
            lines[stops[origin], stops[destination]].add(line)
    flows = []
    at_calls: dict[TimedTrip, Array] = {}
    fullest: dict[TimedTrip, float] = {}
    boardings = 0.0
    for (line, *_, timetabled), group in patterns.items():
        boarding, alighting = np.stack([persons[timed] for timed in group], axis=1)
        totals = boarding.sum(axis=0), alighting.sum(axis=0)
        shares = _destinations(rides[group[0]], group[0].distances, *totals)
        at_calls |= dict(zip(group, boarding + boarding @ shares, strict=True))
        fullest |= dict(zip(group, (boarding - boarding @ shares).cumsum(axis=1).max(axis=1), strict=True))
        boardings += float(boarding.sum())
        for start, end, rates in _flows(group, boarding, shares, _POOLED if counts is None else 0):
            taken = (line,) if (line, start) in loyal else tuple(sorted(lines[start, end]))
            flows.append(RiderFlow(start, end, rates, taken, None if timetabled else False))
    return Ridership(tuple(flows), at_calls, tuple(unserved), fullest, boardings)
