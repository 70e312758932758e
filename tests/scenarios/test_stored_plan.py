"""A scenario's plan is stored whole, so that it can be changed and written again."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from importing import feeds
from scenarios.plans import link_times, simulate

import sumo_busberth as sb
from sumo_busberth.inputs.scenario_file import read_scenario_file
from sumo_busberth.scenarios.writer import redraw, write_scenario
from sumo_busberth.scenarios.writer.recipe import stored_plan

ROOT = Path(__file__).parents[2]


def corridor(name, **parameters):
    tables = {table: ROOT / "examples" / name / f"{table}.csv" for table in ("stops", "lines", "demand")}
    return lambda out: sb.generate(out, duration=600, running_spread=0.2, **tables, **parameters)


def feed(out):
    return sb.import_feed(feeds.write(out.parent), out)


SOURCES = {
    "paper": lambda out: sb.generate(out, duration=600, layout="independent", cars_per_hour=100),
    "fleet": corridor("fleet"),
    "signals": corridor("arterial", cars_per_hour=100),
    "feed": feed,
}


def files(config):
    return {
        path.name: path.read_bytes()
        for path in config.parent.iterdir()
        if path.suffix in (".xml", ".sumocfg")
    }


@pytest.mark.parametrize("source", SOURCES)
def test_the_stored_plan_gives_the_same_scenario_and_the_same_other_seeds(tmp_path, source):
    config = SOURCES[source](tmp_path / "first").config
    plan = stored_plan(config)
    assert files(write_scenario(plan, tmp_path / "again", 1, config.stem).config) == files(config)
    other = write_scenario(plan, tmp_path / "other", 2, config.stem).config
    assert files(other) == files(redraw(config, 2, tmp_path / "drawn")) != files(config)
    assert stored_plan(other) == plan


def test_a_change_to_the_stored_links_reaches_the_buses(tmp_path):
    plan = stored_plan(feed(tmp_path / "first").config)
    links = [
        replace(link, running=((0, 300),), spread=0) if link.origin == "B" else link for link in plan.links
    ]
    visits, _ = simulate(write_scenario(replace(plan, links=tuple(links)), tmp_path / "slow").config)
    assert link_times(visits)["B", "C"][0][1] == pytest.approx(300, rel=0.1)


def test_a_plan_on_a_users_network_needs_only_the_scenarios_copy_of_it(tmp_path):
    first = SOURCES["signals"](tmp_path / "first").config
    plan = replace(stored_plan(first), network=first.with_suffix(".net.xml"))
    config = write_scenario(plan, tmp_path / "written").config
    shutil.rmtree(first.parent)
    moved = config.parent.rename(tmp_path / "moved") / config.name
    assert files(write_scenario(stored_plan(moved), tmp_path / "again").config) == files(moved)


def test_format_1_has_a_whole_plan_only_for_the_papers_stop():
    samples = ROOT / "tests" / "released" / "samples" / "third"
    assert stored_plan(samples / "stop" / "corridor.sumocfg").single_stop.stop == "central"
    with pytest.raises(sb.InputError, match="did not store its links"):
        stored_plan(samples / "line" / "scenario.sumocfg")


def test_a_damaged_recipe_stops_only_a_new_seed_and_a_reformatted_file_stops_nothing(tmp_path):
    config = feed(tmp_path / "first").config
    drawn, about = files(redraw(config, 2, tmp_path / "drawn")), config.with_name("scenario.json")
    text, counted = about.read_text(), read_scenario_file(config).counted
    about.write_text(json.dumps(json.loads(text), indent=1, sort_keys=True))
    assert files(redraw(config, 2, tmp_path / "reformatted")) == drawn
    about.write_text(text.replace('"drives":[', '"drives":[['))
    assert read_scenario_file(config).counted == counted
    with pytest.raises(sb.InputError, match=r"scenario\.json: its recipe is damaged"):
        redraw(config, 2, tmp_path / "damaged")


def test_drawing_a_seed_loads_no_heavy_library(tmp_path):
    program = (
        "import sys, pathlib; from sumo_busberth.scenarios.writer import redraw;"
        "redraw(pathlib.Path(sys.argv[1]), 2, pathlib.Path(sys.argv[2]));"
        "print(*{'pandas', 'scipy', 'pyproj', 'matplotlib'} & {*sys.modules})"
    )
    command = [sys.executable, "-c", program, feed(tmp_path / "first").config, tmp_path / "drawn"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.split() == []
