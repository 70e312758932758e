"""The roads and signals of a street that we design, as the plain XML from which netconvert builds it."""

from collections.abc import Mapping, Sequence

from lxml import etree

from sumo_busberth.scenarios.elements import Element, add, connect, plain_xml
from sumo_busberth.scenarios.plan import ALL_RED, MIN_GREEN, Point, yellow_time

ARM_LENGTH = 250.0
"""Metres of a cross street on each side of the main road."""
MAX_GREEN_FACTOR = 1.5
"""The longest green of an actuated signal, as a multiple of the fixed green."""


def cross_routes(edge: str) -> dict[str, tuple[str, str]]:
    """The two edges of each direction of the cross street at the edge's end, by the route's id."""
    return {name: (f"{name}_in", f"{name}_out") for name in (f"{edge}_north", f"{edge}_south")}


class PlainNetwork:
    def __init__(self) -> None:
        tags = "nodes", "edges", "connections", "tlLogics"
        self.nodes, self.edges, self.connections, self.programs = map(etree.Element, tags)
        self._nodes: dict[str, Element] = {}
        self._edges: dict[str, Element] = {}

    def node(self, name: str, at: Point, radius: float | None = 0) -> None:
        """The end of a road needs no `radius`."""
        size = {} if radius is None else {"radius": radius}
        self._nodes[name] = add(self.nodes, "node", id=name, x=at[0], y=at[1], type="priority", **size)

    def edge(
        self,
        name: str,
        start: str,
        end: str,
        speed: float,
        lanes: Sequence[Mapping[str, str]],
        **more: str | float,
    ) -> None:
        """`lanes` has the attributes of each lane, from the kerb."""
        road = {"numLanes": len(lanes), "speed": speed, "priority": 2, **more}
        edge = self._edges[name] = add(self.edges, "edge", id=name, from_=start, to=end, **road)
        for index, rules in enumerate(lanes):
            add(edge, "lane", index=index, **rules)

    def join(self, before: str, after: str, lanes: int = 1, **more: str | float) -> None:
        for lane in range(lanes):
            connect(self.connections, before, after, lane, **more)

    def signal(
        self, before: str, after: str, greens: tuple[int, int], offset: float = 0, kind: str = "static"
    ) -> None:
        """Puts a signal and a cross street between two edges. `greens` are the main road's and the other's.

        Nobody turns, and the main road's lanes are the first links. SUMO lays any detectors itself.
        """
        road = self._edges[before]
        name, speed, lanes = str(road.get("to")), float(road.attrib["speed"]), len(road)
        node, crossing = self._nodes[name], cross_routes(before).values()
        node.attrib.update({"type": "traffic_light", "radius": "2"})
        ends = f"{before}_south_end", f"{before}_north_end"
        for end, y in zip(ends, (-ARM_LENGTH, ARM_LENGTH), strict=True):
            add(self.nodes, "node", id=end, x=float(node.attrib["x"]), y=float(node.attrib["y"]) + y)
        for (start, end), (inward, outward) in zip((ends, ends[::-1]), crossing, strict=True):
            add(self.edges, "edge", id=inward, from_=start, to=name, speed=speed, allow="passenger")
            add(self.edges, "edge", id=outward, from_=name, to=end, speed=speed, allow="passenger")
            self.join(inward, outward)
        logic = add(self.programs, "tlLogic", id=name, type=kind, programID="0", offset=offset)
        for green, for_main in zip(greens, (True, False), strict=True):
            for colour, seconds in (("G", green), ("y", yellow_time(speed)), ("r", ALL_RED)):
                main, cross = (colour, "r") if for_main else ("r", colour)
                limits: dict[str, float] = {}
                if colour == "G" and kind == "actuated":
                    limits = {"minDur": MIN_GREEN, "maxDur": round(MAX_GREEN_FACTOR * green)}
                add(logic, "phase", duration=seconds, state=main * lanes + cross * 2, **limits)
        links = [(before, after, lane) for lane in range(lanes)] + [(*edges, 0) for edges in crossing]
        for index, (start, end, lane) in enumerate(links):
            connect(self.programs, start, end, lane, tl=name, linkIndex=index)

    def files(self) -> dict[str, str]:
        return plain_xml(node=self.nodes, edge=self.edges, connection=self.connections, tllogic=self.programs)
