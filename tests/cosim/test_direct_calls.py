import inspect

import pytest

from sumo_busberth.cosim.launch.direct_calls import direct


def test_only_plain_wrappers_are_skipped_and_libsumo_stays_as_it_is():
    libsumo = pytest.importorskip("libsumo")
    sumo = direct(libsumo)
    assert inspect.isbuiltin(sumo.vehicle.getSpeed) and inspect.isfunction(libsumo.vehicle.getSpeed)
    assert sumo.vehicle.getLeader is libsumo.vehicle.getLeader  # which turns "no leader" into None
    assert sumo.simulationStep is libsumo.simulationStep
