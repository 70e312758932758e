"""The buses that run the trips of a line without a feed, where the records show a fleet."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sumo_busberth.scenarios.fitting import starts
from sumo_busberth.scenarios.fitting.passages import Passages, Table
from sumo_busberth.scenarios.fitting.service import Schedule, extended, trips_at
from sumo_busberth.service.chaining import Terminus, end_of, fewest_buses, start_of
from sumo_busberth.service.trips import Block, PlannedStop, Trip

IN_A_FLEET = 0.2
"""The share of the trips that must follow another trip of the same bus."""
STEADY_REST = 20.0
"""If half of the rests lie within so many seconds, buses leave as soon as they have rested."""


def shows_a_fleet(turns: Sequence[starts.Turn], patterns: Sequence[Passages]) -> bool:
    return len(turns) >= max(starts.FEWEST_STARTS, IN_A_FLEET * sum(len(own.trips) for own in patterns))


def unregulated(turns: Sequence[starts.Turn]) -> set[Passages]:
    """The patterns on which buses set out as soon as they have rested, whatever the gap ahead."""
    rests = defaultdict(list)
    for turn in turns:
        rests[turn.after].append(turn.rest)
    return {
        own
        for own, seconds in rests.items()
        if len(seconds) >= starts.FEWEST_STARTS and np.ptp(np.percentile(seconds, (25, 75))) < STEADY_REST
    }


def _buses_at_once(patterns: Sequence[Passages]) -> int:
    """The usual number of buses that have begun their first trip of the day and not ended their last."""
    at_work: dict[tuple[int, str], list[float]] = defaultdict(list)
    for own in patterns:
        for trip, day, start, end in zip(own.trips, own.days, own.starts, own.ends, strict=True):
            at_work[day, trip.vehicle] += start, end
    spans = [(day, min(times), max(times)) for (day, _), times in at_work.items()]
    moments = ((day, start + 1) for own in patterns for day, start in zip(own.days, own.starts, strict=True))
    counts = [sum(day == on and first <= time <= last for on, first, last in spans) for day, time in moments]
    return max(1, int(np.percentile(counts, 75, method="higher")))


def _starting_at(schedule: Schedule, departures: Table) -> Schedule:
    own, first, last = schedule.own, start_of(schedule.trips[0]), start_of(schedule.trips[-1])
    rows = extended(departures[:, None] + own.offsets, first, last)
    trips = trips_at(own, schedule.name, rows, [False] * (len(own.offsets) - 2))
    return replace(schedule, trips=trips or schedule.trips)


def with_turning_buses(schedules: Sequence[Schedule], turns: Sequence[starts.Turn]) -> list[Schedule]:
    """Where buses turn straight round, trips start as those before them end, and not by a frequency.

    If that is so all the way round, the size of the fleet sets the headway.
    """
    planned = {schedule.own: schedule for schedule in schedules}
    free = [own for own in planned if own in unregulated(turns) and not planned[own].timetabled]
    before = {own: Counter(t.before for t in turns if t.after is own).most_common(1)[0][0] for own in free}
    rest = {own: float(np.median([turn.rest for turn in turns if turn.after is own])) for own in free}
    waiting = [own for own in free if list(before.values()).count(before[own]) == 1]
    while waiting:
        if ready := [own for own in waiting if before[own] not in waiting]:
            own = ready[0]
            departures = np.array([end_of(trip) for trip in planned[before[own]].trips]) + rest[own]
        else:
            own, legs = waiting[0], [waiting[0]]
            while before[legs[-1]] is not own:
                legs.append(before[legs[-1]])
            headway = sum(leg.offsets[-1] + rest[leg] for leg in legs) / _buses_at_once(legs)
            departures = start_of(planned[own].trips[0]) + np.array([0, headway])
        planned[own] = _starting_at(planned[own], departures)
        waiting.remove(own)
    return list(planned.values())


def _as_run(trip: Trip, timetabled: bool, waits: bool) -> Trip:
    """Without a timetable, a trip has times only at its ends, and none if it starts when its bus is ready."""
    if timetabled:
        return trip
    calls = [PlannedStop(call.stop) for call in trip.stops]
    return replace(trip, stops=(trip.stops[0], *calls[1:-1], trip.stops[-1]) if waits else tuple(calls))


def blocks_of(
    schedules: Sequence[Schedule], turns: Sequence[starts.Turn], lateness: float
) -> tuple[Block, ...]:
    """Chains the trips where recorded buses turned, with rests as long as theirs usually were.

    Trips without a timetable are planned `lateness` seconds early, since no simulated bus starts early.
    """
    if not schedules:
        return ()
    rests = defaultdict(list)
    for turn in turns:
        before, after = turn.before.pattern, turn.after.pattern
        rests[(before.line, before.stops[-1]), (after.line, after.stops[0])].append(turn.rest)
    counts = Counter((trip.line, trip.origin) for own in schedules for trip in own.trips)
    span = np.ptp([trip.departure or 0 for own in schedules for trip in own.trips])
    headways = {start: span / count for start, count in counts.items()}

    def transfer(end: Terminus, start: Terminus) -> float:
        if (end, start) not in rests:
            return math.inf
        usual = float(np.mean(np.minimum(rests[end, start], 3 * np.median(rests[end, start]))))
        return max(usual - headways[start] / 2, 0)

    of_trip, free = {trip.id: own for own in schedules for trip in own.trips}, unregulated(turns)
    blocks = []
    for number, chain in enumerate(
        fewest_buses([trip for own in schedules for trip in own.trips], transfer), 1
    ):
        trips = []
        for place, trip in enumerate(chain):
            own = of_trip[trip.id]
            if not own.timetabled:
                first = trip.stops[0]._replace(until=max(0, round((trip.departure or 0) - lateness)))
                trip = replace(trip, stops=(first, *trip.stops[1:]))
            trips.append(_as_run(trip, own.timetabled, place == 0 or own.own not in free))
        blocks.append(Block(f"bus_{number}", tuple(trips)))
    return tuple(blocks)
