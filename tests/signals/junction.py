"""One signal, `x`, with four arms of 400 m, and what SUMO records of it.

Its links are 0 to 3, straight on from the north, east, south and west, and then 4 and 5, the crossings
over the northern and the eastern arm.
"""

import itertools
import subprocess
import tempfile
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import libsumo
from cosim.street import TYPES, Scenario
from lxml import etree

from sumo_busberth.cosim.launch import install

ARMS = {"n": (0, 400), "e": (400, 0), "s": (0, -400), "w": (-400, 0)}
OPPOSITE = dict(zip("nesw", "swne", strict=True))
NORTH, EAST, SOUTH, WEST, OVER_NORTH, OVER_EAST = range(6)
TWO_STAGES = [("rGrGrr", 30), ("ryryrr", 3), ("rrrrrr", 2), ("GrGrrr", 30), ("yryrrr", 3), ("rrrrrr", 2)]
"""East and west have green from 0 s to 30 s of a cycle of 70 s."""


@cache
def _network():
    files = {
        "nodes": ['<node id="x" x="0" y="0" type="traffic_light"/>']
        + [f'<node id="{arm}" x="{x}" y="{y}"/>' for arm, (x, y) in ARMS.items()],
        "edges": [
            f'<edge id="{a}{b}" from="{a}" to="{b}" speed="13.89" sidewalkWidth="2"/>'
            for arm in ARMS
            for a, b in ((arm, "x"), ("x", arm))
        ],
        "connections": [f'<connection from="{arm}x" to="x{OPPOSITE[arm]}"/>' for arm in ARMS]
        + [f'<crossing node="x" edges="{arm}x x{arm}"/>' for arm in "ne"],
    }
    with tempfile.TemporaryDirectory() as scratch:
        for name, rows in files.items():
            Path(scratch, name).write_text(f"<{name}>{''.join(rows)}</{name}>")
        command = [install.binary("netconvert"), "-n", "nodes", "-e", "edges", "-x", "connections"]
        subprocess.run(
            [*command, "--no-turnarounds", "-o", "net"], cwd=scratch, check=True, capture_output=True
        )
        return Path(scratch, "net").read_bytes()


def program(phases=TWO_STAGES, kind="static", offset=0, name="own", more=""):
    """A phase is a state, a duration and, if it has any, its other attributes."""
    body = "".join(f'<phase state="{p[0]}" duration="{p[1]}" {"".join(p[2:])}/>' for p in phases)
    return f'<tlLogic id="x" type="{kind}" programID="{name}" offset="{offset}">{body}{more}</tlLogic>'


def actuated(least=10, most=45, kind="actuated", **more):
    limits = f'minDur="{least}" maxDur="{most}"'
    return program([(*phase, limits) if "G" in phase[0] else phase for phase in TWO_STAGES], kind, **more)


def nema(**parameters):
    timing = 'minDur="10" maxDur="30" vehext="2" yellow="3" red="2"'
    states = {2: "rGrrrr", 4: "Grrrrr", 6: "rrrGrr", 8: "rrGrrr"}
    usual = {"ring1": "0,2,0,4", "ring2": "0,6,0,8", "barrierPhases": "4,8", "barrier2Phases": "2,6"}
    more = "".join(
        f'<param key="{k.replace("_", "-")}" value="{v}"/>' for k, v in (usual | parameters).items()
    )
    return program([(state, 99, f'{timing} name="{n}"') for n, state in states.items()], "NEMA", more=more)


def switch_at(time, to, procedure="JustSwitch"):
    return (
        f'<WAUT id="day" startProg="own" refTime="0"><wautSwitch time="{time}" to="{to}"/></WAUT>'
        f'<wautJunction wautID="day" junctionID="x" procedure="{procedure}"/>'
    )


def traffic(arm, per_hour, end=3000):
    return (
        f'<flow id="cars_{arm}" type="car" from="{arm}x" to="x{OPPOSITE[arm]}" begin="0" end="{end}" '
        f'period="exp({per_hour / 3600})" departSpeed="max"/>'
    )


def bus(name, depart, arm="w", load=40, near=None, far=5):
    """It reaches the line 28.5 s after `depart`. `near` and `far` are its dwells before and beyond it."""
    stops = [(f"near_{arm}", near), (f"far_{arm}", far)]
    return (
        f'<vehicle id="{name}" type="bus" line="{arm}" depart="{depart}" departSpeed="max" departPos="0" '
        f'personNumber="{load}"><route edges="{arm}x x{OPPOSITE[arm]}"/>'
        + "".join(f'<stop busStop="{stop}" duration="{dwell}"/>' for stop, dwell in stops if dwell)
        + "</vehicle>"
    )


def junction(folder, programs, demand, *options):
    folder.mkdir(parents=True, exist_ok=True)
    stops = "".join(
        f'<busStop id="near_{arm}" lane="{arm}x_1" startPos="345" endPos="360"/>'
        f'<busStop id="far_{arm}" lane="x{OPPOSITE[arm]}_1" startPos="60" endPos="75"/>'
        for arm in ARMS
    )
    record = '<timedEvent type="SaveTLSSwitchStates" source="x" dest="lights.xml"/>'
    routes = etree.fromstring(f"<routes>{''.join(demand)}</routes>")
    routes[:] = sorted(routes, key=lambda node: float(node.get("depart", "0")))
    (folder / "x.net.xml").write_bytes(_network())
    (folder / "x.add.xml").write_text(f"<additional>{TYPES}{stops}{programs}{record}</additional>")
    (folder / "x.rou.xml").write_bytes(etree.tostring(routes))
    (folder / "x.sumocfg").write_text(
        '<configuration><net-file value="x.net.xml"/><route-files value="x.rou.xml"/>'
        '<additional-files value="x.add.xml"/></configuration>'
    )
    return Scenario(folder / "x.sumocfg", *options)


@contextmanager
def running(scenario):
    libsumo.start(["sumo", "-c", str(scenario.config), "--no-step-log", "--no-warnings", *scenario.options])
    try:
        yield libsumo
    finally:
        libsumo.close()


def switches(scenario):
    """SUMO's record of the scenario's last run: the time, phase and state of each change."""
    rows = etree.parse(scenario.config.parent / "lights.xml").getroot()
    return [(float(row.get("time")), int(row.get("phase")), row.get("state")) for row in rows]


def periods(scenario, link, letters="Ggy"):
    """The finished periods in which the link showed one of the letters."""
    runs = itertools.groupby(switches(scenario), lambda row: row[2][link] in letters)
    starts = [(shown, next(rows)[0]) for shown, rows in runs]
    return [(start, end) for (shown, start), (_, end) in itertools.pairwise(starts) if shown]
