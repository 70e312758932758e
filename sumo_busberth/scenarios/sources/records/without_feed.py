"""From records alone to the plan of a scenario, before its causes are fitted."""

import datetime as dt
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.fields import label
from sumo_busberth.inputs.suggest import some_of
from sumo_busberth.inputs.tides.records import Records
from sumo_busberth.scenarios.geometry import Array
from sumo_busberth.scenarios.plan import Dispatch, Link, Plan, Stop, Variation
from sumo_busberth.scenarios.sources.feed import passengers, running
from sumo_busberth.scenarios.sources.feed.passengers import TimedTrip
from sumo_busberth.scenarios.sources.feed.plan import NO_TRAFFIC, Extras, ImportedPlan
from sumo_busberth.scenarios.sources.feed.tables import Directory, counted_passengers, read_berths
from sumo_busberth.scenarios.sources.records import service, starts
from sumo_busberth.scenarios.sources.records.passages import Passages
from sumo_busberth.service.trips import PlannedStop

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
    """Of each link, and whether all are known. A distance counts only if the stop before it was recorded."""
    distances = np.where(np.isnan(passages.table("line")[:, :-1]), np.nan, passages.table("distance")[:, 1:])
    medians = np.array(
        [np.median(known) if len(known := of_link[of_link > 0]) else np.nan for of_link in distances.T]
    )
    assumed = np.maximum(np.diff(passages.offsets) * ASSUMED_SPEED, TURNING_LOOP)
    return np.where(np.isnan(medians), assumed, medians).round(), not np.isnan(medians).any()


def _dispatch(schedule: service.PatternTrips) -> Dispatch:
    first, last = schedule.trips[0], schedule.trips[-1]
    trip = replace(first, stops=tuple(PlannedStop(call.stop) for call in first.stops))
    begin, end = first.departure or 0, (last.departure or 0) + schedule.headway[-1][1] / 2
    return Dispatch(trip, begin, end, schedule.headway, round(schedule.spread, 1))


def _with_buses(plan: Plan, schedules: Sequence[service.PatternTrips], causes: list[str]) -> Plan:
    patterns = [schedule.passages for schedule in schedules]
    turns = list(starts.turns(patterns))
    frequent = [schedule for schedule in schedules if not schedule.timetabled]
    if not service.shows_a_fleet(turns, patterns):
        causes += _frequencies(frequent, plan)
        blocks = service.blocks_of([schedule for schedule in schedules if schedule.timetabled], (), 0)
        dispatches = tuple(map(_dispatch, frequent))
        return replace(plan, blocks=blocks, dispatches=dispatches, assumptions=(NO_FLEET, *plan.assumptions))
    regulated = [schedule for schedule in frequent if schedule.passages not in service.unregulated(turns)]
    if frequent:
        # Two starts that are each off an even plan by s make a headway that is off by s times the root of 2.
        spreads, weights = [s.spread**2 / 2 for s in regulated], [len(s.trips) for s in regulated]
        spread = round(math.sqrt(np.average(spreads, weights=weights)), 1) if regulated else 0.0
        plan = replace(plan, variation=Variation(start_delay=spread, start_spread=spread))
        causes += _frequencies(regulated, plan)
        causes += [TURNING_ROUND] * (len(regulated) < len(frequent))
    blocks = service.blocks_of(schedules, turns, plan.variation.start_delay)
    ways = {(a.destination, b.origin) for block in blocks for a, b in pairwise(block.trips)}
    ways -= {(link.origin, link.destination) for link in plan.links}
    recorded = max(
        len({t.vehicle for passages in patterns for t in passages.trips if t.date == day})
        for day in _days(patterns)
    )
    causes.append(
        f"The trips are chained into {len(blocks)} buses, with rests as long as the recorded ones "
        f"usually were. The records show {recorded} buses on their busiest day."
    )
    turning = (Link(*way, TURNING_LOOP) for way in sorted(ways) if way[0] != way[1])
    return replace(plan, blocks=blocks, links=(*plan.links, *turning))


def _days(patterns: Sequence[Passages]) -> set[dt.date]:
    return {trip.date for passages in patterns for trip in passages.trips}


def _frequencies(schedules: Sequence[service.PatternTrips], plan: Plan) -> Iterator[str]:
    names, (first, last) = {stop.id: stop.name for stop in plan.stops}, plan.counted or (0, math.inf)
    for schedule in schedules:
        headways = [mean for time, mean in schedule.headway if first - 600 < time < last]
        line, stops = schedule.passages.pattern
        yield (
            f"Line {line} leaves {names[stops[0]]} every {np.mean(headways) / 60:.1f} minutes on "
            f"average, with a standard deviation of {schedule.spread / 60:.1f} minutes."
        )


def _schedules(
    patterns: Sequence[Passages], date: dt.date, hours: tuple[float, float], names: Mapping[str, str]
) -> tuple[list[service.PatternTrips], list[str]]:
    found = [
        service.schedule_of(passages, f"{passages.pattern.line}.{n}", date, hours)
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
    schedules = service.with_turning_buses(
        schedules, list(starts.turns([schedule.passages for schedule in schedules]))
    )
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
