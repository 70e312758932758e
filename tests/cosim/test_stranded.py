"""Streets of the safety sweep on which a bus was left standing between two lanes, or in the second one."""

import importlib
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(960224, id="later buses and cars keep filling the gap beside a bay"),
        pytest.param(960174, id="with sublanes, the bus behind wedges itself in either lane"),
        pytest.param(970091, id="with sublanes, the bus behind pulls out as its doors close"),
        pytest.param(980292, id="with sublanes, a request to pull in outlasts the second lane"),
        pytest.param(990077, id="after its advice has expired, a slow lane change aborts the stop"),
    ],
)
def test_a_stranded_bus_gets_to_its_berth(tmp_path, monkeypatch, seed):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    sweep = importlib.import_module("sweep")
    street = sweep.random_street(seed, tmp_path)
    assert sweep.plain(street, tmp_path) == []
    incidents, done = sweep.controlled(street, tmp_path)
    assert incidents == [] and done["advised"] > 0
