"""Random bus services, each small enough to simulate in about a second.

    python benchmarks/random_services.py FIRST_SEED COUNT

runs so many in plain SUMO, and fails if anybody is stranded or SUMO warns of anything. For other buses,
running times and passengers on the same service, give its .sumocfg to `scenarios.writer.redraw`.
"""

import random
import subprocess
import sys
import tempfile
from collections import defaultdict
from dataclasses import replace
from itertools import accumulate, pairwise
from pathlib import Path

from sumo_busberth.cosim.launch.install import binary
from sumo_busberth.scenarios.elements import read
from sumo_busberth.scenarios.plan import BusType, DwellRule, Link, Plan, RiderFlow, Stop, Variation
from sumo_busberth.scenarios.rounds import Leg, fleet_blocks, shortest_round, usual_fleet
from sumo_busberth.scenarios.writer import write_scenario

SHAPES = ("loop", "two directions", "branches", "short turn", "shared trunk", "line change")
BEGIN, WARM_UP, COUNTED = 6 * 3600, 1800, 3600


def _rounds(shape: str, draw: random.Random) -> list[list[tuple[str, list[str]]]]:
    """For each fleet, the line and the stops of each trip of its round."""

    def stops(prefix: str, fewest: int, most: int) -> list[str]:
        return [f"{prefix}{number}" for number in range(draw.randint(fewest, most))]

    def both_ways(line: str, out: list[str]) -> list[tuple[str, list[str]]]:
        return [(line, out), (line, [out[-1], *(f"{stop}r" for stop in out[-2:0:-1]), out[0]])]

    if shape == "loop":
        return [[("A", [*stops("s", 10, 20), "s0"])]]
    if shape == "two directions":
        return [both_ways("A", stops("s", 8, 16))]
    if shape == "line change":
        return [both_ways("A", stops("s", 6, 10)) + both_ways("B", ["s0", *stops("b", 5, 9)])]
    if shape == "short turn":
        out = stops("s", 10, 14)
        return [both_ways("A", out), both_ways("A", out[:6])]
    trunk = stops("s", 5, 8)
    if shape == "branches":
        return [both_ways("A", trunk + stops(branch, 3, 5)) for branch in "ab"]
    return [both_ways(line, stops(f"{line}w", 1, 2) + trunk + stops(f"{line}e", 1, 2)) for line in "ABC"]


def random_plan(seed: int) -> Plan:
    """Its title says what was drawn."""
    draw = random.Random(f"service {seed}")
    rounds = _rounds(shape := SHAPES[seed % len(SHAPES)], draw)
    headway, rest = (
        draw.choice((180, 240, 300, 420, 600)) + 120 * (len(rounds) - 1),
        draw.choice((30, 60, 120, 240)),
    )
    timetable = draw.choice(("nowhere", "terminus", "terminus", "timepoints", "everywhere"))
    boardings, each = draw.uniform(1, 7), draw.uniform(1.5, 3.5)
    spread, padding, any_line = draw.uniform(0.05, 0.35), draw.uniform(0.96, 1.1), draw.random() < 0.7

    links: dict[tuple[str, str], Link] = {}
    journeys: dict[tuple[str, str, tuple[str, ...]], float] = defaultdict(float)
    fleets, busiest = [], 0.0
    for trips in rounds:
        legs = []
        for line, stops in trips:
            moving, load = [0.0] * len(stops), [0.0] * len(stops)
            for start in range(len(stops) - 1):
                ends = range(start + 1, min(len(stops), start + 9))
                persons = boardings * draw.uniform(0.4, 1.6) / len(ends)
                for end in (end for end in ends if stops[end] != stops[start]):
                    journeys[stops[start], stops[end], () if any_line else (line,)] += (
                        persons * 3600 / headway
                    )
                    moving[start], moving[end] = moving[start] + persons, moving[end] + persons
                    load[start], load[end] = load[start] + persons, load[end] - persons
            busiest = max(busiest, *accumulate(load))
            for pair in pairwise(stops):
                length = round(draw.uniform(250, 550))
                seconds = round(15 + length / draw.uniform(7, 11))
                links.setdefault(pair, Link(*pair, length, running=((0, seconds),), spread=spread * seconds))
            steps = (
                links[pair].running[0][1] + max(4, each * n)
                for pair, n in zip(pairwise(stops), moving[1:], strict=True)
            )
            timepoints = {"timepoints": stops[::4], "everywhere": stops}.get(timetable, ())
            legs.append(
                Leg(line, stops, [padding * time for time in accumulate(steps, initial=0)], timepoints)
            )
        fleets.append(legs)

    blocks, spare = [], draw.choice(("tight", "usual", "usual", "ample"))
    for number, legs in enumerate(fleets):
        tight, usual = int(-(-shortest_round(legs, rest) // headway)), usual_fleet(legs, rest, headway)
        fleet = {"tight": tight, "usual": usual, "ample": usual + 1}[spare]
        timed = timetable != "nowhere"
        hours = (
            BEGIN + number * headway / len(fleets),
            BEGIN + (WARM_UP + COUNTED + 1500) * (1 if timed else 1.4),
        )
        of_fleet = fleet_blocks(legs, fleet, headway if timed else None, hours, rest)
        for block in of_fleet:  # Two fleets may run the same line.
            trips = tuple(replace(trip, id=f"{number}{trip.id}") for trip in block.trips)
            blocks.append(replace(block, bus=f"{block.bus}.{number}", trips=trips))
    full = draw.choice((0.3, 0.5, 0.7, 0.85))
    counted, berths = (BEGIN + WARM_UP, BEGIN + WARM_UP + COUNTED), draw.choice((None, None, 2))
    return Plan(
        tuple(Stop(stop, berths=berths) for stop in dict.fromkeys(stop for pair in links for stop in pair)),
        tuple(links.values()),
        tuple(blocks),
        flows=tuple(
            RiderFlow(origin, destination, ((BEGIN, rate), (counted[1] + 300, 0)), lines, timed=False)
            for (origin, destination, lines), rate in journeys.items()
        ),
        buses=BusType(capacity=max(10, round(busiest / full)), rest=rest),
        dwell=DwellRule(4, each),
        variation=Variation(draw.choice((0, 0.03, 0.05)), draw.choice((0, 0.2))),
        overtaking=draw.random() < 0.7,
        counted=counted,
        title=(
            f"{shape}: {len(blocks)} buses ({spare}), headway {headway} s, rest {rest} s, "
            f"timetable {timetable}, {boardings:.1f} boardings a stop, {full:.0%} full, spread {spread:.0%}"
        ),
    )


def random_service(seed: int, folder: Path) -> Path:
    """Writes the service of this seed, and returns its .sumocfg."""
    return write_scenario(random_plan(seed), folder, seed).config


def main(first: int, count: int) -> int:
    failed = 0
    for seed in range(first, first + count):
        with tempfile.TemporaryDirectory() as scratch:
            config, trips = random_service(seed, Path(scratch)), Path(scratch, "trips.xml")
            command = [binary("sumo"), "-c", str(config), "--tripinfo-output", str(trips)]
            said = subprocess.run(command, capture_output=True, text=True).stderr.strip()
            persons = len(read(config.with_suffix(".rou.xml")).findall("person"))
            stranded = persons - sum(float(ride.attrib["arrival"]) > 0 for ride in read(trips).iter("ride"))
        failed += bool(stranded or said)
        print(f"{seed} {random_plan(seed).title}; {persons} persons, {stranded} stranded {said[:300]}")
    print(f"{failed} of {count} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:3])))
