"""`run` on the command line: bad input, the user's own files, and runs that end early."""

import csv
import gzip
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import libsumo
import pytest
import sumolib
from cosim.street import STOP, bunch, bus, cars, halt, street
from lxml import etree

from sumo_busberth.cli.main import main
from sumo_busberth.cosim.launch import install
from sumo_busberth.cosim.measure.tripinfo import Tripinfo

PROGRAM = [sys.executable, str(Path(__file__).parents[2] / "run_cosim.py")]
BACKENDS = ["libsumo", "traci"]
NESTED = "".join('<!ENTITY e{} "{}">'.format(n + 1, f"&e{n};" * 10) for n in range(9))
BOMB = f'<!DOCTYPE a [<!ENTITY e0 "ha">{NESTED}]>'
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="relies on Linux's loader or /proc")


@pytest.fixture
def config(tmp_path):
    return street(tmp_path / "scenario", [*bunch(), cars(20, 60)]).config


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def words(config, out, *more):
    return ["run", "-c", str(config), "--out", str(out), "--solver", "dp", "--no-report", *map(str, more)]


def summary(out):
    return json.loads((out / "summary.json").read_text(encoding="utf-8"))


def visits(out):
    with (out / "visits.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def add_options(config, **options):
    elements = "".join(f'<{name.replace("_", "-")} value="{value}"/>' for name, value in options.items())
    edit(config, "</configuration>", elements + "</configuration>")


def refusal(capfd, arguments):
    assert main(arguments) == 2
    [message] = capfd.readouterr().err.splitlines()
    return message


def test_a_run_leaves_its_table_and_files_and_the_solver_is_silent(config, out):
    command = [*PROGRAM, "run", "-c", config, "--out", out, "--seed", "5", "--no-report"]
    other_solver = os.environ | {"SOLVER_NAME": "gurobi"}
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, env=other_solver)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("Measure")
    assert not any(word in done.stdout.lower() for word in ("cbc", "clp", "coin", "objective"))
    assert summary(out)["figures"]["solves"] > 0
    assert not summary(out)["partial"]
    assert [row["status"] for row in visits(out)] == ["served"] * 5
    repeat = json.loads((out / "run.json").read_text())
    assert (repeat["seed"], repeat["settings"]["control"]["solver"]) == (5, "milp")
    assert {"sumo", "mip", "sumo-busberth"} <= repeat["versions"].keys()


def test_an_unknown_stop_suggests_the_nearest(config, out, capfd):
    assert "no busStop 'Stop1'. Did you mean 'stop'?" in refusal(capfd, words(config, out, "--stop", "Stop1"))
    assert main(words(config, out, "--stop", "stop")) == 0


def test_a_scenario_without_stops_is_refused(tmp_path, out, capfd):
    assert "no busStop" in refusal(capfd, words(street(tmp_path, [cars(5, 20)], stops="").config, out))


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    "name, old, new, cause",
    [
        ("street.add.xml", "kerb_0", "curb_0", "curb_0"),
        ("street.rou.xml", "west main", "west nowhere", "nowhere"),
        ("street.net.xml", "<edge ", "<edge <", "street.net.xml"),
        ("street.sumocfg", "street.rou.xml", "gone.rou.xml", "gone.rou.xml"),
    ],
)
def test_sumos_load_error_reaches_the_user(config, out, capfd, backend, name, old, new, cause):
    edit(config.with_name(name), old, new)
    message = refusal(capfd, words(config, out, "--backend", backend))
    assert "SUMO could not load the scenario" in message
    assert cause in message and not libsumo.isLoaded()


@pytest.mark.parametrize(
    "options, cause",
    [
        (["--", "--no-such-option"], "no-such-option"),
        (["--backend", "traci", "--", "--no-such-option"], "no-such-option"),
        (["--", "--mesosim"], "mesoscopic"),
        (["--", "--version"], "no simulation"),
        (["--backend", "traci", "--", "--version"], "no simulation"),
        (["--seed", "1", "--", "--seed", "2"], "seed is given twice"),
        (["--seed", "1", "--", "--random"], "ignore the seed"),
        (["--", "--remote-port", "0"], "sumo_busberth.attach"),
    ],
)
def test_options_that_cannot_work_are_refused(config, out, capfd, options, cause):
    assert cause in refusal(capfd, words(config, out, *options))


@pytest.mark.parametrize("backend", BACKENDS)
def test_an_error_late_in_a_route_file_keeps_the_results_so_far(tmp_path, out, capfd, backend):
    demand = [
        *bunch(),
        *bunch(begin=600, name="fine", line=None),
        bus("lost", 1200, halt(5), route="west nowhere"),
    ]
    assert main(words(street(tmp_path, demand).config, out, "--backend", backend)) == 2
    message = capfd.readouterr().err.splitlines()[-1]
    assert "nowhere" in message
    assert "partial" in message
    assert summary(out)["partial"]
    assert summary(out)["figures"]["visits"] >= 5


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_config_made_for_other_traci_clients_does_not_wait_for_them(config, out, backend):
    add_options(config, remote_port=sumolib.miscutils.getFreeSocketPort(), num_clients=2)
    subprocess.run([*PROGRAM, *words(config, out, "--backend", backend)], check=True, timeout=60)
    assert summary(out)["figures"]["visits"] == 5


@pytest.mark.parametrize("name", ["street.sumocfg", "street.rou.xml"])
def test_a_file_with_an_entity_bomb_is_refused(config, out, capfd, name):
    path = config.with_name(name)
    path.write_text(BOMB + path.read_text().replace('="', '="&e9;', 1))
    assert name in refusal(capfd, words(config, out))


@pytest.mark.parametrize("doctype", [BOMB, '<!DOCTYPE a [<!ENTITY e9 SYSTEM "more.xml">]>'])
def test_entities_in_a_trip_file_are_not_expanded(tmp_path, monkeypatch, doctype):
    trip = '<tripinfo id="car" arrival="9" timeLoss="{}" departDelay="1"/>'
    monkeypatch.chdir(tmp_path)
    Path("more.xml").write_text(trip.format(100))
    Path("trips.xml").write_text(f"{doctype}<a>{trip.format(2)}&e9;</a>")
    assert Tripinfo(["--tripinfo-output", "trips.xml"], tmp_path).read().losses in ({"car": 3}, {})


def test_a_solver_that_fails_is_counted_and_the_run_goes_on(config, out, tmp_path):
    command = [*PROGRAM, *("milp" if word == "dp" else word for word in words(config, out))]
    broken = os.environ | {"PMIP_CBC_LIBRARY": str(tmp_path / "missing.so")}
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, env=broken)
    assert (done.returncode, done.stderr) == (0, "")
    assert "the buses kept their order" in done.stdout
    assert summary(out)["figures"]["fallbacks"] > 0
    assert summary(out)["figures"]["visits"] == 5


@linux_only
def test_a_missing_system_library_is_named(config, out, tmp_path, monkeypatch, capfd):
    program = install.home() / "bin" / "sumo"
    broken = tmp_path / "package" / "bin" / "sumo"
    broken.parent.mkdir(parents=True)
    loader = "error while loading shared libraries: libGL.so.1: cannot open shared object file"
    broken.write_text(f"#!/bin/sh\necho '{program}: {loader}' >&2\nexit 127\n")
    broken.chmod(0o755)
    install.binary("sumo")
    monkeypatch.setattr(install, "home", lambda: broken.parents[1])
    assert main(words(config, out, "--backend", "traci")) == 1
    assert "libGL.so.1, which is missing; on Debian or Ubuntu: sudo apt-get install libgl1" in (
        capfd.readouterr().err
    )


def test_earlier_results_are_never_overwritten(config, out, tmp_path, monkeypatch, capfd):
    out.mkdir()
    (out / "visits.csv").write_text("earlier")
    assert "not an empty folder" in refusal(capfd, words(config, out))
    assert (out / "visits.csv").read_text() == "earlier"
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        assert main(["run", "-c", str(config), "--policy", "none", "--no-report"]) == 0
    assert sorted(path.parent.name for path in tmp_path.glob("results/*/visits.csv")) == ["run-1", "run-2"]


@pytest.mark.parametrize(
    "options, written",
    [
        ({}, set()),
        ({"tripinfo_output": "trips.xml", "stop_output": "stops.xml"}, {"trips.xml", "stops.xml"}),
        ({"tripinfo": "trips.xml.gz", "human_readable_time": "true"}, {"trips.xml.gz"}),
        ({"tripinfo_output": "trips.xml", "output_prefix": "a_", "output_suffix": "_z"}, {"a_trips_z.xml"}),
        ({"tripinfo_output": "trips.csv"}, {"trips.csv"}),
        ({"output_prefix": "../", "tripinfo_output.write_unfinished": "true"}, set()),
        ({"output_prefix": "TIME", "verbose": "true"}, set()),
        ({"output.format": "csv", "output.column-separator": ","}, set()),
    ],
    ids=lambda value: " ".join(sorted(value)),
)
def test_the_users_files_outputs_and_options_stay_as_they_are(config, out, options, written):
    add_options(config, **options)
    before = {path.name: path.read_bytes() for path in config.parent.iterdir()}
    assert main(words(config, out, "--policy", "none")) == 0
    after = {path.name: path.read_bytes() for path in config.parent.iterdir()}
    assert after.keys() - before.keys() == written
    assert {name: after[name] for name in before} == before
    assert summary(out)["figures"]["car_delay"] > 0
    subprocess.run([install.binary("sumo"), "-c", config], check=True, capture_output=True, timeout=60)
    for name in written:
        assert body(after[name]) == body(config.with_name(name).read_bytes())


def body(output):
    """An output without its heading, which holds the date."""
    return (gzip.decompress(output) if output.startswith(b"\x1f\x8b") else output).split(b"-->")[-1]


def test_ids_stay_text_and_paths_may_hold_anything(tmp_path):
    stop = "=1+ü/ß#[2]"
    demand = [bus("=cmd()", 0, halt(5, stop), line="&lt;b&gt;&amp;&quot;x&quot;,'y'")]
    config = street(tmp_path / "Größe 100% 市", demand, stops=STOP.replace('"stop"', f'"{stop}"')).config
    add_options(config, tripinfo_output="my trips.xml")
    for backend in BACKENDS:
        out = tmp_path / f"résultats {backend}"
        assert main(words(config, out, "--stop", stop, "--backend", backend)) == 0
        [row] = visits(out)
        assert (row["stop"], row["bus"], row["line"]) == (f"'{stop}", "'=cmd()", "<b>&\"x\",'y'")
        assert list(summary(out)["stops"]) == [stop]


def test_a_seed_overrides_a_config_that_asks_for_a_random_one(config, tmp_path):
    add_options(config, random="true")
    edit(config.with_name("street.add.xml"), 'sigma="0" speedDev="0"', 'sigma="1" speedDev="0.2"')
    for name, options in (("first", ["--seed", 3]), ("again", ["--seed", 3]), ("unseeded", [])):
        assert main(words(config, tmp_path / name, *options)) == 0
    assert visits(tmp_path / "first") == visits(tmp_path / "again")
    assert "cannot be repeated" in summary(tmp_path / "unseeded")["notes"][-1]


def test_files_can_be_named_without_a_config(config, out):
    net, routes, stops = (str(config.with_name(f"street.{kind}.xml")) for kind in ("net", "rou", "add"))
    assert main(["run", "-n", net, "-r", routes, "-a", stops, *words(config, out)[3:]]) == 0
    assert summary(out)["figures"]["visits"] == 5


def endless(tmp_path, out, backend):
    """A run that has served its first buses, and would go on for days."""
    flow = f'<flow id="f" type="bus" from="west" to="east" period="30" end="1e7">{halt(20)}</flow>'
    stops = tmp_path / "stops.xml"
    arguments = words(
        street(tmp_path, [flow]).config, out, "--backend", backend, "--", "--stop-output", stops
    )
    process = subprocess.Popen([*PROGRAM, *arguments], stderr=subprocess.PIPE, text=True, process_group=0)
    for _ in range(1200):
        if stops.exists() and stops.read_text().count("<stopinfo") > 3:
            break
        time.sleep(0.05)
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    return process, [int(child) for child in children]


def assert_partial(process, children, out, cause):
    try:
        message = process.communicate(timeout=60)[1]
    finally:
        process.kill()
    assert process.returncode == 1
    assert "Traceback" not in message
    assert "results are partial" in message
    assert cause in summary(out)["partial_reason"]
    assert summary(out)["figures"]["visits"] == sum(row["status"] == "served" for row in visits(out)) > 0
    assert not any(Path(f"/proc/{child}").exists() for child in children)


@linux_only
@pytest.mark.parametrize(
    "backend, number", [("libsumo", "SIGINT"), ("traci", "SIGINT"), ("libsumo", "SIGHUP")]
)
def test_an_interrupted_run_keeps_its_results_and_completes_sumos_outputs(tmp_path, out, backend, number):
    process, children = endless(tmp_path, out, backend)
    os.killpg(process.pid, getattr(signal, number))
    process.send_signal(signal.SIGINT)  # a launcher passes on what the terminal has already sent
    assert_partial(process, children, out, "interrupted")
    assert len(etree.parse(tmp_path / "stops.xml").getroot()) >= summary(out)["figures"]["visits"]


@linux_only
def test_results_survive_the_death_of_sumo(tmp_path, out):
    process, [sumo] = endless(tmp_path, out, "traci")
    os.kill(sumo, signal.SIGKILL)
    assert_partial(process, [sumo], out, "SUMO stopped")
