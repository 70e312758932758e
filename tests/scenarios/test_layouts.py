import random
import subprocess
from collections import defaultdict

import pytest

from sumo_busberth.cosim.launch.install import binary
from sumo_busberth.scenarios.elements import read
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.plan import Arrival

BUSES = 40


@pytest.mark.parametrize("berths", [2, 3])
@pytest.mark.parametrize(
    ("layout", "enters_past", "leaves_past"),
    [("linear", False, False), ("exit", False, True), ("open", True, True), ("independent", True, True)],
)
def test_plain_sumo_passes_only_where_the_layout_lets_it(tmp_path, layout, enters_past, leaves_past, berths):
    draw = random.Random(berths)
    trips = [Arrival(f"b{n}", "L", "west", 8 * n, draw.choice([5, 15, 60]), 20, None) for n in range(BUSES)]
    params = ScenarioParams(berths, layout=layout, cars_per_hour=200, duration=60, step_length=1)
    command = [binary("sumo"), "-c", str(generate(params, tmp_path, trips=trips)), "--end", "3000"]
    command += ["--stop-output", str(tmp_path / "stops"), "--fcd-output", str(tmp_path / "tracks")]
    done = subprocess.run([*command, "--fcd-output.attributes", "x"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    x = defaultdict(dict)
    for step in read(tmp_path / "tracks"):
        for vehicle in step:
            x[vehicle.get("id")][float(step.get("time"))] = float(vehicle.get("x"))
    stands = {v.get("id"): (float(v.get("started")), float(v.get("ended"))) for v in read(tmp_path / "stops")}
    assert len(stands) == BUSES

    def passes(bus, other):
        """The times at which `bus` gets ahead of `other` while that one stands in its berth."""
        times = [t for t in x[bus] if stands[other][0] < t < stands[other][1] and t - 1 in x[bus]]
        return [t for t in times if x[bus][t - 1] <= x[other][t] < x[bus][t]]

    served_yet = {t > stands[bus][1] for bus in stands for other in stands for t in passes(bus, other)}
    assert (False in served_yet, True in served_yet) == (enters_past, leaves_past)
    assert max(sum(a <= start < b for a, b in stands.values()) for start, _ in stands.values()) == berths
