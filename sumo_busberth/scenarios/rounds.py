"""The blocks of a fleet that goes round and round at an even headway."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import accumulate, count

from sumo_busberth.service.trips import Block, PlannedStop, Trip

RECOVERY = 0.1
"""The share of its running time that a timetable usually adds to a round, beyond the shortest rests."""


@dataclass(frozen=True)
class Leg:
    """One trip of a round, such as the way out or the way back."""

    line: str
    stops: Sequence[str]
    times: Sequence[float]
    """The seconds from its start until it usually leaves each stop, or reaches the last."""
    timepoints: Collection[str] = ()
    dead_run: float = 0.0
    """The seconds from its last stop to the first stop of the next leg."""

    def trip(self, name: str, start: float, rest: float, timetabled: bool = True) -> Trip:
        calls = [PlannedStop(self.stops[0], rest, round(start) if timetabled else None)]
        for stop, time in zip(self.stops[1:], self.times[1:], strict=True):
            due = round(start + time) if timetabled else None
            calls.append(
                PlannedStop(stop, until=due) if stop in self.timepoints else PlannedStop(stop, due=due)
            )
        return Trip(name, self.line, tuple(calls))


def shortest_round(legs: Sequence[Leg], rest: float) -> float:
    """The seconds of a round at the usual times, with the shortest rests."""
    return sum(leg.times[-1] + leg.dead_run + rest for leg in legs)


def usual_fleet(legs: Sequence[Leg], rest: float, headway: float) -> int:
    """The fewest buses that keep the headway with time to recover."""
    return math.ceil((shortest_round(legs, rest) + RECOVERY * shortest_round(legs, 0)) / headway)


def fleet_blocks(
    legs: Sequence[Leg],
    fleet: int,
    headway: float | None,
    hours: tuple[float, float],
    rest: float,
    capacity: int | None = None,
) -> list[Block]:
    """Every trip that starts within `hours`. Service begins on all legs at once.

    The time to spare in a round is shared equally among its termini. With no `headway` there is no
    timetable: the buses set out evenly spaced, and then leave each terminus as soon as they have rested.
    """
    shortest, (begin, end) = shortest_round(legs, rest), hours
    cycle = fleet * headway if headway else shortest
    spare = (cycle - shortest) / len(legs)
    offsets = list(accumulate((leg.times[-1] + leg.dead_run + rest + spare for leg in legs), initial=0.0))
    blocks = []
    for bus in range(fleet):
        name, first = f"{legs[0].line}_{bus}", begin + (bus / fleet - 1) * cycle
        trips: list[Trip] = []
        for lap, leg in (divmod(number, len(legs)) for number in count()):
            if (start := round(first + lap * cycle + offsets[leg])) >= end:
                break
            if start >= begin:
                trip = legs[leg].trip(f"{name}.{len(trips) + 1}", start, rest, bool(headway) or not trips)
                if not headway and not trips:
                    trip = Trip(trip.id, trip.line, (trip.stops[0], *map(PlannedStop, legs[leg].stops[1:])))
                trips.append(trip)
        if trips:
            blocks.append(Block(f"bus_{name}", tuple(trips), capacity))
    return blocks
