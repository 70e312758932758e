from statistics import fmean, pstdev

import numpy as np
import pytest
from importing.feeds import service, tables, write
from scenarios.plans import simulate

from sumo_busberth.cli.main import main
from sumo_busberth.inputs.scenario_file import read_scenario_file
from sumo_busberth.scenarios.elements import read


def test_buses_bunch_on_the_example_feed_in_plain_sumo(tmp_path, capsys):
    assert main(["import", "example", "--out", str(tmp_path)]) == 0
    assert "60 trips, 14 buses and 36 stops" in capsys.readouterr().out
    visits, _ = simulate(tmp_path / "scenario.sumocfg")
    times = sorted(
        float(v.get("ended")) for of_bus in visits.values() for v in of_bus if v.get("busStop") == "117"
    )
    assert pstdev(np.diff(times)) / fmean(np.diff(times)) > 0.4


def test_given_only_a_feed_it_lists_dates_and_routes_and_writes_nothing(tmp_path, capsys):
    path = write(tmp_path, **service("1 a 07:00 AB", "2 b 07:00 AB", "2 c 08:00 AB"))
    assert main(["import", str(path), "--out", str(tmp_path / "out")]) == 0
    text = capsys.readouterr().out
    assert "from 2026-01-01 (Thursday) to 2026-12-31" in text
    assert text.index("X2") < text.index("Harbour Line")
    assert not (tmp_path / "out").exists()


def test_awkward_names_loops_and_repeated_stops_run_in_plain_sumo(tmp_path):
    name = "<b>&\"'=1+1"
    feed = tables(**service("1 a 23:55 ABBCECBA x", "1 b 24:09 ABCECA x", "2 c 24:30 DCB x"))
    feed["stops"] = feed["stops"].replace("B,Stop B", '"é B|","<b>&""\'=1+1"')
    feed["stop_times"] = feed["stop_times"].replace(",B,", ",é B|,")
    (folder := tmp_path / "feed").mkdir()
    for table, text in feed.items():
        (folder / f"{table}.txt").write_text(text, "utf-8")
    words = ["--date", "2026-02-10", "--from", "23:30", "--to", "01:00", "--out", str(tmp_path / "out")]
    assert main(["import", str(folder), *words]) == 0
    config = tmp_path / "out" / "scenario.sumocfg"
    visits, _ = simulate(config)
    assert len(visits["x"]) == 8 + 5 + 3
    assert read_scenario_file(config).counted == (23.5 * 3600, 25 * 3600)
    assert name in read(config.with_suffix(".add.xml")).xpath("busStop/@name")
    starts = read(config.with_suffix(".rou.xml")).xpath("vehicle/stop[@tripId]")
    assert [(start.get("tripId"), start.get("line"), start.get("until")) for start in starts] == [
        ("a", "1", "86100"),
        ("b", "1", "86940"),
        ("c", "X2", "88200"),
    ]


def test_nobody_comes_before_the_clock_starts_at_midnight(tmp_path):
    trips = service(*(f"1 t{n} 00:{n}0 ABCD" for n in range(4)))
    assert main(["import", str(write(tmp_path, **trips)), "--date", "20260210", "--out", str(tmp_path)]) == 0
    _, rides = simulate(tmp_path / "scenario.sumocfg")
    assert rides


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--date", "10/02/2026"], "--date must be a date such as 2026-02-10"),
        (["--from", "9:00", "--to", "7:00"], "--to must be later than --from"),
        (["--date", "2026-02-10", "--seed", "-1"], "--seed must be a whole number from 0"),
        (["--from", "seven"], "--from must be a time"),
        (["--date", "2027-06-01"], "The nearest date with service is 2026-12-31"),
        (["--routes", "harbor"], "The nearest: routes '1'"),
    ],
)
def test_a_bad_choice_gets_one_message(tmp_path, capsys, words, message):
    assert main(["import", str(write(tmp_path)), *words, "--out", str(tmp_path / "out")]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
