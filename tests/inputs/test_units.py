import pytest

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.problem_csv import read_buses
from sumo_busberth.scenarios.stop_lines import LineAtStop, read_stop_lines


def table(folder, text):
    (folder / "table.csv").write_text(text)
    return folder / "table.csv"


def test_every_kind_of_table_converts_its_units(tmp_path):
    text = "bus,service (min),passengers (pax),earliest [s],latest (h),scheduled\na,0.5,9,4,1,"
    (bus,) = read_buses(table(tmp_path, text))
    assert (bus.service, bus.passengers, bus.earliest, bus.latest) == (30, 9, 4, 3600)
    text = "line,buses_per_hour (buses/h),dwell_mean (minutes),dwell_spread (min)\nA,12,0.5,0.25"
    assert read_stop_lines(table(tmp_path, text)) == (LineAtStop("A", 12, 30, 15, 20),)


def test_a_column_in_seconds_wins_over_its_copy_in_minutes(tmp_path):
    text = "line,buses_per_hour,dwell_mean (min),dwell_mean\nA,12,0.3,20"
    assert read_stop_lines(table(tmp_path, text))[0].dwell_mean == 20


def test_a_range_names_its_unit_and_the_one_that_was_written(tmp_path):
    with pytest.raises(InputError, match="dwell_mean must be between 3 and 600 s, not 30 min"):
        read_stop_lines(table(tmp_path, "line,buses_per_hour,dwell_mean (min)\nA,12,30"))
