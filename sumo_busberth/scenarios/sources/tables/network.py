"""A corridor's network, and where its stops lie in it. Each signal has a cross street, and nobody turns."""

from itertools import pairwise

from lxml import etree

from sumo_busberth.scenarios import layouts
from sumo_busberth.scenarios.elements import Element, add, connect, plain_xml
from sumo_busberth.scenarios.layouts import ALL_TRAFFIC, CARS, WITH_BYPASS, Layout
from sumo_busberth.scenarios.parameters import ALL_RED, MIN_GREEN, CorridorParams
from sumo_busberth.scenarios.plan import Place, Point, Stop
from sumo_busberth.scenarios.sources.tables.street import (
    ROADS_APART,
    Carriageway,
    CorridorRoads,
    Section,
    TurningRoad,
)

ARM_LENGTH = 250.0
MAX_GREEN_FACTOR = 1.5
"""The longest green of an actuated signal, as a multiple of the fixed green."""


def cross_routes(section: Section) -> dict[str, tuple[str, str]]:
    """The two edges of each direction of the cross street at the section's end, by the route's id."""
    return {name: (f"{name}_in", f"{name}_out") for name in (f"{section.id}_north", f"{section.id}_south")}


def _add_cross_street(nodes: Element, edges: Element, section: Section, at: Point, speed: float) -> None:
    ends = f"{section.id}_south_end", f"{section.id}_north_end"
    for end, y in zip(ends, (-ARM_LENGTH, ARM_LENGTH), strict=True):
        add(nodes, "node", id=end, x=at[0], y=at[1] + y)
    for (start, end), (before, after) in zip((ends, ends[::-1]), cross_routes(section).values(), strict=True):
        add(edges, "edge", id=before, from_=start, to=section.node, speed=speed, allow="passenger")
        add(edges, "edge", id=after, from_=section.node, to=end, speed=speed, allow="passenger")


def _offset(section: Section, params: CorridorParams) -> float:
    if section.signal and section.signal.offset is not None:
        return section.signal.offset % params.cycle
    return round(section.end / params.wave_speed) % params.cycle if params.wave_speed else 0


def _add_program(programs: Element, section: Section, onward: Section, params: CorridorParams) -> None:
    """The main road's lanes are the signal's first links. SUMO lays an actuated signal's detectors itself."""
    offset = _offset(section, params)
    logic = add(programs, "tlLogic", id=section.node, type=params.signal_type, programID="0", offset=offset)
    for green, for_main in zip(params.greens, (True, False), strict=True):
        for colour, seconds in (("G", green), ("y", params.yellow), ("r", ALL_RED)):
            main, cross = (colour, "r") if for_main else ("r", colour)
            limits: dict[str, float] = {}
            if colour == "G" and params.signal_type == "actuated":
                limits = {"minDur": MIN_GREEN, "maxDur": round(MAX_GREEN_FACTOR * green)}
            add(logic, "phase", duration=seconds, state=main * params.lanes + cross * 2, **limits)
    links = [(section.id, onward.id, lane) for lane in range(params.lanes)]
    links += [(before, after, 0) for before, after in cross_routes(section).values()]
    for index, (start, end, lane) in enumerate(links):
        connect(programs, start, end, lane, tl=section.node, linkIndex=index)


def _lanes(params: CorridorParams, stop: Layout | None, stop_before: Layout | None) -> list[dict[str, str]]:
    """The attributes of an edge's lanes from the kerb, given the layouts on it and on the edge before."""
    kerb = {"allow": ALL_TRAFFIC if params.mixed_traffic else "bus"}
    second = {"allow": ALL_TRAFFIC if params.passing_lane or stop_before in WITH_BYPASS else CARS}
    if stop:
        second = {"allow": layouts.lane_beside(stop)}
    elif stop_before in WITH_BYPASS and not params.passing_lane:  # only for buses that left the stop in it
        kerb["changeLeft"] = CARS
    return [kerb, second, {"allow": CARS}, {"allow": CARS}][: params.lanes]


def _add_street(plain: dict[str, Element], street: Carriageway, params: CorridorParams) -> None:
    nodes, edges, connections = plain["node"], plain["edge"], plain["connection"]
    stops = {platform.edge: platform.layout for platform in street.platforms}
    stops |= {index: "linear" for index, section in enumerate(street.sections) if section.queue}
    node, (x, y) = street.start_of(street.sections[0]), street.point(0)
    add(nodes, "node", id=node, x=x, y=y, radius=0)
    for index, section in enumerate(street.sections):
        kind, radius = ("traffic_light", 2) if section.signal else ("priority", 0)
        add(nodes, "node", id=section.node, x=street.point(section.end)[0], y=y, type=kind, radius=radius)
        road = {"numLanes": params.lanes, "speed": params.speed_limit, "priority": 2}
        edge = add(edges, "edge", id=section.id, from_=node, to=section.node, **road)
        for lane, rules in enumerate(_lanes(params, stops.get(index), stops.get(index - 1))):
            add(edge, "lane", index=lane, **rules)
        node = section.node
    for section, onward in pairwise(street.sections):
        for lane in range(params.lanes):
            connect(connections, section.id, onward.id, lane)
        if section.signal:
            _add_cross_street(nodes, edges, section, street.point(section.end), params.speed_limit)
            _add_program(plain["tllogic"], section, onward, params)
            for before, after in cross_routes(section).values():
                connect(connections, before, after)


def _add_turn(plain: dict[str, Element], turn: TurningRoad, params: CorridorParams) -> None:
    """It leaves and joins the kerb lane at right angles, through the space between the two roads."""
    leaves, joins = turn.off[-1], turn.on[0]
    middle = -ROADS_APART / 2
    shape = f"{turn.origin.point(leaves.end)[0]},{middle} {turn.destination.point(joins.start)[0]},{middle}"
    ends = {"from_": leaves.node, "to": turn.destination.start_of(joins), "shape": shape, "allow": "bus"}
    add(plain["edge"], "edge", id=turn.id, length=turn.length, speed=params.speed_limit, priority=1, **ends)
    for before, after in ((leaves.id, turn.id), (turn.id, joins.id)):
        connect(plain["connection"], before, after, visibility=100)


def build_network(roads: CorridorRoads, params: CorridorParams) -> dict[str, str]:
    tags = {"node": "nodes", "edge": "edges", "connection": "connections", "tllogic": "tlLogics"}
    plain = {kind: etree.Element(tag) for kind, tag in tags.items()}
    for street in roads.streets:
        _add_street(plain, street, params)
    for turn in roads.turns.values():
        _add_turn(plain, turn, params)
    return plain_xml(**plain)


def place_stops(roads: CorridorRoads, net: Element, params: CorridorParams) -> tuple[Stop, ...]:
    shapes = {lane.get("id"): str(lane.get("shape")) for lane in net.iter("lane")}
    stay = (params.min_dwell + params.dwell_spread, params.dwell_spread) if params.dwell_spread else None
    stops = []
    for street in roads.streets:
        for platform in street.platforms:
            lane = f"{street.sections[platform.edge].id}_0"
            # A junction takes some metres off the edge.
            origin = abs(float(shapes[lane].partition(",")[0]) - street.point(0)[0])
            place = Place(lane, platform.end - origin, max(0.0, platform.start - origin), own_edge=True)
            stops.append(
                Stop(platform.id, platform.name, None, platform.berths, place, platform.layout, stay)
            )
    return tuple(stops)
