"""The paper's three static scenarios (Table 2), through the command line."""

import json
from pathlib import Path

import pytest

from sumo_busberth.cli.main import main

EXAMPLES = Path(__file__).parents[2] / "examples"
SCHEDULED = (-254, -242, -185, -282, -132, -123)

pytestmark = pytest.mark.parametrize("solver", ["milp", "dp"])


def solved(capsys, scenario, model, solver):
    file = EXAMPLES / f"scenario{scenario}.csv"
    assert main(["solve", str(file), "--policy", model, "--solver", solver, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("scenario", "delays", "lateness"),
    [
        (1, (375.54, 308.82, 336.30), 15),
        (2, (427.20, 315.72, 381.72), 217),
        (3, (491.82, 363.06, 401.94), 74),
    ],
)
def test_optima(capsys, solver, scenario, delays, lateness):
    results = [solved(capsys, scenario, model, solver) for model in ("m0", "m1", "m2")]
    assert [result["weighted_delay"] for result in results] == pytest.approx(delays, abs=0.005)
    assert results[2]["lateness"] == pytest.approx(lateness)
    assert all(result["optimal"] for result in results)


@pytest.mark.parametrize(
    ("model", "departures", "cells", "average"),
    [
        ("m0", [56, 59, 116, 119, 181, 184], [310, 301, 301, 401, 313, 307], 22.17),
        ("m1", [93, 37, 105, 45, 170, 137], [347, None, None, 327, 302, None], 12.67),
        ("m2", [93, 37, 105, 45, 167, 170], [347, None, None, 327, None, None], 12.33),
    ],
)
def test_table_4(capsys, solver, model, departures, cells, average):
    result = solved(capsys, 3, model, solver)
    found = [bus["departure"] for bus in result["buses"]]
    behind = [departure - due for departure, due in zip(found, SCHEDULED, strict=True)]
    assert found == departures
    assert [seconds if seconds > 300 else None for seconds in behind] == cells
    assert result["lateness"] / 6 == pytest.approx(average, abs=0.005)
