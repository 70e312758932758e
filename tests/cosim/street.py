"""Builds small SUMO scenarios, runs them, and reads what SUMO itself says happened.

                 side   x --- bypass --- y
                     \\ /                  \\
    west ------------ * ------ main ------- * --- kerb [stop] --- * --- east --- *
    |                                                                            |
    +---------------------------------- back ------------------------------------+
"""

import subprocess
import tempfile
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import pytest
from lxml import etree

from sumo_busberth.control.settings import ControlSettings, Settings
from sumo_busberth.cosim import runner
from sumo_busberth.cosim.launch import install
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.results.records import RunResult

STOP = '<busStop id="stop" lane="kerb_0" startPos="40" endPos="69"/>'
FAR = '<busStop id="far" lane="east_0" startPos="40" endPos="80"/>'
TYPES = """
<vType id="bus" vClass="bus" length="12" decel="2" sigma="0" speedDev="0" personCapacity="80"/>
<vType id="long" vClass="bus" length="18" decel="2" sigma="0" speedDev="0" personCapacity="120"/>
<vType id="mini" vClass="bus" length="7" width="2" decel="2" sigma="0" speedDev="0" personCapacity="20"/>
<vType id="car" sigma="0" speedDev="0"/>
"""
THROUGH = "west main kerb east"
NODES = {
    "w": (0, 0),
    "s": (100, 150),
    "merge": (250, 0),
    "x": (270, 60),
    "y": (430, 60),
    "narrow": (450, 0),
    "end": (600, 0),
    "e": (700, 0),
    "se": (700, -60),
    "sw": (0, -60),
}


@cache
def _network(lanes, kerb_lanes, signal, flags):
    edges = {
        "west": ("w", "merge", lanes, 3),
        "side": ("s", "merge", 1, 1),
        "main": ("merge", "narrow", lanes, 3),
        "up": ("merge", "x", 1, 1),
        "bypass": ("x", "y", 1, 1),
        "down": ("y", "narrow", 1, 1),
        "kerb": ("narrow", "end", kerb_lanes, 3),
        "east": ("end", "e", kerb_lanes, 3),
        "turn": ("e", "se", 1, 1),
        "back": ("se", "sw", 1, 1),
        "again": ("sw", "w", 1, 1),
    }
    nodes = (
        f'<node id="{name}" x="{x}" y="{y}" type="{"traffic_light" if name == signal else "priority"}"/>'
        for name, (x, y) in NODES.items()
    )
    roads = (
        f'<edge id="{name}" from="{start}" to="{end}" numLanes="{count}" priority="{rank}" speed="13.89"/>'
        for name, (start, end, count, rank) in edges.items()
    )
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "nodes").write_text(f"<nodes>{''.join(nodes)}</nodes>")
        Path(scratch, "edges").write_text(f"<edges>{''.join(roads)}</edges>")
        command = [install.binary("netconvert"), "-n", "nodes", "-e", "edges", "-o", "net.xml", *flags]
        subprocess.run([*command, "--tls.cycle.time", "60"], cwd=scratch, check=True, capture_output=True)
        return Path(scratch, "net.xml").read_bytes()


def _attributes(values):
    return " ".join(f'{name}="{value}"' for name, value in values.items() if value is not None)


def halt(duration=None, at="stop", **more):
    return f"<stop {_attributes({'busStop': at, 'duration': duration} | more)}/>"


def bus(name, depart, *stops, route=THROUGH, **more):
    values = {"id": name, "depart": depart, "type": "bus", "line": "L", "departSpeed": "max"} | more
    return f'<vehicle {_attributes(values)}><route edges="{route}"/>{"".join(stops)}</vehicle>'


def bunch(stops=halt, begin=0, name="b", **more):
    """Five buses close together: slow and empty ones ahead of quick and full ones."""
    loads = ((40, 2), (35, 3), (8, 50), (30, 5), (6, 40))
    return [
        bus(f"{name}{index}", begin + 5 * index, stops(dwell), personNumber=load, **more)
        for index, (dwell, load) in enumerate(loads)
    ]


def signal_program(offset=0, kind="static"):
    """For the signal at the node `narrow`: all of its links turn green at `offset`, once a minute."""
    phases = (("GG", 27), ("yy", 3), ("rr", 30))
    body = "".join(f'<phase duration="{time}" state="{state}"/>' for state, time in phases)
    return f'<tlLogic id="narrow" type="{kind}" programID="own" offset="{offset}">{body}</tlLogic>'


def cars(period, end, route=THROUGH, name="car", **more):
    values = {"id": name, "type": "car", "begin": 0, "end": end, "period": period, "departSpeed": "max"}
    return f'<flow {_attributes(values | more)}><route edges="{route}"/></flow>'


def rider(name, position, lines="L", to="far", depart=0, edge="kerb"):
    return (
        f'<person id="{name}" depart="{depart}" departPos="{position}">'
        f'<ride from="{edge}" busStop="{to}" lines="{lines}"/></person>'
    )


@dataclass
class Outcome:
    """SUMO's own outputs of one run and, unless it was plain SUMO, the controller's result."""

    folder: Path
    result: RunResult | None = None

    def records(self, output, tag):
        return [dict(node.attrib) for node in etree.parse(self.folder / f"{output}.xml").iter(tag)]

    @property
    def stops(self):
        return [stop for stop in self.records("stop", "stopinfo") if "busStop" in stop]

    @property
    def trips(self):
        return {trip["id"]: trip for trip in self.records("tripinfo", "tripinfo")}

    @property
    def teleports(self):
        return int(self.records("statistic", "teleports")[0]["total"])

    @property
    def safety(self):
        return {name: int(count) for name, count in self.records("statistic", "safety")[0].items()}

    @property
    def calls(self):
        return Counter((stop["id"], stop["busStop"]) for stop in self.stops)

    @property
    def boardings(self):
        return sum(int(stop["loadedPersons"]) for stop in self.stops)

    def stop_of(self, vehicle, at="stop"):
        return next(stop for stop in self.stops if (stop["id"], stop["busStop"]) == (vehicle, at))

    def visit_of(self, vehicle, at="stop"):
        return next(visit for visit in self.result.visits if (visit.bus, visit.stop) == (vehicle, at))

    @property
    def advised(self):
        return {visit.bus for visit in self.result.visits if visit.advised}


class Scenario:
    """A .sumocfg that can be run by plain SUMO and by the controller."""

    def __init__(self, config, *options):
        self.config, self.options = config, options

    def arguments(self, options=()):
        folder = Path(tempfile.mkdtemp(prefix="outputs", dir=self.config.parent))
        words = ["-c", str(self.config), *self.options, *options]
        for output in ("stop", "tripinfo", "statistic"):
            words += [f"--{output}-output", str(folder / f"{output}.xml")]
        return folder, words

    def plain(self, *options):
        folder, words = self.arguments(options)
        done = subprocess.run([install.binary("sumo"), *words], capture_output=True, text=True, timeout=60)
        assert done.returncode == 0, done.stderr
        return Outcome(folder)

    def run(self, policy="punctual", *options, stops=(), settings=None, **spec):
        settings = settings or Settings(ControlSettings(solver="dp"))
        settings = replace(settings, control=replace(settings.control, policy=policy))
        folder, words = self.arguments(options)
        result = runner.run(RunSpec(tuple(words), tuple(stops), settings, quiet=True, **spec))
        assert not result.partial
        return Outcome(folder, result)


def street(folder, demand, *options, stops=STOP, lanes=2, kerb_lanes=1, signal=None, netconvert=()):
    """`demand` holds the elements of the route file, in any order; `stops` those of the additional file."""
    folder.mkdir(parents=True, exist_ok=True)
    elements = etree.fromstring(f"<routes>{''.join(demand)}</routes>")
    elements[:] = sorted(elements, key=lambda node: float(node.get("depart", "0").replace("triggered", "0")))
    (folder / "street.net.xml").write_bytes(_network(lanes, kerb_lanes, signal, tuple(netconvert)))
    (folder / "street.add.xml").write_text(f"<additional>{TYPES}{stops}</additional>", encoding="utf-8")
    (folder / "street.rou.xml").write_bytes(etree.tostring(elements, pretty_print=True))
    (folder / "street.sumocfg").write_text(
        '<configuration><net-file value="street.net.xml"/><route-files value="street.rou.xml"/>'
        '<additional-files value="street.add.xml"/></configuration>'
    )
    return Scenario(folder / "street.sumocfg", *options)


def served(outcome):
    return sum(visit.status == "served" for visit in outcome.result.visits)


def assert_measured(outcome):
    """The finished visits are those of SUMO's stop output, at its times and with its boardings."""
    watched = {stop.id for stop in outcome.result.stops}
    theirs = sorted(
        (s["busStop"], s["id"], float(s["started"]), float(s["ended"]), int(s["loadedPersons"]))
        for s in outcome.stops
        if s["busStop"] in watched and float(s["ended"]) >= 0
    )
    ours = sorted(
        (v.stop, v.bus, v.arrival, v.service_end, v.boarded)
        for v in outcome.result.visits
        if v.service_end is not None
    )
    assert ours == [pytest.approx(row, abs=0.011) for row in theirs]
    for visit in outcome.result.visits:
        if visit.status == "served":
            assert visit.service_end <= visit.departure <= visit.cleared
            assert min(visit.travel_delay, visit.dwelling_delay) > -2
    assert outcome.result.counts.teleports == outcome.teleports
    assert outcome.result.counts.collisions == outcome.safety["collisions"]
    assert outcome.result.counts.emergency_stops == outcome.safety["emergencyStops"]
    assert outcome.result.counts.emergency_braking == outcome.safety["emergencyBraking"]
    assert not [note for note in outcome.result.notes if "disagree" in note]


def assert_no_harm(scenario, controlled, plain):
    assert controlled.calls == plain.calls
    assert controlled.boardings == plain.boardings
    assert controlled.trips.keys() == plain.trips.keys()
    assert controlled.teleports <= plain.teleports
    assert all(controlled.safety[name] <= count for name, count in plain.safety.items())
    routes = etree.parse(next(scenario.config.parent.glob("*.rou.xml")))
    for stop in controlled.stops:
        asked = routes.xpath("*[@id=$bus]/stop[@busStop=$at]", bus=stop["id"], at=stop["busStop"])
        if asked and float(stop["ended"]) >= 0:
            assert float(stop["ended"]) - float(stop["started"]) >= float(asked[0].get("duration", 0)) - 0.01
            assert float(stop["ended"]) >= float(asked[0].get("until", 0))


def both(scenario, **how):
    """Plain SUMO, only measured, and the controlled run, once it is shown that the latter did no harm."""
    measured, controlled = scenario.run("none", **how), scenario.run(**how)
    assert_measured(measured)
    assert_measured(controlled)
    assert_no_harm(scenario, controlled, measured)
    return measured, controlled
