"""New running times and timepoints, and the table of running times for a scheduler."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

import numpy as np

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.fields import clock
from sumo_busberth.inputs.suggest import some_of
from sumo_busberth.results.averages import grouped
from sumo_busberth.scenarios.changes.expected import Expected
from sumo_busberth.scenarios.changes.names import Lines, noted, stops_named, with_trips
from sumo_busberth.scenarios.geometry import Array
from sumo_busberth.scenarios.plan import Plan
from sumo_busberth.service.trips import Block, PlannedStop, Trip

PERIOD = 3600.0
"""Trips of one pattern that start within one such period, in seconds from midnight, share running times."""
COLUMNS = (
    "line", "direction", "from_stop", "from_name", "to_stop", "to_name", "period_start", "period_end",
    "trips", "today_min", "new_min",
)  # fmt: skip


class Timed(NamedTuple):
    """A trip and its times, which are the expected ones where it has no timetable."""

    trip: Trip
    start: float
    offsets: Array
    """The seconds from its start until it leaves each stop, or reaches the last."""

    @property
    def end(self) -> float:
        return self.start + float(self.offsets[-1])

    @property
    def period(self) -> tuple[str, tuple[str, ...], float]:
        return self.trip.line, self.trip.pattern, self.start // PERIOD * PERIOD


def shortest_rest(plan: Plan, trip: Trip) -> float:
    """Before this trip."""
    return trip.stops[0].duration or plan.buses.rest


def timed_trips(block: Block, expected: Expected) -> list[Timed]:
    timed: list[Timed] = []
    for trip in block.trips:
        if (start := trip.departure) is None:
            way = expected.driving(timed[-1].trip.destination, trip.origin, timed[-1].end)
            start = round(timed[-1].end + way + shortest_rest(expected.plan, trip))
        stated = [start, *(call.leaves for call in trip.stops[1:])]
        if None in stated:
            means, known = (
                expected.times(trip, start).means,
                [n for n, t in enumerate(stated) if t is not None],
            )
            ahead = np.array([stated[n] for n in known], float) - means[known]
            offsets = (means + np.interp(means, means[known], ahead) - start).round()
        else:
            offsets = np.array(stated, float) - start
        timed.append(Timed(trip, start, offsets))
    return timed


def _all_timed(plan: Plan, expected: Expected) -> list[Timed]:
    return [timed for block in plan.blocks for timed in timed_trips(block, expected)]


def _at(call: PlannedStop, time: float, waits: bool) -> PlannedStop:
    """Punctuality is still judged at a timepoint where buses no longer wait."""
    if waits:
        return call._replace(
            until=time, due=None if call.due is None else min(call.due, time), timepoint=False
        )
    judged = call.timepoint or call.until is not None
    return call._replace(
        until=None, due=time - call.duration, timepoint=judged, parks=call.parks and not judged
    )


def check_timetabled(plan: Plan, lines: Lines, key: str) -> None:
    if through := sorted({dispatch.trip.line for dispatch in plan.dispatches} & {*lines}):
        raise InputError(
            f"{key}: the buses of {some_of('line', through)} come from upstream at random headways, and "
            "have no timetable to change. Name the other lines under `lines`"
        )


def with_percentile(plan: Plan, lines: Lines, percent: float, expected: Expected) -> Plan:
    """Each trip keeps its start. `percent` of the buses that start on time are at each stop by its time."""
    retimed = {}
    for trips in grouped(_all_timed(plan, expected), lambda timed: timed.period).values():
        if trips[0].trip.line in lines:
            offsets = np.mean(
                [expected.times(t.trip, t.start).percentile(percent) for t in trips], axis=0
            ).round()
            for trip, start, _ in trips:
                calls = [trip.stops[0]._replace(until=start)]
                for call, time in zip(trip.stops[1:], (start + offsets[1:]).tolist(), strict=True):
                    calls.append(_at(call._replace(due=call.due and time), time, call.until is not None))
                retimed[id(trip)] = replace(trip, stops=tuple(calls))
    return with_trips(plan, lines, lambda trip: retimed[id(trip)])


def waits_on_the_way(plan: Plan) -> bool:
    return any(call.until is not None for trip in plan.trips for call in trip.stops[1:-1])


def with_timepoints(plan: Plan, lines: Lines, names: tuple[str, ...]) -> Plan:
    chosen, edited = set(stops_named(plan, lines, "timetable.timepoints", names)), {}
    check_timetabled(
        plan, {t.line for t in plan.trips if chosen & {*t.pattern}} & {*lines}, "timetable.timepoints"
    )
    for trip, start, offsets in _all_timed(plan, Expected(plan)):
        calls = list(trip.stops)
        for index, call in enumerate(calls[1:-1], 1):
            waits = call.stop in chosen and not call.passes
            if waits and trip.stops[-1].leaves is None and trip.line in lines:
                raise InputError(
                    f"timetable.timepoints: the line {trip.line!r} has no timetable for buses to wait for; "
                    "give it one with `percentile`"
                )
            if waits != (call.until is not None):
                calls[index] = _at(call, start + float(offsets[index]), waits)
        edited[id(trip)] = replace(trip, stops=tuple(calls))
    new = with_trips(plan, lines, lambda trip: edited.get(id(trip), trip))
    if plan.variation.pacing < 1 and waits_on_the_way(plan) and not waits_on_the_way(new):
        free = (
            "With no timepoint left to wait at, drivers who are early no longer slow down as they do today."
        )
        return noted(replace(new, variation=replace(plan.variation, pacing=1.0)), free)
    return new


def running_time_rows(today: Plan, plan: Plan, lines: Lines) -> Iterator[tuple[str | float | None, ...]]:
    """The rows of COLUMNS: each segment between two timepoints, and then the whole trip, in each period."""
    before = grouped(_all_timed(today, Expected(today)), lambda timed: timed.period)
    names, patterns = plan.stop_names, Counter(trip.pattern for trip in plan.trips)
    periods = grouped(_all_timed(plan, Expected(plan)), lambda timed: timed.period)
    for key in sorted(periods, key=lambda key: (key[0], -patterns[key[1]], *key[1:])):
        (line, stops, begin), trips = key, periods[key]
        marks = {n for t in trips for n, call in enumerate(t.trip.stops) if call.scheduled is not None}
        segments = list(pairwise(sorted({0, *marks, len(stops) - 1})))
        old = [timed for timed in before.get(key, ()) if timed.trip.stops[-1].leaves is not None]
        for first, last in (*segments, *[(0, len(stops) - 1)] * (len(segments) > 1)) if line in lines else ():
            today_min, new_min = (
                round(fmean(t.offsets[last] - t.offsets[first] for t in side) / 60, 2) if side else None
                for side in (old, trips)
            )
            ends = (text for stop in (stops[first], stops[last]) for text in (stop, names[stop]))
            direction = f"{names[stops[0]]} to {names[stops[-1]]}"
            yield line, direction, *ends, clock(begin), clock(begin + PERIOD), len(trips), today_min, new_min
