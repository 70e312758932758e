"""`compare`: the same scenario and seeds under several policies, side by side."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sumo_busberth.cli.display import print_comparison, print_incidents, print_priority, runs_bar
from sumo_busberth.cli.options import (
    add_control_arguments,
    add_scenario_arguments,
    check_signals,
    policy_name,
    priority_name,
    spec_from,
    try_code,
    worker_count,
)
from sumo_busberth.control.settings import PriorityMode, RunPolicy
from sumo_busberth.errors import InputError
from sumo_busberth.evaluation.presentation import wording
from sumo_busberth.evaluation.presentation.leading import headline
from sumo_busberth.evaluation.studies.arms import PLAIN, arms
from sumo_busberth.evaluation.studies.assumptions import conditions_assumed
from sumo_busberth.evaluation.studies.compare import Compared, compare
from sumo_busberth.evaluation.tidy import comparisons
from sumo_busberth.results.files import prepare_folder
from sumo_busberth.scenarios.parameters import MAX_SEED

MAX_SEEDS = 200


def _policies(text: str) -> list[RunPolicy]:
    return [policy_name(word) for word in text.split(",")]


def _priorities(text: str) -> list[PriorityMode]:
    return [priority_name(word) for word in text.split(",")]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    add_control_arguments(parser)
    parser.add_argument(
        "--policies",
        "--policy",
        nargs="+",
        type=_policies,
        metavar="P",
        help="of none (plain SUMO), fcfs, delay, punctual, corridor, holding, fixed and your own "
        "module:function. One alone is compared with none; of several without none, the first is the "
        "baseline (default: punctual)",
    )
    parser.add_argument(
        "--priority",
        nargs="+",
        type=_priorities,
        metavar="P",
        help="at signals: none (default), basic or planned, or several; plain SUMO stays plain",
    )
    parser.add_argument(
        "--workers", "--jobs", type=int, metavar="N", help="runs at a time (default: one per core)"
    )
    seeds = parser.add_mutually_exclusive_group()
    seeds.add_argument("--seeds", type=int, metavar="N", help="run seeds 1 to N, for 95%% intervals")
    seeds.add_argument(
        "--seed", type=int, nargs="+", action="extend", dest="seed_list", metavar="N", help="run these seeds"
    )


def _seeds(args: argparse.Namespace) -> Sequence[int | None]:
    if args.seeds is None and not args.seed_list:
        return [None]
    seeds = list(dict.fromkeys(args.seed_list)) if args.seed_list else range(1, min(args.seeds, MAX_SEED) + 1)
    if not 1 <= len(seeds) <= MAX_SEEDS:
        raise InputError(f"compare takes 1 to {MAX_SEEDS} seeds; use batch for more")
    if not all(0 <= seed <= MAX_SEED for seed in seeds):
        raise InputError(f"--seed must be between 0 and {MAX_SEED}")
    return seeds


def _show(found: Compared, folder: Path, args: argparse.Namespace) -> None:
    comparison = comparisons(found.rows)[()]
    if any(row.status == "ok" for row in found.rows):
        print_comparison(comparison, args.all_figures)
        for policy in comparison.others:
            print(
                headline(comparison, policy),
                conditions_assumed(found.results[policy][0].provenance["settings"]),
            )
    print_incidents(found.rows)
    for results in found.results.values():
        print_priority(results)
    if comparison.seeds_alike:
        print(f"Note: {wording.SEEDS_ALIKE}")
    for note in wording.notes(found.rows):
        print(f"Note: {note}")
    if args.all_figures:
        print("Waiting for the timetable is no delay, so an early bus can be blocked without being delayed.")
    print(
        wording.sumo_used(found.results[comparison.baseline][0].provenance) + wording.more(args.all_figures)
    )
    print(f"Results in {folder}" + ("" if args.no_report else f"; open {folder / 'report.html'}"))


def execute(args: argparse.Namespace) -> int:
    spec = replace(spec_from(args), tracks=not args.no_report)
    seeds, workers = _seeds(args), worker_count(args.workers)
    groups: list[list[RunPolicy]] = args.policies or [[spec.settings.control.policy]]
    policies = list(dict.fromkeys(policy for group in groups for policy in group))
    try_code(policies)
    wanted: list[list[PriorityMode]] = args.priority or [[spec.settings.control.priority]]
    priorities = list(dict.fromkeys(priority for group in wanted for priority in group))
    check_signals(args, priorities)
    compared = [PLAIN] * (len(policies) == 1 and "none" not in policies) + arms(policies, priorities)
    folder = prepare_folder(args.out, "compare")
    try:
        with runs_bar(len(compared) * len(seeds)) as progress:
            found = compare(spec, compared, seeds, folder, workers, progress)
    finally:
        if args.out is None and not any(folder.iterdir()):
            folder.rmdir()
    if found.rows:
        if not args.no_report:
            from sumo_busberth.evaluation.presentation.report import write_report

            write_report(found.results, folder / "report.html")
        _show(found, folder, args)
    if found.failure:
        raise found.failure
    return 0
