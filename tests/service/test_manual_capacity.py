import csv
import os
from pathlib import Path

import pytest

from sumo_busberth.service.capacity import ManualStop


def test_a_stop_worked_by_hand():
    # One berth: 3600 * 0.5 / (10 + 30 * 0.5 + 1.0364 * 0.6 * 30) = 41.23 buses an hour.
    stop = ManualStop(dwell=30, green_share=0.5)
    assert [stop.capacity(berths) for berths in range(1, 7)] == [41, 72, 101, 109, 113, 113]
    assert [stop.berths_for(flow) for flow in (0, 41, 41.2, 101, 113, 114)] == [1, 1, 2, 3, 5, None]
    assert ManualStop(dwell=30, green_share=0.5, arrangement="independent").capacity(4) == 164


@pytest.mark.skipif("SUMO_BUSBERTH_DATA" not in os.environ, reason="SUMO_BUSBERTH_DATA is not set")
def test_the_formula_gives_the_capacities_of_the_manuals_example():
    text = (Path(os.environ["SUMO_BUSBERTH_DATA"]) / "tcqsm_example.csv").read_text()
    rows = list(csv.DictReader(text.splitlines()))
    names = ("dwell_s", "dwell_cv", "failure_rate", "green_ratio", "clearance_s", "blockage_factor")
    found = [ManualStop(*(float(row[name]) for name in names)).capacity(int(row["berths"])) for row in rows]
    assert len(rows) == 16
    assert found == [int(row["stop_capacity"]) for row in rows]
