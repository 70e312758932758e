"""What an operator can tell of a dwell from the line, the gap ahead and the load."""

import numpy as np
import pytest

from sumo_busberth.predict.dwell_history import Circumstances, History


def learned(visits):
    history = History()
    for visit in visits:
        history.add(*visit)
    return history


def test_lines_differ_in_their_dwells_only_as_far_as_that_exceeds_chance():
    def spread_of_predictions(between):
        draw, lines = np.random.default_rng(1), [Circumstances(f"L{n}", 20, 600, 30) for n in range(20)]
        means = 30 + between * draw.standard_normal(20)
        history = learned((lines[n % 20], draw.normal(means[n % 20], 10), 0, 0) for n in range(100))
        return np.std([history.expect(line).service for line in lines])

    assert spread_of_predictions(0) < 2 and spread_of_predictions(10) > 4


@pytest.mark.parametrize(("comes_for", "ratio"), [("line", 3), ("any", 1), ("timetable", 1)])
def test_boardings_follow_the_gap_for_which_passengers_come(comes_for, ratio):
    draw, visits = np.random.default_rng(2), []
    for _ in range(200):
        bus = Circumstances("L", 20, draw.uniform(200, 1000), draw.uniform(20, 180))
        boarded = draw.poisson({"line": bus.line_gap / 60, "any": bus.gap / 10, "timetable": 10}[comes_for])
        visits.append((bus, 5 + 2 * boarded, boarded, 0))
    short, long = (learned(visits).expect(Circumstances("L", 20, gap, 100)).boarding for gap in (300, 900))
    assert long / short == pytest.approx(ratio, rel=0.25)


def test_a_rare_line_is_not_expected_to_board_as_fast_as_a_frequent_one():
    frequent, rare = Circumstances("frequent", 20, 200, 100), Circumstances("rare", 20, 1800, 100)
    history = learned([*[(frequent, 25, 10, 0)] * 12, (rare._replace(line_gap=None), 11, 3, 0)])
    assert history.expect(rare).boarding < 10


def test_a_full_bus_is_expected_to_stay_longer_where_full_buses_did():
    loads = [10, 60] * 30
    history = learned((Circumstances("L", load, 300, 300), 10 + load / 2, 0, 0) for load in loads)
    empty, full = (history.expect(Circumstances("L", load, 300, 300)).service for load in (10, 60))
    assert full - empty > 15
