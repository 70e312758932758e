import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from observed.tides import MONDAY, even, tables, trip, write

from sumo_busberth.report.imported import caveat_of, verdict
from sumo_busberth.scenarios.plan import Plan, Stop
from sumo_busberth.scenarios.sources.feed.plan import Extras
from sumo_busberth.scenarios.sources.records.check import Check, check_fit
from sumo_busberth.scenarios.sources.records.passages import Pattern
from sumo_busberth.scenarios.sources.records.plan import choose, fitted_plan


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


def test_the_end_of_the_line_must_match_too_unless_real_days_differ_as_much():
    def side(end):
        cv = np.r_[np.full(20, 0.3), np.full(3, end)]
        return SimpleNamespace(
            trip_times=np.arange(2900, 3100), headway_cv=cv, on_time=np.nan, boardings=np.nan
        )

    plan = Plan((Stop("A"), Stop("B")), ())
    check = Check(Pattern("5", ("A", "B")), (0, 1), side(0.38), side(0.62))
    assert check.errors.cv < 0.1 and verdict(check, plan).mismatches == ["buses bunch more"]
    assert not verdict(replace(check, fitted_days=side(0.6)), plan).mismatches


def test_the_check_is_made_on_days_that_the_fit_has_not_seen(tmp_path):
    trips = [
        trip(str(n), even("ABCD", 25_200 + 300 * n, step), MONDAY.replace(day=2 + day))
        for day, step in enumerate((100, 130, 100))
        for n in range(30)
    ]
    chosen = choose(write(tmp_path, *tables(trips)), None, None, (), (0, math.inf))
    made, seen = fitted_plan(chosen, Extras(), tmp_path)
    checked = check_fit(chosen, Extras(), made, seen, tmp_path / "unused", lambda task, share: None)
    (check,) = checked.checks
    assert checked.left_out == [MONDAY.replace(day=3)] and check.observed.trip_times.mean() == 370
    assert check.simulated.trip_times.mean() == pytest.approx(280, rel=0.05)
