import shlex
import subprocess
from statistics import fmean

import pytest
import sumolib

from sumo_busberth.cli.main import main
from sumo_busberth.cosim.launch.install import binary
from sumo_busberth.scenarios import bundled
from sumo_busberth.scenarios.elements import read
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.sources.paper import BRANCHES, draw_trips


def simulate(config, *outputs):
    options = [word for kind in outputs for word in (f"--{kind}-output", str(config.parent / kind))]
    done = subprocess.run([binary("sumo"), "-c", str(config), *options], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return [read(config.parent / kind) for kind in outputs]


def test_the_bundled_files_are_what_the_generator_writes(tmp_path):
    generate(bundled.PARAMS, tmp_path / "networks", routes_folder=tmp_path / "routes")
    written = list(tmp_path.glob("*/*"))
    assert len(written) == 5
    for path in written:
        shipped = bundled.config().parents[1] / path.relative_to(tmp_path)
        assert shipped.read_text() == path.read_text()


@pytest.mark.parametrize(
    "change",
    [
        {"berths": 1, "cars_per_hour": 400},
        {"berths": 3, "bus_length": 18, "speed_limit": 16.67, "step_length": 1},
        {"berths": 4, "bus_length": 10, "speed_limit": 8.33, "sigma": 0.5, "passing_lane": False},
    ],
)
def test_plain_sumo_serves_every_bus_in_order_and_fills_every_berth(tmp_path, change):
    params = ScenarioParams(duration=1800, fleet_interval=60, **change)
    stops, trips = simulate(generate(params, tmp_path), "stop", "tripinfo")
    wanted = {trip.id: trip for trip in draw_trips(params)}
    assert {stop.get("id") for stop in stops} == set(wanted)
    for stop in stops:
        trip = wanted[stop.get("id")]
        assert float(stop.get("ended")) >= max(float(stop.get("started")) + trip.service, trip.scheduled)
    start, slot = 35, params.bus_length + 2.5
    berths = {round((float(stop.get("pos")) - start) / slot) for stop in stops}
    assert berths == set(range(1, params.berths + 1))
    entered = [stop.get("id") for stop in sorted(stops, key=lambda stop: float(stop.get("started")))]
    assert [trip.get("id") for trip in trips if trip.get("vType") == "bus"] == entered
    assert any(trip.get("id").startswith("car") for trip in trips) == bool(params.cars_per_hour)


def test_buses_enter_340_and_400_metres_before_the_stop_and_merge_freely(tmp_path):
    params = ScenarioParams(fleet_interval=60)
    config = generate(params, tmp_path)
    routes = tmp_path / "corridor.rou.xml"
    routes.write_text("\n".join(line for line in routes.read_text().splitlines() if "<stop " not in line))
    (trips,) = simulate(config, "tripinfo")
    beyond_start = 2 * 14.5 + 40 + 140
    for branch, distance in BRANCHES.items():
        of_branch = [trip for trip in trips if trip.get("departLane") == f"{branch}_0"]
        assert float(of_branch[0].get("routeLength")) - beyond_start == pytest.approx(distance, abs=0.2)
        assert fmean(float(t.get("timeLoss")) + float(t.get("departDelay")) for t in of_branch) < 1


@pytest.mark.parametrize("passing", [True, False])
def test_buses_may_pass_on_the_approach_only(tmp_path, passing):
    generate(ScenarioParams(passing_lane=passing, duration=60), tmp_path)
    net = sumolib.net.readNet(str(tmp_path / "corridor.net.xml"))
    wide = [e.getID() for e in net.getEdges() if sum(lane.allows("bus") for lane in e.getLanes()) > 1]
    assert wide == (["approach"] if passing else [])
    assert not net.getLane("kerb_0").allows("passenger")


def test_the_suggested_command_keeps_an_odd_folder_name(tmp_path, capsys):
    folder = tmp_path / "it's $HOME"
    assert main(["generate", "--out", str(folder), "--duration", "60"]) == 0
    words = shlex.split(capsys.readouterr().out.partition("Try: ")[2])
    assert words[3] == str(folder / "corridor.sumocfg")
    assert main(["generate", "--out", str(folder / "corridor.sumocfg" / "inside")]) == 2


def test_the_command_writes_once_and_refuses_bad_values(tmp_path, capsys):
    command = ["generate", "--out", str(tmp_path), "--duration", "600", "--no-timetable"]
    assert main(command) == 0
    routes = (tmp_path / "corridor.rou.xml").read_text()
    assert "personNumber" in routes and "until" not in routes
    assert main([*command, "--seed", "2"]) == 2
    assert (tmp_path / "corridor.rou.xml").read_text() == routes
    assert main([*command, "--berths", "0"]) == 2
    errors = capsys.readouterr().err
    assert "exists already" in errors and "berths must be between" in errors
