"""Draws one day at stops that are cut out: when each bus comes, its passengers, and its dwell.

A recorded line is drawn as a chain of its recorded buses. Each brings the gap that it had to the bus ahead,
with its load, its passengers and its dwell, so these hang together as closely as on the street and no more.
A bus of the timetable comes late or early at random, and its passengers grow with the gap ahead of it.

SUMO's dwell is the longer of a stop's duration and the passengers' time, whereas a real one is their sum. So
the whole dwell is worked out here and becomes the duration, and each passenger waits for one bus.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from sumo_busberth.results.averages import grouped
from sumo_busberth.scenarios.plan import ACCELERATION, OUTSIDE, CutOut, KnownBus, KnownCall, Plan
from sumo_busberth.scenarios.writer.buses import stream
from sumo_busberth.scenarios.writer.drives import Drive

UNEXPLAINED = 0.4
"""The standard deviation of a dwell that was not recorded, as a share of what its passengers explain. On
Chengdu's route 3 it is 43%. Dwells then vary by nearly the capacity manual's 60% in all."""
BY_THE_GAP = 0.5
"""The share of uncounted passengers that grows with the gap to the line's bus ahead, as the others can take
another line. At Geneva's stops with four lines or more it is 47% of the boardings and 41% of the load."""
LOAD_SPREAD = 0.4
"""The standard deviation of a load that was not counted, as a share of what the gap ahead explains."""
SHORTEST_DWELL = 2.0
"""Seconds."""
SWITCH, LIKE_BUSES, LIKE_TIME = 1 / 3, 4, 900.0
"""The chance that a chain goes on from another recorded bus of the line: one of about so many that came
nearest to that time of day, and at most so many seconds from it."""
LINE_SHIFT = 60.0
"""The standard deviation of the seconds by which a whole recorded line runs late or early on a drawn day."""
NEIGHBOURS = 7
"""The number of buses in a row whose mean gap counts as the usual one at that time."""
LONGEST_GATHERING = 900.0
"""Passengers come at most so many seconds before their bus."""


class StopVisit(NamedTuple):
    stop: str
    duration: float
    """The seconds of its dwell and of any rest."""
    until: float | None
    alighting: int
    boarders: tuple[float, ...]
    """For each passenger who boards, the time at which they come to the stop."""


class CutOutBus(NamedTuple):
    id: str
    line: str
    upstream: str
    depart: float
    edges: tuple[str, ...]
    load: int
    visits: tuple[StopVisit, ...]


class _Coming(NamedTuple):
    time: float
    """When it would reach its first stop on an empty street."""
    known: KnownBus


def _time(bus: KnownBus) -> float:
    return bus.calls[0].arrival


def _local_mean(values: ArrayLike) -> NDArray[np.float64]:
    padded = np.pad(values, NEIGHBOURS // 2, "symmetric")
    return np.convolve(padded, np.ones(NEIGHBOURS) / NEIGHBOURS, "valid")


def _chain(buses: Sequence[KnownBus], days: Sequence[int], draw: Generator) -> Iterator[_Coming]:
    """One line's buses. It starts as a recorded day did, so a line that ran on few days is seldom drawn."""
    times, day = np.array([_time(bus) for bus in buses]), draw.choice(days)
    reach = min(LIKE_TIME, LIKE_BUSES / 2 * np.ptp(times) / len(times))
    index = next((n for n, bus in enumerate(buses) if bus.day == day), None)
    if index is None:
        return
    time, shift = times[index], draw.normal(0, LINE_SHIFT)
    while True:
        yield _Coming(time + shift, buses[index])
        if draw.random() < SWITCH:
            index = int(draw.choice(np.flatnonzero(abs(times - time) <= reach + 1e-3)))
        index += 1
        if index == len(buses) or buses[index].day != buses[index - 1].day:
            return
        time += times[index] - times[index - 1]


def _bunched(coming: list[_Coming], recorded: Sequence[KnownBus]) -> list[_Coming]:
    """Lines that are drawn apart meet by chance alone, but real ones share signals and queues upstream.

    So each gap between the buses of all lines becomes the recorded gap of the same rank. Every so many
    buses one keeps its time, so that no bus moves far.
    """
    real = [_time(bus) - _time(ahead) for ahead, bus in pairwise(recorded) if ahead.day == bus.day]
    if min(len(coming), len(real)) < 2 * NEIGHBOURS:
        return coming
    coming = sorted(coming, key=attrgetter("time"))
    times, kept = np.array([one.time for one in coming]), [*range(0, len(coming) - 2, 2 * NEIGHBOURS), -1]
    ranks = (np.diff(times).argsort().argsort() + 0.5) / (len(times) - 1)
    wanted = np.cumsum([0, *np.quantile(real, ranks) + 0.1])
    times = np.interp(wanted, wanted[kept], times[kept])
    return [_Coming(time, one.known) for one, time in zip(coming, times.tolist(), strict=True)]


def _coming(service: CutOut, draw: Generator) -> Iterator[_Coming]:
    """The recorded buses in new chains, and those of the timetable with their lateness."""
    buses, (begin, end) = service.buses, service.hours
    by_stop = grouped((bus for bus in buses if bus.recorded), lambda bus: bus.calls[0].stop)
    for stop, recorded in by_stop.items():
        lines = grouped(recorded, attrgetter("line")).values()
        drawn = (one for of_line in lines for one in _chain(of_line, service.days[stop], draw))
        within = grouped(drawn, lambda one: begin <= one.time < end)
        yield from _bunched(within[True], [bus for bus in recorded if begin <= _time(bus) < end])
        yield from within[False]
    day = draw.choice(sorted(set().union(*service.days.values())))
    for bus in (bus for bus in buses if bus.day == day and not bus.recorded):
        yield _Coming(_time(bus) + (bus.upstream != OUTSIDE) * draw.normal(0, service.lateness), bus)


def _persons(mean: float, counted: bool, draw: Generator) -> int:
    """A count is only rounded at random, whereas an assumed mean gives a Poisson number."""
    return math.floor(mean + draw.random()) if counted else int(draw.poisson(mean))


def _varied(mean: float, spread: float, draw: Generator) -> float:
    return mean * float(draw.gamma(spread**-2, spread**2))


class _BusDraw:
    """Draws each bus's entry, load, passengers and dwells, one bus after another."""

    def __init__(self, plan: Plan, drives: Sequence[Drive], draw: Generator) -> None:
        self._plan, self._draw = plan, draw
        self._drives = {(drive.origin, drive.destination): drive for drive in drives}
        self._streets = {street.stop: street for street in plan.streets}

    def _dwell(self, line: str, call: KnownCall, persons: int) -> float:
        each = self._plan.buses_of(line).per_passenger
        if call.timed:
            return max(SHORTEST_DWELL, call.fixed + each * (call.boarding + call.alighting))
        return max(SHORTEST_DWELL, _varied(call.fixed + each * persons, UNEXPLAINED, self._draw))

    def bus(self, name: str, coming: _Coming, gap: float, crowd: float) -> CutOutBus:
        """`gap` is the seconds since the line's last bus, and `crowd` its passengers over the usual ones."""
        draw, (time, known) = self._draw, coming
        first = known.calls[0]
        way_in = self._drives[known.upstream, first.stop]
        # The link's time is from a standstill, but the bus passes its upstream stop at road speed.
        head_start = (known.upstream != OUTSIDE) * self._streets[first.stop].speed_limit / 2 / ACCELERATION
        depart = max(0, round(time - way_in.mean + way_in.signals + head_start))
        load = known.load if first.counted else _varied(known.load * crowd, LOAD_SPREAD, draw)
        aboard = brought = _persons(load, True, draw)
        edges, visits, usual_load = way_in.edges, list[StopVisit](), known.load
        for call in known.calls:
            if visits:
                link = self._drives[visits[-1].stop, call.stop]
                edges += link.edges[1:]
                time = max(time + visits[-1].duration, visits[-1].until or 0) + link.mean - link.signals
            share = min(1.0, call.alighting / usual_load) if usual_load > 0 else 0.0
            alighting = round(share * aboard) if call.counted else int(draw.binomial(aboard, share))
            boarding = _persons(
                call.boarding * (1 if call.counted or call.timed else crowd), call.counted, draw
            )
            aboard += boarding - alighting
            usual_load += call.boarding - share * usual_load
            times = time - SHORTEST_DWELL - draw.uniform(0, min(gap, LONGEST_GATHERING), boarding)
            duration = round(self._dwell(known.line, call, boarding + alighting) + call.rest)
            until = call.until if call.until and call.until > depart else None
            boarders = tuple(np.sort(times.clip(0).round(1)).tolist())
            visits.append(StopVisit(call.stop, duration, until, alighting, boarders))
        edges += self._streets[visits[-1].stop].way_out
        return CutOutBus(name, known.line, known.upstream, depart, edges, brought, tuple(visits))


def draw_cut_out(plan: Plan, drives: Sequence[Drive], seed: int) -> list[CutOutBus]:
    """In the order in which they enter. A seed has the same buses and passengers whatever the street."""
    assert plan.cut_out
    draw = np.random.default_rng(stream(seed, "cut out").getrandbits(64))
    coming = sorted(_coming(plan.cut_out, draw), key=attrgetter("time"))
    bus_draw, (begin, end), buses = _BusDraw(plan, drives, draw), plan.cut_out.hours, list[CutOutBus]()
    for (line, _), of_line in grouped(coming, lambda one: (one.known.line, one.known.calls[0].stop)).items():
        gaps = np.diff([one.time for one in of_line]).tolist()
        gaps = [float(np.mean(gaps[:NEIGHBOURS] or LONGEST_GATHERING)), *gaps]
        for one, gap, usual in zip(of_line, gaps, _local_mean(gaps), strict=True):
            if begin <= one.time < end:
                crowd = 1 + BY_THE_GAP * (gap / usual - 1) if usual else 1
                buses.append(bus_draw.bus(f"bus{len(buses)}_{line}", one, gap, crowd))
    return sorted(buses, key=attrgetter("depart"))
