from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from sumo_busberth.report.imported import caveat_of, verdict
from sumo_busberth.scenarios.plan import Plan, Stop
from sumo_busberth.scenarios.sources.records.check import Check
from sumo_busberth.scenarios.sources.records.passages import Pattern


def test_a_mismatch_is_named_and_passed_on():
    def side(cv):
        times = np.linspace(2900, 3100, 20)
        return SimpleNamespace(trip_times=times, headway_cv=np.array(cv), on_time=np.nan, boardings=np.nan)

    plan = Plan((Stop("A"), Stop("B")), ())
    check = Check(Pattern("5", ("A", "B")), (0, 1), side([0.2, 0.5]), side([0.2, 0.6]))
    assert not caveat_of([verdict(check, plan)])
    bunched = verdict(replace(check, simulated=side([0.2, 0.9])), plan)
    assert bunched.sentences[0] == "The model does not match: in the simulation buses bunch more."
    assert "Control will gain more here than on the street" in caveat_of([bunched])
