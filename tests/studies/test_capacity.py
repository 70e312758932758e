import importlib
from itertools import product
from pathlib import Path
from statistics import fmean

import pytest


@pytest.fixture
def capacity(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    return importlib.import_module("capacity")


def test_the_expected_longest_dwell_is_the_mean_over_all_draws(capacity):
    dwells = [30, 5, 12, 12, 47]
    assert capacity.expected_longest(dwells, 3) == pytest.approx(fmean(map(max, product(dwells, repeat=3))))


@pytest.mark.parametrize("berths", [1, 2, 3, 4])
def test_plain_sumo_meets_the_queueing_formula(capacity, berths):
    case = capacity.Case(berths)
    assert 5 < (clearance := case.clearance()) < 30
    assert case.discharge(1) == pytest.approx(case.formula(clearance), rel=0.05)
