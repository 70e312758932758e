"""What is worth trying on a line, judged from its diagnosis. The search decides what is worth doing."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from statistics import fmean

from sumo_busberth.control.settings import BuiltInPolicy
from sumo_busberth.inputs.changes import (
    ALL_DOORS,
    MEASURES,
    Changes,
    ControlChange,
    FleetChange,
    Measure,
    StopsChange,
    StreetChange,
    TimetableChange,
)
from sumo_busberth.inputs.suggest import count
from sumo_busberth.scenarios.changes.names import lines_named
from sumo_busberth.scenarios.changes.timetable import waits_on_the_way
from sumo_busberth.scenarios.diagnosis.figures import Diagnosis, Direction, Subject
from sumo_busberth.scenarios.diagnosis.findings import CROWDED, most_delayed
from sumo_busberth.scenarios.plan import Plan
from sumo_busberth.studies.advice.search import Candidate

LEAST_RECOVERY = 120.0
"""Seconds. No timetable that we propose leaves a driver less between two trips."""
FAST, MEDIAN, SAFE = 25, 50, 80
"""The percentiles of the running times that are tried."""
SHORT_RECOVERY = 0.8
"""Standard deviations of the trip time, beyond the shortest rest. With the median running times, about four
trips in five then start on time."""
WIDEST_GAP = 800.0
"""Metres. No stop is removed if that leaves a longer way between two stops."""
STOPS_REMOVED = (0.1, 0.2, 0.33)
"""The shares of all stops whose removal is tried."""
STOPS_FOR_A_TIMEPOINT = 8
ARTICULATED = 18.0
"""Metres. Such a bus carries about half as many again as one of 12 m."""


def _because(diagnosis: Diagnosis, *subjects: Subject) -> str:
    return next((finding.text for finding in diagnosis.findings if finding.subject in subjects), "")


def _recovery(plan: Plan, diagnosis: Diagnosis, deviations: float) -> float:
    """In whole half minutes. From the 15th percentile to the 85th are about two standard deviations."""
    trips = [direction for direction in diagnosis.directions if direction.running_times]
    spans = [way.running_times[0].percentiles[2] - way.running_times[0].percentiles[0] for way in trips]
    deviation = fmean(spans, [way.trips for way in trips]) / 2 if trips else 0.0
    return min(3600.0, max(LEAST_RECOVERY, 30.0 * round((plan.buses.rest + deviations * deviation) / 30)))


def _each(plan: Plan) -> str:
    """Buses are added and taken line by line, so a name without this would understate their number."""
    return " on each line" * (len(lines_named(plan, ())) > 1)


def _timetables(plan: Plan, diagnosis: Diagnosis) -> Iterator[Candidate]:
    """Time that a new timetable frees can go into more trips, into longer rests, or into a smaller fleet."""
    short, shortest = _recovery(plan, diagnosis, SHORT_RECOVERY), _recovery(plan, diagnosis, 0)
    timetables = {
        "Median timetable": TimetableChange(MEDIAN),
        "Median timetable with the shortest rests": TimetableChange(MEDIAN, shortest),
        "Fast timetable": TimetableChange(FAST),
        "Fast timetable with short rests": TimetableChange(FAST, short),
        "Fast timetable with the shortest rests": TimetableChange(FAST, shortest),
        "Safe timetable": TimetableChange(SAFE),
    }
    median, tight, fast, *_ = timetables
    uses = {
        "more trips": (FleetChange(use="frequency"), list(timetables)),
        "longer rests": (FleetChange(use="recovery"), [fast]),
        "the fewest buses": (FleetChange(), [median, tight]),
        f"one bus fewer{_each(plan)}": (FleetChange(-1, "frequency"), [median]),
    }
    for use, (fleet, names) in uses.items():
        for name in names:
            changes = Changes(f"{name}, for {use}", timetable=timetables[name], fleet=fleet)
            yield Candidate(changes, "timetable", _because(diagnosis, "padding", "lateness", "rest"))


def _termini(plan: Plan) -> set[str]:
    return {stop for trip in plan.trips for stop in (trip.origin, trip.destination)}


def _places_to_wait(direction: Direction, may_go: Collection[str]) -> Iterator[str]:
    """One in each part of the line, where the fewest ride through. The last part has few left to gain."""
    stops = direction.stops
    for middle in range(
        STOPS_FOR_A_TIMEPOINT, len(stops) - STOPS_FOR_A_TIMEPOINT // 2, STOPS_FOR_A_TIMEPOINT
    ):
        near = (stops[middle + offset] for offset in (0, -1, 1, -2, 2))
        yield min(near, key=lambda stop: (stop.id in may_go, (stop.load or 0) - 2 * (stop.boarded or 0))).id


def _timepoints(plan: Plan, diagnosis: Diagnosis, may_go: Collection[str]) -> Iterator[Candidate]:
    """None lies at a stop that `may_go`, since no package could then have both changes."""
    bunched = [way for way in diagnosis.directions if way.bunching == "way"]
    if waits_on_the_way(plan):
        changes = Changes("No timepoints on the way", timetable=TimetableChange(timepoints=()))
        yield Candidate(changes, "timepoints", _because(diagnosis, "padding"))
    elif stops := [stop for way in bunched for stop in _places_to_wait(way, may_go)]:
        timetable = TimetableChange(timepoints=tuple(dict.fromkeys(stops)))
        changes = Changes("Timepoints on the way", timetable=timetable)
        yield Candidate(changes, "timepoints", _because(diagnosis, "bunching"))


def _stops_by_worth(directions: Sequence[Direction]) -> list[str]:
    """First come those whose users would walk least, for each rider whom a bus stops there.

    Where passengers were not counted, all stops are taken to be equally busy, so the spacing decides.
    """
    walked: dict[str, float] = {}
    saved: dict[str, float] = {}
    for way in directions:
        for before, stop, after in zip(way.stops, way.stops[1:], way.stops[2:], strict=False):
            users = 1.0 if stop.boarded is None else stop.boarded + (stop.alighted or 0)
            through = 1.0 if stop.load is None else max(1.0, stop.load - (stop.boarded or 0))
            nearest = min(stop.distance - before.distance, after.distance - stop.distance)
            calls = way.trips_per_hour * -math.expm1(-max(users, 0.05))  # A bus may pass an empty stop.
            walked[stop.id] = walked.get(stop.id, 0) + way.trips_per_hour * users * nearest
            saved[stop.id] = saved.get(stop.id, 0) + calls * through
    return sorted((stop for stop in walked if saved[stop]), key=lambda stop: walked[stop] / saved[stop])


def _removable(plan: Plan, directions: Sequence[Direction]) -> list[str]:
    """In order of merit. Termini, timepoints and the neighbours of a removed stop all stay."""
    kept = _termini(plan) | {stop.id for way in directions for stop in way.stops if stop.timepoint}
    kept |= {stop.id for way in directions if not way.lengths_known for stop in way.stops}
    neighbours: dict[str, set[str]] = {}
    for way in directions:
        for before, stop, after in zip(way.stops, way.stops[1:], way.stops[2:], strict=False):
            neighbours.setdefault(stop.id, set()).update((before.id, after.id))
            if after.distance - before.distance > WIDEST_GAP:
                kept.add(stop.id)
    removed = []
    for stop_id in _stops_by_worth(directions):
        if stop_id not in kept:
            removed.append(stop_id)
            kept |= neighbours[stop_id]
    return removed


def _fewer_stops(plan: Plan, diagnosis: Diagnosis) -> Iterator[Candidate]:
    removable = _removable(plan, diagnosis.directions)
    in_order = list(dict.fromkeys(stop.id for way in diagnosis.directions for stop in way.stops))
    numbers = {min(len(removable), math.ceil(share * len(in_order))) for share in STOPS_REMOVED}
    for number in sorted(numbers - {0}):
        stops = StopsChange(tuple(sorted(removable[:number], key=in_order.index)))
        changes = Changes(f"{count(number, 'stop')} fewer", stops=stops)
        yield Candidate(changes, "stops", _because(diagnosis, "spacing", "dwell"))


def _control(diagnosis: Diagnosis) -> Iterator[Candidate]:
    """`corridor` holds only where that pays, so it is always tried. A simple rule needs bunching to mend."""
    bunching = Counter(way.bunching for way in diagnosis.directions if way.bunching)
    policies: list[BuiltInPolicy] = ["corridor"]
    if bunching:
        policies.append("even-headway" if bunching["way"] >= bunching["terminus"] else "dispatch")
    for policy in policies:
        changes = Changes(f"Control by {policy}", control=ControlChange(policy))
        yield Candidate(changes, "control", _because(diagnosis, "bunching"))


def _street(diagnosis: Diagnosis) -> Iterator[Candidate]:
    """On the worst stretch of each of the two directions whose riders lose most, as both ways of a line."""

    def lost(way: Direction) -> float:
        return way.delay * way.trips_per_hour * fmean(way.loads or [1])

    worst = [way for way in sorted(diagnosis.directions, key=lost, reverse=True) if lost(way)][:2]
    stretches = {}
    for way in worst:
        first, last = (way.stops[index] for index in most_delayed(way))
        stretches[first.id, last.id] = last.distance - first.distance
    length = f"{sum(stretches.values()) / 1000:.1f} km"
    costs: dict[Measure, str] = {
        "bus_lane": f"{length} of bus lane",
        "priority": f"equipment in the buses, and at the signals on {length}",
    }
    for measure, cost in costs.items() if stretches else ():
        street = tuple(StreetChange(measure, ends) for ends in stretches)
        changes = Changes(MEASURES[measure][1].capitalize(), street=street)
        yield Candidate(changes, measure.replace("_", "-"), _because(diagnosis, "delay"), cost)


def _faster_trips(plan: Plan, diagnosis: Diagnosis) -> Iterator[Candidate]:
    """Each also comes with a new timetable, since the old one would make buses wait out their gain."""
    boarding = Changes("Faster boarding", boarding=ALL_DOORS)
    cost = "fares paid off the bus or at every door"
    retimed = Changes(timetable=TimetableChange(MEDIAN), fleet=FleetChange(use="frequency"))
    for step in (Candidate(boarding, "boarding", _because(diagnosis, "dwell"), cost), *_street(diagnosis)):
        yield step
        if plan.blocks:
            both = replace(step.changes + retimed, name=f"{step.changes.name} with a new timetable")
            yield replace(step, changes=both, excludes="timetable")


def _larger_fleets(plan: Plan, diagnosis: Diagnosis) -> Iterator[Candidate]:
    for number in (1, 2):
        buses, lever = count(number, "more bus") + _each(plan), f"buses-{number}"
        yield Candidate(Changes(buses, fleet=FleetChange(number, "frequency")), lever, cost=buses)
        if plan.blocks and (why := _because(diagnosis, "lateness", "rest")):
            changes = Changes(f"{buses} for longer rests", fleet=FleetChange(number, "recovery"))
            yield Candidate(changes, lever, why, buses)
    full = [way.capacity for way in diagnosis.directions if (way.peak_load or 0) >= CROWDED * way.capacity]
    if full and (capacity := min(500, round(1.5 * max(full)))) > max(full):
        length = min(30, max(ARTICULATED, plan.buses.length + 6)) if capacity > plan.buses.capacity else None
        changes = Changes("Larger buses", fleet=FleetChange(capacity=capacity, length=length))
        yield Candidate(changes, "larger-buses", _because(diagnosis, "crowding"), "a fleet of larger buses")


def proposals(plan: Plan, diagnosis: Diagnosis) -> list[Candidate]:
    """A line without a roster of buses has no timetable to change."""
    fewer_stops = list(_fewer_stops(plan, diagnosis))
    may_go = {stop for candidate in fewer_stops for stop in candidate.changes.stops.remove}
    timetables = (*_timetables(plan, diagnosis), *_timepoints(plan, diagnosis, may_go)) if plan.blocks else ()
    found = (
        *timetables,
        *fewer_stops,
        *_control(diagnosis),
        *_faster_trips(plan, diagnosis),
        *_larger_fleets(plan, diagnosis),
    )
    return list({candidate.changes: candidate for candidate in reversed(found)}.values())[::-1]
