"""Adds the paper's bunched fleets to a stop of any scenario, on the routes that its own buses take."""

import subprocess
from collections import Counter
from pathlib import Path

import sumolib
from lxml import etree

from sumo_busberth.cosim.launch import config, install
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.sources.paper import BRANCHES, draw_trips

APPROACH = 300.0
"""Metres before the stop's edge from which the added buses drive, where the route is that long."""


def routes_to(sumocfg: Path, stop: str, scratch: Path) -> list[tuple[str, str]]:
    """Vehicle type and edges of the ways along the commonest approach, from one plain run."""
    output = scratch / "routes.xml"
    if not output.exists():
        arguments = config.redirect_outputs(["-c", str(sumocfg), "--vehroute-output", output.name], scratch)
        subprocess.run([install.binary("sumo"), *arguments], check=True, capture_output=True)
    options = config.options(["-c", str(sumocfg)])
    net = sumolib.net.readNet(options["net-file"])
    lane = next(
        element.lane
        for path in options["additional-files"].split(",")
        for element in sumolib.xml.parse(path, "busStop")
        if element.id == stop
    )
    ways: Counter[tuple[str, str]] = Counter()
    for vehicle in etree.parse(output).iterfind("vehicle"):
        if any(call.get("busStop") == stop for call in vehicle.iterfind("stop")):
            edges = vehicle.findall(".//route")[-1].get("edges").split()
            first = at = edges.index(net.getLane(lane).getEdge().getID())
            while first and sum(net.getEdge(edge).getLength() for edge in edges[first:at]) < APPROACH:
                first -= 1
            ways[vehicle.get("type").partition("@")[0], " ".join(edges[first : at + 2])] += 1
    common = [way for way, _ in ways.most_common()]
    return [way for way in common if way[1].split()[0] == common[0][1].split()[0]][: len(BRANCHES)]


def write_fleets(ways: list[tuple[str, str]], stop: str, params: ScenarioParams, path: Path) -> None:
    root = etree.Element("routes")
    for trip in draw_trips(params):
        kind, edges = ways[list(BRANCHES).index(trip.branch) % len(ways)]
        bus = etree.SubElement(root, "vehicle", id=f"added_{trip.id}", type=kind, line=trip.line)
        bus.attrib.update(
            {"depart": str(trip.depart), "departLane": "best", "personNumber": str(trip.passengers)}
        )
        etree.SubElement(bus, "route", edges=edges)
        etree.SubElement(bus, "stop", busStop=stop, duration=str(trip.service))
    etree.ElementTree(root).write(path)
