"""`compare`: the same scenario and seeds under several policies, side by side."""

import argparse
from collections.abc import Sequence

from sumo_busberth.cli.display import print_table, progress_bar
from sumo_busberth.cli.options import add_control_arguments, add_scenario_arguments, policy_name, spec_from
from sumo_busberth.control.settings import RunPolicy
from sumo_busberth.errors import BusBerthError, InputError
from sumo_busberth.evaluation.paired import Comparison
from sumo_busberth.evaluation.presentation import wording
from sumo_busberth.evaluation.studies.compare import compare
from sumo_busberth.evaluation.tidy import comparisons
from sumo_busberth.results.files import prepare_folder
from sumo_busberth.scenarios.parameters import MAX_SEED

MAX_SEEDS = 200


def _policies(text: str) -> list[RunPolicy]:
    return [policy_name(word) for word in text.split(",")]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    add_control_arguments(parser)
    parser.add_argument(
        "--policies",
        "--policy",
        nargs="+",
        type=_policies,
        metavar="P",
        help="of none (plain SUMO), fcfs, delay and punctual; one alone is compared with none "
        "(default: punctual)",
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


def _print(comparison: Comparison) -> None:
    """One table for each policy, so that none is wider than a terminal."""
    baseline = comparison.baseline
    pairs = [{name: comparison.runs[name] for name in (baseline, other)} for other in comparison.others]
    for runs in pairs or [dict(comparison.runs)]:
        header, rows = wording.table(Comparison(runs))
        print_table(header, [[text for text, _ in row] for row in rows])
        print()
    for policy in comparison.others:
        print(wording.headline(comparison, policy))
    print("Waiting for the timetable is no delay, so an early bus can be blocked without being delayed.")
    if comparison.seeds_alike:
        print(f"Note: {wording.SEEDS_ALIKE}")


def execute(args: argparse.Namespace) -> int:
    spec, seeds = spec_from(args), _seeds(args)
    groups: list[list[RunPolicy]] = args.policies or [[spec.settings.control.policy]]
    policies = list(dict.fromkeys(policy for group in groups for policy in group))
    if len(policies) == 1 and "none" not in policies:
        policies.insert(0, "none")
    folder = prepare_folder(args.out, "compare")
    report = None
    if not args.no_report:
        from sumo_busberth.evaluation.presentation.report import write_report

        report = write_report
    try:
        rows = compare(spec, policies, seeds, folder, report, progress_bar)
    except KeyboardInterrupt:
        if any(folder.iterdir()):
            raise BusBerthError(f"interrupted; the runs so far are in {folder}") from None
        raise
    finally:
        if args.out is None and not any(folder.iterdir()):
            folder.rmdir()
    if any(row.status == "ok" for row in rows):
        _print(comparisons(rows)[()])
    for note in wording.notes(rows):
        print(f"Note: {note}")
    print(f"Results in {folder}" + ("" if args.no_report else f"; open {folder / 'report.html'}"))
    if (last := rows[-1]).status != "ok":
        raise BusBerthError(
            f"stopped after the run in {folder / last.folder}, which is partial: {last.reason}"
        )
    return 0
