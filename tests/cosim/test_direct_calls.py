import inspect
import subprocess
import sys

import pytest

from sumo_busberth.cosim.launch.direct_calls import direct


def test_only_plain_wrappers_are_skipped_and_libsumo_stays_as_it_is():
    libsumo = pytest.importorskip("libsumo")
    sumo = direct(libsumo)
    assert inspect.isbuiltin(sumo.vehicle.getSpeed) and inspect.isfunction(libsumo.vehicle.getSpeed)
    assert sumo.vehicle.getLeader is libsumo.vehicle.getLeader  # which turns "no leader" into None
    assert sumo.simulationStep is libsumo.simulationStep


def test_sumolib_gets_pyproj_only_when_it_needs_it():
    code = (
        "import sys; from sumo_busberth.cosim.launch.backend import _import_libsumo; _import_libsumo();"
        "import sumolib; assert 'pyproj' not in sys.modules; assert sumolib.net.pyproj.Proj('EPSG:32633')"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
