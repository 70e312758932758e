"""The way to a stop. A distance is the metres still to drive to the stop's downstream end."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

SHORTEST_PASS = 50.0
"""Metres of second lane below which no pass is planned."""
SIGNAL_QUEUE = 60.0
"""Metres before a signal at which a pass must be over, if the second lane ends there."""


@dataclass(frozen=True)
class Signal:
    """A stop line, and the link of the traffic light that governs it."""

    distance: float
    light: str
    link: int
    lane: str


@dataclass(frozen=True, eq=False)
class Segment:
    """An edge, or the way across a junction, from distance `start` down to `end`."""

    edge: str
    start: float
    end: float
    limit: float
    kerb: int | None = None
    """The index of the lane that leads to the stop; None inside a junction."""
    passing: int | None = None
    """The index of a lane beside it that the bus may use."""
    continues: bool = True
    """Inside a junction: whether a passing lane carries on across it."""
    crossed: bool = False
    """Inside a junction: whether other streams cross or merge here."""
    gives_way: bool = False
    """Whether the bus must give way at the end of this edge."""
    signal: Signal | None = None


@dataclass(frozen=True)
class Stretch:
    """Road from distance `start` down to `end`."""

    start: float
    end: float


@dataclass(frozen=True, eq=False)
class Road:
    """The segments in driving order; the last one holds the stop."""

    segments: tuple[Segment, ...]
    stop_length: float
    must_pull_out: bool = False
    """Whether the kerb lane gives out right after the stop. A bus that leaves and one beside it in the second
    lane would each wait for the other's lane, so no pass is planned on such a road."""

    @cached_property
    def edges(self) -> tuple[str, ...]:
        """Without the junctions."""
        return tuple(segment.edge for segment in self.segments if segment.kerb is not None)

    @cached_property
    def limits(self) -> tuple[tuple[float, float], ...]:
        """Each speed limit in driving order, after the distance at which it ends. The last has no end."""
        changes = [(a.end, a.limit) for a, b in pairwise(self.segments) if a.limit != b.limit]
        return (*changes, (-math.inf, self.segments[-1].limit))

    def find(self, edge: str, last_seen: Segment) -> Segment | None:
        """The segment of a bus that is on `edge` now, and was `last_seen` on this one."""
        ahead = self.segments[self.segments.index(last_seen) :]
        for segment in ahead:
            if segment.edge == edge:
                return segment
        if not edge.startswith(":"):
            return None
        junction = edge.rpartition("_")[0]  # another lane's way across it
        crossings = [segment for segment in ahead if segment.kerb is None]
        return next(
            (s for s in crossings if s.edge.rpartition("_")[0] == junction), next(iter(crossings), None)
        )

    @cached_property
    def signals(self) -> tuple[Signal, ...]:
        return tuple(segment.signal for segment in self.segments if segment.signal)

    @cached_property
    def junctions(self) -> tuple[Stretch, ...]:
        """Where a slow bus would be in the way of crossing traffic."""
        return tuple(Stretch(s.start, s.end) for s in self.segments if s.crossed)

    @cached_property
    def passing(self) -> Stretch | None:
        """The last stretch before the stop on which one bus can pass another."""
        if self.must_pull_out:
            return None
        found, start = None, None
        for segment in self.segments:
            if segment.kerb is None:
                start = start if segment.continues else None
            elif segment.passing is None:
                start = None
            else:
                start = segment.start if start is None else start
                end = max(segment.end + (SIGNAL_QUEUE if segment.signal else 0.0), self.stop_length)
                if start - end >= SHORTEST_PASS:
                    found = Stretch(start, end)
        return found

    def junction_end(self, line: float) -> float:
        """The distance at which the road goes on, beyond the stop line at distance `line`."""
        return next(s.start for s in self.segments if s.kerb is not None and s.start <= line)

    def gives_way_at(self, distance: float) -> bool:
        """Whether the bus gives way at the last junction before `distance`."""
        edges = [s for s in self.segments if s.kerb is not None and s.end >= distance]
        return bool(edges) and edges[-1].gives_way

    def joins(self, other: "Road") -> float:
        """The distance from which the two roads are one; infinite if they never part."""
        if other is not self:
            shared = 0.0
            for mine, theirs in zip(reversed(self.segments), reversed(other.segments), strict=False):
                if mine.edge != theirs.edge:
                    return shared
                shared = mine.start
        return math.inf
