"""`run`: one SUMO run under one policy."""

import argparse
from collections import Counter
from pathlib import Path

from sumo_busberth.api.folders import NumberedFolder
from sumo_busberth.api.result import Result
from sumo_busberth.api.running import run
from sumo_busberth.cli.display import (
    print_incidents,
    print_notes,
    print_priority,
    print_view,
    print_where,
    shown,
)
from sumo_busberth.cli.options import POLICIES, add_control_arguments, add_scenario_arguments, run_arguments
from sumo_busberth.cosim import runner
from sumo_busberth.report import wording
from sumo_busberth.report.tables import by_measure, leading
from sumo_busberth.results.catalogue import MEASURES
from sumo_busberth.studies.progress import clock_to, shown_progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    add_control_arguments(parser)
    parser.add_argument("--policy", metavar="P", help=f"one of {POLICIES} (default: punctual)")
    parser.add_argument("--priority", metavar="P", help="at signals: none (default), basic or planned")
    parser.add_argument("--seed", type=int, metavar="N", help="default: the scenario's own")
    folder = "a new or empty folder (default: in results/)"
    parser.add_argument("--out", type=Path, default=NumberedFolder(), metavar="DIR", help=folder)
    parser.add_argument("--gui", action="store_true", help="watch in sumo-gui")
    parser.add_argument(
        "--backend",
        choices=("libsumo", "traci"),
        default="auto",
        help="default: libsumo, or traci with --gui or --sumo-binary",
    )


def _show(result: Result, args: argparse.Namespace) -> None:
    record, folder = result.record, result.folder
    assert folder
    print_view(wording.warnings([result.row]))
    print_view([by_measure(result.comparison, MEASURES if args.all_figures else leading(result.comparison))])
    if result.assumed:
        print(result.assumed)
    print_incidents([result.row])
    for reason, count in Counter(v.left_alone for v in record.visits if v.left_alone).most_common():
        print(f"Left alone on {count:,} of {len(record.visits):,} visits: {reason}.")
    print_priority([record])
    print_notes(wording.notes([result.row]))
    print_where(record, folder, args)
    if record.partial == runner.WINDOW_CLOSED:
        print(f"The window was closed at {record.end:.10g} s, so the results are partial.")


def execute(args: argparse.Namespace) -> int:
    def carry_out() -> Result:
        with shown_progress() as progress:
            given = {name: getattr(args, name) for name in ("policy", "priority", "seed", "gui", "backend")}
            return run(**run_arguments(args), **given, progress=clock_to(progress))

    return shown(carry_out, lambda result: _show(result, args))
