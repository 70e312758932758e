"""The plan of a line that has only records and no feed: its trips, its fleet and its road.

The trips follow the records' timetable if they have one, and else the one that all days suggest. No recorded
time is replayed. The causes, such as running times and dwells, are fitted afterwards.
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
from sumo_busberth.scenarios.geometry import Array, FlatMap
from sumo_busberth.scenarios.plan import Link, Pair, Plan, Point, Stop
from sumo_busberth.scenarios.sources.feed import passengers, running
from sumo_busberth.scenarios.sources.feed.passengers import TimedTrip
from sumo_busberth.scenarios.sources.feed.plan import NO_TRAFFIC, Extras, ImportedPlan
from sumo_busberth.scenarios.sources.feed.tables import (
    Directory,
    counted_passengers,
    read_berths,
    stated_berths,
)
from sumo_busberth.scenarios.sources.records import starts
from sumo_busberth.scenarios.sources.records.departures import carried_on, infer_departures, typical_day
from sumo_busberth.scenarios.sources.records.passages import Passages, added_up, column_means
from sumo_busberth.service.chaining import Terminus, end_of, fewest_buses, start_of
from sumo_busberth.service.trips import Block, PlannedStop, Trip

TIMETABLED = 0.5
"""The share of the trips that must have a time in the timetable. The others were added on the day."""
SAME_TIMETABLE = 0.7
"""The share of a day's timetabled starts that another day must have too, for both to have one timetable."""


@dataclass(frozen=True)
class PatternTrips:
    """The trips of one pattern, with the warm-up and the cool-down."""

    passages: Passages
    name: str
    trips: list[Trip]
    timetabled: bool
    """If not, the timetable is inferred, and its times are those of a usual bus."""


def _is_timetabled(patterns: Sequence[Passages]) -> bool:
    return bool(np.concatenate([~np.isnan(p.scheduled_starts) for p in patterns]).mean() >= TIMETABLED)


def _timetable(passages: Passages, day: int) -> Array:
    """A row of times for each trip of that day, and for each that most days with the same timetable have."""
    times = passages.table("scheduled")
    times[:, 0] = passages.scheduled_starts
    offsets = added_up(column_means(np.diff(times), np.diff(passages.offsets)))
    rows, added = {}, []
    on_days: defaultdict[int, set[int]] = defaultdict(set)
    for row, start, date in zip(times, passages.starts, passages.days.tolist(), strict=True):
        if (known := ~np.isnan(row)).any():
            shifts = np.interp(offsets, offsets[known], (row - offsets)[known])
            filled = np.maximum.accumulate(offsets + shifts)
            half_minute = round(filled[0] / 30)
            if date == day or half_minute not in rows:
                rows[half_minute] = filled.round()
            on_days[date].add(half_minute)
        elif date == day:
            added.append(start + offsets)
    ran = on_days[day]
    alike = [others for others in on_days.values() if len(ran & others) >= SAME_TIMETABLE * len(ran)]
    usual = {start for start in rows if sum(start in others for others in alike) > len(alike) / 2}
    lacking = np.array([rows[start][0] for start in usual - ran])
    # A trip without times that leaves beside one which the day lacks is taken to be that one.
    added = [row for row in added if not (abs(lacking - row[0]) < starts.OVERLAP).any()]
    found = sorted([*(rows[start] for start in usual | ran), *added], key=lambda row: row[0])
    return np.reshape(found, (-1, len(offsets)))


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


def _line_trips(
    patterns: Sequence[Passages], all_lines: Sequence[Passages], date: dt.date, hours: tuple[float, float]
) -> Iterator[PatternTrips]:
    """For the patterns of one line. An inferred timetable is entered in the recorded trips too."""
    spans = [passages.usual_times(np.array([hours[0], hours[1] - 1]))[:, [0, -1]] for passages in patterns]
    earliest, latest = with_margins([(start, end) for start, end in np.vstack(spans).tolist()], hours)
    needed = max(earliest, 60), latest
    timetabled = _is_timetabled(patterns)
    day = date.toordinal()
    if not (timetabled and any(day in passages.days for passages in patterns)):
        day = typical_day(patterns, hours)
    that_day = np.concatenate([passages.starts[passages.days == day] for passages in all_lines])
    recorded = that_day.min(), that_day.max()
    inferred = {} if timetabled else infer_departures(patterns, day, recorded, needed)
    for number, passages in enumerate(patterns):
        timepoints: list[bool] = []
        if timetabled and len(rows := _timetable(passages, day)):
            sources, times = carried_on(rows[:, 0], recorded, needed)
            rows = rows[sources] + (times - rows[sources, 0])[:, None]
            timepoints = (column_means(passages.table("timepoint"), 0.0) >= 0.5)[1:-1].tolist()
        elif passages in inferred:
            departures, ran = inferred[passages]
            rows = passages.usual_times(departures)
            passages = passages.with_timetable(ran)
        else:
            continue
        name = f"{passages.pattern.line}.{number}"
        if len(rows := rows[(needed[0] <= rows[:, 0]) & (rows[:, 0] <= needed[1])]):
            yield PatternTrips(passages, name, trips_at(passages, name, rows, timepoints), timetabled)


IN_A_FLEET = 0.2
"""The share of the trips that must follow another trip of the same bus."""
RARE_TURN = 0.05
"""Of the buses that end a trip at one stop, the least share that must start the next at another stop for the
plan to do so too."""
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
    _, times = carried_on(departures, (departures[0], departures[-1]), (first, last))
    times = times[(first <= times) & (times <= last)]
    trips = trips_at(passages, schedule.name, times[:, None] + passages.offsets)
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


def _as_run(trip: Trip, lead: float, waits: bool) -> Trip:
    """A trip of an inferred timetable is planned `lead` seconds before a usual bus leaves. It has no times if
    it starts whenever its bus is ready."""
    if not waits:
        return replace(trip, stops=tuple(PlannedStop(call.stop) for call in trip.stops))
    first = trip.stops[0]._replace(until=max(0, round(start_of(trip) - lead)))
    return replace(trip, stops=(first, *trip.stops[1:]))


def blocks_of(
    schedules: Sequence[PatternTrips], turns: Sequence[starts.Turn], lead: float
) -> tuple[Block, ...]:
    """Chains the trips where recorded buses turned, with rests as long as theirs usually were."""
    rests = defaultdict(list)
    for turn in turns:
        before, after = turn.before.pattern, turn.after.pattern
        rests[(before.line, before.stops[-1]), (after.line, after.stops[0])].append(turn.rest)
    planned = [trip for schedule in schedules for trip in schedule.trips]
    leaving = grouped(planned, lambda trip: (trip.line, trip.origin))
    shortest = starts.shortest_rest(turns) or 0.0

    def transfer(end: Terminus, start: Terminus) -> float:
        """Rests vary over a headway, so the shortest lies half a headway below the usual one."""
        seen = rests.get((end, start), [])
        if (
            len(seen) < RARE_TURN * sum(len(others) for way, others in rests.items() if way[0] == end)
            or not seen
        ):
            return math.inf
        gaps = np.diff(sorted(map(start_of, leaving[start])))
        usual = float(np.mean(np.minimum(seen, 3 * np.median(seen))))
        least = min(shortest, usual) / 2
        return max(usual - float(np.median(gaps)) / 2, least) if len(gaps) else least

    of_trip = {trip.id: schedule for schedule in schedules for trip in schedule.trips}
    blocks, free = [], unregulated(turns)
    for number, chain in enumerate(fewest_buses(planned, transfer), 1):
        trips = (
            trip
            if of_trip[trip.id].timetabled
            else _as_run(trip, lead, place == 0 or of_trip[trip.id].passages not in free)
            for place, trip in enumerate(chain)
        )
        blocks.append(Block(f"bus_{number}", tuple(trips)))
    return tuple(blocks)


ASSUMED_SPEED = 4.5
"""Metres a second, stops included, from which a link gets its length if the records have none."""
WINDING = 1.15
"""How much longer than the straight line a link is taken to be, if the records have only coordinates."""
TURNING_LOOP = 60.0
"""Metres from the end of one trip to the start of the next. The time for the way is part of the rest."""

STRAIGHT = "The records have no coordinates, so the line is laid out straight, without signals."
BY_COORDINATES = "The roads run straight from stop to stop, and have no signals."
INFERRED = (
    "The records have no timetable, so one is inferred: a typical day gives the trips, and all days together "
    "their times. Late starts are measured against it."
)
NO_DISTANCES = (
    "Where the records have neither distances nor coordinates, the lengths follow from the times at "
    f"{3.6 * ASSUMED_SPEED:.0f} km/h."
)
NO_FLEET = (
    "The records do not show buses making one trip after another, so each trip has a bus of its own. A late "
    "arrival then delays no later trip."
)
TURNING_ROUND = "Where the recorded rests hardly vary, buses leave as soon as they have rested."
BEYOND = "Before and after the records, the warm-up and the cool-down carry on as at their edges."


def _lengths(passages: Passages, at: Mapping[str, Point]) -> tuple[Array, bool]:
    """Each link's metres, and whether all are known. A distance needs a record of the stop before it."""
    distances = np.where(np.isnan(passages.table("line")[:, :-1]), np.nan, passages.table("distance")[:, 1:])
    apart = [
        WINDING * math.dist(at[a], at[b]) if a in at and b in at else np.nan
        for a, b in pairwise(passages.pattern.stops)
    ]
    metres = np.array(
        [
            np.median(known) if len(known := of_link[of_link > 0]) else straight
            for of_link, straight in zip(distances.T, apart, strict=True)
        ]
    )
    assumed = np.maximum(np.diff(passages.offsets) * ASSUMED_SPEED, TURNING_LOOP)
    return np.where(metres > 0, metres, assumed).round(), bool((metres > 0).all())


def _all_placed(at: Mapping[str, Point], links: Mapping[Pair, Link]) -> dict[str, Point]:
    """A stop without coordinates, such as a depot, is drawn beside a neighbour. Empty if most lack them."""
    stops = {stop for pair in links for stop in pair}
    placed = dict(at) if len(stops & at.keys()) > len(stops) / 2 else {}
    ways = [*links, *(pair[::-1] for pair in links)]
    while beside := {b: placed[a] for a, b in ways if a in placed and b not in placed}:
        placed |= {stop: (x + TURNING_LOOP, y + TURNING_LOOP) for stop, (x, y) in beside.items()}
    return placed if stops <= placed.keys() else {}


def _with_buses(plan: Plan, schedules: Sequence[PatternTrips], causes: list[str]) -> Plan:
    patterns = [schedule.passages for schedule in schedules]
    turns = list(starts.turns(patterns))
    inferred = [schedule.passages for schedule in schedules if not schedule.timetabled]
    delays = starts.start_delays(inferred, [turn for turn in turns if turn.after in inferred])
    late = () if delays is None else starts.inferred_late_starts(delays)
    lead = float(np.median(late or [0]))
    plan = replace(plan, variation=replace(plan.variation, late_starts=late))
    plan = replace(plan, assumptions=(*[INFERRED] * bool(inferred), *plan.assumptions))
    if not shows_a_fleet(turns, patterns):
        return replace(plan, blocks=blocks_of(schedules, (), lead), assumptions=(NO_FLEET, *plan.assumptions))
    causes += [TURNING_ROUND] * bool(unregulated(turns) & set(inferred))
    blocks = blocks_of(schedules, turns, lead)
    ways = {(a.destination, b.origin) for block in blocks for a, b in pairwise(block.trips)}
    ways -= plan.links_by_pair.keys()
    first, last = plan.counted_hours
    at_work = {
        (trip.date, trip.vehicle)
        for passages in patterns
        for trip, start in zip(passages.trips, passages.starts, strict=True)
        if first <= start < last
    }
    recorded = np.median(list(Counter(date for date, _ in at_work).values()))
    causes.append(
        "The trips are chained into buses with rests as long as the recorded ones usually were. In the "
        f"records, {recorded:.0f} buses start a trip in these hours on a typical day."
    )
    turning = (Link(*way, TURNING_LOOP) for way in sorted(ways) if way[0] != way[1])
    return replace(plan, blocks=blocks, links=(*plan.links, *turning))


def _schedules(
    patterns: Sequence[Passages], date: dt.date, hours: tuple[float, float]
) -> tuple[list[PatternTrips], list[str]]:
    found: list[PatternTrips] = []
    idle = []
    for line, of_line in grouped(patterns, lambda passages: passages.pattern.line).items():
        if any(((hours[0] <= passages.starts) & (passages.starts < hours[1])).any() for passages in of_line):
            found += _line_trips(of_line, patterns, date, hours)
        else:
            idle.append(line)
    return found, [f"Left out, for no trip in the chosen hours: {some_of('line', idle)}."] if idle else []


def plan_from_records(
    records: Records, patterns: Sequence[Passages], date: dt.date, hours: tuple[float, float], extras: Extras
) -> tuple[ImportedPlan, list[Passages], list[str]]:
    """The plan, whose links have no times yet; the patterns, with any timetable that was inferred; and a
    sentence on each cause that went into the plan."""
    recorded = {visit.stop for trip in records.trips for visit in trip.visits}
    names = {stop: label(records.stop_names.get(stop) or stop) for stop in recorded}
    schedules, notes = _schedules(patterns, date, hours)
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
    places = {stop: place for stop, place in records.stop_places.items() if stop in recorded}
    points = FlatMap(list(places.values())).metres(list(places.values())).round(1).tolist() if places else []
    at = {stop: (x, y) for stop, (x, y) in zip(places, points, strict=True)}
    for schedule in schedules:
        lengths, known = _lengths(schedule.passages, at)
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
    at = _all_placed(at, links)
    plan = Plan(
        tuple(stated_berths(berths, stop).at(Stop(stop, names[stop], at.get(stop))) for stop in stops),
        tuple(links.values()),
        flows=riders.flows,
        dwell=running.DWELL,
        counted=hours,
        imported=True,
        line_names={timed.trip.line: label(timed.trip.line) for timed in trips},
        assumptions=(
            *[passengers.ASSUMPTION] * (extras.demand is None),
            running.ASSUMPTIONS[1],
            BY_COORDINATES if at else STRAIGHT,
            *[NO_DISTANCES] * (not measured),
            BEYOND,
            NO_TRAFFIC,
        ),
    )
    causes: list[str] = []
    plan = _with_buses(plan, schedules, causes)
    made = ImportedPlan(plan, {}, {stop: stop for stop in stops}, (), (), tuple(notes), riders)
    return made, [schedule.passages for schedule in schedules], causes
