"""Draws the passengers of a plan, and only those whom some bus will take."""

import math
import random
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

from sumo_busberth.scenarios.plan import OUTSIDE, ByTime, Flow
from sumo_busberth.scenarios.writing.buses import Bus, Call, stream

INFREQUENT = 900.0
"""From this many seconds between two buses, passengers look at the timetable."""
MARGIN = 60.0, 300.0
"""Such a passenger comes between so many seconds before the bus."""
LONE_HEADWAY = 3600.0
"""The only bus of the day takes those who would have come in so many seconds before it."""
USUAL_ROOM, LAST_ROOM = 0.85, 0.6
"""The shares of its capacity that we count on in a bus, and in the last one that can take a passenger. The
rest is a reserve for bunching, which loads buses unevenly."""


@dataclass(eq=False)
class Passenger:
    arrives: float
    origin: str
    destination: str
    lines: tuple[str, ...]
    last_chance: Call
    bus: Bus | None = None
    """The one that is expected to take the passenger. Those from upstream are aboard it when it enters."""

    def wants(self, call: Call) -> bool:
        return call.line in self.lines and self.destination in call.onward


def _poisson(draw: random.Random, per_hour: ByTime, end: float) -> Iterator[float]:
    for (time, rate), (until, _) in pairwise((*per_hour, (math.inf, 0.0))):
        while rate and (time := time + draw.expovariate(rate / 3600)) < min(until, end):
            yield time


def _timetabled(call: Call) -> float | None:
    planned = call.planned
    return planned.due if planned.until is None else planned.until


def _draw_flow(flow: Flow, calls: Sequence[Call], draw: random.Random) -> Iterator[Passenger]:
    """`calls` are those at the flow's origin, in order of time."""
    times = list(_poisson(draw, flow.per_hour, calls[-1].expected)) if calls else []
    suitable = [
        call
        for call in (calls if times else ())
        if flow.destination in call.onward and (not flow.lines or call.line in flow.lines)
    ]
    if not suitable:
        return
    lines, expected = tuple(sorted({call.line for call in suitable})), [call.expected for call in suitable]
    last = max(suitable, key=lambda call: call.earliest)
    gaps = [later - earlier for earlier, later in pairwise(expected)]
    gaps.insert(0, max(*gaps[:3], fmean(gaps[:10])) if gaps else LONE_HEADWAY)
    for time in times:
        index = bisect_left(expected, time)
        if index == len(suitable) or time < expected[0] - gaps[0]:
            continue
        call, due = suitable[index], _timetabled(suitable[index])
        timed = gaps[index] >= INFREQUENT - 1 and due is not None if flow.timed is None else flow.timed
        if timed and flow.origin != OUTSIDE:
            time = max(0, min(due or math.inf, call.expected, last.earliest) - draw.uniform(*MARGIN))
        if 0 <= time < last.earliest - 2:
            yield Passenger(round(time, 1), flow.origin, flow.destination, lines, last)


def _seat(passengers: Sequence[Passenger], buses: Sequence[Bus]) -> None:
    """Lets the buses run at their expected times, and gives each passenger the first that has room."""
    coming: dict[str, list[Passenger]] = defaultdict(list)
    for passenger in reversed(passengers):
        coming[passenger.origin].append(passenger)
    waiting: dict[str, list[Passenger]] = defaultdict(list)
    aboard: dict[Bus, Counter[str]] = defaultdict(Counter)
    calls = [(call, bus) for bus in buses for call in bus.calls]
    for call, bus in sorted(calls, key=lambda pair: pair[0].expected):
        stop = call.planned.stop
        del aboard[bus][stop]
        while coming[stop] and coming[stop][-1].arrives <= call.expected:
            waiting[stop].append(coming[stop].pop())
        load = aboard[bus].total()
        for passenger in waiting[stop]:
            room = 1 if stop == OUTSIDE else LAST_ROOM if call is passenger.last_chance else USUAL_ROOM
            if load < room * bus.capacity and passenger.wants(call):
                passenger.bus, load = bus, load + 1
                aboard[bus][passenger.destination] += 1
        waiting[stop] = [passenger for passenger in waiting[stop] if passenger.bus is None]


def draw_passengers(flows: Sequence[Flow], buses: Sequence[Bus], seed: int) -> tuple[list[Passenger], int]:
    """Those who travel, in order of time, and how many are left out because the last buses may be full."""
    calls: dict[str, list[Call]] = defaultdict(list)
    for call in sorted((call for bus in buses for call in bus.calls), key=lambda call: call.expected):
        calls[call.planned.stop].append(call)
    passengers: list[Passenger] = []
    seen: Counter[object] = Counter()
    for flow in flows:
        seen[key := (flow.origin, flow.destination, flow.lines)] += 1
        passengers += _draw_flow(flow, calls[flow.origin], stream(seed, f"passengers {key} {seen[key]}"))
    passengers.sort(key=lambda passenger: passenger.arrives)
    _seat(passengers, buses)
    seated = [passenger for passenger in passengers if passenger.bus]
    return seated, len(passengers) - len(seated)
