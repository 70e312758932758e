"""Draws the passengers of a plan. They come while a bus that goes their way is still to come."""

import math
import random
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

from sumo_busberth.results.averages import grouped
from sumo_busberth.scenarios.plan import OUTSIDE, ByTime, RiderFlow, Walk
from sumo_busberth.scenarios.writer.buses import DrawnBus, DrawnCall, stream

MARGIN = 60.0, 300.0
"""The fewest and the most seconds by which a passenger who looks at the timetable comes before the bus."""
LONE_HEADWAY = 3600.0
"""The seconds for which passengers gather for the only bus of the day."""


@dataclass(eq=False, slots=True)
class Passenger:
    id: str
    """It follows from the flow and the place in it, so a person keeps it when the service is changed."""
    arrives: float
    origin: str
    destination: str
    lines: tuple[str, ...]
    bus: DrawnBus
    """The bus that a rider from upstream is aboard when it enters. For others, one that goes their way."""
    walk: Walk | None = None

    @property
    def rides(self) -> bool:
        return self.walk is None or self.origin != self.destination

    def wants(self, call: DrawnCall) -> bool:
        return call.line in self.lines and self.destination in call.onward


def _poisson(draw: random.Random, per_hour: ByTime, end: float) -> list[float]:
    """The times before `end` at which persons come at random."""
    times, uniform = [], draw.random
    for (time, rate), (until, _) in pairwise((*per_hour, (end, 0.0))):
        per_second, until = rate / 3600, until if until < end else end
        while rate and (time := time - math.log(1.0 - uniform()) / per_second) < until:
            times.append(time)
    return times


def _timetabled(call: DrawnCall) -> float | None:
    planned = call.planned
    return planned.due if planned.until is None else planned.until


class _Departures:
    """The calls at one stop, in order of time, that can take the passengers of a flow."""

    def __init__(self, calls: Sequence[DrawnCall]) -> None:
        self.calls, self.expected = calls, [call.expected for call in calls]
        self.lines = tuple(sorted({call.line for call in calls}))
        self.last = max(calls, key=lambda call: call.earliest)
        gaps = [later - earlier for earlier, later in pairwise(self.expected)]
        self.gaps = [max(*gaps[:3], fmean(gaps[:10])) if gaps else LONE_HEADWAY, *gaps]
        """The seconds before each call in which its passengers gather."""


class _StopCalls:
    """All the calls at one stop, in order of time. Many flows can take the same ones."""

    def __init__(self, calls: Sequence[DrawnCall]) -> None:
        self.calls = calls
        self._services = dict.fromkeys((call.line, call.onward) for call in calls)
        self._known: dict[frozenset[tuple[str, frozenset[str]]], _Departures] = {}

    def suitable(self, flow: RiderFlow) -> _Departures | None:
        """For those who walk all the way, any calls will do to tell the hours in which they come."""
        walks = flow.walk is not None and flow.origin == flow.destination
        services = frozenset(
            (line, onward)
            for line, onward in self._services
            if (walks or flow.destination in onward) and (not flow.lines or line in flow.lines)
        )
        if services and services not in self._known:
            self._known[services] = _Departures([c for c in self.calls if (c.line, c.onward) in services])
        return self._known.get(services)


def _draw_flow(
    flow: RiderFlow,
    stop: _StopCalls,
    buses: Mapping[DrawnCall, DrawnBus],
    name: str,
    draw: random.Random,
    end: float,
    changed: bool,
) -> Iterator[Passenger]:
    """A `changed` service loses nobody: they wait for a later first bus, and come for an earlier last one."""
    times = _poisson(draw, flow.per_hour, end)
    if not times or not (suitable := stop.suitable(flow)):
        return
    expected, gaps, last = suitable.expected, suitable.gaps, suitable.last
    stays = changed and flow.origin != OUTSIDE
    for number, time in enumerate(times):
        time = max(0, min(time, last.earliest - 3)) if stays else time
        index = bisect_left(expected, time, hi=len(expected) - stays)
        if index == len(expected) or (time < expected[0] - gaps[0] and not stays):
            continue
        due = _timetabled(suitable.calls[index])
        timed = gaps[index] >= flow.infrequent - 1 and due is not None if flow.timed is None else flow.timed
        person = f"{name}_{number}"
        if timed and flow.origin != OUTSIDE:
            time = max(0, min(due or math.inf, expected[index], last.earliest) - draw.uniform(*MARGIN))
        if 0 <= time < last.earliest - 2:
            bus = buses[suitable.calls[index]]
            yield Passenger(
                person, round(time, 1), flow.origin, flow.destination, suitable.lines, bus, flow.walk
            )


def _without_room(passengers: Sequence[Passenger], buses: Sequence[DrawnBus]) -> list[Passenger]:
    """Puts each rider from upstream aboard the first bus that has room, and returns those who find none."""
    coming = [passenger for passenger in reversed(passengers) if passenger.origin == OUTSIDE]
    queue: list[Passenger] = []
    for bus in (bus for bus in buses if bus.calls[0].planned.stop == OUTSIDE):
        while coming and coming[-1].arrives <= bus.calls[0].expected:
            queue.append(coming.pop())
        for rider in [rider for rider in queue if rider.wants(bus.calls[0])][: bus.capacity]:
            rider.bus = bus
            queue.remove(rider)
    return queue + coming


def draw_passengers(
    flows: Sequence[RiderFlow], buses: Sequence[DrawnBus], seed: int, today: Sequence[DrawnBus] = ()
) -> tuple[list[Passenger], int]:
    """The passengers in order of time, and how many more never reach the street as buses are full upstream.

    Whoever comes to a stop is among them, whether or not a bus will have room. `today` has the buses from
    before a change of the service, the last of which decides until when they come.
    """
    bus_of = {call: bus for bus in buses for call in bus.calls}
    by_stop = grouped(sorted(bus_of, key=lambda call: call.expected), lambda call: call.planned.stop)
    stops = {stop: _StopCalls(at_stop) for stop, at_stop in by_stop.items()}
    ends: dict[str, float] = defaultdict(float)
    for call in (call for bus in today or buses for call in bus.calls):
        ends[call.planned.stop] = max(ends[call.planned.stop], call.expected)
    passengers: list[Passenger] = []
    seen: dict[object, int] = defaultdict(int)
    for number, flow in enumerate(flows):
        before = flow.walk or flow
        seen[key := (before.origin, before.destination, flow.lines)] += 1
        if flow.origin in stops:
            draw = stream(seed, f"passengers {key} {seen[key]}")
            name = f"{'rider' if flow.origin == OUTSIDE else 'passenger'}_{number}"
            end = ends[before.origin]
            passengers += _draw_flow(flow, stops[flow.origin], bus_of, name, draw, end, bool(today))
    passengers.sort(key=lambda passenger: passenger.arrives)
    upstream = set(_without_room(passengers, buses))
    return [passenger for passenger in passengers if passenger not in upstream], len(upstream)
