"""The rule checker accepts a valid schedule and notices each kind of damage to it."""

import math
from dataclasses import replace

import pytest

from sumo_busberth.scheduling import Bus, Occupant, Problem, Schedule, Slot, check

PROBLEM = Problem((Bus("a", 20, 10, 0, 50), Bus("b", 5, 10, 1, 50, scheduled=-260)))
VALID = Schedule((Slot("a", 0, 40, 1), Slot("b", 3, 43, 2)), weighted_delay=57, lateness=3)


def test_a_valid_schedule_breaks_no_rule():
    assert check(PROBLEM, VALID) == []


@pytest.mark.parametrize(
    ("index", "change", "rule"),
    [
        (0, {"arrival": -1}, "eq. 1)"),
        (1, {"arrival": 51, "departure": 76}, "eq. 1)"),
        (1, {"berth": 3}, "eq. 2)"),
        (1, {"arrival": 2}, "eq. 3, 4"),
        (1, {"berth": 1}, "eq. 8, 9"),
        (0, {"departure": 39}, "eq. 10"),
        (1, {"departure": 42}, "eq. 11, 12"),
        (1, {"bus": "a"}, "exactly once"),
        (1, {"departure": math.nan}, "not finite"),
    ],
)
def test_a_damaged_slot(index, change, rule):
    slots = tuple(replace(slot, **change) if i == index else slot for i, slot in enumerate(VALID.slots))
    assert rule in "\n".join(check(PROBLEM, replace(VALID, slots=slots)))


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"occupants": Occupant(-10, 1, 1)}, "past the occupant"),
        (
            {"occupants": Occupant(-10, -1, 2), "stop": replace(PROBLEM.stop, berth_lag=2)},
            "past the occupant",
        ),
        ({"stop": replace(PROBLEM.stop, exit_headway=4)}, "eq. 11, 12"),
        ({"precedence": (("b", "a"),)}, "must arrive before"),
        ({"buses": (replace(PROBLEM.buses[0], hold=41), PROBLEM.buses[1])}, "hold"),
    ],
)
def test_a_stricter_problem(change, rule):
    (broken,) = check(replace(PROBLEM, **change), VALID)
    assert rule in broken


@pytest.mark.parametrize(("total", "rule"), [("weighted_delay", "eq. 15"), ("lateness", "eq. 13")])
def test_a_wrong_total(total, rule):
    (broken,) = check(PROBLEM, replace(VALID, **{total: 1}))
    assert rule in broken
