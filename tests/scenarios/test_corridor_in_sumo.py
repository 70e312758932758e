import subprocess
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from statistics import fmean, pstdev

import pytest

from sumo_busberth.cosim.launch.install import binary
from sumo_busberth.scenarios.elements import read
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import CorridorParams
from sumo_busberth.scenarios.sources.tables.plan import CorridorSpec
from sumo_busberth.scenarios.sources.tables.reading import LineRow, StopRow, Tables

STOPS = (
    StopRow("King's <Cross> & Co", 300, 2, "exit", "near-side"),
    StopRow("天河", 350, 1, "linear", "far-side", offset=25),
    StopRow("C", 400, 3, "independent", "mid-block"),
    StopRow("D", 300, 2, "open"),
    StopRow("E", 300, 2, "exit", "far-side"),
)
LINES = (
    LineRow("main line", 90, 80, 0, (200, 100, 150, 80, 40), (30, 60, 200, 120, 150), through=100),
    LineRow("short", 120, 0, 1, (90, 60), (0, 70)),
)


def simulate(corridor, folder):
    config = generate(corridor, folder)
    outputs = ["--stop-output", str(folder / "stops"), "--tripinfo-output", str(folder / "trips")]
    done = subprocess.run([binary("sumo"), "-c", str(config), *outputs], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return read(folder / "stops"), read(folder / "trips")


def test_random_passengers_wait_half_a_headway_times_one_plus_its_squared_variation(tmp_path):
    stops = tuple(StopRow(name, 300, 2) for name in "ABC")
    line = LineRow("1", 300, 210, 0, (90, 90, 90), (0, 0, 0))
    params = CorridorParams(duration=86400, boarding_time=1, capacity=200, lanes=1, step_length=1)
    visits, trips = simulate(CorridorSpec(Tables(stops, (line,)), params), tmp_path)
    expected = []
    for stop in "ABC":
        arrivals = sorted(float(visit.get("started")) for visit in visits if visit.get("busStop") == stop)
        headways = [later - earlier for earlier, later in pairwise(arrivals)]
        expected.append(fmean(headways) * (1 + (pstdev(headways) / fmean(headways)) ** 2) / 2)
    waited = fmean(float(ride.get("waitingTime")) for ride in trips.iter("ride"))
    print(f"waited {waited:.1f} s, formula {fmean(expected):.1f} s")
    assert waited == pytest.approx(fmean(expected), rel=0.05)


@pytest.mark.parametrize(
    "change",
    [
        {"cars_per_hour": 400, "cross_per_hour": 100, "wave_speed": 10},
        {"mixed_traffic": True, "lanes": 3, "cars_per_hour": 600, "signal_type": "actuated", "sigma": 0.5},
        {"passing_lane": False, "bus_length": 18, "speed_limit": 19, "step_length": 1},
    ],
)
def test_everybody_arrives_and_passengers_make_the_dwell(tmp_path, change):
    params = CorridorParams(duration=900, **change)
    visits, trips = simulate(CorridorSpec(Tables(STOPS, LINES), params), tmp_path)
    routes = read(tmp_path / "corridor.rou.xml")
    rides = list(trips.iter("ride"))
    assert len(rides) == len(routes.findall("person")) > 100
    assert all(float(ride.get("arrival")) > 0 for ride in rides)
    calls = Counter(visit.get("id") for visit in visits)
    assert calls == {bus.get("id"): 2 if bus.get("line") == "short" else 5 for bus in routes.iter("vehicle")}
    for visit in visits:
        persons = int(visit.get("loadedPersons")) + int(visit.get("unloadedPersons"))
        assert float(visit.get("ended")) - float(visit.get("started")) >= max(5, 2 * persons - 2)
    kinds = {trip.get("id").partition(".")[0].partition("_")[0] for trip in trips.iter("tripinfo")}
    assert ("car" in kinds, "cross" in kinds) == (params.cars_per_hour > 0, params.cross_per_hour > 0)


def test_stops_and_signals_lie_where_the_table_says(tmp_path):
    params = CorridorParams(duration=60, cycle=72, green_share=0.75, wave_speed=10, signal_type="actuated")
    generate(CorridorSpec(Tables(STOPS, LINES), params), tmp_path)
    net, stops = read(tmp_path / "corridor.net.xml"), read(tmp_path / "corridor.add.xml").findall("busStop")
    origins = {lane.get("id"): float(lane.get("shape").split(",")[0]) for lane in net.iter("lane")}
    fronts = [origins[stop.get("lane")] + float(stop.get("endPos")) for stop in stops]
    assert fronts == pytest.approx([300, 650, 1050, 1350, 1650])
    assert [stop.get("name") for stop in stops] == [stop.name for stop in STOPS]
    places = {junction.get("id"): float(junction.get("x")) for junction in net.iter("junction")}
    programs = sorted(net.iter("tlLogic"), key=lambda logic: places[logic.get("id")])
    assert [places[logic.get("id")] for logic in programs] == [315, 610.5, 850, 1596]
    assert [float(logic.get("offset")) for logic in programs] == [32, 25, 13, 16]
    assert [(phase.get("state"), phase.get("duration"), phase.get("maxDur")) for phase in programs[0]] == [
        ("GGrr", "45", "68"),
        ("yyrr", "4", None),
        ("rrrr", "2", None),
        ("rrGG", "15", "22"),
        ("rryy", "4", None),
        ("rrrr", "2", None),
    ]


def test_the_draws_match_the_tables(tmp_path):
    line = LINES[0]
    generate(CorridorSpec(Tables(STOPS, (line,)), CorridorParams(duration=86400)), tmp_path)
    routes, stops = (
        read(tmp_path / "corridor.rou.xml"),
        read(tmp_path / "corridor.add.xml").xpath("busStop/@id"),
    )
    headways = [later - earlier for earlier, later in pairwise(map(float, routes.xpath("vehicle/@depart")))]
    assert (fmean(headways), pstdev(headways)) == pytest.approx((90, 80), rel=0.1)
    on = Counter(routes.xpath("person/stop/@busStop"))
    off = Counter(ride.get("busStop") for ride in routes.iter("ride"))
    assert [on[stop] / 24 for stop in stops] == pytest.approx(line.boarding, rel=0.1)
    assert [off[stop] / 24 for stop in (*stops, None)] == pytest.approx([*line.alighting, 100 + 40], rel=0.1)


def test_a_seed_keeps_its_buses_and_passengers_when_the_signals_change(tmp_path):
    def people(name, params):
        generate(CorridorSpec(Tables(STOPS, LINES), params), tmp_path / name)
        routes = read(tmp_path / name / "corridor.rou.xml")
        return [(one.get("id"), one.get("depart")) for one in routes.iter("vehicle", "person")]

    params = CorridorParams(duration=600)
    first = people("first", params)
    assert people("signals", replace(params, cycle=60, cross_per_hour=200)) == first
    assert people("seed", replace(params, seed=2)) != first
