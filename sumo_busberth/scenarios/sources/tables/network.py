"""A corridor's network, and where its stops lie in it. Each signal has a cross street, and nobody turns."""

from itertools import pairwise

from sumo_busberth.scenarios import layouts
from sumo_busberth.scenarios.elements import Element, add
from sumo_busberth.scenarios.layouts import ALL_TRAFFIC, CARS, WITH_BYPASS
from sumo_busberth.scenarios.parameters import CorridorParams
from sumo_busberth.scenarios.plain_network import PlainNetwork
from sumo_busberth.scenarios.plan import Place, Stop
from sumo_busberth.scenarios.sources.tables.street import (
    ROADS_APART,
    Carriageway,
    CorridorRoads,
    Section,
    TurningRoad,
)
from sumo_busberth.scheduling.problem import Layout


def _offset(section: Section, params: CorridorParams) -> float:
    if section.signal and section.signal.offset is not None:
        return section.signal.offset % params.cycle
    return round(section.end / params.wave_speed) % params.cycle if params.wave_speed else 0


def _lanes(params: CorridorParams, stop: Layout | None, stop_before: Layout | None) -> list[dict[str, str]]:
    """The attributes of an edge's lanes from the kerb, given the layouts on it and on the edge before."""
    kerb = {"allow": ALL_TRAFFIC if params.mixed_traffic else "bus"}
    second = {"allow": ALL_TRAFFIC if params.passing_lane or stop_before in WITH_BYPASS else CARS}
    if stop:
        second = {"allow": layouts.lane_beside(stop)}
    elif stop_before in WITH_BYPASS and not params.passing_lane:  # only for buses that left the stop in it
        kerb["changeLeft"] = CARS
    return [kerb, second, {"allow": CARS}, {"allow": CARS}][: params.lanes]


def _add_street(plain: PlainNetwork, street: Carriageway, params: CorridorParams) -> None:
    stops = {platform.edge: platform.layout for platform in street.platforms}
    stops |= {index: "linear" for index, section in enumerate(street.sections) if section.queue}
    node = street.start_of(street.sections[0])
    plain.node(node, street.point(0))
    for index, section in enumerate(street.sections):
        plain.node(section.node, street.point(section.end))
        lanes = _lanes(params, stops.get(index), stops.get(index - 1))
        plain.edge(section.id, node, section.node, params.speed_limit, lanes)
        node = section.node
    for section, onward in pairwise(street.sections):
        plain.join(section.id, onward.id, params.lanes)
        if section.signal:
            offset = _offset(section, params)
            plain.signal(section.id, onward.id, params.greens, offset, params.signal_type)


def _add_turn(plain: PlainNetwork, turn: TurningRoad, params: CorridorParams) -> None:
    """It leaves and joins the kerb lane at right angles, through the space between the two roads."""
    leaves, joins = turn.off[-1], turn.on[0]
    middle = -ROADS_APART / 2
    shape = f"{turn.origin.point(leaves.end)[0]},{middle} {turn.destination.point(joins.start)[0]},{middle}"
    ends = {"from_": leaves.node, "to": turn.destination.start_of(joins), "shape": shape, "allow": "bus"}
    add(plain.edges, "edge", id=turn.id, length=turn.length, speed=params.speed_limit, priority=1, **ends)
    for before, after in ((leaves.id, turn.id), (turn.id, joins.id)):
        plain.join(before, after, visibility=100)


def build_network(roads: CorridorRoads, params: CorridorParams) -> dict[str, str]:
    plain = PlainNetwork()
    for street in roads.streets:
        _add_street(plain, street, params)
    for turn in roads.turns.values():
        _add_turn(plain, turn, params)
    return plain.files()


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
