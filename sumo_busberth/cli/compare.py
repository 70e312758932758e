"""`compare`: the same scenario and seeds under several policies or changes, side by side."""

import argparse
from pathlib import Path
from typing import Any

from sumo_busberth.api.comparison import ComparedRuns
from sumo_busberth.api.studies import DEFAULT_SEEDS, compare
from sumo_busberth.cli.display import print_priority, print_view, print_where, shown
from sumo_busberth.cli.options import (
    POLICIES,
    add_comparison_arguments,
    add_control_arguments,
    add_scenario_arguments,
    run_arguments,
    split_words,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    add_control_arguments(parser)
    parser.add_argument(
        "--policies",
        "--policy",
        nargs="+",
        metavar="P",
        help=f"of {POLICIES}. One alone is compared with none; of several without none, the first is the "
        "baseline (default: punctual, or corridor in an imported scenario, or none with --changes)",
    )
    parser.add_argument(
        "--changes",
        nargs="+",
        type=Path,
        metavar="FILE.toml",
        help="changes to the service, each of which is set beside today's, and combined with any --policies",
    )
    parser.add_argument(
        "--priority",
        nargs="+",
        metavar="P",
        help="at signals: none (default), basic or planned, or several; plain SUMO stays plain",
    )
    add_comparison_arguments(parser)
    seeds = parser.add_mutually_exclusive_group()
    seeds.add_argument(
        "--seeds",
        type=int,
        metavar="N",
        help=f"run seeds 1 to N (default: {DEFAULT_SEEDS} where each seed draws new demand, or else one run)",
    )
    seeds.add_argument("--seed", type=int, nargs="+", dest="seed_list", metavar="N", help="run these seeds")


def _show(found: ComparedRuns, args: argparse.Namespace) -> None:
    folder, by_policy = found.folder, found.by_policy
    assert folder
    print_view(found.view(args.all_figures))
    for results in by_policy.values():
        print_priority(results)
    if args.all_figures:
        print("Waiting for the timetable is no delay, so an early bus can be blocked without being delayed.")
    print_where(next(iter(by_policy.values()))[0], folder, args)


def execute(args: argparse.Namespace) -> int:
    given: dict[str, Any] = run_arguments(args) | {
        "policies": split_words(args.policies),
        "changes": args.changes,
        "priority": split_words(args.priority),
        "seeds": args.seed_list or args.seeds,
        "workers": args.workers,
        "timeout": args.timeout,
    }
    return shown(lambda: compare(**given), lambda found: _show(found, args))
