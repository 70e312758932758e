"""Small random scenarios for the safety sweep: a street of one to three blocks, each with a stop.

          cross
            |
approach ===*=== kerb [stop] ===*=== next block
            |
"""

import random
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from lxml import etree

from sumo_busberth.control.settings import (
    BASELINE_RULES,
    ControlSettings,
    HoldingSettings,
    Settings,
    UncertaintySettings,
)
from sumo_busberth.scenarios.elements import Element, add, netconvert, plain_xml, to_bytes

DEMAND_END, END = 240, 2400
"""Seconds until which vehicles depart, and after which a run is given up."""
KERBS = ("left lane ends", "right lane ends", "one lane", "car lane", "exit", "open", "independent")
VARIANTS = (
    *[()] * 6,
    ("--step-method.ballistic",),
    ("--default.action-step-length=1",),
    ("--lanechange.duration=3",),
)
PRIORITIES = ("none", "basic", "planned")
SUBLANES = (None, None, None, 0.8)
"""The width of a sublane in metres, where the sublane model is on."""
JUNCTIONS = ("none", "none", "traffic_light", "traffic_light", "priority")
BUSWAY_SHARE, NO_TELEPORT_SHARE = 0.3, 0.5
"""The shares of the streets that are crowded busways, and of those on which SUMO never clears a jam."""
RULE_SHARE, STREET_SHARE = 0.2, 0.25
"""The shares of the runs that a holding rule controls, and of those under street conditions."""


@dataclass(frozen=True)
class Block:
    number: int
    kerb: str
    junction: str
    approach: int
    """Metres."""
    berths: int
    before_stop: int
    """Metres from the junction."""
    berth_length: float = 15.0

    @property
    def edges(self) -> tuple[str, str]:
        return f"approach{self.number}", f"kerb{self.number}"

    @property
    def stop(self) -> str:
        return f"stop{self.number}"

    @property
    def stop_end(self) -> float:
        return self.before_stop + self.berth_length * self.berths + 4


@dataclass(frozen=True)
class Street:
    """One scenario, and how it is to be controlled."""

    arguments: list[str]
    settings: Settings
    backend: str
    attached: bool
    blocks: list[Block]
    description: str


def _block(rng: random.Random, number: int) -> Block:
    kerb, junction = rng.choice(KERBS), rng.choice(JUNCTIONS)
    before_stop = 0 if kerb == "exit" else rng.randint(3, 90)
    return Block(number, kerb, junction, rng.randint(150, 450), rng.randint(1, 3), before_stop)


def _busway_block(rng: random.Random, number: int) -> Block:
    """An open stop of three or four long berths, where buses that enter and leave cross each other's way."""
    junction = rng.choice(("none", "none", "traffic_light"))
    approach, berths, before_stop = rng.randint(250, 600), rng.randint(3, 4), rng.randint(20, 60)
    return Block(number, "open", junction, approach, berths, before_stop, berth_length=20.5)


def _network(rng: random.Random, blocks: list[Block], speed: float) -> Element:
    nodes, edges, links = (etree.Element(tag) for tag in ("nodes", "edges", "connections"))

    def edge(name: str, start: str, end: str, lanes: int, rank: int = 2) -> Element:
        return add(edges, "edge", id=name, from_=start, to=end, numLanes=lanes, speed=speed, priority=rank)

    x = 0.0
    add(nodes, "node", id="start0", x=0, y=0)
    for block in blocks:
        n, (approach, kerb) = block.number, block.edges
        x += block.approach
        kind = "priority" if block.junction == "none" else block.junction
        add(nodes, "node", id=f"junction{n}", x=x, y=0, type=kind, tlType=rng.choice(("static", "actuated")))
        if block.junction != "none":
            add(nodes, "node", id=f"south{n}", x=x, y=-150)
            add(nodes, "node", id=f"north{n}", x=x, y=60)
            edge(f"in{n}", f"south{n}", f"junction{n}", 1, rank=1)
            edge(f"out{n}", f"junction{n}", f"north{n}", 1, rank=1)
        x += block.stop_end + rng.randint(25, 60)
        add(nodes, "node", id=f"start{n + 1}", x=x, y=0)
        before = edge(approach, f"start{n}", f"junction{n}", 1 if block.kerb == "one lane" else 2)
        beside = edge(kerb, f"junction{n}", f"start{n + 1}", 1 if block.kerb in KERBS[:3] else 2)
        onward = blocks[n + 1].edges[0] if block is not blocks[-1] else "away"
        add(links, "connection", from_=kerb, to=onward, fromLane=0, toLane=0)
        if block.kerb not in KERBS[:3]:
            narrows = block is not blocks[-1] and blocks[n + 1].kerb == "one lane"
            add(links, "connection", from_=kerb, to=onward, fromLane=1, toLane=0 if narrows else 1)
        if block.kerb in KERBS[:2]:
            add(links, "connection", from_=approach, to=kerb, fromLane=KERBS.index(block.kerb), toLane=0)
            if block.junction != "none":
                add(links, "connection", from_=approach, to=f"out{n}", fromLane=1, toLane=0)
        elif block.kerb in ("car lane", "exit"):
            add(beside if block.kerb == "car lane" else before, "lane", index=1, allow="passenger")
    add(nodes, "node", id="end", x=x + 120, y=0)
    edge("away", f"start{len(blocks)}", "end", 2)
    return netconvert(plain_xml(node=nodes, edge=edges, connection=links))


def _stops(blocks: list[Block]) -> Element:
    root = etree.Element("additional")
    for block in blocks:
        lane = f"{block.edges[1]}_0"
        stop = add(
            root, "busStop", id=block.stop, lane=lane, startPos=block.before_stop, endPos=block.stop_end
        )
        if block.kerb == "independent":
            add(root, "parkingArea", **stop.attrib, roadsideCapacity=block.berths)
        stop.set("personCapacity", "100")
    return root


def _types(rng: random.Random, root: Element, decel: float, busway: bool) -> list[str]:
    model = rng.choice(("Krauss", "Krauss", "Krauss", "IDM"))
    driver = {"sigma": rng.choice((0, 0.5)), "speedDev": rng.choice((0, 0.1)), "carFollowModel": model}
    add(root, "vType", id="car")
    lengths = rng.choice(((18,), (18,), (12, 18)) if busway else ((12,), (12,), (10, 12, 18)))
    for length in lengths:
        add(root, "vType", id=f"bus{length}", vClass="bus", length=length, decel=decel, **driver)
    return [f"bus{length}" for length in lengths]


def _route(blocks: list[Block], joins: Block | None = None) -> str:
    edges = [edge for block in blocks for edge in block.edges]
    if joins:
        edges = [f"in{joins.number}", *edges[edges.index(joins.edges[1]) :]]
    return " ".join([*edges, "away"])


def _cars(rng: random.Random, root: Element, blocks: list[Block], per_hour: int) -> None:
    flows = [(_route(blocks), per_hour)]
    for block in blocks:
        if block.junction != "none":
            flows += [
                (f"in{block.number} out{block.number}", per_hour / 3),
                (_route(blocks, block), per_hour / 8),
            ]
    for index, (edges, flow) in enumerate(flows if per_hour else ()):
        more = {"departSpeed": "max", "departLane": rng.choice(("best", "free")), "probability": flow / 3600}
        cars = add(root, "flow", id=f"car{index}", type="car", begin=0, end=DEMAND_END, **more)
        add(cars, "route", edges=edges)


def _passengers(rng: random.Random, root: Element, blocks: list[Block], count: int) -> None:
    for block, after in pairwise(blocks):
        for index in range(count):
            place = rng.uniform(block.before_stop, block.stop_end)
            depart = rng.randint(0, DEMAND_END)
            person = add(root, "person", id=f"p{block.number}.{index}", depart=depart, departPos=place)
            add(person, "ride", from_=block.edges[1], busStop=after.stop, lines=rng.choice("ABC"))


def _buses(rng: random.Random, root: Element, blocks: list[Block], types: list[str], count: int) -> None:
    side = rng.choice([None, *(block for block in blocks if block.junction != "none")])
    timetable = rng.random() < 0.3
    for index in range(count):
        line, depart = "ABC"[index % 3], rng.randint(0, DEMAND_END)
        joins = side if line == "C" else None
        more = {"personNumber": rng.choice((1, 5, 20, 50)), "departSpeed": "max", "departLane": "best"}
        bus = add(root, "vehicle", id=f"bus{index}", type=rng.choice(types), line=line, depart=depart, **more)
        add(bus, "route", edges=_route(blocks, joins))
        for block in blocks[joins.number if joins else 0 :]:
            place = {"busStop": block.stop} | (
                {"parkingArea": block.stop} if block.kerb == "independent" else {}
            )
            stop = add(bus, "stop", duration=rng.randint(4, 40), **place)
            if timetable and block is blocks[0]:
                stop.set("until", str(depart + rng.randint(30, 150)))


def random_street(seed: int, folder: Path) -> Street:
    """Writes the scenario's files. One in five runs over traci, and is smaller, since that is slow."""
    rng = random.Random(seed)
    over_traci = seed % 5 == 0
    step = rng.choice((0.5, 1, 1) if over_traci else (0.1, 0.25, 0.5, 0.5, 1, 1, 1))
    small = over_traci or step < 0.5
    jams = random.Random(f"{seed} jams")  # drawn apart, so that a seed keeps its street
    busway, no_teleports = jams.random() < BUSWAY_SHARE, jams.random() < NO_TELEPORT_SHARE
    block_at = _busway_block if busway else _block
    blocks = [block_at(rng, number) for number in range(rng.randint(1 + busway, 2 if small else 3))]
    km_h, decel = rng.choice((30, 50, 50, 60, 70, 70)), rng.choice((1.2, 1.5, 2, 2, 4, 4))
    per_hour = rng.choice((0, 0, 0, 150) if busway else (0, 150, 400, 800))
    routes = etree.Element("routes")
    types = _types(rng, routes, decel, busway)
    _cars(rng, routes, blocks, per_hour)
    _passengers(rng, routes, blocks, rng.choice((0, 30)))
    count = rng.randint(6, 10) if small else rng.randint(9, 18)
    _buses(rng, routes, blocks, types, 2 * count if busway else count)
    routes[:] = sorted(routes, key=lambda node: float(node.get("depart", "0")))
    arguments = ["--step-length", str(step), "--seed", str(seed), "--end", str(END), "--no-step-log"]
    variant = rng.choice(VARIANTS)
    if "action-step" in "".join(variant) and any(block.kerb == "independent" for block in blocks):
        variant = ()  # plain SUMO would cut every stop in a bay short
    extras = random.Random(f"{seed} extras")
    priority, sublane = extras.choice(PRIORITIES), extras.choice(SUBLANES)
    if sublane and "lanechange" not in "".join(variant):  # SUMO refuses the two together
        variant += (f"--lateral-resolution={sublane}",)
    if no_teleports:
        variant += ("--time-to-teleport=-1",)
    if all(block.junction != "traffic_light" for block in blocks):
        priority = "none"
    arguments += variant
    files = {
        "net-file": _network(rng, blocks, km_h / 3.6),
        "additional-files": _stops(blocks),
        "route-files": routes,
    }
    for option, root in files.items():
        (folder / f"{option}.xml").write_bytes(to_bytes(root))
        arguments += [f"--{option}", str(folder / f"{option}.xml")]
    policy, min_speed = (
        rng.choice(("punctual", "punctual", "corridor", "corridor", "fixed")),
        rng.choice((1.1, 5)),
    )
    unsure = UncertaintySettings(rng.choice((0, 0, 0.44)), rng.choice((1, 1, 1, 0.7)))
    settings = Settings(
        ControlSettings(policy, "dp", min_speed=min_speed, priority=priority), uncertainty=unsure
    )
    stops = "; ".join(f"{block.kerb}, {block.junction}" for block in blocks)
    traffic = f"{km_h} km/h, step {step} s, decel {decel}, {per_hour} cars/h"
    stops = f"busway: {stops}" if busway else stops
    description = f"priority {priority}, {traffic}, {stops}"
    description = ", ".join([description, *(word.lstrip("-") for word in variant)])
    backend = "traci" if over_traci else "libsumo"
    return Street(arguments, settings, backend, seed % 7 == 1, blocks, description)


def vary_control(street: Street, seed: int) -> Street:
    """Gives some streets street conditions, and some a holding rule that holds at every stop."""
    rng, settings = random.Random(f"{seed} control"), street.settings
    if rng.random() < RULE_SHARE:
        holding = HoldingSettings(reach=1, rule_reach=1, slack=rng.choice((0, 20, 90)))
        settings = replace(settings, holding=holding).with_policy(rng.choice(("holding", *BASELINE_RULES)))
    if rng.random() < STREET_SHARE:
        settings = replace(
            settings,
            control=replace(settings.control, conditions="street", min_speed=5),
            uncertainty=replace(settings.uncertainty, dwell_error=0, knowledge="operator"),
        )
    description = f"{settings.control.policy}, {settings.control.conditions}, {street.description}"
    return replace(street, settings=settings, description=description)
