"""The corridor's network and busStops."""

from itertools import pairwise

from lxml import etree

from sumo_busberth.scenarios import layouts
from sumo_busberth.scenarios.corridor import signals
from sumo_busberth.scenarios.corridor.parameters import CorridorParams
from sumo_busberth.scenarios.corridor.street import Street
from sumo_busberth.scenarios.elements import Element, add
from sumo_busberth.scenarios.layouts import ALL_TRAFFIC, CARS, WITH_BYPASS, Layout
from sumo_busberth.scenarios.netconvert import netconvert

WAITING_ROOM = 300
"""Persons at one stop. Any more wait and board all the same, but SUMO does not count them as being in it."""


def _lanes(params: CorridorParams, stop: Layout | None, stop_before: Layout | None) -> list[dict[str, str]]:
    """The attributes of an edge's lanes from the kerb, given the layouts on it and on the edge before."""
    kerb = {"allow": ALL_TRAFFIC if params.mixed_traffic else "bus"}
    second = {"allow": ALL_TRAFFIC if params.passing_lane or stop_before in WITH_BYPASS else CARS}
    if stop:
        second = {"allow": layouts.lane_beside(stop)}
    elif stop_before in WITH_BYPASS and not params.passing_lane:  # only for buses that left the stop in it
        kerb["changeLeft"] = CARS
    return [kerb, second, {"allow": CARS}, {"allow": CARS}][: params.lanes]


def build_network(street: Street, params: CorridorParams) -> Element:
    nodes, edges, connections, programs = map(etree.Element, ("nodes", "edges", "connections", "tlLogics"))
    stops = {platform.edge: platform.layout for platform in street.platforms}
    stops |= {index: "linear" for index, section in enumerate(street.sections) if section.queue}
    node = "west_end"
    add(nodes, "node", id=node, x=0, y=0)
    for index, section in enumerate(street.sections):
        kind, radius = ("traffic_light", 2) if section.signal else ("priority", 0)
        add(nodes, "node", id=section.node, x=section.end, y=0, type=kind, radius=radius)
        edge = add(
            edges,
            "edge",
            id=section.id,
            from_=node,
            to=section.node,
            numLanes=params.lanes,
            speed=params.speed_limit,
        )
        for lane, rules in enumerate(_lanes(params, stops.get(index), stops.get(index - 1))):
            add(edge, "lane", index=lane, **rules)
        node = section.node
    for section, onward in pairwise(street.sections):
        for lane in range(params.lanes):
            add(connections, "connection", from_=section.id, to=onward.id, fromLane=lane, toLane=lane)
        if section.signal:
            signals.add_cross_street(nodes, edges, section, params.speed_limit)
            signals.add_program(programs, section, onward, params)
            for before, after in signals.cross_routes(section).values():
                add(connections, "connection", from_=before, to=after, fromLane=0, toLane=0)
    return netconvert(node=nodes, edge=edges, connection=connections, tllogic=programs)


def build_stops(street: Street, net: Element) -> Element:
    shapes = {lane.get("id"): str(lane.get("shape")) for lane in net.iter("lane")}
    stops = etree.Element("additional")
    for platform in street.platforms:
        lane = f"{street.sections[platform.edge].id}_0"
        origin = float(shapes[lane].partition(",")[0])  # a junction takes some metres off the edge
        start, end = max(0.0, platform.start - origin), platform.end - origin
        stop = add(
            stops,
            "busStop",
            id=platform.id,
            name=platform.name,
            lane=lane,
            startPos=start,
            endPos=end,
            personCapacity=WAITING_ROOM,
        )
        layouts.add_bays(stops, stop, platform.berths, platform.layout)
    return stops
