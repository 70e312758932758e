from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import sumo_busberth as sb
from sumo_busberth.api.scores import Scores
from sumo_busberth.cli.main import main
from sumo_busberth.scenarios.benchmark import BENCHMARKS, SEEDS, VERSION
from sumo_busberth.studies.tidy import Row


def test_the_command_scores_a_rule_as_run_does_on_the_scenario_of_that_name(capsys):
    Path("idea.py").write_text("import sumo_busberth\nrule = sumo_busberth.holding_rule(lambda bus: 5)")
    words = "benchmark --policy idea.py:rule --scenarios stop --baselines none --seeds 1 --workers 1 --out o"
    assert main(words.split()) == 0
    printed = capsys.readouterr().out
    assert f"Benchmark version {VERSION}, ideal conditions" in printed and "not the citable score" in printed
    scores = pd.read_csv("o/scores.csv").set_index("policy")
    alone = sb.run("stop", "idea.py:rule", seed=SEEDS[0], report=False).figures
    assert scores["mean"]["idea.py:rule"] == pytest.approx(alone["weighted_delay"], abs=1e-4)
    assert scores.difference["idea.py:rule"] > 4 and not scores.citable.any()
    assert sb.load("o").run("idea.py:rule").figures["held"] == alone["held"] > 4


def test_only_the_whole_set_is_citable():
    rows = [
        Row(policy, seed, "ok", figures={one.score: 100 - n * (seed % 2)}, factors=(("scenario", one.name),))
        for one in BENCHMARKS.values()
        for n, policy in enumerate(("none", *one.baselines))
        for seed in SEEDS
    ]
    whole = Scores(rows, {}, conditions="street")
    assert whole.citable and "street conditions" in whole.statement and "citable" not in repr(whole)
    table = whole.table().query("policy != 'none'")
    assert (table.ci95_low < table.difference).all() and (table.pairs == len(SEEDS)).all()
    assert "fleet" in whole._repr_html_()
    for lacking in ("fleet", "corridor", SEEDS[-1]):
        part = replace(whole, rows=[r for r in rows if lacking not in (r.factors[0][1], r.policy, r.seed)])
        assert not part.citable and "not the citable score" in part.statement


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"scenarios": "fleets"}, "Did you mean 'fleet'"),
        ({"seeds": 0}, "seeds must be"),
        ({"policies": {"corridor": "holding"}}, "to the baseline"),
        ({"conditions": "real"}, "unknown conditions"),
    ],
)
def test_a_bad_argument_is_refused_before_any_run(given, said):
    with pytest.raises(sb.InputError, match=said):
        sb.benchmark(**given, out="o")
    assert not Path("o").exists()


def test_a_folder_of_the_users_comes_before_a_scenario_of_that_name():
    with pytest.raises(sb.InputError, match=r"no such file, and not one of .* fleet"):
        sb.run("flet")
    Path("fleet").mkdir()
    with pytest.raises(sb.InputError, match=r"fleet has 0 \.sumocfg"):
        sb.run("fleet")
