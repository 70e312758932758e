import pytest
from cosim.street import FAR, STOP, bunch, bus, halt, street

from sumo_busberth.cli.main import main


@pytest.mark.parametrize(
    ("demand", "lanes", "verdict"),
    [
        (bunch(), 2, "yes: buses queue, and can pass"),
        (bunch(), 1, "halts only: buses queue, but cannot pass"),
        ([bus(f"b{n}", 100 * n, halt(20)) for n in range(5)], 2, "no: buses rarely block"),
        (bunch(lambda dwell: halt(dwell, parking="true")), 2, "no: buses park"),
    ],
)
def test_each_stop_gets_a_verdict_and_its_reason(demand, lanes, verdict, tmp_path, capsys):
    scenario = street(tmp_path, demand, stops=STOP + FAR, lanes=lanes)
    assert main(["stops", "-c", str(scenario.config)]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[1].split()[:2] == ["stop", "2"]
    assert verdict in lines[1]
    assert lines[2] == "No bus was served at 1 of 2 stops: far"
    assert ("--stop=stop" in lines[-1]) == verdict.startswith("yes")


def test_a_survey_writes_no_file_even_from_a_folder_with_a_comma(tmp_path, monkeypatch):
    scenario = street(tmp_path / "a, b", bunch())
    monkeypatch.chdir(scenario.config.parent)
    (earlier := scenario.config.with_name("trips.xml")).write_text("earlier results")
    assert main(["stops", "-c", scenario.config.name, "--", "--tripinfo-output", earlier.name]) == 0
    assert earlier.read_text() == "earlier results"
    assert len(list(earlier.parent.iterdir())) == 5
