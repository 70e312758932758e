"""`benchmark`: any policy beside our baselines, on the named scenarios and their fixed seeds."""

import argparse
from pathlib import Path

from sumo_busberth.api.benchmarking import benchmark
from sumo_busberth.api.folders import NumberedFolder
from sumo_busberth.api.scores import HOW_TO_READ
from sumo_busberth.cli.display import print_incidents, print_notes, print_table, runs_bar
from sumo_busberth.cli.options import POLICIES, add_conditions_argument, add_workers_argument, split_words
from sumo_busberth.scenarios.benchmark import BENCHMARKS, SEEDS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--policy", "--policies", nargs="+", action="extend", metavar="P", help=f"to be scored: {POLICIES}"
    )
    add_conditions_argument(parser)
    parser.add_argument("--priority", metavar="P", help="at signals: none (default), basic or planned")
    add_workers_argument(parser)
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="a new or empty folder (default: in results/)"
    )
    quick = parser.add_argument_group(
        "a quicker look", "With any of these, the score is not the citable one."
    )
    quick.add_argument(
        "--scenarios", "--scenario", nargs="+", action="extend", metavar="S", help=", ".join(BENCHMARKS)
    )
    quick.add_argument("--seeds", type=int, metavar="N", help=f"the number of seeds (default: {len(SEEDS)})")
    quick.add_argument("--baselines", nargs="+", metavar="P", help="in place of each scenario's own")


def execute(args: argparse.Namespace) -> int:
    with runs_bar() as progress:
        scores = benchmark(
            split_words(args.policy),
            scenarios=split_words(args.scenarios) or (),
            seeds=args.seeds,
            baselines=split_words(args.baselines),
            conditions=args.conditions,
            priority=args.priority,
            workers=args.workers,
            out=args.out or NumberedFolder(),
            progress=progress,
        )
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
