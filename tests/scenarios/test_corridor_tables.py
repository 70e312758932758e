from pathlib import Path

import pytest

from sumo_busberth.cli.main import main
from sumo_busberth.scenarios.sources.tables.reading import LineRow, StopRow, read_tables

TABLES = {
    "stops": "stop,spacing,berths,layout,signal\nOld Mill,,2,,\nPark,400.5,3,open,near-side\n",
    "lines": "line,headway,headway_spread,first_stop,last_stop,through\n7,300,60,,,50\n9,600,,Park,Park,\n",
    "demand": "line,stop,boarding,alighting\n7,Old Mill,90,10\n7,Park,20,60\n9,Park,15,\n",
}


def write(folder, **changed):
    for name, text in (TABLES | changed).items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return [folder / f"{name}.csv" for name in TABLES]


def generate(folder, *options, **changed):
    words = [word for path in write(folder, **changed) for word in (f"--{path.stem}", str(path))]
    return main(["generate", "--out", str(folder / "out"), *words, *options])


def test_the_tables_are_read_with_their_defaults(tmp_path):
    tables = read_tables(*write(tmp_path))
    assert tables.stops == (StopRow("Old Mill", 450, 2), StopRow("Park", 400.5, 3, "open", "near-side"))
    assert tables.lines == (
        LineRow("7", 300, 60, 0, (90, 20), (10, 60), 50),
        LineRow("9", 600, 0, 1, (15,), (0,)),
    )


def test_a_spreadsheets_way_of_saving_makes_no_difference(tmp_path):
    plain = read_tables(*write(tmp_path))
    stops = "\ufeffMy stops\r\nOrder;Stop;Berths;Spacing;Signal;Layout\r\n"
    stops += "20;Park;3;400,5;Near side;OPEN\r\n10;Old Mill;2;;;\r\n"
    assert read_tables(*write(tmp_path, stops=stops, demand=TABLES["demand"].upper())) == plain


def test_a_unit_in_the_header_is_converted(tmp_path):
    plain = read_tables(*write(tmp_path))
    stops = TABLES["stops"].replace("spacing", "Spacing [km]").replace("400.5", "0.4005")
    lines = "line,headway (min),headway_spread (sec),first_stop,last_stop,through (pax/h)\n"
    lines += "7,5,60,,,50\n9,10,,Park,Park,"
    demand = "line,stop,boarding (per 15 min),alighting (persons an hour)\n"
    demand += "7,Old Mill,22.5,10\n7,Park,5,60\n9,Park,3.75,"
    assert read_tables(*write(tmp_path, stops=stops, lines=lines, demand=demand)) == plain


def test_the_command_says_what_it_built_invented_and_ignored(tmp_path, capsys):
    lines = "line,headway,rest\n7,30,\n9,600,90\n"
    assert generate(tmp_path, "--duration", "300", "--mixed-traffic", "--cycle", "60", lines=lines) == 0
    printed = capsys.readouterr().out
    for sentence in (
        "2 stops over 0.4 km, and 1 signal.",
        "Line 7: a bus every 30 s (120 an hour)",
        "If that is in minutes, write 'headway (min)'",
        "riders were invented who are aboard on entering: 10 an hour on line 7.",
        "mixed_traffic has no effect",
        "rest has no effect on a line that has no terminus: line '9'.",
    ):
        assert sentence in printed
    assert "cycle has no effect" not in printed


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("stops", "400.5", "", "stops.csv, line 3: spacing is empty"),
        ("stops", "400.5", "90", "'Park' needs a spacing of 159 m or more"),
        ("stops", ",3,", ",2.5,", "line 3: berths must be a whole number"),
        ("stops", "open", "opne", "Did you mean 'open'?"),
        ("stops", "Park", "old;mill", "line 3: stop 'old_mill' is already on line 2"),
        ("stops", "stop,", "# format_version = 3\nstop,", "the file is version 3"),
        ("lines", "Park,Park", "Park,Old Mill", "line 3: last_stop comes before first_stop"),
        ("lines", "Park,Park", "Pork,Park", "first_stop must be in the table of stops, not 'Pork'. Did you"),
        ("lines", "300", "5", "between 20 and 7,200 s, not 5; if that is in min, write 'headway (min)'"),
        ("lines", "headway,", "headway (m),", "line 1: headway cannot be in (m); write (s), (min) or (h)"),
        ("lines", "headway,", "headway_min,", "unknown column 'headway_min'. Did you mean 'headway (min)'?"),
        ("demand", "boarding", "boarding (per day)", "boarding cannot be in (per day); write (per hour)"),
        ("lines", "\n9,", "\ntaxi,", "passengers who call a taxi; rename the line"),
        ("lines", "through", "fleet", "line 2: fleet needs buses that come back"),
        ("lines", "\n9,", "\nANY,", "rename the line"),
        ("lines", ",50", ",5000", "would carry 424 persons a bus"),
        ("demand", "9,Park", "9,Old Mill", "line 4: line '9' does not serve the stop 'Old Mill'"),
        ("demand", "9,Park", "7,Park", "line 4: the demand of '7, Park' is already on line 3"),
        ("demand", "9,Park", "8,Park", "line must be in the table of lines, not '8'"),
        ("demand", "90", "-90", "boarding must not be negative"),
    ],
)
def test_a_bad_table_is_refused_with_its_place_and_cause(tmp_path, capsys, table, old, new, message):
    assert generate(tmp_path, **{table: TABLES[table].replace(old, new, 1)}) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--berths 3", "--berths is for the one-stop scenario"),
        ("--lanes 1", "the layout open needs a second lane"),
        ("--lanes 1 --cars-per-hour 100", "needs a lane for cars"),
        ("--cycle 30 --green-share 0.8", "leaves a green of 4 s"),
    ],
)
def test_options_that_do_not_fit_are_refused(tmp_path, capsys, options, message):
    assert generate(tmp_path, *options.split()) == 2
    assert message in capsys.readouterr().err


def test_a_corridors_options_need_all_three_tables(tmp_path, capsys):
    assert main(["generate", "--out", str(tmp_path), "--cycle", "60"]) == 2
    assert main(["generate", "--out", str(tmp_path), "--stops", "stops.csv"]) == 2
    errors = capsys.readouterr().err
    assert "--cycle is for a corridor" in errors and "also needs --lines and --demand" in errors


def test_the_guangzhou_example_has_the_buses_of_its_source():
    folder = Path(__file__).parents[2] / "examples" / "guangzhou"
    tables = read_tables(*(folder / f"{name}.csv" for name in TABLES))
    per_hour = [sum(3600 / line.headway for line in tables.lines if n in line.stops) for n in range(10)]
    assert (int(min(per_hour)), round(max(per_hour))) == (76, 102)
