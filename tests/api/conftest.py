import pytest

import sumo_busberth

STOPS = [{"stop": name, "spacing": 300, "berths": 1} for name in "ABCD"]
LINES = [{"line": "1", "headway": 120, "headway_spread": 60}]
DEMAND = [
    {"line": "1", "stop": name, "boarding": 90 * (name < "D"), "alighting": 270 * (name == "D")}
    for name in "ABCD"
]


@pytest.fixture(scope="session")
def line():
    """Four stops and a dozen buses."""
    return sumo_busberth.generate(stops=STOPS, lines=LINES, demand=DEMAND, duration=900, step_length=1)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
