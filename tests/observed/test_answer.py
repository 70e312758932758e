from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from sumo_busberth.report.answer.sentences import best_policy, sentences
from sumo_busberth.report.verdicts import caveat_of, verdict
from sumo_busberth.scenarios.plan import Plan, Stop
from sumo_busberth.scenarios.sources.records.check import Check
from sumo_busberth.scenarios.sources.records.passages import Pattern
from sumo_busberth.studies.paired import Comparison

STREET = {"control": {"conditions": "street"}, "uncertainty": {"knowledge": "operator"}}
PLAIN = {"journey_time": 900, "wait_time": 300, "ride_time": 600, "trip_time": 3000, "buses_needed": 12}


def compared(**policies):
    """Each policy has, for each seed, its changes from plain SUMO."""
    runs = {
        name: {seed: {m: v + own.get(m, 0) for m, v in PLAIN.items()} for seed, own in enumerate(seeds)}
        for name, seeds in policies.items()
    }
    return Comparison({"none": dict.fromkeys(range(3), PLAIN)} | runs)


def changes(*journeys, **others):
    return [{"journey_time": seconds, **others} for seconds in journeys]


def test_a_gain_is_told_with_its_cost_and_its_losers():
    costs = {"wait_time": -120, "ride_time": 30, "trip_time": 150, "buses_needed": 0.6}
    comparison = compared(a=changes(-10, -20, -15), b=changes(-85, -90, -95, **costs))
    stops = {"Harbour": compared(b=changes(40, 41, 42)), "Mill": compared(b=changes(90, -60, 100))}
    assert best_policy(comparison) == "b"
    gain, cost, losers, sureness = sentences(comparison, "b", stops, STREET)
    assert (
        "the best of the 2 tried, saves the average passenger 1.5 minutes per journey (13.5 instead" in gain
    )
    assert "2.0 minutes less waiting and 30 seconds more on the bus" in gain
    assert "2.5 minutes longer" in cost
    assert "12.6 buses instead of 12.0" in cost
    assert losers.endswith("ride 30 seconds longer and journeys from Harbour take 41 seconds longer.")
    assert "between 1.3 minutes and 1.7 minutes per journey, under street conditions" in sureness


@pytest.mark.parametrize(
    ("journeys", "gain", "sureness"),
    [
        ((-60, 20, -50), "shows no clear gain", "between a saving of 2.3 minutes and a loss of 1.3 minutes"),
        ((20, 22, 24), "costs the average passenger 22 seconds", "the loss lies between 17 seconds and 27"),
        ((0, 0, 0), "gains passengers nothing", "From 3 simulated runs"),
        ((-60,), "saves, in the one run that was made,", "One run cannot tell a gain from chance"),
    ],
)
def test_no_gain_is_claimed_that_the_runs_do_not_show(journeys, gain, sureness):
    said = sentences(compared(a=changes(*journeys)), "a", {}, {})
    assert gain in said[0]
    assert sureness in said[3]
    assert "ideal conditions" in said[3]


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
