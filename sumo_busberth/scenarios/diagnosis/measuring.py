"""Measures each line and direction from its stop visits, recorded or simulated alike.

Trip times, headways and punctuality are the straight count of the import's check.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

import numpy as np

from sumo_busberth.inputs.tides.records import RecordedTrip
from sumo_busberth.results.averages import grouped
from sumo_busberth.results.fleet import LONGEST_BREAK
from sumo_busberth.results.headways import evenness
from sumo_busberth.scenarios.diagnosis.figures import Direction, Rests, RunningTime, Segment, StopUse
from sumo_busberth.scenarios.geometry import Array
from sumo_busberth.scenarios.plan import Plan
from sumo_busberth.scenarios.sources.records import check, starts
from sumo_busberth.scenarios.sources.records.check import LAST_STOPS, Measured, Visits
from sumo_busberth.scenarios.sources.records.dwells import FEWEST_VISITS, counts_of
from sumo_busberth.scenarios.sources.records.passages import (
    LEAST_SHARE,
    TRIP_SMOOTHING,
    Passages,
    Pattern,
    column_means,
    gaps_by_day,
    matched,
    smoothed,
    stops_of,
    tabulate,
)
from sumo_busberth.scenarios.sources.records.service import NO_DISTANCES

BUNCHED = 0.3
"""The headway spread, beyond the timetable's own, from which we speak of bunching."""
MOST_SECTIONS = 10
"""The most parts into which the table of running times divides a trip."""


def _known(value: float, digits: int = 1) -> float | None:
    return None if math.isnan(value) else round(float(value), digits)


def _mean(values: Array) -> float:
    return float(column_means(np.reshape(values, (-1, 1)))[0])


def _percentiles(values: Array, percent: float) -> Array:
    """Of the known values in each column."""
    columns = (column[~np.isnan(column)] for column in values.T)
    return np.array([np.percentile(column, percent) if len(column) else np.nan for column in columns])


def _passages(pattern: Pattern, visits: Visits) -> Passages:
    """The trips that run the pattern, in the same order."""
    trips: list[RecordedTrip] = visits.trips[visits.follows].tolist()
    places = (matched(stops_of(trip), pattern.stops).items() for trip in trips)
    calls = [{place: trip.visits[n] for n, place in on} for trip, on in zip(trips, places, strict=True)]
    return Passages(pattern, trips, calls)


def _waits(passages: Passages) -> Array:
    """The seconds that each bus stood at a timepoint beyond its dwell, until its time had come."""
    due, ready, left = passages.table("scheduled"), passages.unheld, passages.leaves
    boarded, alighted = counts_of(passages)
    persons = boarded + np.nan_to_num(alighted)
    if (free := ~np.isnan(persons + passages.dwells)).sum() >= FEWEST_VISITS and np.ptp(persons[free]):
        # At a timepoint where nearly every bus waits, only its passengers tell how long the dwell was.
        dwells = np.polyval(np.polyfit(persons[free], passages.dwells[free], 1), persons)
        by_count = passages.table("arrival") + np.maximum(dwells, 0)
        ready = np.where(np.isnan(by_count), ready, by_count)
    held = (passages.table("timepoint") == 1) & (ready < due) & (left >= due - starts.WAITS_WITHIN)
    held[:, [0, -1]] = False
    return np.where(held, np.maximum(np.minimum(left, due + starts.WAITS_WITHIN) - ready, 0), 0)


def _dwells(passages: Passages) -> Array | None:
    """Each stay between the termini, or None if most visits have only one time."""
    stays = passages.table("departure") - passages.table("arrival")
    stays[:, [0, -1]] = np.nan
    listed = ~np.isnan(passages.table("line"))
    if (~np.isnan(stays)).sum() <= listed[:, 1:-1].sum() / 2 or not np.nansum(stays):
        return None
    passed = ~listed & (counts_of(passages)[0] == 0)
    passed[:, [0, -1]] = False
    return np.where(passed, 0, stays)


class _Riders(NamedTuple):
    """The means at each stop, and `Direction.peak_load`. NaN is unknown."""

    boarded: Array
    alighted: Array
    load: Array
    peak: float


def _riders(passages: Passages) -> _Riders:
    boarded, alighted = counts_of(passages)
    load = passages.table("load")
    if not np.nansum(load):
        # Only a trip that was counted from end to end gives its loads, and never fewer than nobody.
        whole = (np.isnan(boarded + alighted)[:, 1:-1].mean(axis=1) if load.shape[1] > 2 else 0) < LEAST_SHARE
        gained = np.nancumsum(boarded, axis=1) - np.nancumsum(alighted, axis=1)
        load = gained - np.minimum.accumulate(np.minimum(gained, 0), axis=1)
        load[~(whole & (np.nansum(alighted, axis=1) > 0))] = np.nan
    fullest = np.fmax.reduce(load, axis=1)[:, None]
    return _Riders(
        column_means(boarded), column_means(alighted), column_means(load), _percentiles(fullest, 90)[0]
    )


def _lengths(plan: Plan, stops: Sequence[str]) -> list[float]:
    links, at = plan.links_by_pair, {stop.id: stop.position for stop in plan.stops}
    lengths = []
    for pair in pairwise(stops):
        link = links.get(pair)
        way = link.shape if link and link.shape else [point for stop in pair if (point := at[stop])]
        lengths.append(round(link.length if link and link.length else sum(map(math.dist, way, way[1:])), 1))
    return lengths


def _running_times(
    stops: Sequence[str], ends: Sequence[int], unheld: Array, due: Array, hours: Array
) -> Iterator[RunningTime]:
    """`ends` are the indices of the stops that divide the trip. `unheld` are times without the waits."""
    each_hour = np.unique(hours).astype(int).tolist()
    for first, last in dict.fromkeys([(ends[0], ends[-1]), *pairwise(ends)]):
        needed, given = unheld[:, last] - unheld[:, first], due[:, last] - due[:, first]
        for hour in [None, *each_hour * (len(each_hour) > 1)]:
            if (rows := ~np.isnan(needed) & ((hours == hour) | (hour is None))).any():
                low, middle, high = np.percentile(needed[rows], (15, 50, 85)).round().tolist()
                scheduled = _known(_mean(given[rows]))
                yield RunningTime(
                    stops[first], stops[last], hour, int(rows.sum()), (low, middle, high), scheduled
                )


def _section_ends(timepoints: Sequence[int], timed: tuple[int, int]) -> list[int]:
    inner = [stop for stop in timepoints if timed[0] < stop < timed[1]]
    parts = MOST_SECTIONS if inner else MOST_SECTIONS // 2
    ends = [timed[0], *(inner or range(timed[0] + 1, timed[1])), timed[1]]
    return [ends[n] for n in np.unique(np.linspace(0, len(ends) - 1, parts + 1).round().astype(int))]


def _planned_gaps(measured: Measured, first: int) -> tuple[float, float]:
    """Their mean and their spread."""
    visits, gaps = measured.visits, measured.gaps[:, first]
    planned = gaps_by_day(visits.scheduled[:, [first]], visits.days)[:, 0]
    if np.isnan(planned).all() and not np.isnan(gaps).all():
        planned = smoothed(measured.starts, gaps, np.ones(len(gaps)), measured.starts, TRIP_SMOOTHING)
    even = evenness(planned[~np.isnan(planned + gaps)].tolist())
    return (even[0], even[2]) if even else (math.nan, 0.0)


def _bunching(cv: Array, planned: float) -> Literal["terminus", "way"] | None:
    """Causes that are independent add up as variances, so those are compared."""
    variances = np.maximum(cv[~np.isnan(cv)] ** 2 - planned**2, 0)
    if not len(variances) or max(variances[0], at_end := variances[-LAST_STOPS:].mean()) < BUNCHED**2:
        return None
    return "terminus" if variances[0] >= at_end / 2 else "way"


def _rests(turns: Sequence[starts.Turn]) -> Rests | None:
    if not turns:
        return None
    planned = []
    for turn in turns:
        due = turn.before.table("scheduled")[turn.row_before] - turn.before.offsets
        due_in = due[~np.isnan(due)][-1] + turn.before.offsets[-1] if not np.isnan(due).all() else np.nan
        planned.append(turn.after.scheduled_starts[turn.row] - due_in)
    rests = [turn.rest for turn in turns]
    return Rests(round(np.mean(rests)), round(np.percentile(rests, 10)), _known(_mean(np.array(planned))))


def _turns(
    trips: Sequence[RecordedTrip], patterns: Sequence[Pattern], hours: tuple[float, float]
) -> Mapping[Pattern, list[starts.Turn]]:
    """By the pattern of the trip that ends, for those that started in the hours."""
    reach = LONGEST_BREAK + max((trip.span[1] - trip.span[0] for trip in trips), default=0)
    near = (trip for trip in trips if trip.span[1] > hours[0] and trip.span[0] < hours[1] + reach)
    turns = (
        turn
        for turn in starts.turns(tabulate(near, patterns)[0])
        if hours[0] <= turn.before.starts[turn.row_before] < hours[1] and turn.rest < LONGEST_BREAK
    )
    return grouped(turns, lambda turn: turn.before.pattern)


def _running(visits: Visits, with_dwells: bool) -> Array:
    """Each recorded time on each segment."""
    ends = visits.arrivals if with_dwells else np.fmax(visits.departures, visits.arrivals)
    ends = np.c_[ends[:, 1:-1], np.fmin(visits.arrivals, visits.departures)[:, -1]]
    seconds = (ends - visits.departures[:, :-1])[visits.follows]
    return np.where(seconds >= 0, seconds, np.nan)


def _direction(
    plan: Plan,
    pattern: Pattern,
    all_day: Visits,
    measured: Measured,
    passages: Passages,
    timed: tuple[int, int],
) -> Direction:
    """Without the passengers and the rests. `passages` are the measured trips that run the pattern."""
    (line, stops), visits, (first, last) = pattern, measured.visits, timed
    left, due, began = (table[visits.follows] for table in (measured.left, visits.scheduled, measured.starts))
    waits, stays = _waits(passages), _dwells(passages)
    whole = ~np.isnan(left[:, last] - left[:, first])
    timetabled = not np.isnan(due[:, last] - due[:, first])[whole].all()
    waiting = waits[whole].mean(axis=0)
    dwells = np.full(len(stops), np.nan) if stays is None else column_means(stays - waits)

    running = _running(visits, stays is not None) - (waits[:, 1:] if stays is None else 0)
    means, free_flow = column_means(running), _percentiles(running, 10)
    if stays is not None:  # A time with a dwell in it is short at night for want of passengers, too.
        free_flow = np.fmin(free_flow, _percentiles(_running(all_day, True), 10))
    lengths = _lengths(plan, stops)
    columns = zip(pairwise(stops), lengths, means, free_flow, _percentiles(running, 90), strict=True)
    segments = tuple(Segment(*pair, length, *map(_known, times)) for pair, length, *times in columns)

    trip_time = float(measured.trip_times.mean())
    names = {stop: f"stop {name}" if name.isdigit() else name for stop, name in plan.stop_names.items()}
    delay = sum(segment.delay for segment in segments[first:last])
    dwelling, waited = np.nansum(dwells[first + 1 : last + 1]), waiting[first + 1 : last + 1].sum()
    unheld = left - waits.cumsum(axis=1)
    timepoints = np.flatnonzero(column_means(passages.table("timepoint"), 0.0) >= 0.5).tolist()
    uses = tuple(
        StopUse(
            stop,
            names[stop],
            round(distance),
            index in timepoints,
            *(None, None, None),
            _known(dwells[index]),
            _known(waiting[index]) if timetabled else None,
            _known(measured.headway_cv[index], 3),
        )
        for index, (stop, distance) in enumerate(zip(stops, accumulate(lengths, initial=0), strict=True))
    )
    days, (begin, end) = len(np.unique(passages.days)), plan.counted_hours
    each_day = len(began) / days
    seconds = min(end - begin, np.ptp(began) * each_day / (each_day - 1) if each_day > 1 else 3600)
    planned_headway, planned_cv = _planned_gaps(measured, first)
    return Direction(
        line=line,
        title=f"Line {plan.line_names.get(line, line)} from {names[stops[0]]} to {names[stops[-1]]}",
        trips=len(measured.trip_times),
        trips_per_hour=round(float(3600 * each_day / max(seconds, 60)), 2),
        headway=_known(_mean(measured.gaps[:, first])),
        stops=uses,
        segments=segments,
        timed=timed,
        trip_time=round(trip_time, 1),
        driving=round(float(trip_time - delay - dwelling - waited), 1),
        delay=round(delay, 1),
        dwelling=None if stays is None else _known(dwelling),
        waiting=_known(waited) if timetabled else None,
        padding=_known(_mean((due - unheld)[:, last] - (due - unheld)[:, first])),
        running_times=tuple(
            _running_times(stops, _section_ends(timepoints, timed), unheld, due, began // 3600)
        ),
        rests=None,
        bunching=_bunching(measured.headway_cv, planned_cv),
        peak_load=None,
        capacity=min(
            (b.capacity for b in plan.blocks if b.capacity and any(trip.line == line for trip in b.trips)),
            default=plan.buses.capacity,
        ),
        planned_headway=_known(planned_headway) if timetabled else None,
        planned_cv=round(planned_cv, 3),
        on_time=_known(measured.on_time, 3),
        start_delay=_known(_mean((left - due)[:, first])),
        lateness=_known(_mean(np.maximum(left - due, 0)[:, first : last + 1])),
        lengths_known=sum(lengths) > 0
        and (
            NO_DISTANCES not in plan.assumptions
            or plan.stops[0].position is not None
            or bool((column_means(passages.table("distance")) > 0).mean() > 0.5)
        ),
    )


def _with_riders(direction: Direction, riders: _Riders) -> Direction:
    stops = (
        replace(stop, boarded=_known(on, 2), alighted=_known(off, 2), load=_known(load))
        for stop, on, off, load in zip(direction.stops, *riders[:3], strict=True)
    )
    return replace(direction, stops=tuple(stops), peak_load=_known(riders.peak))


def directions_of(
    plan: Plan,
    trips: Sequence[RecordedTrip],
    patterns: Mapping[Pattern, Pattern],
    fewest: int,
    riders: Mapping[Pattern, Visits] | None = None,
) -> list[Direction]:
    """One for each pattern that has `fewest` whole trips in the counted hours, and is no mere depot run.

    `patterns` gives the plan's patterns the ids that their stops have in the trips. The passengers are those
    of the trips, unless `riders` has the visits that are to count them.
    """
    found, hours = [], plan.counted_hours
    along = check.visits_along(trips, list(patterns.values()), fewest)
    turns = _turns(trips, list(patterns.values()), hours)
    for pattern, source in patterns.items():
        if (visits := along.get(source)) is None:
            continue
        timed = check.timed_between(visits, 0)
        if timed[1] < len(source.stops) - 1:
            # Records that miss the arrival at a terminus seldom tell its rest from the way out of it.
            timed = max(timed[0], int(timed[1] > 1)), timed[1]
        measured = check.measure(visits, hours, timed, check.timepoints_of(visits, timed[0]))
        if timed[0] >= timed[1] or len(measured.trip_times) < fewest or measured.trip_times.mean() <= 0:
            continue
        passages = _passages(source, measured.visits)
        direction = _direction(plan, pattern, visits, measured, passages, timed)
        if riders is None:
            direction = _with_riders(direction, _riders(passages))
        elif pattern in riders:
            direction = _with_riders(direction, _riders(_passages(pattern, riders[pattern])))
        found.append(replace(direction, rests=_rests(turns.get(source, ()))))
    alike = Counter(direction.title for direction in found)
    found = [
        replace(d, title=f"{d.title}, by {len(d.stops)} stops") if alike[d.title] > 1 else d for d in found
    ]
    return sorted(found, key=lambda direction: (direction.line, -direction.trips))
