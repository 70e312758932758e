"""Reads from a network what a bus meets between two stops, and works out how long that takes."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from sumo_busberth.control.kinematics import leg_time
from sumo_busberth.control.snapshot import Vehicle
from sumo_busberth.errors import InputError
from sumo_busberth.scenarios.elements import Element
from sumo_busberth.scenarios.plan import ACCELERATION, BRAKING, MIN_GAP

VISIBILITY = 4.5
"""SUMO's default for the metres before a junction from which a driver who must give way can see it."""
_BUS = Vehicle(length=12.0, accel=ACCELERATION, decel=BRAKING, min_gap=MIN_GAP, tau=1.0)


class WayPart(NamedTuple):
    edge: str
    """Empty inside a junction."""
    length: float
    limit: float
    red: float = 0.0
    cycle: float = 0.0
    """The seconds without green and the seconds of a cycle, at a signal at its start."""


def driving_time(stretches: Sequence[tuple[float, float]], entry_speed: float = 0.0) -> float:
    """Seconds over these pairs of length and speed limit, until the bus stands at the end.

    The bus moves as the controller expects it to, and brakes in time for every lower limit ahead.
    """
    highest = [0.0]  # The speeds at the ends of the stretches, from the last one back.
    for length, limit in reversed(stretches):
        highest.append(min(limit, math.sqrt(highest[-1] ** 2 + 2 * BRAKING * length)))
    seconds, speed = 0.0, min(entry_speed, highest.pop())
    for (length, limit), at_end in zip(stretches, reversed(highest), strict=True):
        if length:
            time, speed = leg_time(length, speed, limit, at_end, _BUS)
            seconds += time
    return seconds


def signal_delay(red: float, cycle: float, speed: float) -> tuple[float, float]:
    """The mean and the variance of the seconds lost by a lone bus that comes at a random moment."""
    if not red:
        return 0.0, 0.0
    starting = speed / 2 / ACCELERATION
    mean = red / cycle * (red / 2 + starting)
    return mean, red / cycle * (red**2 / 3 + red * starting + starting**2) - mean**2


def signal_delays(way: Sequence[WayPart], limits: Sequence[float]) -> tuple[float, float]:
    """The sums of `signal_delay` over a way, given the speed on each of its stretches."""
    delays = [signal_delay(at.red, at.cycle, speed) for at, speed in zip(way[1:], limits, strict=False)]
    return sum(mean for mean, _ in delays), sum(variance for _, variance in delays)


def running_time(way: Sequence[WayPart], limits: Sequence[float], entry_speed: float = 0.0) -> float:
    """The mean seconds from stop to stop for a lone bus, given the speed limit on each stretch."""
    lengths = [(stretch.length, limit) for stretch, limit in zip(way, limits, strict=True)]
    return driving_time(lengths, entry_speed) + signal_delays(way, limits)[0]


def admits(lane: Element, vehicle_class: str) -> bool:
    allowed, barred = lane.get("allow", "all").split(), lane.get("disallow", "").split()
    return bool({vehicle_class, "all"} & {*allowed}) and not {vehicle_class, "all"} & {*barred}


class NetworkLanes:
    """The lanes, connections and signal programs of a network."""

    def __init__(self, net: Element) -> None:
        self.lanes = {str(lane.get("id")): lane for lane in net.iter("lane")}
        self.bus_lanes: dict[str, list[str]] = defaultdict(list)
        for name, lane in self.lanes.items():
            if admits(lane, "bus"):
                self.bus_lanes[edge_of(name)].append(name)
        self._programs = {logic.get("id"): logic for logic in net.iter("tlLogic")}
        self._connections: dict[tuple[str, str], Mapping[str, str]] = {}
        for connection in net.iter("connection"):
            link = {str(key): str(value) for key, value in connection.items()}
            if f"{link['from']}_{link['fromLane']}" in self.bus_lanes[link["from"]]:
                self._connections.setdefault((link["from"], link["to"]), link)

    def length(self, lane: str) -> float:
        return float(self.lanes[lane].attrib["length"])

    def limit(self, lane: str) -> float:
        return float(self.lanes[lane].attrib["speed"])

    def _junction(self, before: str, after: str) -> Iterator[WayPart]:
        if not (connection := self._connections.get((before, after))):
            raise InputError(f"the network has no way for buses from the edge {before!r} to {after!r}")
        if (logic := self._programs.get(connection.get("tl"))) is not None:
            index = int(connection["linkIndex"])
            phases = [
                (float(phase.attrib["duration"]), phase.attrib["state"]) for phase in logic.iter("phase")
            ]
            red = sum(seconds for seconds, state in phases if str(state)[index] not in "GgOos")
            yield WayPart("", 0, math.inf, red, sum(seconds for seconds, _ in phases))
        elif connection.get("state") in ("m", "=", "s", "w"):
            sight = 0.1 if connection["state"] in "sw" else float(connection.get("visibility", VISIBILITY))
            yield WayPart("", 0, math.sqrt(2 * BRAKING * sight) + ACCELERATION)
        while connection and (via := connection.get("via")):
            yield WayPart("", self.length(via), self.limit(via))
            connection = self._connections.get((edge_of(via), after))

    def stretches(self, edges: Sequence[str], start: float, end: float) -> list[WayPart]:
        """From `start` metres along the first edge to `end` metres along the last."""
        way: list[WayPart] = []
        for index, edge in enumerate(edges):
            if not self.bus_lanes[edge]:
                raise InputError(f"the network has no edge {edge!r} that buses may use")
            lane = self.bus_lanes[edge][0]
            way += self._junction(edges[index - 1], edge) if index else ()
            metres = (end if index == len(edges) - 1 else self.length(lane)) - (0 if index else start)
            way.append(WayPart(edge, max(0.0, metres), self.limit(lane)))
        return way


def edge_of(lane: str) -> str:
    return lane.rpartition("_")[0]
