import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest
from api.conftest import DEMAND, LINES, STOPS
from cosim.street import STOP, street

import sumo_busberth
from sumo_busberth.cli.main import main
from sumo_busberth.control.settings import Settings
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.studies.cluster import pack, unpack
from sumo_busberth.studies.scenario_files import ScenarioFiles
from sumo_busberth.studies.sumo_job import SumoJob

LAUNCHER = Path(__file__).parents[2] / "run_cosim.py"
GENERATED = 'seeds = 2\n[scenario]\nduration = 400\n[control]\nsolver = "dp"\n'
OWN = 'seeds = 1\n[sumo]\nconfig = "own/corridor.sumocfg"\nstops = ["central"]\n[control]\nsolver = "dp"\n'


def command(folder, text, *options, out="out"):
    (folder / "study.toml").write_text(text)
    return ["batch", str(folder / "study.toml"), "--out", str(folder / out), *(options or ("--workers", "1"))]


def figures(out):
    return pd.read_csv(out / "runs.csv").drop(columns=["mean_solve_ms", "max_solve_ms"])


def finished(out):
    return {path: path.stat().st_mtime_ns for path in out.glob("runs/*/outcome.json")}


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def own_scenario(folder):
    """A scenario with an absolute path, an <include> and outputs of its own in other folders."""
    config = generate(ScenarioParams(duration=400, cars_per_hour=200), folder / "own")
    stops = config.with_name("corridor.add.xml")
    stops.rename(stops.with_name("stops.xml"))
    loop = '<inductionLoop id="loop" lane="kerb_0" pos="1" period="60" file="../loops/loop.xml"/>'
    stops.write_text(f'<additional><include href="stops.xml"/>{loop}</additional>')
    for name in ("loops", "own/output"):
        (folder / name).mkdir()
    text = config.read_text().replace("corridor.net.xml", str(config.with_name("corridor.net.xml")))
    config.write_text(text.replace("<time>", '<time><tripinfo-output value="output/trips.xml"/>'))
    return config


def test_a_killed_study_leaves_no_process_and_resumes_to_the_same_results(tmp_path, capsys):
    text, out = GENERATED + "[grid]\nuncertainty.dwell_error = [0, 0.3]", tmp_path / "out"
    words = command(tmp_path, text)
    process = psutil.Popen([sys.executable, LAUNCHER, *words], stderr=subprocess.DEVNULL)
    try:
        wait_for(lambda: finished(out))
        process.suspend()
        workers = process.children(recursive=True)
        assert main(words) == 2
        assert "still running" in capsys.readouterr().err
    finally:
        process.kill()
        process.wait()
    assert workers
    wait_for(lambda: not any(map(alive, workers)))
    kept = finished(out)
    assert len(kept) < 6

    assert main(words) == 0
    assert kept.items() <= finished(out).items()
    assert len(finished(out)) == 6  # The two cases share their plain runs.
    assert main(command(tmp_path, text, "--workers", "2", out="whole")) == 0
    runs = figures(out)
    pd.testing.assert_frame_equal(runs, figures(tmp_path / "whole"))
    assert list(runs.columns[:4]) == ["uncertainty.dwell_error", "policy", "seed", "status"]
    assert (len(runs), set(runs.status)) == (8, {"ok"})
    assert set(runs.groupby("seed").visits.nunique()) == {1}
    assert runs.query("policy == 'none'").weighted_delay.nunique() == 2
    assert len(pd.read_csv(out / runs.folder[0] / "visits.csv")) == runs.visits[0]
    differences = pd.read_csv(out / "differences.csv").query("measure == 'weighted_delay'")
    assert list(differences.pairs) == [2, 2]
    assert "dwell_error 0.3" in (out / "report.html").read_text(encoding="utf-8")


def test_changes_are_noticed_and_update_keeps_what_still_applies(tmp_path, capsys):
    config, out = own_scenario(tmp_path), tmp_path / "out"
    before = set(config.parent.rglob("*"))
    study = 'policies = ["none"]\n' + OWN
    assert main(command(tmp_path, study)) == 0
    assert set(config.parent.rglob("*")) == before and not any((tmp_path / "loops").iterdir())
    assert sorted(path.name for path in out.glob("runs/*/sumo/*")) == ["loop.xml", "trips.xml"]
    kept = finished(out)
    assert main(command(tmp_path, "# a comment\n" + study)) == 0
    assert finished(out) == kept

    more = study.replace("seeds = 1", "seeds = 2")
    assert main(command(tmp_path, more)) == 2
    assert "changed: seeds." in capsys.readouterr().err
    assert main([*command(tmp_path, more), "--update"]) == 0
    assert kept.items() < finished(out).items()
    assert "updated after these changed: seeds." in capsys.readouterr().out

    included = config.with_name("stops.xml")
    included.write_text(included.read_text().replace('endPos="64"', 'endPos="80"'))
    assert main(command(tmp_path, more)) == 2
    assert "stops.xml" in capsys.readouterr().err

    manifest = json.loads((out / "study.json").read_text())
    (out / "study.json").write_text(json.dumps(manifest | {"format_version": 99}))
    assert main([*command(tmp_path, more), "--update"]) == 2
    assert "format version 99" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("element", "options", "is_read"),
    [
        ('<variableSpeedSign id="v" lanes="kerb_0" file="more/named.xml"/>', (), True),
        ("<calibrator id='c' edge='kerb' pos='1' output='out.xml'\n file = 'more/named.xml'/>", (), True),
        ('<edgeData id="e" file="out.xml" edgesFile="more/named.xml"/>', (), True),
        ("", ("--device.fcd-replay.files", "{}/more/named.xml"), True),
        ('<inductionLoop id="loop" lane="kerb_0" pos="1" file="more/named.xml"/>', (), False),
    ],
)
def test_every_file_that_sumo_reads_counts_and_travels_and_no_output_does(
    tmp_path, element, options, is_read
):
    config = street(tmp_path, [], stops=STOP + element).config
    (named := tmp_path / "more" / "named.xml").parent.mkdir()
    found = []
    for text in ("<a/>", "<b/>"):
        named.write_text(text)
        found.append(
            ScenarioFiles.find(("-c", str(config), *(word.format(tmp_path) for word in options)), ())
        )
    assert (found[0].describe() != found[1].describe()) == is_read
    unpack(found[1], pack(found[1]), tmp_path / "far")
    assert (tmp_path / "far" / "more" / "named.xml").exists() == is_read


def test_failed_and_hung_runs_are_recorded_and_the_rest_go_on(tmp_path, capsys):
    for name, old, new in (
        ("bad", 'route="', 'route="no'),
        ("hung", ' until="', ' until="9999999'),
        ("good", "", ""),
    ):
        generate(ScenarioParams(duration=60), tmp_path / name)
        routes = tmp_path / name / "corridor.rou.xml"
        routes.write_text(routes.read_text().replace(old, new))
    study = 'policies = ["none"]\nseeds = 1\ntimeout = {}\n[grid]\nsumo.config = {}\n'
    study += '[sumo]\nstops = ["central"]\n'
    configs = [f"{name}/corridor.sumocfg" for name in ("bad", "good")]
    assert main(command(tmp_path, study.format(600, configs))) == 1
    runs = pd.read_csv(tmp_path / "out" / "runs.csv")
    assert list(runs.status) == ["refused", "ok"]
    assert "route" in runs.reason[0] and runs.reason[0] in capsys.readouterr().err
    assert "Runs that did not finish: 1" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")

    assert main(command(tmp_path, study.format(2, ["hung/corridor.sumocfg"]), out="slow")) == 1
    runs = pd.read_csv(tmp_path / "slow" / "runs.csv")
    assert runs.status[0] == "timeout" and runs.reason[0].startswith("no result after 2 s")
    # With no result to protect, the corrected study needs no --update.
    assert main(command(tmp_path, study.format(600, configs[1:]), out="slow")) == 0


def test_seeds_that_vary_nothing_are_pointed_out(tmp_path, capsys):
    generate(ScenarioParams(duration=200), tmp_path / "own").with_name("scenario.json").unlink()
    assert main(command(tmp_path, OWN.replace("seeds = 1", "seeds = 2"))) == 0
    assert "the seeds do not vary" in capsys.readouterr().out


def test_a_study_whose_every_run_is_refused_is_bad_input(tmp_path, capsys):
    assert main(command(tmp_path, 'policies = ["none"]\n' + GENERATED + "[stops.centrl]\nberths = 1")) == 2
    assert "Did you mean 'central'?" in capsys.readouterr().err
    assert set(figures(tmp_path / "out").status) == {"refused"}


@pytest.mark.parametrize("address", ["foo://", "127.0.0.1", "tcp://127.0.0.1:port"])
def test_a_malformed_scheduler_address_is_refused(tmp_path, capsys, address):
    assert main(command(tmp_path, GENERATED, "--scheduler", address)) == 2
    assert "not an address such as" in capsys.readouterr().err


def test_a_crashed_run_is_recorded_and_tried_again(tmp_path):
    words, out = command(tmp_path, GENERATED), tmp_path / "out"
    with psutil.Popen([sys.executable, LAUNCHER, *words], stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: (out / "study.json").exists() and process.children())
        process.children()[0].kill()
    assert process.returncode == 1
    assert list(figures(out).status) == ["crashed", "ok", "ok", "ok"]
    assert figures(out).reason[0].startswith("the worker process")
    assert pd.read_csv(out / "differences.csv").pairs.max() == 1
    assert main(words) == 0
    assert set(figures(out).status) == {"ok"}


@pytest.mark.parametrize(
    ("text", "options", "out", "message"),
    [
        (GENERATED, ("--workers", "0"), "out", "--workers must be"),
        (OWN, (), "out", "line 2: sumo: there is no file"),
        (GENERATED, (), ".", "neither an empty folder nor a study's"),
        (GENERATED, (), "study.toml/out", "cannot write to the folder"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, capsys, text, options, out, message):
    assert main(command(tmp_path, text, *options, out=out)) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["study.toml"]


def test_a_packed_scenario_runs_where_the_original_is_gone(tmp_path):
    files = ScenarioFiles.find(("-c", str(own_scenario(tmp_path))), ("central",))
    plain = Settings().with_policy("none")
    packed, expected = pack(files), SumoJob.of(files, plain, 1, False).execute(tmp_path / "near")
    shutil.rmtree(tmp_path / "own")
    moved = unpack(files, packed, tmp_path / "elsewhere")
    assert expected.figures["visits"] > 0
    assert SumoJob.of(moved, plain, 1, False).execute(tmp_path / "far").figures == expected.figures


def test_a_dask_cluster_gives_the_results_of_a_local_study(tmp_path):
    from distributed import LocalCluster

    own_scenario(tmp_path)
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path / "dask"),
    ) as cluster:
        for name, text in (("own", OWN), ("generated", GENERATED)):
            assert (
                main(command(tmp_path, text, "--scheduler", cluster.scheduler_address, out=f"{name}-far"))
                == 0
            )
            assert main(command(tmp_path, text, out=f"{name}-near")) == 0
            pd.testing.assert_frame_equal(
                figures(tmp_path / f"{name}-far"), figures(tmp_path / f"{name}-near")
            )
        rule = sumo_busberth.holding_rule(lambda bus: 7 if bus.stop == "B" else 0)
        line = sumo_busberth.generate(stops=STOPS, lines=LINES, demand=DEMAND, duration=300, step_length=1)
        study = {"seeds": [2], "policies": [rule], "sumo": {"config": line}}
        far, near = (
            sumo_busberth.batch(study, scheduler=cluster.scheduler_address),
            sumo_busberth.batch(study),
        )
        pd.testing.assert_frame_equal(far.table("visits"), near.table("visits"))
        assert far.table("visits").held.max() == 7
        study["policies"] = [sumo_busberth.holding_rule(lambda bus: {}["no idea"])]
        with pytest.raises(sumo_busberth.BusBerthError, match=r"KeyError in line \d+ of .*test_batch\.py"):
            sumo_busberth.batch(study, scheduler=cluster.scheduler_address)
    assert len(list((tmp_path / "own-far").rglob("*trips.xml"))) == 2
