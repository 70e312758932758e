"""The roads of an existing network that are open to buses, and the cheapest ways through them."""

import gzip
import heapq
import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import sumolib
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from sumo_busberth.errors import InputError
from sumo_busberth.scenarios.elements import parse
from sumo_busberth.scenarios.streets.geometry import Array, distances_along, points_at
from sumo_busberth.scenarios.writing.stretches import Streets

_U_TURN = 150.0
"""Metres of detour that a driver would rather make than turn a bus round in the road."""
_GIVE_UP = 3000.0
"""The search ends once it has gone so many metres of cost beyond the first of its goals."""
_STEP = 4.0


class Spot(NamedTuple):
    """A place on a road, in metres from its start."""

    road: int
    at: float


class Way(NamedTuple):
    cost: float
    start: Spot
    roads: tuple[int, ...]


Cost = Callable[[int, float, float], float]
"""The cost in metres of driving on a road from one distance along it to another."""


class Road:
    """An edge, and the lane of it on which buses stop: a bus lane, or else the one at the kerb."""

    def __init__(self, edge: Any) -> None:
        lane = min(
            (own for own in edge.getLanes() if own.allows("bus")), key=lambda own: own.allows("passenger")
        )
        self.edge, self.lane = str(edge.getID()), str(lane.getID())
        self.length, self.speed = float(lane.getLength()), float(lane.getSpeed())
        self._line = np.array(lane.getShape(), float)
        along = distances_along(self._line)
        self._along = along * self.length / max(along[-1], 1e-6)
        self.exits: dict[int, float] = {}
        """By each road that follows, the cost in metres of crossing the junction to it."""

    def points(self, distances: Sequence[float] | Array) -> Array:
        return points_at(self._line, self._along, distances)

    def part(self, start: float, end: float) -> Array:
        return self.points([start, *self._along[(self._along > start) & (self._along < end)], end])


def _read(path: Path) -> tuple[Any, Streets]:
    try:
        content = path.read_bytes()
        root = parse(gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content)
        if root.tag != "net":
            raise ValueError(f"its root element is <{root.tag}>, not <net>")
        return sumolib.net.readNet(str(path.resolve()), withFoes=False), Streets(root)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    except Exception as error:  # sumolib lets the errors of two XML parsers through, and its own KeyErrors.
        raise InputError(f"{path}: not a SUMO network: {error}") from None


class Roads:
    """`source` is the file that the user named, which may be the extract that `path` was built from."""

    def __init__(self, path: Path, source: Path) -> None:
        self._net, self.layout = _read(path)
        edges = [edge for edge in self._net.getEdges(withInternal=False) if edge.allows("bus")]
        if not edges:
            raise InputError(f"{source}: it has no street near the routes that is open to buses")
        if not self._net.hasGeoProj():
            raise InputError(
                f"{source}: the network has no geographic projection, so no stop can be found on it"
            )
        self.all = [Road(edge) for edge in edges]
        index = {edge: i for i, edge in enumerate(edges)}
        for edge, road in zip(edges, self.all, strict=True):
            for following, connections in edge.getAllowedOutgoing("bus").items():
                if following in index:
                    gap = math.dist(edge.getShape()[-1], following.getShape()[0])
                    road.exits[index[following]] = gap + _U_TURN * (connections[0].getDirection() in "tT")
        marks = [np.linspace(0, road.length, int(road.length / _STEP) + 2) for road in self.all]
        self._road_of = np.repeat(np.arange(len(marks)), [len(own) for own in marks])
        self._mark_of = np.concatenate(marks)
        self._tree = KDTree(np.vstack([road.points(own) for road, own in zip(self.all, marks, strict=True)]))
        self.connected = self._main_part()
        """For each road, whether it is in the largest part of the network in which buses get anywhere."""

    def _main_part(self) -> Sequence[bool]:
        pairs = np.array([(i, j) for i, road in enumerate(self.all) for j in (i, *road.exits)])
        _, parts = connected_components(coo_array((np.ones(len(pairs)), tuple(pairs.T))), connection="strong")
        return list(parts == np.bincount(parts).argmax())

    def metres(self, places: Array) -> Array:
        """The network's coordinates of longitudes and latitudes."""
        return np.column_stack(self._net.convertLonLat2XY(*places.T))

    def near(self, point: Array, radius: float) -> list[Spot]:
        """The nearest spot of each road within the radius, the nearest first."""
        found = np.array(self._tree.query_ball_point(point, radius), int)
        spots: dict[int, Spot] = {}
        for i in found[np.lexsort((found, np.hypot(*(self._tree.data[found] - point).T)))]:
            road = int(self._road_of[i])
            spots.setdefault(road, Spot(road, float(self._mark_of[i])))
        return list(spots.values())

    def line(self, roads: Sequence[int], start: Spot, end: Spot) -> Array:
        starts, ends = (
            [start.at] + [0.0] * (len(roads) - 1),
            [*(self.all[r].length for r in roads[:-1]), end.at],
        )
        return np.vstack([self.all[road].part(a, b) for road, a, b in zip(roads, starts, ends, strict=True)])

    def ways(self, starts: Mapping[Spot, float], goals: Sequence[Spot], cost: Cost) -> dict[Spot, Way]:
        """The cheapest way to each goal from any of the starts, which each have a cost of their own."""
        found: dict[Spot, Way] = {}

        def arrive(way: Way, at: float) -> None:
            for goal in goals:
                if goal.road == way.roads[-1] and goal.at >= at:
                    total = way.cost + cost(goal.road, at, goal.at)
                    if goal not in found or total < found[goal].cost:
                        found[goal] = way._replace(cost=total)
            road = self.all[way.roads[-1]]
            at_end = way.cost + cost(way.roads[-1], at, road.length)
            for following, crossing in road.exits.items():
                if following not in entered:
                    heapq.heappush(queue, Way(at_end + crossing, way.start, (*way.roads, following)))

        queue: list[Way] = []
        entered: set[int] = set()
        for start, own in starts.items():
            arrive(Way(own, start, (start.road,)), start.at)
        while queue:
            way = heapq.heappop(queue)
            costs = [own.cost for own in found.values()]
            if costs and way.cost > (max(costs) if len(costs) == len(goals) else min(costs) + _GIVE_UP):
                break
            if way.roads[-1] not in entered:
                entered.add(way.roads[-1])
                arrive(way, 0.0)
        return found
