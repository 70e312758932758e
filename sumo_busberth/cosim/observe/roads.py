"""What SUMO loaded: stops, lanes and the roads that lead to a stop."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from sumo_busberth.control.road import Road, Segment, Signal
from sumo_busberth.cosim.sumo import Point, Sumo

CLEARING = 45.0
"""Metres of lane after a stop that a long bus needs to clear its berth, if that lane then gives out. Its
driver halts a bus's length before the end, to let in any bus that waits beside the stop."""


@dataclass(frozen=True, eq=False)
class Platform:
    """A busStop. Positions are metres along its lane."""

    id: str
    lane: str
    edge: str
    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start

    def berths(self, length: float, min_gap: float) -> int:
        """SUMO lets a bus serve if at least half of it is inside the stop."""
        return max(1, 1 + int((self.length - length / 2) // (length + min_gap)))


@lru_cache(maxsize=4096)
def split_lane(lane: str) -> tuple[str, int]:
    """A lane id's edge and index."""
    edge, _, index = lane.rpartition("_")
    return edge, int(index)


class Network:
    """Asks SUMO about a lane only when a bus is to use it."""

    def __init__(self, sumo: Sumo, changing: bool = False, varied: Iterable[str] = ()) -> None:
        """`changing` says that a sign, a rerouter or TraCI may change a lane's limit or permissions.

        The speeds of the `varied` lanes stand for traffic, which nobody knows ahead, so they are read once.
        """
        self._usual_speeds = {lane: sumo.lane.getMaxSpeed(lane) for lane in varied}
        self._sumo, self._changing = sumo, changing
        self._asked_for: dict[Road, tuple[tuple[str, ...], Platform, str]] = {}
        self.length = cache(sumo.lane.getLength)
        self._edge_length = cache(lambda edge: sumo.lane.getLength(f"{edge}_0"))
        self.platform = cache(self._platform)
        self._roads: dict[object, Road] = {}
        self._lane_count = cache(sumo.edge.getLaneNumber)
        self._links = cache(sumo.lane.getLinks)
        self._signals: dict[tuple[str, str], tuple[str, int]] = {}
        for light in sumo.trafficlight.getIDList():
            for index, links in enumerate(sumo.trafficlight.getControlledLinks(light)):
                self._signals.update({(link[0], link[1]): (light, index) for link in links})

    def road(self, edges: tuple[str, ...], platform: Platform, vehicle_class: str) -> Road:
        """The same object, until one of its lanes changes."""
        way = edges, platform, vehicle_class
        key: tuple[object, ...] = way
        if self._changing:
            lanes = (f"{edge}_{index}" for edge in edges for index in range(self._lane_count(edge)))
            key = *way, *((self._limit(lane), hash(self._sumo.lane.getDisallowed(lane))) for lane in lanes)
        if key not in self._roads:
            road = self._roads[key] = self._road(*way)
            self._asked_for[road] = way
        return self._roads[key]

    def length_of(self, edges: Iterable[str]) -> float:
        """In metres, without the junctions between them."""
        return sum(map(self._edge_length, edges))

    def _limit(self, lane: str) -> float:
        return self._usual_speeds.get(lane) or self._sumo.lane.getMaxSpeed(lane)

    def has_changed(self, road: Road) -> bool:
        return self._changing and self.road(*self._asked_for[road]) is not road

    def _platform(self, stop: str) -> Platform:
        stops = self._sumo.busstop
        lane = stops.getLaneID(stop)
        return Platform(stop, lane, split_lane(lane)[0], stops.getStartPos(stop), stops.getEndPos(stop))

    def _lanes(self, edge: str, vehicle_class: str) -> list[int]:
        sumo = self._sumo
        lanes = range(self._lane_count(edge))
        # SUMO lets the class "ignoring" drive anywhere, but it is not sent onto a pavement or cycle lane.
        wanted = {"bus", "passenger"} if vehicle_class == "ignoring" else {vehicle_class}
        usable = [index for index in lanes if wanted - set(sumo.lane.getDisallowed(f"{edge}_{index}"))]
        return usable or list(lanes)

    def _beside(self, edge: str, kerb: int, vehicle_class: str) -> int | None:
        lanes = self._lanes(edge, vehicle_class)
        for side in (1, -1):
            if kerb + side in lanes and (
                vehicle_class == "ignoring"
                or vehicle_class in self._sumo.lane.getChangePermissions(f"{edge}_{kerb}", side)
            ):
                return kerb + side
        return None

    def _road(self, edges: tuple[str, ...], platform: Platform, vehicle_class: str) -> Road:
        """Works back from the stop along the lanes that lead to it."""
        lane = platform.lane
        kerb = split_lane(lane)[1]
        beside = self._beside(platform.edge, kerb, vehicle_class)
        onward = Segment(
            platform.edge,
            platform.end,
            platform.end - self.length(lane),
            self._limit(lane),
            kerb,
            beside,
        )
        segments = [onward]
        for edge in reversed(edges[:-1]):
            links = [
                (index, link)
                for index in self._lanes(edge, vehicle_class)
                for link in self._links(f"{edge}_{index}")
                if split_lane(link[0])[0] == onward.edge
            ]
            if not links:  # the bus jumps here
                break
            kerb, link = min(links, key=lambda pair: abs(split_lane(pair[1][0])[1] - (onward.kerb or 0)))
            lane, beside = f"{edge}_{kerb}", self._beside(edge, kerb, vehicle_class)
            continues = any(index == beside and other[0] != link[0] for index, other in links)
            segments += self._junction(link[4], onward.start, continues)
            end = segments[-1].start
            light = self._signals.get((lane, link[0]))
            signal = Signal(end, *light, lane) if light else None
            limit = self._limit(lane)
            gives_way = not signal and not link[1]
            start = end + self.length(lane)
            onward = Segment(edge, start, end, limit, kerb, beside, gives_way=gives_way, signal=signal)
            segments.append(onward)
        must_pull_out = -segments[0].end < CLEARING and self._gives_out(platform, segments[0].passing)
        return Road(tuple(reversed(segments)), platform.length, must_pull_out)

    def _gives_out(self, platform: Platform, beside: int | None) -> bool:
        """Whether the stop's lane ends with its edge, or gives way there to merge into the lane beside it."""
        onward = () if beside is None else [link[0] for link in self._links(f"{platform.edge}_{beside}")]
        return bool(onward) and all(link[0] in onward and not link[1] for link in self._links(platform.lane))

    def _junction(self, via: str, end: float, continues: bool) -> Sequence[Segment]:
        """The segments across a junction, the last one first."""
        lanes = []
        while via:
            lanes.append(via)
            via = self._links(via)[0][4]
        segments = [] if lanes else [Segment(":", end, end, 1e3, continues=continues)]
        for lane in reversed(lanes):
            start, limit = end + self.length(lane), self._limit(lane)
            edge = split_lane(lane)[0]
            crossed = any(split_lane(foe)[0] != edge for foe in self._sumo.lane.getInternalFoes(lane))
            segments.append(Segment(edge, start, end, limit, continues=continues, crossed=crossed))
            end = start
        return segments


def point(sumo: Sumo, platform: Platform, position: float, aside: float = 0.0) -> Point:
    """The place at `position` along the stop's lane, `aside` metres from its middle to the right."""
    # Imported before libsumo, sumolib would load NumPy and pyproj, which double the start-up of a run.
    from sumolib.geomhelper import polyLength, positionAtShapeOffset

    shape = sumo.lane.getShape(platform.lane)
    length = polyLength(shape)
    offset = min(max(position * length / sumo.lane.getLength(platform.lane), 0.0), length)
    (x0, y0), (x1, y1) = (positionAtShapeOffset(shape, o) for o in (max(0, offset - 1), offset + 1))
    x, y = positionAtShapeOffset(shape, offset)
    scale = aside / (math.hypot(x1 - x0, y1 - y0) or 1.0)
    return x + (y1 - y0) * scale, y - (x1 - x0) * scale


def disc(centre: Point, radius: float, corners: int = 20) -> list[Point]:
    angles = (math.tau * corner / corners for corner in range(corners))
    return [(centre[0] + radius * math.cos(angle), centre[1] + radius * math.sin(angle)) for angle in angles]
