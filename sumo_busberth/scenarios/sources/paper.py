"""The plan of the paper's stop: two feeder branches, a common approach, the stop's edge and an exit.

west  ======\\
             ====== approach ======[ kerb: central ]====== exit
south ------/
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from lxml import etree

from sumo_busberth.scenarios import layouts
from sumo_busberth.scenarios.arrivals import draw_arrivals
from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.elements import Element, add, connect, netconvert, plain_xml
from sumo_busberth.scenarios.layouts import AFTER_STOP, BEFORE_STOP, CARS, EXIT_INSET, EXIT_LENGTH
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.plan import MIN_GAP, Arrival, Bunches, BusType, Place, Plan, SingleStop, Stop

BRANCHES = {"west": 400.0, "south": 340.0}
"""Metres from each upstream stop to the start of the controlled stop."""


APPROACH_LENGTH = 250.0
FEEDER_LENGTH = 170.0
FEEDER_ANGLE = math.radians(35)


def _common_edges(params: ScenarioParams) -> tuple[str, ...]:
    """From the merge on. An `exit` stop's own edge starts at its rear berth, after the edge `queue`."""
    return ("approach", "queue", "kerb", "exit") if params.layout == "exit" else ("approach", "kerb", "exit")


def _stop_end(params: ScenarioParams) -> float:
    return BEFORE_STOP + params.berths * (params.bus_length + MIN_GAP)


def _nodes(params: ScenarioParams) -> Element:
    kerb_end = APPROACH_LENGTH + _stop_end(params) + AFTER_STOP
    south = -FEEDER_LENGTH * math.cos(FEEDER_ANGLE), -FEEDER_LENGTH * math.sin(FEEDER_ANGLE)
    nodes = etree.Element("nodes")
    add(nodes, "node", id="west_end", x=-FEEDER_LENGTH, y=0)
    add(nodes, "node", id="south_end", x=round(south[0]), y=round(south[1]))
    add(nodes, "node", id="merge", x=0, y=0, type="priority", radius=2)
    add(nodes, "node", id="kerb_start", x=APPROACH_LENGTH + 5, y=0, radius=0)
    if params.layout == "exit":
        add(nodes, "node", id="queue_end", x=APPROACH_LENGTH + 5 + BEFORE_STOP + EXIT_INSET, y=0, radius=0)
    add(nodes, "node", id="kerb_end", x=kerb_end + 5, y=0, radius=0)
    add(nodes, "node", id="east_end", x=kerb_end + 5 + EXIT_LENGTH, y=0)
    return nodes


def _edges(params: ScenarioParams) -> Element:
    edges = etree.Element("edges")
    kerb = [("kerb", "kerb_start", "kerb_end", 2)]
    if params.layout == "exit":
        kerb = [("queue", "kerb_start", "queue_end", 2), ("kerb", "queue_end", "kerb_end", 2)]
    bypass = layouts.lane_beside(params.layout)
    second_lane = {
        "approach": layouts.ALL_TRAFFIC if params.passing_lane else CARS,
        "kerb": bypass,
        "exit": bypass,
    }
    for name, start, end, lanes in (
        ("west", "west_end", "merge", 2),
        ("south", "south_end", "merge", 1),
        ("approach", "merge", "kerb_start", 2),
        *kerb,
        ("exit", "kerb_end", "east_end", 2),
    ):
        edge = add(edges, "edge", id=name, from_=start, to=end, numLanes=lanes, speed=params.speed_limit)
        # The nearer branch gives way. SUMO then inserts its buses so that they can stop at the merge,
        # and they never appear close ahead of a bus on the main road.
        edge.set("priority", "1" if name == "south" else "2")
        add(edge, "lane", index=0, allow="bus")
        if lanes == 2:
            add(edge, "lane", index=1, allow=second_lane.get(name, CARS))
    return edges


def _connections(params: ScenarioParams) -> Element:
    connections = etree.Element("connections")
    connect(connections, "south", "approach", visibility=100)
    for start, end in pairwise(("west", *_common_edges(params))):
        for lane in (0, 1):
            connect(connections, start, end, lane)
    return connections


def _entry_positions(net: Element) -> dict[str, float]:
    """For each branch, the position on its bus lane that lies `BRANCHES` metres before the stop."""
    lengths = {lane.get("id"): float(lane.attrib["length"]) for lane in net.iter("lane")}
    to_next_edge = {
        link.get("from"): lengths[f"{link.get('from')}_0"] + lengths[link.get("via")]
        for link in net.iter("connection")
        if link.get("fromLane") == "0" and link.get("via")
    }
    return {
        branch: round(to_next_edge[branch] + to_next_edge["approach"] + BEFORE_STOP - distance, 2)
        for branch, distance in BRANCHES.items()
    }


def _stops(params: ScenarioParams, entries: dict[str, float]) -> Iterator[Stop]:
    """The controlled stop, and the upstream stops at which buses enter."""
    origin = BEFORE_STOP + EXIT_INSET if params.layout == "exit" else 0.0
    place = Place("kerb_0", _stop_end(params) - origin, max(0.0, BEFORE_STOP - origin))
    yield Stop(STOP, berths=params.berths, place=place, layout=params.layout)
    for branch, front in entries.items():
        yield Stop(branch, berths=1, place=Place(f"{branch}_0", front, front - params.bus_length - MIN_GAP))


def _bunches(params: ScenarioParams) -> Bunches:
    driving = {branch: metres / params.speed_limit for branch, metres in BRANCHES.items()}
    return Bunches(
        params.fleet_interval,
        params.dwell_mean,
        params.dwell_spread,
        params.timetable,
        params.duration,
        driving,
    )


def draw_trips(params: ScenarioParams) -> list[Arrival]:
    """The buses that the scenario of these parameters has with their seed, without writing it."""
    return draw_arrivals(_bunches(params), params.seed)


def plan_of_stop(params: ScenarioParams, listed: Sequence[Arrival] = ()) -> Plan:
    """The `listed` buses, if there are any, replace the paper's demand."""
    network = plain_xml(node=_nodes(params), edge=_edges(params), connection=_connections(params))
    routes = {branch: (branch, *_common_edges(params)) for branch in BRANCHES}
    return Plan(
        tuple(_stops(params, _entry_positions(netconvert(network)))),
        (),
        buses=BusType(params.bus_length, sigma=params.sigma),
        step_length=params.step_length,
        single_stop=SingleStop(STOP, routes, _bunches(params), tuple(listed), params.cars_per_hour),
        network=network,
        teleport=-1,  # A bus may stand for minutes behind one that waits for its timetable.
    )
