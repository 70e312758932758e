"""Draws the buses of a plan, each with all its calls and the times at which to expect it there."""

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise, starmap
from typing import NamedTuple

from sumo_busberth.errors import InputError
from sumo_busberth.scenarios.arrivals import draw_gamma
from sumo_busberth.scenarios.driving import edge_of
from sumo_busberth.scenarios.plan import OUTSIDE, PASSING_SAVES, Dispatch, Pair, Plan, value_at
from sumo_busberth.scenarios.writer.drives import Drive, late_start_links
from sumo_busberth.scenarios.writer.platforms import usual_dwells
from sumo_busberth.service.trips import Block, PlannedStop, Trip

PULLING_IN = 10.0
"""Seconds that a punctual bus has to spare when it enters at its first stop."""
NOTICEABLY_LATE = 20.0
"""Seconds from which a late start is simulated. SUMO then drops that trip's shortest rest."""
LONG_DEAD_RUN = 60.0
"""Seconds of running empty from which a bus does not simply keep the pace of its last trip."""
SURELY = 4.0
"""The standard deviations of its running time by which a bus is taken to be early at the very most."""


@dataclass(eq=False, slots=True)
class DrawnCall:
    planned: PlannedStop
    line: str
    """The line on which the bus leaves."""
    onward: frozenset[str]
    """The stops to which a rider would take it from here."""
    expected: float
    earliest: float
    """When the bus usually leaves, and the time before which it does not leave under any control."""
    leaves_late: float | None = None
    """When a driver who starts this trip late sets out."""


class PaceChange(NamedTuple):
    """The speed factor that a bus takes on if it enters an edge between a time and its next change."""

    edge: str
    time: float
    speed_factor: float


@dataclass(frozen=True, eq=False)
class DrawnBus:
    """If it comes from upstream or drives on, its first or last call is at OUTSIDE. SUMO never sees that."""

    id: str
    depart: float
    capacity: int
    speed_factor: float
    edges: tuple[str, ...]
    calls: tuple[DrawnCall, ...]
    changes: tuple[PaceChange, ...] = ()
    """In order of time. There are none if the bus keeps one pace all day."""


def stream(seed: int, purpose: str) -> random.Random:
    """Each kind of draw has random numbers of its own, so a change to a plan leaves the other draws alone."""
    return random.Random(f"{seed} {purpose}")


def _dispatched(dispatch: Dispatch, name: str, seed: int) -> Iterator[Block]:
    draw, trip = stream(seed, f"headways {name}"), dispatch.trip
    starts = [dispatch.begin + draw.uniform(0, value_at(dispatch.headway, dispatch.begin))]
    while len(starts) <= dispatch.spare or starts[-1 - dispatch.spare] < dispatch.end:
        starts.append(starts[-1] + draw_gamma(draw, value_at(dispatch.headway, starts[-1]), dispatch.spread))
    for number, start in enumerate(round(start) for start in starts[:-1]):
        stops = [
            call._replace(until=call.until and start + call.until, due=call.due and start + call.due)
            for call in trip.stops
        ]
        stops = [PlannedStop(OUTSIDE)] * bool(dispatch.before) + stops
        stops += [PlannedStop(OUTSIDE)] * bool(dispatch.after)
        stops[0] = stops[0]._replace(until=start)
        drawn = Trip(f"{name}_{number}", trip.line, tuple(stops))
        yield Block(f"bus_{drawn.id}", (drawn,), dispatch.capacity)


def _exits(trip: Trip) -> tuple[str | None, ...]:
    """Its stops, with None for each at which nobody may get off."""
    return tuple(call.stop if call.alights else None for call in trip.stops)


@lru_cache(maxsize=1024)
def _onward(exits: tuple[str | None, ...], next_lap: tuple[str | None, ...]) -> list[frozenset[str]]:
    ahead = (exits[index + 1 :] + next_lap[1:index] for index in range(len(exits)))
    return [frozenset(stop for stop in stops if stop is not None) for stops in ahead]


class _Fleet:
    def __init__(self, plan: Plan, drives: Sequence[Drive], seed: int) -> None:
        self._plan, self._seed = plan, seed
        self._drives: Mapping[Pair, Drive] = {(drive.origin, drive.destination): drive for drive in drives}
        self._edges = {stop.id: edge_of(stop.place.lane) for stop in plan.stops if stop.place}
        self._stays = {stop.id: stop.stay for stop in plan.stops}
        self._on_request = {stop.id for stop in plan.stops if stop.on_request}
        self._dwells, self._late_on_link = usual_dwells(plan), late_start_links(plan)

    def _drive(self, origin: str, destination: str) -> Drive:
        if drive := self._drives.get((origin, destination)):
            return drive
        if origin == destination or destination == OUTSIDE:
            return Drive(origin, destination, (self._edges[origin],), 0, 0, 0)
        raise InputError(f"the plan has no link from the stop {origin!r} to {destination!r}")

    def _rest(self, before: Trip | None, trip: Trip) -> float:
        """No longer than the timetable leaves room for, or no bus could ever start on time."""
        rest = trip.stops[0].duration or self._plan.buses.rest
        if before and trip.departure and (ends := before.stops[-1].due or before.stops[-1].until):
            room = trip.departure - ends - self._drive(before.destination, trip.origin).mean
            rest = min(rest, math.floor(room))
        return max(rest, self._plan.dwell.minimum)

    def _stay(self, stop: str, draw: random.Random) -> float:
        stay, minimum = self._stays[stop], self._plan.dwell.minimum
        return minimum if stay is None else max(minimum, round(draw_gamma(draw, *stay)))

    def _roster(self, block: Block) -> Iterator[tuple[PlannedStop, Trip, frozenset[str]]]:
        """Each call as SUMO is to make it. Riders stay aboard at a terminus only on a loop."""
        minimum, trips = self._plan.dwell.minimum, block.trips
        draw = stream(self._seed, f"stays {block.bus}")
        for before, trip, after in zip((None, *trips), trips, (*trips[1:], None), strict=False):
            stops = trip.pattern
            joins = after is not None and after.origin == trip.destination
            laps = after and joins and trip.origin == trip.destination and after.line == trip.line
            onward = _onward(_exits(trip), _exits(after) if after and laps else ())
            first, last = int(stops[0] == OUTSIDE), len(stops) - 1 - (stops[-1] == OUTSIDE)
            for index, call in enumerate(trip.stops[: len(stops) - joins]):
                planned = PlannedStop(call.stop, minimum, call.until, call.due, timepoint=call.timepoint)
                if 0 < index < len(stops) - 1:
                    stay = max(self._stay(call.stop, draw), call.duration)
                    planned = planned._replace(duration=stay, parks=call.parks, passes=call.passes)
                if index == first:
                    planned = planned._replace(line=trip.line, trip_id=trip.id)
                if index == 0 == first:
                    arrives = before.stops[-1].due if before and before.destination == call.stop else None
                    planned = planned._replace(duration=self._rest(before, trip), parks=True, due=arrives)
                if index == last:
                    planned = planned._replace(ends_trip=True, until=None, due=call.due or call.until)
                yield planned, trip, onward[index] if call.boards else frozenset()

    def _start_delay(self, block: Block) -> float:
        trip, variation = block.trips[0], self._plan.variation
        if not variation.start_delay or (trip.origin, trip.stops[1].stop) in self._late_on_link:
            return 0.0
        draw = stream(self._seed, f"start {block.bus}")
        return draw_gamma(draw, variation.start_delay, variation.start_spread)

    def _late_start(self, first: PlannedStop, arrives: float) -> float | None:
        """None if the driver starts on time, or if the bus is expected so late that its rest decides."""
        if not (first.trip_id and first.until is not None and self._plan.variation.late_starts):
            return None
        delay = stream(self._seed, f"late start {first.trip_id}").choice(self._plan.variation.late_starts)
        decides = delay >= NOTICEABLY_LATE and first.until + delay > arrives + first.duration
        return first.until + delay if decides else None

    def _speed_factor(self, bus: str, drives: Sequence[Drive]) -> float:
        """A driver's pace has no effect on the time that goes to starting, braking and red lights."""
        normal = stream(self._seed, f"driver {bus}").gauss()
        slowness = self._plan.variation.driver * max(-2.5, min(2.5, normal))
        total = sum(drive.mean for drive in drives) or 1
        cruising = sum(drive.signed or 0.7 * drive.mean for drive in drives) / total
        return round(1 / max(0.5, 1 + slowness / max(0.4, cruising)), 3)

    def _pace_factor(self, trip: Trip) -> float:
        """The multiple of the signs' speeds at which the trip takes its own time."""
        if (pace := self._plan.paces.get(trip.id, 1)) == 1:
            return 1.0
        signed = [drive for drive in starmap(self._drive, pairwise(trip.pattern)) if drive.running]
        wanted = sum(d.signed * d.speed(d.mean) / d.speed(pace * d.mean) for d in signed)
        return sum(drive.signed for drive in signed) / wanted if signed else 1.0

    def _changes(self, block: Block, driver: float) -> Iterator[PaceChange]:
        """A bus takes on a trip's pace as it leaves the first stop, and the usual one for a long dead run."""
        factor = self._pace_factor(block.trips[0])
        for before, trip in pairwise(block.trips if self._plan.paces else ()):
            dead_run = self._drive(before.destination, trip.origin)
            if factor != 1 and dead_run.mean > LONG_DEAD_RUN and dead_run.edges[1:]:
                factor, midway = 1, before.stops[len(before.stops) // 2 - 1].leaves or before.departure or 0
                yield PaceChange(dead_run.edges[1], midway + 1, driver)
            drives = starmap(self._drive, pairwise(trip.pattern))
            if edge := next((drive.edges[1] for drive in drives if drive.edges[1:]), None):
                factor = self._pace_factor(trip)
                yield PaceChange(edge, trip.departure or 0, round(driver * factor, 3))

    def _calls(self, block: Block, delay: float) -> Iterator[DrawnCall]:
        """A call's earliest time builds on the last departure that no control can bring forward.

        `since` is that departure plus the shortest stays after it. `driven` and `variance` are the mean and
        the variance of the seconds on the road after it.
        """
        variation, before = self._plan.variation, None
        expected = since = driven = variance = 0.0
        carried = 1 + 3 * max(0, variation.carry_over)
        pace = 1.0
        for planned, trip, onward in self._roster(block):
            if before is None:
                if planned.until is None:
                    raise InputError(f"the first trip of the bus {block.bus!r} has no time of departure")
                expected, late = planned.until + delay, self._late_start(planned, -math.inf)
            else:
                drive = self._drive(before.stop, planned.stop)
                mean = max(drive.times[0], value_at(drive.running, expected)) if drive.running else drive.mean
                mean *= pace
                late = self._late_start(planned, expected + mean)
                if planned.passes:
                    expected += mean - PASSING_SAVES
                    driven -= min(mean / 2, 2 * PASSING_SAVES)
                else:
                    expected += mean + max(planned.duration, self._dwells.get(planned.stop, 0))
                    since += 0 if late or planned.stop in self._on_request else planned.duration
                driven += mean - drive.signals
                variance += (pace * drive.spread) ** 2 * carried
            doubt = SURELY * math.sqrt(variance + (variation.driver * driven) ** 2)
            earliest = since + max(0.4 * driven, 0.95 * driven - doubt)
            if planned.until is not None:
                expected = max(expected, late or planned.until)
                at_terminus = before is None or (planned.parks and planned.trip_id)
                if at_terminus and planned.until >= earliest:
                    earliest, since, driven, variance = planned.until, planned.until, 0, 0
            pace = 1 if planned.ends_trip else self._plan.paces.get(trip.id, 1)
            yield DrawnCall(planned, trip.line, onward, expected, earliest, late)
            before = planned

    def bus(self, block: Block, after: tuple[str, ...] = ()) -> DrawnBus:
        delay = 0.0 if block.trips[0].origin == OUTSIDE else self._start_delay(block)
        calls = list(self._calls(block, delay))
        drives = [self._drive(one.planned.stop, other.planned.stop) for one, other in pairwise(calls)]
        edges = (drives[0].edges[0], *(edge for drive in drives for edge in drive.edges[1:]), *after)
        first = calls[0].planned
        leaves = first.until or 0.0 if calls[0].leaves_late else calls[0].expected
        depart = leaves
        if first.stop != OUTSIDE:
            # SUMO warns of a bus that enters after its `until`, so a very late one stays longer instead.
            enters = round(leaves - first.duration - (1 if delay else PULLING_IN))
            depart = max(0, min(enters, leaves - delay))
            stay = max(1, round(leaves - depart - 1))
            if depart in (0, leaves - delay):
                calls[0] = replace(calls[0], planned=first._replace(duration=stay))
        capacity = block.capacity or self._plan.buses.capacity
        driver = self._speed_factor(block.bus, drives)
        speed_factor = round(driver * self._pace_factor(block.trips[0]), 3)
        changes = tuple(self._changes(block, driver))
        changes = changes if any(change.speed_factor != speed_factor for change in changes) else ()
        return DrawnBus(block.bus, depart, capacity, speed_factor, edges, tuple(calls), changes)


def draw_buses(plan: Plan, drives: Sequence[Drive], seed: int) -> list[DrawnBus]:
    """In the order in which they enter."""
    fleet = _Fleet(plan, drives, seed)
    buses = [fleet.bus(block) for block in plan.blocks if block.trips]
    names: list[str] = []
    for dispatch in plan.dispatches:
        line = dispatch.trip.line
        names.append(f"{line}.{len(names)}" if line in names else line)
        buses += (fleet.bus(block, dispatch.after) for block in _dispatched(dispatch, names[-1], seed))
    return sorted(buses, key=lambda bus: bus.depart)
