"""Removes stops and sends their passengers to the nearest that remains.

A removed stop stays among a trip's calls, marked as passed. The road and its traffic are then the same as
today, and the bus saves what it would have lost in braking, standing and starting.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.changes import StopsChange
from sumo_busberth.inputs.suggest import some_of
from sumo_busberth.scenarios.changes.buses import StopDwells, stays_follow
from sumo_busberth.scenarios.changes.expected import Expected
from sumo_busberth.scenarios.changes.names import Lines, noted, stops_named, with_trips
from sumo_busberth.scenarios.plan import OUTSIDE, Link, Pair, Plan, RiderFlow, Walk
from sumo_busberth.service.trips import PlannedStop, Trip

MOST_SAVED = 12.0
"""The seconds of a fitted dwell that can go to the doors and to pulling in and out. What a stop takes beyond
that is put down to passengers whom nobody counted, and moves with them."""
FAR = 800.0
"""Metres. Few people walk further to a bus."""


class _Choice(NamedTuple):
    extra: float
    """The metres that its passengers walk more on average."""
    call: int
    apart: float
    """The metres between the stop that they used and this one."""


class _Way:
    """A pattern's calls and their distances. On a loop they go on for a second lap."""

    def __init__(self, trip: Trip, links: Mapping[Pair, Link]) -> None:
        self.line = trip.line
        calls = trip.stops + trip.stops[1:] * (trip.origin == trip.destination)
        lengths = (links[a.stop, b.stop].length or 0 if a.stop != b.stop else 0 for a, b in pairwise(calls))
        along = list(accumulate(lengths, initial=0.0))
        self.calls, self.along = (
            (PlannedStop(OUTSIDE), *calls, PlannedStop(OUTSIDE)),
            [0.0, *along, along[-1]],
        )
        self.places = defaultdict(list)
        for index, call in enumerate(self.calls):
            self.places[call.stop].append(index)

    def nearest(self, index: int, getting_on: bool) -> _Choice | None:
        """Passengers set out from anywhere along the street between the halfway points to the next stops.

        If the remaining stops lie a and b metres away, they then walk ab/(a + b) more on average.
        """
        if not self.calls[index].passes:
            return _Choice(0, index, 0)
        sides = (range(index - 1, 0, -1), range(index + 1, len(self.calls) - 1))
        usable = [call.boards if getting_on else call.alights for call in self.calls]
        found = [next((other for other in side if usable[other]), None) for side in sides]
        ways = sorted((abs(self.along[n] - self.along[index]), n) for n in found if n is not None)
        if not ways:
            return None
        (near, chosen), far = ways[0], ways[-1][0]
        return _Choice(near * far / (near + far) if ways[1:] and far else near, chosen, near)

    def journeys(self, flow: RiderFlow) -> Iterator[tuple[float, float, str, str]]:
        """How the flow's passengers can travel: the further metres on foot, the longest way from an old stop
        to a new one, and the new stops. Those are the same if they walk all the way."""
        pairs = [
            (a, b) for a in self.places.get(flow.origin, ()) for b in self.places.get(flow.destination, ())
        ]
        ahead = [(b - a, a, b) for a, b in pairs if a < b]
        if not ahead or (flow.lines and self.line not in flow.lines):
            return
        _, first, last = min(ahead)
        on, off, direct = (
            self.nearest(first, True),
            self.nearest(last, False),
            self.along[last] - self.along[first],
        )
        through = OUTSIDE in (flow.origin, flow.destination)
        if on and off and on.call < off.call and (through or on.extra + off.extra <= direct):
            stops = self.calls[on.call].stop, self.calls[off.call].stop
            yield on.extra + off.extra, max(on.apart, off.apart), *stops
        elif on:
            yield direct, direct, self.calls[on.call].stop, self.calls[on.call].stop


def _without(trip: Trip, removed: set[str]) -> Trip:
    for stop in removed & {trip.origin, trip.destination}:
        raise InputError(
            f"stops.remove: trips of the line {trip.line!r} begin or end at the stop {stop!r}, so it cannot "
            "be removed"
        )
    calls = (
        PlannedStop(call.stop, due=call.leaves, boards=False, alights=False, passes=True)
        if call.stop in removed
        else call
        for call in trip.stops
    )
    return replace(trip, stops=tuple(calls))


def _moved_seconds(before: Plan, plan: Plan, goals: Mapping[str, str]) -> dict[str, float]:
    """By remaining stop, the seconds a call that come to it from the removed stops' unexplained dwells."""
    moved: dict[str, float] = defaultdict(float)
    if plan.dwell.recorded:
        dwells, old, now = StopDwells(before), Expected(before).calls, Expected(plan).calls
        for stop in (stop for stop in before.stops if stop.id in goals):
            seconds = max(0.0, dwells.fixed(stop) - MOST_SAVED) * dwells.at(stop).stopping
            lost = sum(calls - now[key] for key, calls in old.items() if key[1] == stop.id)
            moved[goals[stop.id]] += (
                seconds * lost / sum(n for key, n in now.items() if key[1] == goals[stop.id])
            )
    return moved


def without_stops(before: Plan, lines: Lines, change: StopsChange) -> Plan:
    if not (removed := set(stops_named(before, lines, "stops.remove", change.remove))):
        return before
    plan, links = with_trips(before, lines, lambda trip: _without(trip, removed)), before.links_by_pair
    patterns = {
        (trip.line, *((c.stop, c.passes, c.boards, c.alights) for c in trip.stops)): trip
        for trip in plan.trips
    }
    ways = [_Way(trip, links) for trip in patterns.values()]
    flows, farthest = [], 0.0
    for flow in plan.flows:
        touched = removed & {flow.origin, flow.destination}
        if touched and flow.origin == flow.destination:  # They walk all the way since an earlier change.
            kept = next(way.calls[1].stop for way in ways if not flow.lines or way.line in flow.lines)
            flow = replace(flow, origin=kept, destination=kept)
        elif touched and (journeys := [journey for way in ways for journey in way.journeys(flow)]):
            extra, apart, origin, destination = min(journeys)
            if (origin, destination) != (flow.origin, flow.destination):
                walk, farthest = flow.walk or Walk(flow.origin, flow.destination, 0), max(farthest, apart)
                walk = replace(walk, seconds=round(walk.seconds + extra / change.walk_speed, 1))
                flow = replace(flow, origin=origin, destination=destination, walk=walk)
        flows.append(flow)
    goals = {
        call.stop: way.calls[choice.call].stop
        for way in ways
        for index, call in enumerate(way.calls)
        if call.passes and call.stop in removed and (choice := way.nearest(index, True))
    }
    plan = replace(plan, flows=tuple(flows))
    plan = noted(
        stays_follow(before, plan, _moved_seconds(before, plan, goals)),
        f"The passengers of a removed stop walk to the nearest one that remains, at {change.walk_speed:g} "
        "m/s, and nobody gives up the bus. They come from anywhere along the street around the old stop, "
        "so the walk grows by half the way to the next stop where stops are evenly spaced.",
        f"Some passengers' new stop is {farthest:,.0f} m from their old one, which few would walk."
        * (farthest > FAR),
    )
    trips = (trip for trip in before.trips if trip.line in lines)
    timepoints = removed & {call.stop for trip in trips for call in trip.stops if call.until is not None}
    if names := sorted(plan.stop_names[stop] for stop in timepoints):
        plan = noted(plan, f"Early buses no longer wait at the removed {some_of('timepoint', names)}.")
    return plan
