"""Turns the figures of each line into findings, and ranks them by the time that a remedy might save."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from sumo_busberth.inputs.suggest import count
from sumo_busberth.results.averages import grouped
from sumo_busberth.scenarios.diagnosis.figures import Direction, Finding, Subject
from sumo_busberth.scenarios.diagnosis.measuring import BUNCHED
from sumo_busberth.scenarios.plan import INFREQUENT
from sumo_busberth.scenarios.sources.feed.fleet import LEAST_REST, REST_SHARE
from sumo_busberth.scenarios.sources.records.check import LAST_STOPS

REMEDIED = 1 / 3
"""The share of a loss on the street that counts as at stake, since no remedy removes it all. Time that the
timetable gives away counts in full."""
STRETCH = 0.15
"""The share of a line's segments that make up its worst stretch."""
NOTICED = 60.0
"""Seconds of padding, of lateness or of rest on a trip below which there is nothing to report."""
PUNCTUAL, CROWDED = 0.8, 0.85
"""The share of departures on time below which a line is unpunctual, and of its places from which a bus is
crowded."""
USUAL_SPACING, STOPPING = 400.0, 12.0
"""The metres between stops that studies of urban lines arrive at, and the seconds that braking, opening the
doors and pulling out cost at each."""


class Loss(NamedTuple):
    """What one subject costs in one direction. The times are seconds a trip, and negative if lacking."""

    headline: str
    """It follows the name of the line."""
    clause: str
    of_bus: float
    of_passengers: float
    """Summed over them. It is 0 where they are unknown."""


def _minutes(seconds: float) -> str:
    return f"{seconds / 60:.1f} minutes"


def _aboard(direction: Direction, seconds: Sequence[float]) -> float:
    """The passengers' seconds, from the bus's on each timed segment."""
    first, last = direction.timed
    return sum(map(math.prod, zip(seconds[first:last], (direction.loads or [])[first:], strict=False)))


def _riding_through(direction: Direction, seconds: Sequence[float | None]) -> float:
    """The same from the seconds at each stop, for those who stay aboard there."""
    staying = (max((stop.load or 0) - (stop.boarded or 0), 0) for stop in direction.stops)
    return sum((time or 0) * riders for time, riders in zip(seconds, staying, strict=True))


def _boardings(direction: Direction) -> float:
    return sum(stop.boarded or 0 for stop in direction.stops)


def _as_frequency(direction: Direction, seconds: float) -> float:
    """The passengers' wait that so much of a bus's time would save if it went into more trips."""
    cycle = direction.trip_time + (direction.rests.mean if direction.rests else 0)
    return _boardings(direction) * min(direction.headway or 0, INFREQUENT) / 2 * seconds / cycle


def worst_stretch(direction: Direction, losses: Sequence[float]) -> tuple[int, int]:
    """The indices of the stops between which a few segments in a row lose the most."""
    first, last = direction.timed
    size = max(1, round(STRETCH * (last - first)))
    start = max(range(first, last - size + 1), key=lambda start: sum(losses[start : start + size]))
    return start, start + size


def most_delayed(direction: Direction) -> tuple[int, int]:
    """The stretch with the most delay above free flow, weighted by the riders aboard if they are known."""
    loads = direction.loads or [1.0] * len(direction.segments)
    return worst_stretch(direction, [s.delay * n for s, n in zip(direction.segments, loads, strict=True)])


def _between(direction: Direction, ends: tuple[int, int]) -> str:
    return f"between {direction.stops[ends[0]].name} and {direction.stops[ends[1]].name}"


def _delay(direction: Direction) -> Loss | None:
    delays, (first, last) = [segment.delay for segment in direction.segments], most_delayed(direction)
    where = "on the road and at stops" if direction.dwelling is None else "on the road"
    clause = (
        f"{direction.delay / 60:.1f} of a trip's {direction.trip_time / 60:.0f} minutes are delay above free "
        f"flow, {sum(delays[first:last]) / 60:.1f} of them {_between(direction, (first, last))}"
    )
    headline = f"loses {'' if direction.delay >= NOTICED else 'little '}time {where}"
    return Loss(headline, clause, REMEDIED * direction.delay, REMEDIED * _aboard(direction, delays))


def _dwell(direction: Direction) -> Loss | None:
    if not direction.dwelling:
        return None
    longest = max(direction.stops, key=lambda stop: stop.dwell or 0)
    clause = (
        f"dwells take {_minutes(direction.dwelling)}, or {direction.dwell_share:.0%} of a trip, and are "
        f"longest at {longest.name} ({longest.dwell:.0f} s)"
    )
    riders = _riding_through(direction, [stop.dwell for stop in direction.stops])
    return Loss("spends time at its stops", clause, REMEDIED * direction.dwelling, REMEDIED * riders)


def _lateness(direction: Direction) -> Loss | None:
    short, late, on_time = -(direction.padding or 0), direction.lateness or 0, direction.on_time
    if on_time is None or (short < NOTICED and (on_time >= PUNCTUAL or late < NOTICED)):
        return None
    clause = f"{on_time:.0%} of the departures from timepoints are on time"
    if short >= NOTICED:
        headline = "has too tight a timetable"
        clause = f"the average bus needs {_minutes(short)} more than it is given, and {clause}"
    else:
        headline = "is often off its timetable"
        if (start := direction.start_delay or 0) >= NOTICED:
            clause += f", and buses are {_minutes(start)} late as they set out"
    minds = (direction.headway or math.inf) >= INFREQUENT  # On a frequent line it is the gaps that cost.
    waits = REMEDIED * late * _boardings(direction) if minds else _as_frequency(direction, max(short, 0))
    return Loss(headline, clause, max(short, REMEDIED * late), waits)


def _rest(direction: Direction, recorded: bool = True) -> Loss | None:
    """Recorded rests are spare as far as nine buses in ten would still get the least rest without them."""
    if not (rests := direction.rests) or not (recorded or rests.scheduled):
        return None
    usual = rests.mean if rests.scheduled is None else rests.scheduled
    spare = usual - max(REST_SHARE * direction.trip_time, LEAST_REST)
    clause = f"the timetable gives buses {_minutes(usual)} after a trip of {direction.trip_time / 60:.0f}"
    if recorded:
        from_padding = max((direction.padding or 0) - (direction.waiting or 0), 0)
        spare = min(spare, rests.shortest - from_padding - LEAST_REST)
        clause = (
            f"buses rest {_minutes(rests.mean)} after a trip, and nine in ten at least "
            f"{rests.shortest / 60:.1f}"
        )
    spare = spare if spare >= NOTICED else min(spare, 0)
    headline = f"has {'long rests' if spare > 0 else 'no rest to spare'} at the terminus"
    return Loss(headline, clause, spare, _as_frequency(direction, spare))


def _padding(direction: Direction) -> Loss | None:
    """Padding and spare rests have one remedy, so a padded timetable's finding tells of both."""
    padding, waiting = direction.padding or 0, direction.waiting or 0
    if padding < NOTICED:
        return None
    clause = (
        f"it allows {_minutes(padding)} ({padding / (direction.trip_time - waiting):.0%}) more than the "
        "average bus needs"
    )
    if direction.timed == (1, len(direction.segments) - 1):
        clause += " between the second stop and the last but one"
    elif direction.timed != (0, len(direction.segments)):
        clause += f" {_between(direction, direction.timed)}"
    late = direction.start_delay or 0
    spent = [f"set out {_minutes(late)} late"] * (late >= NOTICED)
    spent += [f"wait {_minutes(waiting)} at timepoints"] * (waiting >= NOTICED)
    held = _riding_through(direction, [stop.waiting for stop in direction.stops])
    if (rest := _rest(direction)) and rest.of_bus > 0 and direction.rests:
        padding += rest.of_bus
        spent.append(f"rest {_minutes(direction.rests.mean)} at the terminus")
    clause += f"; buses {' and '.join(spent)}" * bool(spent)
    return Loss("has a padded timetable", clause, padding, held + _as_frequency(direction, padding))


def _bunching(direction: Direction) -> Loss | None:
    known = [stop for stop in direction.stops if stop.headway_cv is not None]
    if not known or not direction.headway or (direction.headway >= INFREQUENT and not direction.bunching):
        return None
    spreads = [stop.headway_cv or 0 for stop in known]
    variances = [max(spread**2 - direction.planned_cv**2, 0) for spread in spreads]
    clause = (
        f"the gaps of {_minutes(direction.headway)} vary by {spreads[0]:.0%} at the start and by "
        f"{fmean(spreads[-LAST_STOPS:]):.0%} at the end"
    )
    if direction.bunching == "way":
        along = (stop.headway_cv for stop in direction.stops)
        growth = [0 if a is None or b is None else b * b - a * a for a, b in pairwise(along)]
        uneven = "buses already set out unevenly, but most " * (variances[0] >= BUNCHED**2)
        stretch = _between(direction, worst_stretch(direction, growth))
        clause += f", so {uneven}bunching arises on the way, above all {stretch}"
    elif direction.bunching:
        clause += ", so bunching begins at the terminus"
    # Uneven gaps lengthen the mean wait by their variance. Even ones would give that wait with fewer buses.
    wasted = direction.trip_time * fmean(variances) / (1 + fmean(variances))
    boarded = (stop.boarded or 0 for stop in known)
    waits = min(direction.headway, INFREQUENT) / 2 * sum(map(math.prod, zip(variances, boarded, strict=True)))
    headline = "runs in bunches" if direction.bunching else "keeps its buses apart"
    return Loss(headline, clause, REMEDIED * wasted, REMEDIED * waits)


def _crowding(direction: Direction) -> Loss | None:
    peak, loads = direction.peak_load or 0, direction.loads
    if not loads or peak < CROWDED * direction.capacity:
        return None
    clause = (
        f"one trip in ten carries {peak:.0f} passengers or more, where we take a bus to hold "
        f"{direction.capacity}, and loads are highest after {direction.stops[loads.index(max(loads))].name}"
    )
    full = (
        s.running or 0 for s, n in zip(direction.segments, loads, strict=True) if n >= CROWDED * max(loads)
    )
    seconds = sum(full) / 10
    return Loss("is crowded", clause, REMEDIED * seconds, REMEDIED * seconds * peak)


def _spacing(direction: Direction) -> Loss | None:
    if not direction.lengths_known:
        return None
    links = len(direction.segments)
    surplus = max(math.floor(links - direction.length / USUAL_SPACING), 0)
    surplus *= surplus > links / 10
    clause = f"its {links + 1} stops are {direction.length / links:.0f} m apart on average"
    clause += f", and at {USUAL_SPACING:.0f} m there would be {count(surplus, 'stop')} fewer" * bool(surplus)
    seconds = REMEDIED * STOPPING * surplus
    headline = "has closely spaced stops" if surplus else "has no stops to spare by their spacing"
    return Loss(headline, clause, seconds, seconds * fmean(direction.loads or [0]))


def _timetabled_speed(direction: Direction) -> Loss | None:
    """The slowest part of the timetable against the pace of the whole trip."""
    ids = [stop.id for stop in direction.stops]
    parts = {}
    for part in (part for part in direction.running_times if part.hour is None and part.scheduled):
        first = ids.index(part.origin)
        last = ids.index(part.destination, first + 1)
        metres = direction.stops[last].distance - direction.stops[first].distance
        parts[first, last] = max(metres, 1), part.scheduled or 0
    if not parts or not direction.lengths_known:
        return None
    length, time = next(iter(parts.values()))
    speed = length / time
    ends = max(parts, key=lambda ends: parts[ends][1] - parts[ends][0] / speed)
    metres, seconds = parts[ends]
    clause = f"it gives {time / 60:.0f} minutes for {length / 1000:.1f} km, which is {3.6 * speed:.0f} km/h"
    if (lost := seconds - metres / speed) < NOTICED:
        return Loss("has an even pace in its timetable", clause, 0, 0)
    clause += (
        f", but only {3.6 * metres / seconds:.0f} km/h {_between(direction, ends)}, which costs "
        f"{_minutes(lost)} against that pace"
    )
    riders = fmean((direction.loads or [0] * len(ids))[ends[0] : ends[1]])
    return Loss("has a slow stretch in its timetable", clause, REMEDIED * lost, REMEDIED * lost * riders)


def _timetabled_gaps(direction: Direction) -> Loss | None:
    if (headway := direction.planned_headway) is None:
        return None
    clause = f"buses are due every {_minutes(headway)} on average"
    clause += f", and those gaps vary by {direction.planned_cv:.0%}" * (direction.planned_cv >= 0.01)
    return Loss(f"is {'' if headway < INFREQUENT else 'not '}a frequent service", clause, 0, 0)


Rules = dict[Subject, Callable[[Direction], Loss | None]]
FROM_RECORDS: Rules = {
    "delay": _delay,
    "dwell": _dwell,
    "padding": _padding,
    "lateness": _lateness,
    "rest": lambda direction: None if _padding(direction) else _rest(direction),
    "bunching": _bunching,
    "crowding": _crowding,
    "spacing": _spacing,
}
FROM_TIMETABLE: Rules = {
    "delay": _timetabled_speed,
    "rest": lambda direction: _rest(direction, recorded=False),
    "spacing": _spacing,
    "crowding": _crowding,
    "bunching": _timetabled_gaps,
}
"""Without records, the delays, dwells, padding and bunching of a run are our assumptions, and no findings."""


def _which_way(direction: Direction, of_line: Sequence[Direction]) -> str:
    origin, goal = direction.stops[0].name, direction.stops[-1].name
    if origin == goal:
        return f"On the loop from {origin}"
    shared = any(other.stops[-1].name == goal and other.stops[0].name != origin for other in of_line)
    return f"From {origin} to {goal}" if shared else f"Towards {goal}"


def findings_of(
    directions: Sequence[Direction], rules: Rules, line_names: dict[str, str], by_passengers: bool
) -> Iterator[Finding]:
    """One for each line and subject. It tells of the two directions that have the most at stake."""
    for line, of_line in grouped(directions, lambda direction: direction.line).items():
        for subject, rule in rules.items():
            losses = [
                (
                    (loss.of_passengers if by_passengers else loss.of_bus) * way.trips_per_hour / 3600,
                    way,
                    loss,
                )
                for way in of_line
                if (loss := rule(way))
            ]
            if not losses:
                continue
            losses.sort(key=lambda entry: -entry[0])
            at_stake, leading = sum(entry[0] for entry in losses), losses[0][2]
            seconds = [loss.of_bus for _, _, loss in losses]
            if (
                min(seconds) < 0 and fmean(seconds) < NOTICED
            ):  # What one terminus has to spare, another lacks.
                at_stake, leading = 0, losses[-1][2]
            clauses: dict[str, str] = {}
            for _, way, loss in losses:
                clauses.setdefault(_which_way(way, of_line), loss.clause)
            if len(clauses) == len(of_line) == 2 and len(set(clauses.values())) == 1:
                clauses = {"Each way": leading.clause}
            headline = f"Line {line_names.get(line, line)} {leading.headline}."
            told = [f"{way}, {clause}." for way, clause in clauses.items()][:2]
            yield Finding(subject, line, " ".join([headline, *told]), round(max(at_stake, 0), 2), headline)
