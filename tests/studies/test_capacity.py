import runpy
from itertools import product
from pathlib import Path
from statistics import fmean

import pytest

from sumo_busberth.scenarios.parameters import ScenarioParams

CHECK = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "discharge.py"))
discharge, expected_longest = CHECK["discharge"], CHECK["expected_longest"]


def test_the_expected_longest_dwell_is_the_mean_over_all_draws():
    dwells = [30, 5, 12, 12, 47]
    assert expected_longest(dwells, 3) == pytest.approx(fmean(map(max, product(dwells, repeat=3))))


@pytest.mark.parametrize("berths", [1, 2, 3, 4])
def test_plain_sumo_meets_the_queueing_formula(berths):
    clearance = discharge(ScenarioParams(berths, dwell_spread=0), 24).clearance
    assert 5 < clearance < 30
    random_dwells = discharge(ScenarioParams(berths), 120)
    assert random_dwells.per_hour == pytest.approx(random_dwells.predicted(clearance), rel=0.05)
    assert random_dwells.passed == 0
