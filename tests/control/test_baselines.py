"""The field's holding rules, against their formulas."""

from dataclasses import replace

import pytest

import sumo_busberth as sb
from sumo_busberth.control.policies.holding_rule import OtherBus

EARLY = sb.ReadyBus(
    time=1000,
    id="bus",
    line="L",
    trip="trip",
    stop="A",
    stop_index=0,
    stops_left=10,
    load=0,
    capacity=80,
    lateness=-40,
    lateness_ahead=20,
    planned_headway=300,
    headway_ahead=200,
    headway_behind=360,
    boarding_share=0.1,
    queue_behind=0,
    clear_for=None,
    traffic_behind=False,
    others=(),
)


def due_in(*seconds):
    return tuple(OtherBus(f"other{due}", "trip", "B", False, 0, due) for due in seconds)


@pytest.mark.parametrize(
    ("name", "at_terminus", "on_the_way"),
    [
        ("even-headway", 80, 0.35 * 80),
        ("two-way", 0.3 * 100 + 0.2 * 60, 0.3 * 100 + 0.2 * 60),
        ("simple-control", 0.4 * 40 + 0.1 * 20, 0.4 * 40 + 0.1 * 20),
        ("self-equalising", 30, 0),
        ("dispatch", 80, 0),
        ("holding", 0.85 * 300 - 200, 0.85 * 300 - 200),
    ],
)
def test_a_rule_holds_by_its_formula_and_blocks_no_bus(name, at_terminus, on_the_way):
    rule = sb.baseline(name)
    assert rule(EARLY) == pytest.approx(at_terminus)
    assert rule(replace(EARLY, stop_index=3)) == pytest.approx(on_the_way)
    assert rule(replace(EARLY, queue_behind=1)) == 0
    assert rule(replace(EARLY, traffic_behind=True)) == 0
    assert rule(replace(EARLY, clear_for=5)) == 5


def test_dispatch_spreads_the_gap_before_any_late_bus_behind():
    assert sb.baseline("dispatch")(replace(EARLY, others=due_in(360, 850))) == (200 + 850) / 3 - 200


def test_dispatch_does_not_wait_for_the_first_bus_while_the_fleet_is_coming_out():
    assert sb.baseline("dispatch")(replace(EARLY, others=due_in(1800))) == 80
