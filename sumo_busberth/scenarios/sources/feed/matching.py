"""Maps patterns onto the streets of an existing network.

A stop's nearest road is often the wrong one: the other carriageway, or a side street. So each stop has
several candidates, and we choose those that make the whole trip cheapest (the Viterbi algorithm).
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import count, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import sumolib
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from sumo_busberth.errors import InputError
from sumo_busberth.scenarios.driving import NetworkLanes, running_time
from sumo_busberth.scenarios.elements import open_xml, parse
from sumo_busberth.scenarios.geometry import Array, FlatMap, as_points, distances_along, points_at, sampled
from sumo_busberth.scenarios.plan import Link, Place, Stop
from sumo_busberth.scenarios.sources.feed.streets import FeedStreets, RoutePath

_U_TURN = 150.0
"""Metres of detour that a driver would rather make than turn a bus round in the road."""
_GIVE_UP = 3000.0
"""Metres of cost for which a search goes on after it has reached its first goal."""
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


class BusRoad:
    """An edge, and the lane of it on which buses stop: a bus lane, or else the one at the kerb."""

    def __init__(self, edge: Any) -> None:
        for_buses = (lane for lane in edge.getLanes() if lane.allows("bus"))
        lane = min(for_buses, key=lambda lane: lane.allows("passenger"))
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


def _read(path: Path) -> tuple[Any, NetworkLanes]:
    try:
        with open_xml(path) as file:
            root = parse(file.read())
        if root.tag != "net":
            raise ValueError(f"its root element is <{root.tag}>, not <net>")
        return sumolib.net.readNet(str(path.resolve()), withFoes=False), NetworkLanes(root)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    except Exception as error:  # sumolib lets the errors of two XML parsers through, and its own KeyErrors.
        raise InputError(f"{path}: not a SUMO network: {error}") from None


class RoadGraph:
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
        self.all = [BusRoad(edge) for edge in edges]
        index = {edge: i for i, edge in enumerate(edges)}
        for edge, road in zip(edges, self.all, strict=True):
            for following, connections in edge.getAllowedOutgoing("bus").items():
                if following in index:
                    gap = math.dist(edge.getShape()[-1], following.getShape()[0])
                    road.exits[index[following]] = gap + _U_TURN * (connections[0].getDirection() in "tT")
        marks = [np.linspace(0, road.length, int(road.length / _STEP) + 2) for road in self.all]
        self._road_of = np.repeat(np.arange(len(marks)), [len(along) for along in marks])
        self._mark_of = np.concatenate(marks)
        points = [road.points(along) for road, along in zip(self.all, marks, strict=True)]
        self._tree = KDTree(np.vstack(points))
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
        starts = [start.at] + [0.0] * (len(roads) - 1)
        ends = [*(self.all[road].length for road in roads[:-1]), end.at]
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
        for start, start_cost in starts.items():
            arrive(Way(start_cost, start, (start.road,)), start.at)
        while queue:
            way = heapq.heappop(queue)
            costs = [reached.cost for reached in found.values()]
            if costs and way.cost > (max(costs) if len(costs) == len(goals) else min(costs) + _GIVE_UP):
                break
            if way.roads[-1] not in entered:
                entered.add(way.roads[-1])
                arrive(way, 0.0)
        return found


REACH = 100.0
"""Metres from a stop within which a road must lie."""
AT_THE_STOP = 20.0
"""Metres by which a stop's coordinates usually miss the lane in which its buses stand, at most."""
_CANDIDATES = 12
_ONE_BERTH, _TWO_BERTHS = 15.0, 32.0
"""Metres of road that a stop must have, and that it should have."""
_ON_SHAPE = 12.0
"""Metres from a shape within which a lane is taken to be the road that it draws."""
_SPUR = 100.0
"""Metres by which a way may be shorter than its shape before we look for the part that it misses."""

# What each flaw of a candidate is worth, in metres of detour.
_PER_METRE_AWAY = 4.0
_PER_METRE_MISSED = 40.0
_FACING_BACKWARDS = 200.0
_SHORT = 40.0
_SECOND_PLACE = 500.0
_SECOND_TERMINUS = 2000.0  # The bus has to drive round to the first place anyway.
_CUT_OFF = 2000.0


class MatchedStreets(FeedStreets):
    """Where patterns differ on the way between two stops, the one that was added first holds."""

    def __init__(
        self,
        roads: RoadGraph,
        plane: FlatMap,
        names: Mapping[str, str],
        lengths: Mapping[str, float] | None = None,
    ) -> None:
        """The stops in `lengths` are cut out, and should have that many metres of road.

        They never get a second place, and buses make a detour to reach their real one. Those buses drive on
        to no further trip, so any road will do that they can follow.
        """
        super().__init__()
        self._lengths = lengths or {}
        self._roads, self._plane, self._names = roads, plane, names
        self._spots: dict[str, Spot] = {}
        self._places: dict[str, dict[Spot, str]] = defaultdict(dict)
        """By a stop of the source, where it has been built and under which id."""

    def drawn(self, pattern: RoutePath) -> list[Array]:
        return [self._roads.metres(self._plane.degrees(way)) for way in pattern.ways]

    def least_time(self, link: Link) -> float:
        start, end = self._spots[link.origin], self._spots[link.destination]
        way = self._roads.layout.stretches(link.edges, start.at, end.at)
        return running_time(way, [stretch.limit for stretch in way])

    def _cost(self, shape: Array | None) -> Cost:
        """A metre costs more the farther it is from the shape. Without a shape, slow streets cost more."""
        roads = self._roads.all
        if shape is None:
            return lambda road, start, end: (end - start) * min(max(14 / roads[road].speed, 1), 3)
        tree = KDTree(sampled(shape, 5))

        def cost(road: int, start: float, end: float) -> float:
            away = tree.query(roads[road].points(np.linspace(start, end, int((end - start) / 20) + 2)))[0]
            return (end - start) * (1 + float(np.clip(away / _ON_SHAPE - 1, 0, 4).mean()))

        return cost

    def _candidates(self, stop: str, point: Array, heading: Array, terminus: bool) -> dict[Spot, float]:
        """The places at which the front of the stop could be, each with the cost of its flaws."""
        spots = dict.fromkeys(self._places[stop], 0.0)
        near = [s for s in self._roads.near(point, REACH) if self._roads.all[s.road].length >= _ONE_BERTH]
        second = _SECOND_TERMINUS if terminus else _SECOND_PLACE
        wanted = self._lengths.get(stop, _TWO_BERTHS)
        for index, at in near[: 0 if spots and stop in self._lengths else _CANDIDATES]:
            front = min(max(at + _ONE_BERTH / 2, wanted), self._roads.all[index].length - 1)
            spots.setdefault(Spot(index, round(front, 1)), second * bool(self._places[stop]))
        for spot in spots:
            road = self._roads.all[spot.road]
            rear, middle, head = road.points([spot.at - _ONE_BERTH, spot.at - _ONE_BERTH / 2, spot.at])
            agreement = np.dot(head - rear, heading) / max(float(np.hypot(*(head - rear))), 1e-6)
            spots[spot] += (
                _PER_METRE_AWAY * float(np.hypot(*(middle - point)))
                + _FACING_BACKWARDS * (1 - agreement) / 2
                + _SHORT * (road.length < wanted)
                + _CUT_OFF * (not self._lengths and not self._roads.connected[spot.road])
            )
            if stop in self._lengths:
                berths = road.points(np.linspace(spot.at - wanted, spot.at))
                spots[spot] += _PER_METRE_MISSED * max(0, np.hypot(*(berths - point).T).min() - AT_THE_STOP)
        return spots

    def _match(self, pattern: RoutePath, first: int) -> list[tuple[int, Spot, tuple[int, ...]]]:
        """For each stop from `first` on that can be placed: its index, its spot, and the roads to it."""
        ways = self.drawn(pattern)
        line = np.vstack(ways)
        along = distances_along(line)
        marks = np.cumsum([0.0, *(distances_along(way)[-1] for way in ways)])
        headings = points_at(line, along, marks + 10) - points_at(line, along, marks - 10)
        headings *= pattern.has_shape / np.maximum(np.hypot(*headings.T), 1e-6)[:, None]
        steps: list[tuple[int, dict[Spot, Way]]] = []
        for index, point in list(enumerate(points_at(line, along, marks)))[first:]:
            terminus = index in (0, len(ways))
            if not (flaws := self._candidates(pattern.stops[index], point, headings[index], terminus)):
                continue
            reached = {spot: Way(0.0, spot, ()) for spot in flaws}
            if steps:
                before, costs = steps[-1][0], {spot: way.cost for spot, way in steps[-1][1].items()}
                if pattern.stops[before] == pattern.stops[index] and marks[index] - marks[before] < REACH:
                    steps.append((index, {s: Way(cost, s, (s.road,)) for s, cost in costs.items()}))
                    continue
                shape = np.vstack(ways[before:index]) if pattern.has_shape else None
                reached = self._roads.ways(costs, list(flaws), self._cost(shape))
            if reached:
                steps.append((index, {s: w._replace(cost=w.cost + flaws[s]) for s, w in reached.items()}))
        chosen: list[tuple[int, Spot, tuple[int, ...]]] = []
        spot = min(steps[-1][1].items(), key=lambda item: item[1].cost)[0] if steps else Spot(0, 0)
        for index, reached in reversed(steps):
            chosen.append((index, spot, reached[spot].roads))
            spot = reached[spot].start
        return chosen[::-1]

    def _build(self, stop: str, spot: Spot) -> str:
        """The id of the stop at this spot. Its second place, such as across the road, is called `id#2`."""
        for known, name in self._places[stop].items():
            if known.road == spot.road and abs(known.at - spot.at) < 0.1:
                return name
        taken = self._names.keys() | self.stops.keys()
        spare = (f"{stop}#{n}" for n in count(2) if f"{stop}#{n}" not in taken)
        name = next(spare) if self._places[stop] else stop
        road = self._roads.all[spot.road]
        position = as_points(road.points([spot.at]))[0]
        self.stops[name] = Stop(name, self._names[stop], position, place=Place(road.lane, spot.at))
        self._places[stop][spot], self._spots[name], self.sources[name] = name, spot, stop
        return name

    def _link(self, origin: str, destination: str, roads: Sequence[int]) -> None:
        line = self._roads.line(roads, self._spots[origin], self._spots[destination])
        edges = tuple(self._roads.all[road].edge for road in roads)
        link = Link(origin, destination, float(distances_along(line)[-1]), as_points(line), edges)
        self.links[origin, destination] = link

    def _along_spurs(self, start: Spot, end: Spot, roads: Sequence[int], shape: Array) -> Sequence[int]:
        """The cheapest way cuts off a loop or a spur that has no stop. This one follows it, if it can."""
        wanted, cost = distances_along(shape)[-1], self._cost(shape)

        def error(way: Sequence[int]) -> float:
            return float(distances_along(self._roads.line(way, start, end))[-1] - wanted)

        if error(roads) > -_SPUR:
            return roads
        reached = {start: Way(0.0, start, (start.road,))}
        stages = [
            self._roads.near(point, 3 * _ON_SHAPE)[:_CANDIDATES] for point in sampled(shape, _SPUR)[1:-1]
        ]
        for goals in (*stages, [end]):
            costs = {spot: way.cost for spot, way in reached.items()}
            found = self._roads.ways(costs, goals, cost) if goals else {}
            reached = {
                spot: way._replace(roads=reached[way.start].roads + way.roads[1:])
                for spot, way in found.items()
            } or reached
        return min(roads, reached[end].roads, key=lambda way: abs(error(way))) if end in reached else roads

    def add(self, pattern: RoutePath) -> None:
        chosen = self._match(pattern, 0)
        # If the first stop lies on a road that leads nowhere, the trip fares better without it.
        while chosen and len(chosen) < (len(pattern.stops) - chosen[0][0]) / 2:
            if len(later := self._match(pattern, chosen[0][0] + 1)) < len(chosen):
                break
            chosen = later
        names = {index: self._build(pattern.stops[index], spot) for index, spot, _ in chosen}
        self.calls[pattern] = [names.get(index) for index in range(len(pattern.stops))]
        ways = self.drawn(pattern)
        for (before, start, _), (index, end, roads) in pairwise(chosen):
            if (names[before], names[index]) not in self.links:
                shape = np.vstack(ways[before:index])
                way = self._along_spurs(start, end, roads, shape) if pattern.has_shape else roads
                self._link(names[before], names[index], way)

    def join(self, origin: str, destination: str) -> bool:
        if origin != destination and (origin, destination) not in self.links:
            found = self._roads.ways({self._spots[origin]: 0.0}, [self._spots[destination]], self._cost(None))
            for way in found.values():
                self._link(origin, destination, way.roads)
        return origin == destination or (origin, destination) in self.links
