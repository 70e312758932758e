"""Which trips are one line, and which run the same way."""

import pytest

from sumo_busberth.service.lines import directions, line_names, line_pattern, same_direction
from sumo_busberth.service.roster import block_of
from sumo_busberth.service.trips import PlannedStop


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("TabcZ", "TbZ", True),  # an express
        ("TabcZ", "Tab", True),  # a short turn
        ("TabcZ", "TaxyW", True),  # a branch
        ("TabcZ", "b", True),
        ("TabcZ", "ZdeT", False),
        ("TabcZ", "ZcbaT", False),
        ("TabcZ", "deT", False),  # the way back of a short turn
        ("TghZ", "ZghT", False),  # both ways go round a hospital's forecourt alike
        ("TabcT", "bcTab", True),
        ("TabcT", "Tab", True),
        ("TabcT", "TxyzT", False),
        ("TabcT", "TcbaT", False),
    ],
)
def test_which_trips_run_the_same_way(one, other, same):
    assert same_direction(tuple(one), tuple(other)) == same_direction(tuple(other), tuple(one)) == same


def test_a_direction_is_named_after_its_most_frequent_trip():
    found = directions(map(tuple, ["Tab", "TabZ", "Tab", "ZcT"]))
    assert found == {
        tuple("Tab"): "T to b",
        tuple("TabZ"): "T to b",
        tuple("ZcT"): "Z to T",
    }


def test_all_laps_of_an_unnamed_loop_are_one_line_wherever_a_bus_joins_it():
    blocks = [block_of("bus", "", list(map(PlannedStop, stops))) for stops in ("ABCABCAB", "CABCABC")]
    patterns = [line_pattern(block, trip) for block in blocks for trip in block.trips]
    assert len(patterns) == 5 and list(line_names(patterns).values()) == ["loop from A"]
