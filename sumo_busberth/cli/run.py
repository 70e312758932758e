"""`run`: one SUMO run under one policy."""

import argparse
from collections import Counter
from dataclasses import replace

from sumo_busberth.cli.display import print_comparison, print_incidents, print_priority, progress_bar
from sumo_busberth.cli.options import (
    add_control_arguments,
    add_scenario_arguments,
    check_signals,
    policy_name,
    priority_name,
    seed_number,
    spec_from,
)
from sumo_busberth.cosim import runner
from sumo_busberth.errors import BusBerthError, InputError
from sumo_busberth.evaluation.paired import Comparison
from sumo_busberth.evaluation.presentation import wording
from sumo_busberth.evaluation.studies.assumptions import conditions_assumed
from sumo_busberth.evaluation.tidy import row_of
from sumo_busberth.results.files import prepare_folder, write_run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    add_control_arguments(parser)
    parser.add_argument(
        "--policy",
        type=policy_name,
        metavar="P",
        help="none (plain SUMO), fcfs, delay, punctual (default), corridor, holding, fixed, "
        "or your own module:function",
    )
    parser.add_argument(
        "--priority", type=priority_name, metavar="P", help="at signals: none (default), basic or planned"
    )
    parser.add_argument("--seed", type=seed_number, metavar="N", help="default: the scenario's own")
    parser.add_argument("--gui", action="store_true", help="watch in sumo-gui")
    parser.add_argument(
        "--backend",
        choices=("libsumo", "traci"),
        default="auto",
        help="default: libsumo, or traci with --gui or --sumo-binary",
    )


def execute(args: argparse.Namespace) -> int:
    spec = spec_from(args)
    spec = replace(
        spec, settings=spec.settings.with_priority(args.priority or spec.settings.control.priority)
    )
    check_signals(args, [spec.settings.control.priority])
    folder = prepare_folder(args.out, "run")
    spec = replace(
        spec,
        settings=spec.settings.with_policy(args.policy or spec.settings.control.policy),
        seed=args.seed,
        gui=args.gui,
        backend=args.backend,
        tracks=not args.no_report,
        log=folder / "sumo.log",
    )
    try:
        with progress_bar(spec.settings.control.policy) as progress:
            result = runner.run(spec, progress)
    except BusBerthError:
        if args.out is None and not any(folder.iterdir()):
            folder.rmdir()
        raise
    write_run(result, folder)
    row = row_of(result)
    print_comparison(Comparison({row.policy: {row.seed: row.figures}}), args.all_figures)
    if result.policy != "none" or result.priority != "none":
        print(conditions_assumed(result.provenance["settings"]))
    print_incidents([row])
    for reason, count in Counter(v.left_alone for v in result.visits if v.left_alone).most_common():
        print(f"Left alone on {count:,} of {len(result.visits):,} visits: {reason}.")
    print_priority([result])
    for note in result.notes:
        print(f"Note: {note}")
    if not args.no_report:
        from sumo_busberth.evaluation.presentation.report import write_report

        write_report({result.name: [result]}, folder / "report.html")
    print(wording.sumo_used(result.provenance) + wording.more(args.all_figures))
    print(f"Results in {folder}" + ("" if args.no_report else f"; open {folder / 'report.html'}"))
    if result.partial == runner.WINDOW_CLOSED:
        print(f"The window was closed at {result.end:.10g} s, so the results are partial.")
    elif result.partial:
        failure = InputError if result.partial.startswith(runner.BAD_INPUT) else BusBerthError
        raise failure(
            f"the run ended at {result.end:.10g} s because {result.partial}; its results are partial"
        )
    return 0
