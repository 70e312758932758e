"""The corridor's network, and where its stops lie in it."""

from itertools import pairwise

from lxml import etree

from sumo_busberth.scenarios import layouts
from sumo_busberth.scenarios.corridor import signals
from sumo_busberth.scenarios.corridor.parameters import CorridorParams
from sumo_busberth.scenarios.corridor.roads import Roads, Turn
from sumo_busberth.scenarios.corridor.street import ROADS_APART, Street
from sumo_busberth.scenarios.elements import Element, add
from sumo_busberth.scenarios.layouts import ALL_TRAFFIC, CARS, WITH_BYPASS, Layout
from sumo_busberth.scenarios.netconvert import netconvert
from sumo_busberth.scenarios.plan import Place, Stop


def _lanes(params: CorridorParams, stop: Layout | None, stop_before: Layout | None) -> list[dict[str, str]]:
    """The attributes of an edge's lanes from the kerb, given the layouts on it and on the edge before."""
    kerb = {"allow": ALL_TRAFFIC if params.mixed_traffic else "bus"}
    second = {"allow": ALL_TRAFFIC if params.passing_lane or stop_before in WITH_BYPASS else CARS}
    if stop:
        second = {"allow": layouts.lane_beside(stop)}
    elif stop_before in WITH_BYPASS and not params.passing_lane:  # only for buses that left the stop in it
        kerb["changeLeft"] = CARS
    return [kerb, second, {"allow": CARS}, {"allow": CARS}][: params.lanes]


def _add_street(plain: dict[str, Element], street: Street, params: CorridorParams) -> None:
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
            add(connections, "connection", from_=section.id, to=onward.id, fromLane=lane, toLane=lane)
        if section.signal:
            signals.add_cross_street(nodes, edges, section, street.point(section.end), params.speed_limit)
            signals.add_program(plain["tllogic"], section, onward, params)
            for before, after in signals.cross_routes(section).values():
                add(connections, "connection", from_=before, to=after, fromLane=0, toLane=0)


def _add_turn(plain: dict[str, Element], turn: Turn, params: CorridorParams) -> None:
    """It leaves and joins the kerb lane at right angles, through the space between the two roads."""
    leaves, joins = turn.off[-1], turn.on[0]
    middle = -ROADS_APART / 2
    shape = f"{turn.origin.point(leaves.end)[0]},{middle} {turn.destination.point(joins.start)[0]},{middle}"
    ends = {"from_": leaves.node, "to": turn.destination.start_of(joins), "shape": shape, "allow": "bus"}
    add(plain["edge"], "edge", id=turn.id, length=turn.length, speed=params.speed_limit, priority=1, **ends)
    for before, after in ((leaves.id, turn.id), (turn.id, joins.id)):
        add(plain["connection"], "connection", from_=before, to=after, fromLane=0, toLane=0, visibility=100)


def build_network(roads: Roads, params: CorridorParams) -> Element:
    tags = {"node": "nodes", "edge": "edges", "connection": "connections", "tllogic": "tlLogics"}
    plain = {kind: etree.Element(tag) for kind, tag in tags.items()}
    for street in roads.streets:
        _add_street(plain, street, params)
    for turn in roads.turns.values():
        _add_turn(plain, turn, params)
    return netconvert(**plain)


def place_stops(roads: Roads, net: Element, params: CorridorParams) -> tuple[Stop, ...]:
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
