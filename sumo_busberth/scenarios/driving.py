"""Reads from a network what a bus meets between two stops, and works out how long that takes."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from sumo_busberth.errors import InputError
from sumo_busberth.scenarios.elements import Element
from sumo_busberth.scenarios.plan import ACCELERATION, BRAKING

VISIBILITY = 4.5
"""SUMO's default for the metres before a junction from which a driver who must give way can see it."""


class Stretch(NamedTuple):
    edge: str
    """Empty inside a junction."""
    length: float
    limit: float
    red: float = 0.0
    cycle: float = 0.0
    """The seconds without green and the seconds of a cycle, at a signal at its start."""


def driving_time(stretches: Sequence[tuple[float, float]], entry_speed: float = 0.0) -> float:
    """Seconds over these pairs of length and speed limit, until the bus stands at the end."""
    limits = [limit for _, limit in stretches]
    speeds = [min(entry_speed, limits[0]), *map(min, pairwise(limits)), 0.0]
    for index, (length, _) in enumerate(stretches):
        speeds[index + 1] = min(speeds[index + 1], math.sqrt(speeds[index] ** 2 + 2 * ACCELERATION * length))
    for index, (length, _) in reversed(list(enumerate(stretches))):
        speeds[index] = min(speeds[index], math.sqrt(speeds[index + 1] ** 2 + 2 * BRAKING * length))
    seconds = 0.0
    for (length, limit), (start, end) in zip(stretches, pairwise(speeds), strict=True):
        peak = (2 * ACCELERATION * BRAKING * length + BRAKING * start**2 + ACCELERATION * end**2) / (
            ACCELERATION + BRAKING
        )
        if top := min(limit, math.sqrt(peak)):
            seconds += (length + (top - start) ** 2 / 2 / ACCELERATION + (top - end) ** 2 / 2 / BRAKING) / top
    return seconds


def signal_delay(red: float, cycle: float, speed: float) -> tuple[float, float]:
    """The mean and the variance of the seconds lost by a lone bus that comes at a random moment."""
    if not red:
        return 0.0, 0.0
    starting = speed / 2 / ACCELERATION
    mean = red / cycle * (red / 2 + starting)
    return mean, red / cycle * (red**2 / 3 + red * starting + starting**2) - mean**2


def _admits_buses(lane: Element) -> bool:
    allowed, barred = lane.get("allow", "all").split(), lane.get("disallow", "").split()
    return bool({"bus", "all"} & {*allowed}) and not {"bus", "all"} & {*barred}


class NetworkLanes:
    """The lanes, connections and signal programs of a network."""

    def __init__(self, net: Element) -> None:
        self.lanes = {str(lane.get("id")): lane for lane in net.iter("lane")}
        self.bus_lanes: dict[str, list[str]] = defaultdict(list)
        for name, lane in self.lanes.items():
            if _admits_buses(lane):
                self.bus_lanes[edge_of(name)].append(name)
        self._programs = {logic.get("id"): logic for logic in net.iter("tlLogic")}
        self._connections: dict[tuple[str, str], Mapping[str, str]] = {}
        for connection in net.iter("connection"):
            own = {str(key): str(value) for key, value in connection.items()}
            if f"{own['from']}_{own['fromLane']}" in self.bus_lanes[own["from"]]:
                self._connections.setdefault((own["from"], own["to"]), own)

    def length(self, lane: str) -> float:
        return float(self.lanes[lane].attrib["length"])

    def limit(self, lane: str) -> float:
        return float(self.lanes[lane].attrib["speed"])

    def _junction(self, before: str, after: str) -> Iterator[Stretch]:
        if not (connection := self._connections.get((before, after))):
            raise InputError(f"the network has no way for buses from the edge {before!r} to {after!r}")
        if (logic := self._programs.get(connection.get("tl"))) is not None:
            index = int(connection["linkIndex"])
            phases = [(float(own.attrib["duration"]), own.attrib["state"]) for own in logic.iter("phase")]
            red = sum(seconds for seconds, state in phases if str(state)[index] not in "GgOos")
            yield Stretch("", 0, math.inf, red, sum(seconds for seconds, _ in phases))
        elif connection.get("state") in ("m", "=", "s", "w"):
            sight = 0.1 if connection["state"] in "sw" else float(connection.get("visibility", VISIBILITY))
            yield Stretch("", 0, math.sqrt(2 * BRAKING * sight) + ACCELERATION)
        while connection and (via := connection.get("via")):
            yield Stretch("", self.length(via), self.limit(via))
            connection = self._connections.get((edge_of(via), after))

    def stretches(self, edges: Sequence[str], start: float, end: float) -> list[Stretch]:
        """From `start` metres along the first edge to `end` metres along the last."""
        way: list[Stretch] = []
        for index, edge in enumerate(edges):
            if not self.bus_lanes[edge]:
                raise InputError(f"the network has no edge {edge!r} that buses may use")
            lane = self.bus_lanes[edge][0]
            way += self._junction(edges[index - 1], edge) if index else ()
            metres = (end if index == len(edges) - 1 else self.length(lane)) - (0 if index else start)
            way.append(Stretch(edge, max(0.0, metres), self.limit(lane)))
        return way


def edge_of(lane: str) -> str:
    return lane.rpartition("_")[0]
