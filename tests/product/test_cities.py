"""The first minutes of other people's scenarios, which are not part of the project.

SUMO_BUSBERTH_SCENARIOS names the folder that holds them; benchmarks/city.py says where each comes from.
"""

import os
import shutil
from pathlib import Path

import pytest
from cosim.street import Scenario, assert_measured

FOLDER = os.environ.get("SUMO_BUSBERTH_SCENARIOS")
ENDS = {
    "bologna_pasubio": 500,
    "bologna_acosta_persons": 400,
    "hamburg_tavf": 150,
    "ingolstadt_gtfs_cut": 23400,
}


@pytest.mark.parametrize("name", ENDS)
def test_every_stop_of_a_real_city_is_measured_and_unharmed(name, tmp_path):
    if not FOLDER or not (source := Path(FOLDER, name)).is_dir():
        pytest.skip(f"needs the scenario {name}")
    for path in source.rglob("*.*"):
        (copy := tmp_path / path.relative_to(source)).parent.mkdir(exist_ok=True)
        shutil.copyfile(path, copy)
    scenario = Scenario(next(tmp_path.glob("*.sumocfg")), "--end", str(ENDS[name]))
    plain, controlled = scenario.plain(), scenario.run()
    assert_measured(controlled)
    assert controlled.result.end == ENDS[name]
    assert len(controlled.stops) >= max(1, 0.9 * len(plain.stops))
    assert controlled.teleports <= plain.teleports
    assert controlled.safety["collisions"] <= plain.safety["collisions"]
