"""The plan of a line that has only records and no feed: its trips, its fleet and its straight road.

The trips follow the records' timetable if they have one, and else their frequency. No recorded time is
replayed. The causes, such as running times and dwells, are fitted afterwards.
"""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.fields import label
from sumo_busberth.inputs.gtfs.timetable import with_margins
from sumo_busberth.inputs.suggest import some_of
from sumo_busberth.inputs.tides.records import Records
from sumo_busberth.results.averages import grouped
from sumo_busberth.scenarios.geometry import Array
from sumo_busberth.scenarios.plan import Dispatch, Link, Plan, Stop, Variation, value_at
from sumo_busberth.scenarios.sources.feed import passengers, running
from sumo_busberth.scenarios.sources.feed.passengers import TimedTrip
from sumo_busberth.scenarios.sources.feed.plan import NO_TRAFFIC, Extras, ImportedPlan
from sumo_busberth.scenarios.sources.feed.tables import Directory, counted_passengers, read_berths
from sumo_busberth.scenarios.sources.records import starts
from sumo_busberth.scenarios.sources.records.passages import Passages, column_means, smoothed
from sumo_busberth.service.chaining import Terminus, end_of, fewest_buses, start_of
from sumo_busberth.service.trips import Block, PlannedStop, Trip

TIMETABLED = 0.8
"""The share of the trips that must have a time in the timetable."""
TRIP_SMOOTHING = 1800.0


@dataclass(frozen=True)
class PatternTrips:
    """The trips of one pattern, with the warm-up and the cool-down."""

    passages: Passages
    name: str
    trips: list[Trip]
    timetabled: bool
    headway: tuple[tuple[float, float], ...] = ()
    spread: float = 0.0
    """Without a timetable: the mean headway at the first stop by time, and its standard deviation."""


def _usual_times(passages: Passages, departures: Array) -> Array:
    """When buses that start at these times usually leave each stop."""
    first, last = passages.extent
    usual = passages.offsets[last] - passages.offsets[first]
    pace = (passages.ends - passages.starts - passages.offsets[-1] + usual) / usual
    factors = smoothed(passages.starts, pace, usual, departures, TRIP_SMOOTHING)
    return np.asarray(departures[:, None] + factors[:, None] * passages.offsets)


def _timetable(passages: Passages, date: dt.date) -> Array | None:
    """A row of times for each trip of that date, and for each that most days have."""
    times = passages.table("scheduled")
    times[:, 0] = passages.scheduled_starts
    if (~np.isnan(times)).any(axis=1).mean() < TIMETABLED or np.isnan(times[:, 0]).all():
        return None
    steps = column_means(np.diff(times), np.diff(passages.offsets))
    offsets = np.concatenate(([0.0], np.cumsum(np.maximum(steps, 1e-3))))
    rows, days = {}, defaultdict(set)
    for row, day in zip(times, passages.days, strict=True):
        if (known := ~np.isnan(row)).any():
            shifts = np.interp(offsets, offsets[known], (row - offsets)[known])
            filled = np.maximum.accumulate(offsets + shifts)
            minute = round(filled[0] / 30)
            rows[minute] = filled.round()
            days[minute].add(day)
    most = len(set(passages.days)) / 2
    return np.array([rows[m] for m in sorted(rows) if date.toordinal() in days[m] or len(days[m]) > most])


def extended(rows: Array, earliest: float, latest: float) -> Array:
    """The timetable, carried on at its first and last headways as far as the warm-up and cool-down need."""
    if len(gaps := np.diff(rows[:, 0])):
        before, after = float(np.median(gaps[:5])), float(np.median(gaps[-5:]))
        earlier = np.arange(before, rows[0, 0] - earliest + 1, before)[::-1]
        later = np.arange(after, latest - rows[-1, 0] + 1, after)
        rows = np.vstack([rows[0] - earlier[:, None], rows, rows[-1] + later[:, None]])
    return rows[(earliest <= rows[:, 0]) & (rows[:, 0] <= latest)]


def trips_at(passages: Passages, name: str, rows: Array, timepoints: Sequence[bool] = ()) -> list[Trip]:
    """A trip for each row of times. `timepoints` marks the stops between its ends at which it waits."""
    line, stops = passages.pattern
    waits = (True, *(timepoints or [False] * (len(stops) - 2)), False)
    trips = []
    for number, row in enumerate(rows.round().tolist(), 1):
        calls = (
            PlannedStop(stop, until=time) if timepoint else PlannedStop(stop, due=time)
            for stop, time, timepoint in zip(stops, row, waits, strict=True)
        )
        trips.append(Trip(f"{name}_{number}", line, tuple(calls)))
    return trips


def schedule_of(
    passages: Passages, name: str, date: dt.date, hours: tuple[float, float]
) -> PatternTrips | None:
    """None if the pattern has no trip in these hours, or too few to tell its frequency."""
    if not ((hours[0] <= passages.starts) & (passages.starts < hours[1])).any():
        return None
    spans = _usual_times(passages, np.array([hours[0], hours[1] - 1]))[:, [0, -1]]
    earliest, latest = with_margins([(start, end) for start, end in spans.tolist()], hours)
    earliest = max(earliest, 60)
    if (rows := _timetable(passages, date)) is not None and len(rows):
        timepoints = (column_means(passages.table("timepoint"), 0.0) >= 0.5)[1:-1].tolist()
        trips = trips_at(passages, name, extended(rows, earliest, latest), timepoints)
        return PatternTrips(passages, name, trips, timetabled=True) if trips else None
    grid = np.arange(earliest, latest + 600, 600)
    if (found := starts.start_headways(passages, grid + 300)) is None:
        return None
    headways, departures = np.maximum(found[0], 10), [earliest]
    while (time := departures[-1] + np.interp(departures[-1], grid, headways)) <= latest:
        departures.append(time)
    trips = trips_at(passages, name, _usual_times(passages, np.array(departures)))
    by_time = tuple(zip(grid.tolist(), headways.round(1).tolist(), strict=True))
    return PatternTrips(passages, name, trips, False, by_time, found[1])


def usual_starts(dispatch: Dispatch) -> Iterator[float]:
    """The departures that it would have if every headway were the mean one."""
    time = dispatch.begin + value_at(dispatch.headway, dispatch.begin) / 2
    while time < dispatch.end:
        yield time
        time += value_at(dispatch.headway, time)


IN_A_FLEET = 0.2
"""The share of the trips that must follow another trip of the same bus."""
STEADY_REST = 20.0
"""Seconds. If the interquartile range of the rests is smaller, buses leave as soon as they have rested."""


def shows_a_fleet(turns: Sequence[starts.Turn], patterns: Sequence[Passages]) -> bool:
    trips = sum(len(passages.trips) for passages in patterns)
    return len(turns) >= max(starts.FEWEST_STARTS, IN_A_FLEET * trips)


def unregulated(turns: Sequence[starts.Turn]) -> set[Passages]:
    """The patterns on which buses set out as soon as they have rested, whatever the gap ahead."""
    rests = defaultdict(list)
    for turn in turns:
        rests[turn.after].append(turn.rest)
    return {
        passages
        for passages, seconds in rests.items()
        if len(seconds) >= starts.FEWEST_STARTS and np.ptp(np.percentile(seconds, (25, 75))) < STEADY_REST
    }


def _buses_at_once(patterns: Sequence[Passages]) -> int:
    """The usual number of buses that have begun their first trip of the day and not ended their last."""
    at_work: dict[tuple[int, str], list[float]] = defaultdict(list)
    for passages in patterns:
        for trip, day, start, end in zip(
            passages.trips, passages.days, passages.starts, passages.ends, strict=True
        ):
            at_work[day, trip.vehicle] += start, end
    spans = [(day, min(times), max(times)) for (day, _), times in at_work.items()]
    moments = (
        (day, start + 1)
        for passages in patterns
        for day, start in zip(passages.days, passages.starts, strict=True)
    )
    counts = [sum(day == on and first <= time <= last for on, first, last in spans) for day, time in moments]
    return max(1, int(np.percentile(counts, 75, method="higher")))


def _starting_at(schedule: PatternTrips, departures: Array) -> PatternTrips:
    passages, first, last = schedule.passages, start_of(schedule.trips[0]), start_of(schedule.trips[-1])
    rows = extended(departures[:, None] + passages.offsets, first, last)
    trips = trips_at(passages, schedule.name, rows)
    return replace(schedule, trips=trips or schedule.trips)


def with_turning_buses(schedules: Sequence[PatternTrips], turns: Sequence[starts.Turn]) -> list[PatternTrips]:
    """Where buses turn straight round, trips start as those before them end, and not by a frequency.

    If that is so all the way round, the size of the fleet sets the headway.
    """
    planned = {schedule.passages: schedule for schedule in schedules}
    free = [passages for passages in planned if passages in unregulated(turns)]
    free = [passages for passages in free if not planned[passages].timetabled]
    into = grouped(turns, lambda turn: turn.after)
    before = {after: Counter(turn.before for turn in into[after]).most_common(1)[0][0] for after in free}
    rest = {after: float(np.median([turn.rest for turn in into[after]])) for after in free}
    waiting = [passages for passages in free if list(before.values()).count(before[passages]) == 1]
    while waiting:
        if ready := [passages for passages in waiting if before[passages] not in waiting]:
            passages = ready[0]
            departures = np.array([end_of(trip) for trip in planned[before[passages]].trips]) + rest[passages]
        else:
            passages, legs = waiting[0], [waiting[0]]
            while before[legs[-1]] is not passages:
                legs.append(before[legs[-1]])
            headway = sum(leg.offsets[-1] + rest[leg] for leg in legs) / _buses_at_once(legs)
            departures = start_of(planned[passages].trips[0]) + np.array([0, headway])
        planned[passages] = _starting_at(planned[passages], departures)
        waiting.remove(passages)
    return list(planned.values())


def _as_run(trip: Trip, timetabled: bool, waits: bool) -> Trip:
    """Without a timetable, a trip has times only at its ends, and none if it starts when its bus is ready."""
    if timetabled:
        return trip
    calls = [PlannedStop(call.stop) for call in trip.stops]
    return replace(trip, stops=(trip.stops[0], *calls[1:-1], trip.stops[-1]) if waits else tuple(calls))


def blocks_of(
    schedules: Sequence[PatternTrips], turns: Sequence[starts.Turn], lateness: float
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
    planned = [trip for schedule in schedules for trip in schedule.trips]
    counts = Counter((trip.line, trip.origin) for trip in planned)
    span = np.ptp([trip.departure or 0 for trip in planned])
    headways = {start: span / count for start, count in counts.items()}

    def transfer(end: Terminus, start: Terminus) -> float:
        if (end, start) not in rests:
            return math.inf
        usual = float(np.mean(np.minimum(rests[end, start], 3 * np.median(rests[end, start]))))
        return max(usual - headways[start] / 2, 0)

    of_trip = {trip.id: schedule for schedule in schedules for trip in schedule.trips}
    blocks, free = [], unregulated(turns)
    for number, chain in enumerate(fewest_buses(planned, transfer), 1):
        trips = []
        for place, trip in enumerate(chain):
            schedule = of_trip[trip.id]
            if not schedule.timetabled:
                first = trip.stops[0]._replace(until=max(0, round((trip.departure or 0) - lateness)))
                trip = replace(trip, stops=(first, *trip.stops[1:]))
            trips.append(_as_run(trip, schedule.timetabled, place == 0 or schedule.passages not in free))
        blocks.append(Block(f"bus_{number}", tuple(trips)))
    return tuple(blocks)


ASSUMED_SPEED = 4.5
"""Metres a second, stops included, from which a link gets its length if the records have none."""
TURNING_LOOP = 60.0
"""Metres from the end of one trip to the start of the next. The time for the way is part of the rest."""

STRAIGHT = "The records have no coordinates, so the line is laid out straight, without signals."
NO_DISTANCES = (
    f"Where the records have no distances, they follow from the times at {3.6 * ASSUMED_SPEED:.0f} km/h."
)
NO_FLEET = (
    "The records do not show buses making one trip after another, so each trip has a bus of its own. A late "
    "arrival then delays no later trip, and control looks cheaper than it is with a fixed fleet."
)
TURNING_ROUND = "Where the recorded rests hardly vary, buses leave as soon as they have rested."
BEYOND = "Before and after the records, the warm-up and the cool-down carry on as at their edges."


def _lengths(passages: Passages) -> tuple[Array, bool]:
    """Each link's metres, and whether all are known. A distance needs a record of the stop before it."""
    distances = np.where(np.isnan(passages.table("line")[:, :-1]), np.nan, passages.table("distance")[:, 1:])
    medians = np.array(
        [np.median(known) if len(known := of_link[of_link > 0]) else np.nan for of_link in distances.T]
    )
    assumed = np.maximum(np.diff(passages.offsets) * ASSUMED_SPEED, TURNING_LOOP)
    return np.where(np.isnan(medians), assumed, medians).round(), not np.isnan(medians).any()


def _dispatch(schedule: PatternTrips) -> Dispatch:
    first, last = schedule.trips[0], schedule.trips[-1]
    trip = replace(first, stops=tuple(PlannedStop(call.stop) for call in first.stops))
    begin, end = first.departure or 0, (last.departure or 0) + schedule.headway[-1][1] / 2
    return Dispatch(trip, begin, end, schedule.headway, round(schedule.spread, 1))


def _with_buses(plan: Plan, schedules: Sequence[PatternTrips], causes: list[str]) -> Plan:
    patterns = [schedule.passages for schedule in schedules]
    turns = list(starts.turns(patterns))
    frequent = [schedule for schedule in schedules if not schedule.timetabled]
    if not shows_a_fleet(turns, patterns):
        causes += _frequencies(frequent, plan)
        blocks = blocks_of([schedule for schedule in schedules if schedule.timetabled], (), 0)
        dispatches = tuple(map(_dispatch, frequent))
        return replace(plan, blocks=blocks, dispatches=dispatches, assumptions=(NO_FLEET, *plan.assumptions))
    regulated = [schedule for schedule in frequent if schedule.passages not in unregulated(turns)]
    if frequent:
        # Two starts that are each off an even plan by s make a headway that is off by s times the root of 2.
        spreads, weights = [s.spread**2 / 2 for s in regulated], [len(s.trips) for s in regulated]
        spread = round(math.sqrt(np.average(spreads, weights=weights)), 1) if regulated else 0.0
        plan = replace(plan, variation=Variation(start_delay=spread, start_spread=spread))
        causes += _frequencies(regulated, plan)
        causes += [TURNING_ROUND] * (len(regulated) < len(frequent))
    blocks = blocks_of(schedules, turns, plan.variation.start_delay)
    ways = {(a.destination, b.origin) for block in blocks for a, b in pairwise(block.trips)}
    ways -= plan.links_by_pair.keys()
    at_work = {(trip.date, trip.vehicle) for passages in patterns for trip in passages.trips}
    recorded = max(Counter(date for date, _ in at_work).values())
    causes.append(
        f"The trips are chained into {len(blocks)} buses, with rests as long as the recorded ones "
        f"usually were. The records show {recorded} buses on their busiest day."
    )
    turning = (Link(*way, TURNING_LOOP) for way in sorted(ways) if way[0] != way[1])
    return replace(plan, blocks=blocks, links=(*plan.links, *turning))


def _frequencies(schedules: Sequence[PatternTrips], plan: Plan) -> Iterator[str]:
    names, (first, last) = plan.stop_names, plan.counted_hours
    for schedule in schedules:
        headways = [mean for time, mean in schedule.headway if first - 600 < time < last]
        line, stops = schedule.passages.pattern
        yield (
            f"Line {line} leaves {names[stops[0]]} every {np.mean(headways) / 60:.1f} minutes on "
            f"average, with a standard deviation of {schedule.spread / 60:.1f} minutes."
        )


def _schedules(
    patterns: Sequence[Passages], date: dt.date, hours: tuple[float, float], names: Mapping[str, str]
) -> tuple[list[PatternTrips], list[str]]:
    found = [
        schedule_of(passages, f"{passages.pattern.line}.{n}", date, hours)
        for n, passages in enumerate(patterns)
    ]
    idle = [
        f"{line} from {names[stops[0]]} to {names[stops[-1]]}"
        for (line, stops), schedule in zip((passages.pattern for passages in patterns), found, strict=True)
        if schedule is None
    ]
    notes = [f"Left out, for too few trips in the chosen hours: {some_of('line', idle)}."] if idle else []
    return list(filter(None, found)), notes


def plan_from_records(
    records: Records, patterns: Sequence[Passages], date: dt.date, hours: tuple[float, float], extras: Extras
) -> tuple[ImportedPlan, list[str]]:
    """The plan, whose links have no times yet, and a sentence on each cause that went into it."""
    recorded = {visit.stop for trip in records.trips for visit in trip.visits}
    names = {stop: label(records.stop_names.get(stop) or stop) for stop in recorded}
    schedules, notes = _schedules(patterns, date, hours, names)
    if not schedules:
        raise InputError(
            f"{records.table}: too few trips start in the chosen hours to tell how often buses run"
        )
    turns = list(starts.turns([schedule.passages for schedule in schedules]))
    schedules = with_turning_buses(schedules, turns)
    directory = Directory("stop", names)
    berths = read_berths(extras.berths, directory) if extras.berths else {}
    links: dict[tuple[str, str], Link] = {}
    trips, measured = [], True
    for schedule in schedules:
        lengths, known = _lengths(schedule.passages)
        measured &= known
        for pair, length in zip(pairwise(schedule.passages.pattern.stops), lengths.tolist(), strict=True):
            links.setdefault(pair, Link(*pair, length))
        trips += [TimedTrip(trip, np.cumsum([0.0, *lengths])) for trip in schedule.trips]
    if extras.demand:
        lines = Directory("line", {timed.trip.line: timed.trip.line for timed in trips})
        riders, unserved = counted_passengers(trips, extras.demand, directory, lines, {})
        notes += unserved
    else:
        riders = passengers.passengers_of(trips)
    stops = dict.fromkeys(stop for pair in links for stop in pair)
    plan = Plan(
        tuple(Stop(stop, names[stop], berths=berths.get(stop)) for stop in stops),
        tuple(links.values()),
        flows=riders.flows,
        dwell=running.DWELL,
        counted=hours,
        imported=True,
        line_names={timed.trip.line: label(timed.trip.line) for timed in trips},
        assumptions=(
            *[passengers.ASSUMPTION] * (extras.demand is None),
            running.ASSUMPTIONS[1],
            STRAIGHT,
            *[NO_DISTANCES] * (not measured),
            BEYOND,
            NO_TRAFFIC,
        ),
    )
    causes: list[str] = []
    plan = _with_buses(plan, schedules, causes)
    return ImportedPlan(plan, {}, {stop: stop for stop in stops}, (), (), tuple(notes), riders), causes
