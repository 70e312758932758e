"""Small plans, and what plain SUMO makes of them."""

import subprocess
from collections import defaultdict
from itertools import pairwise

from sumo_busberth.cosim.launch.install import binary
from sumo_busberth.scenarios.elements import read
from sumo_busberth.scenarios.plan import Link, Plan, Stop
from sumo_busberth.scenarios.rounds import Leg


def leg(line, stops, seconds=70, **more):
    return Leg(line, tuple(stops), [seconds * n for n in range(len(stops))], **more)


def plan_of(blocks, seconds=60, spread=0, **more):
    """Every link is 400 m long."""
    trips = [[call.stop for call in trip.stops] for block in blocks for trip in block.trips]
    stops = tuple(map(Stop, dict.fromkeys(stop for trip in trips for stop in trip)))
    pairs = dict.fromkeys(pair for trip in trips for pair in pairwise(trip))
    links = tuple(Link(*pair, 400, running=((0, seconds),), spread=spread) for pair in pairs)
    return Plan(stops, links, tuple(blocks), **more)


def simulate(config, stranded=False):
    """Each bus's visits, and all rides. SUMO must end by itself, and have nothing to say.

    Every person must arrive, unless some may be `stranded` at their stops.
    """
    stops, trips = config.with_name("stops.xml"), config.with_name("trips.xml")
    command = [
        binary("sumo"),
        "-c",
        str(config),
        "--stop-output",
        str(stops),
        "--tripinfo-output",
        str(trips),
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    waiting = done.stderr.count("aborted waiting") if stranded else 0
    assert (done.returncode, done.stderr.splitlines()[waiting:]) == (0, [])
    visits = defaultdict(list)
    for visit in read(stops):
        visits[visit.get("id")].append(visit)
    routes, rides = read(config.with_suffix(".rou.xml")), list(read(trips).iter("ride"))
    assert sum(float(ride.get("arrival")) > 0 for ride in rides) == len(routes.findall("person")) - waiting
    for bus in routes.iter("vehicle"):
        assert [visit.get("busStop") for visit in visits[bus.get("id")]] == bus.xpath("stop/@busStop")
    return visits, rides


def link_times(visits):
    """For each link, the time of departure and the running time of each bus."""
    times = defaultdict(list)
    for left, reached in (pair for of_bus in visits.values() for pair in pairwise(of_bus)):
        start = float(left.get("ended"))
        times[left.get("busStop"), reached.get("busStop")].append(
            (start, float(reached.get("started")) - start)
        )
    return times
