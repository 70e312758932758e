"""`benchmark`: any policy beside our baselines, on the named scenarios and their fixed seeds."""

import argparse

from sumo_busberth.api.scores import HOW_TO_READ
from sumo_busberth.api.studies import benchmark
from sumo_busberth.cli.display import print_incidents, print_notes, print_table
from sumo_busberth.cli.options import POLICIES, add_comparison_arguments, add_conditions_argument, split_words
from sumo_busberth.scenarios.benchmark import BENCHMARKS, SEEDS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--policy", "--policies", nargs="+", metavar="P", help=f"to be scored: {POLICIES}")
    add_conditions_argument(parser)
    parser.add_argument("--priority", metavar="P", help="at signals: none (default), basic or planned")
    add_comparison_arguments(parser)
    quick = parser.add_argument_group(
        "a quicker look", "With any of these, the score is not the citable one."
    )
    quick.add_argument("--scenarios", "--scenario", nargs="+", metavar="S", help=", ".join(BENCHMARKS))
    quick.add_argument("--seeds", type=int, metavar="N", help=f"the number of seeds (default: {len(SEEDS)})")
    quick.add_argument("--baselines", nargs="+", metavar="P", help="in place of each scenario's own")


def execute(args: argparse.Namespace) -> int:
    given = {name: getattr(args, name) for name in ("seeds", "conditions", "priority", "workers", "timeout")}
    scenarios, baselines = split_words(args.scenarios) or (), split_words(args.baselines)
    policies = split_words(args.policy)
    scores = benchmark(policies, scenarios=scenarios, baselines=baselines, out=args.out, **given)
    for scenario in scores.scenarios:
        print(f"{scenario.name}: {scenario.description}")
        print_table(*scores.cells(scenario))
        print()
    print(HOW_TO_READ)
    print_incidents(scores.rows)
    print_notes(scores.notes)
    print(scores.statement)
    print(f"Results in {scores.folder}: scores.csv, and every other figure in differences.csv")
    return 0
