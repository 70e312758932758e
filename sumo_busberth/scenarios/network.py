"""The road: two feeder branches, a common approach, the stop's edge and an exit.

west  ======\\
             ====== approach ======[ kerb: central ]====== exit
south ------/
"""

import math
import subprocess
import tempfile
from pathlib import Path

from lxml import etree

from sumo_busberth.cosim.launch import install
from sumo_busberth.errors import BusBerthError
from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.demand import BRANCHES
from sumo_busberth.scenarios.elements import Element, add, read, write
from sumo_busberth.scenarios.parameters import ScenarioParams

COMMON_EDGES = ("approach", "kerb", "exit")
MIN_GAP = 2.5
APPROACH_LENGTH = 250.0
BEFORE_STOP = 35.0
"""Metres before the stop's start from which buses keep to the bus lane."""
AFTER_STOP = 40.0
EXIT_LENGTH = 140.0
FEEDER_LENGTH = 170.0
FEEDER_ANGLE = math.radians(35)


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
    add(nodes, "node", id="kerb_end", x=kerb_end + 5, y=0, radius=0)
    add(nodes, "node", id="east_end", x=kerb_end + 5 + EXIT_LENGTH, y=0)
    return nodes


def _edges(params: ScenarioParams) -> Element:
    edges = etree.Element("edges")
    for name, start, end, lanes in (
        ("west", "west_end", "merge", 2),
        ("south", "south_end", "merge", 1),
        ("approach", "merge", "kerb_start", 2),
        ("kerb", "kerb_start", "kerb_end", 2),
        ("exit", "kerb_end", "east_end", 2),
    ):
        edge = add(edges, "edge", id=name, from_=start, to=end, numLanes=lanes, speed=params.speed_limit)
        # The nearer branch gives way. SUMO then inserts its buses so that they can stop at the merge,
        # and they never appear close ahead of a bus on the main road.
        edge.set("priority", "1" if name == "south" else "2")
        add(edge, "lane", index=0, allow="bus")
        if lanes == 2:
            shared = name == "approach" and params.passing_lane
            add(edge, "lane", index=1, allow="passenger bus" if shared else "passenger")
    return edges


def _connections() -> Element:
    connections = etree.Element("connections")
    add(connections, "connection", from_="south", to="approach", fromLane=0, toLane=0, visibility=100)
    for start, end in zip(("west", *COMMON_EDGES), COMMON_EDGES, strict=False):
        for lane in (0, 1):
            add(connections, "connection", from_=start, to=end, fromLane=lane, toLane=lane)
    return connections


def build_network(params: ScenarioParams) -> Element:
    """The network as netconvert builds it, without its header, which holds the date and paths."""
    with tempfile.TemporaryDirectory() as scratch:
        command = [install.binary("netconvert"), "--output-file", "net.xml", "--xml-validation", "never"]
        command += ["--junctions.limit-turn-speed", "-1", "--offset.disable-normalization"]
        for kind, root in (
            ("node", _nodes(params)),
            ("edge", _edges(params)),
            ("connection", _connections()),
        ):
            write(root, Path(scratch, f"{kind}.xml"))
            command += [f"--{kind}-files", f"{kind}.xml"]
        done = subprocess.run(command, cwd=scratch, capture_output=True, text=True, errors="replace")
        if done.returncode:
            install.check_starts("netconvert")
            raise BusBerthError(f"netconvert failed: {done.stderr.strip()}")
        net = read(Path(scratch, "net.xml"))
    net.attrib.pop("{http://www.w3.org/2001/XMLSchema-instance}noNamespaceSchemaLocation", "")
    etree.cleanup_namespaces(net)
    return net


def entry_positions(net: Element) -> dict[str, float]:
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


def build_stops(params: ScenarioParams, entries: dict[str, float]) -> Element:
    """The controlled stop, and the upstream stops at which buses enter."""
    stops = etree.Element("additional")
    add(stops, "busStop", id=STOP, lane="kerb_0", startPos=BEFORE_STOP, endPos=_stop_end(params))
    for branch, position in entries.items():
        start = position - params.bus_length - MIN_GAP
        add(stops, "busStop", id=branch, lane=f"{branch}_0", startPos=start, endPos=position)
    return stops
