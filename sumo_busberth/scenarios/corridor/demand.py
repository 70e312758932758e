"""Draws a line's buses and passengers. Stops are counted from the line's first.

Each kind of draw has a random stream of its own, so that a change to one line, or to the road, leaves
the other draws of a seed as they were.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from sumo_busberth.scenarios.corridor.parameters import CorridorParams
from sumo_busberth.scenarios.corridor.tables import Line
from sumo_busberth.scenarios.demand import draw_gamma

SPARE_BUSES = 1
"""Buses after the first that is sure to come after the last passenger, in case that one is full."""


@dataclass(frozen=True)
class Bus:
    enters: float
    riders: tuple[int, ...]
    """Where each person aboard gets off. One past the last stop means staying aboard to the end."""


@dataclass(frozen=True)
class Passenger:
    arrives: float
    origin: int
    destination: int


def loads(line: Line) -> list[float]:
    """Riders an hour before each stop and after the last, without those who pass through.

    As few are aboard on entering as it takes to supply those who get off.
    """
    changes = (on - off for on, off in zip(line.boarding, line.alighting, strict=True))
    gained = list(accumulate(changes, initial=0.0))
    aboard = max(off - before for off, before in zip(line.alighting, gained, strict=False))
    return [aboard + before for before in gained]


def _poisson(draw: random.Random, per_hour: float, end: float) -> Iterator[float]:
    time = 0.0
    while per_hour and (time := time + draw.expovariate(per_hour / 3600)) < end:
        yield time


class LineDemand:
    """`distances` are the metres from where the line's buses enter to each of its stops."""

    def __init__(self, line: Line, distances: Sequence[float], params: CorridorParams) -> None:
        self._line, self._params = line, params
        self._leaving = [
            off / load if off else 0.0 for off, load in zip(line.alighting, loads(line), strict=False)
        ]
        seconds_each = params.demand_factor * params.boarding_time * line.headway / 3600
        dwells = [
            max(params.min_dwell, (on + off) * seconds_each)
            for on, off in zip(line.boarding[:-1], line.alighting, strict=False)
        ]
        self._dwelt = list(accumulate(dwells, initial=0.0))
        self._driven = [distance / params.speed_limit for distance in distances]

    def _stream(self, purpose: str) -> random.Random:
        return random.Random(f"{self._params.seed} {purpose} {self._line.name}")

    def _destination(self, draw: random.Random, first: int) -> int:
        """At each stop, everybody aboard is equally likely to get off."""
        stops = range(first, len(self._leaving))
        return next((stop for stop in stops if draw.random() < self._leaving[stop]), stops.stop)

    def passengers(self) -> Iterator[Passenger]:
        """At each stop they start when a bus that entered at time 0 would be expected there."""
        params = self._params
        for stop, per_hour in enumerate(self._line.boarding):
            times, places = self._stream(f"arrivals {stop}"), self._stream(f"destinations {stop}")
            opens = self._driven[stop] + self._dwelt[stop]
            for time in _poisson(times, per_hour * params.demand_factor, params.duration):
                yield Passenger(opens + time, stop, self._destination(places, stop + 1))

    def _entries(self) -> list[float]:
        """Gamma-distributed headways, until even a bus that never dwelt would meet the last passenger."""
        line, draw = self._line, self._stream("headways")
        last_needed = self._params.duration + self._dwelt[-1]
        times = [draw.uniform(0, line.headway)]
        while len(times) <= SPARE_BUSES or times[-1 - SPARE_BUSES] < last_needed:
            times.append(times[-1] + draw_gamma(draw, line.headway, line.headway_spread))
        return times

    def buses(self) -> Iterator[Bus]:
        """Each brings those who gathered upstream since the bus before, as far as it has room."""
        line, params, draw = self._line, self._params, self._stream("riders")
        upstream = [
            (time, self._destination(draw, 0) if local else len(line.boarding))
            for local, per_hour in ((True, loads(line)[0]), (False, line.through))
            for time in _poisson(
                self._stream(f"upstream {local}"), per_hour * params.demand_factor, params.duration
            )
        ]
        upstream.sort(reverse=True)
        for enters in self._entries():
            riders: list[int] = []
            while upstream and upstream[-1][0] <= enters and len(riders) < params.capacity:
                riders.append(upstream.pop()[1])
            yield Bus(enters, tuple(riders))
