"""The manual says what today's code does: its tables, its links, its commands and its sample files."""

import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import sumo_busberth
from sumo_busberth.cli.main import _parse, main
from sumo_busberth.inputs.config import load_settings
from sumo_busberth.results.catalogue import MEASURES
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.studies.study_file import read_study

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md")), *ROOT.glob("examples/*/README.md")]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.S | re.M)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


def blocks(page, language):
    return [code for named, code in FENCED.findall(page.read_text("utf-8")) if named == language]


def commands(page):
    """The arguments of each of our commands on the page."""
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("sumo-busberth ")]


def save_samples(page):
    """Writes the files that the page tells its reader to save."""
    text = page.read_text("utf-8")
    for name, content in re.findall(r"Save\sthis\sas\s`(.+?)`:\n\n```\w+\n(.*?)^```", text, re.S | re.M):
        Path(name).write_text(content, "utf-8")


def prose(page):
    return FENCED.sub("", page.read_text("utf-8"))


def anchors(page):
    """As GitHub makes them of the headings."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """Each link within the project, as its file and its anchor."""
    text = page.read_text("utf-8") if page.suffix == ".ipynb" else prose(page)
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text)
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found]


def test_every_generated_table_is_in_the_manual_and_up_to_date():
    script = runpy.run_path(str(DOCS / "generate.py"))
    pages = {path.name: path.read_text("utf-8") for path in DOCS.glob("*.md")}
    stale = [name for name, text in pages.items() if script["filled_in"](text) != text]
    assert not stale, "run python docs/generate.py"
    shown = {found[2] for text in pages.values() for found in script["MARKED"].finditer(text)}
    assert shown == script["TABLES"].keys()


def test_every_figure_is_named():
    page = (DOCS / "outputs.md").read_text("utf-8")
    assert [name for name in MEASURES if f"`{name}`" not in page] == []


@pytest.mark.parametrize("page", [*PAGES, ROOT / "examples/notebook.ipynb"], ids=lambda page: page.name)
def test_links_and_anchors_lead_somewhere(page):
    broken = [
        f"{file.name}#{anchor}"
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []


def test_every_page_and_picture_is_linked():
    linked = {file for page in PAGES for file, _ in links(page) if file != page}
    shown = [path for path in DOCS.iterdir() if path.suffix in (".md", ".png", ".svg")]
    assert [path.name for path in shown if path.resolve() not in linked] == []


def test_the_pages_that_the_code_names_exist():
    files = [path for folder in ("sumo_busberth", "benchmarks") for path in (ROOT / folder).rglob("*.py")]
    named = {name for path in files for name in re.findall(r"docs/[\w-]+\.md", path.read_text("utf-8"))}
    assert [name for name in named if not (ROOT / name).exists()] == []


@each_page
def test_commands_have_only_options_that_exist(page):
    for words in commands(page):
        assert _parse(words[: words.index("--")] if "--" in words else words)


def test_a_reader_can_follow_all_pages_in_one_folder():
    """Results are never overwritten, so no two commands may write the same folder."""
    written = [
        words[words.index("--out") + 1] for page in PAGES for words in commands(page) if "--out" in words
    ]
    assert sorted(written) == sorted(set(written))


def test_the_sample_files_load(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for page in PAGES:
        save_samples(page)
    Path("settings.toml").write_text(blocks(DOCS / "settings.md", "toml")[0])
    assert load_settings("settings.toml").stops["central"].berths == 2
    assert load_settings("rules.toml").holding.compliance == 0.8
    assert len(read_study(Path("study.toml")).cases) == 4
    assert callable(runpy.run_path("idea.py")["both_ways"])
    assert main(next(words for words in commands(DOCS / "guide-stop.md") if words[0] == "solve")) == 0
    assert re.search(r"full.*slow", capsys.readouterr().out, re.S)
    assert sumo_busberth.generate(stops="stops.csv", lines="lines.csv", demand="demand.csv").config.exists()


def test_the_guide_leads_from_a_feed_to_a_design_and_its_commands_agree(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ranking, cut_out, design = commands(DOCS / "guide-stop.md")[:3]
    hours = ["--from", "08:00", "--to", "08:15"]
    assert main([*ranking, *hours, "--out", "ranked"]) == 0
    assert main([word.replace("09:00", hours[-1]) for word in cut_out]) == 0
    assert main([*design, "--seeds", "3", "--layouts", "linear", "--workers", "1"]) == 0
    first, page = pd.read_csv("ranked/stops.csv").iloc[0], Path(design[-1], "report.html").read_text("utf-8")
    assert f"Berths for {first['name']}" in page and f"keeps {first.buses_per_hour:g} buses an hour" in page
    assert f"manual asks for {first.berths_needed} berth" in page and f"dwells of {first.dwell:.0f} ±" in page
    assert "The loads are not known" in page and "only an illustration" in page
    delays = pd.read_csv(Path(design[-1], "design.csv")).query("berths == 1").set_index("policy").delay
    assert delays["faster boarding"] < delays["none"]


@pytest.fixture
def city(tmp_path, monkeypatch):
    generate(ScenarioParams(duration=400, timetable=False), tmp_path / "city")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("words", commands(DOCS / "sumo.md")[1:], ids=lambda words: words[0])
def test_each_command_for_an_own_scenario_runs(words, city, request, monkeypatch, capsys):
    if "--gui" in words:
        monkeypatch.setenv("DISPLAY", request.getfixturevalue("screen")["DISPLAY"])
        words = [*words, "--delay", "0"]
    assert main(words) == 0
    assert re.search("Worth controlling|Passenger-weighted delay", capsys.readouterr().out)


def test_the_example_of_attach_runs(city):
    (example,) = blocks(DOCS / "sumo.md", "python")
    done = subprocess.run([sys.executable, "-c", example], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert float(done.stdout.split()[-1]) >= 0
