"""`run`: one SUMO run under one policy."""

import argparse
from pathlib import Path

from sumo_busberth.api.folders import NumberedFolder
from sumo_busberth.api.result import Result
from sumo_busberth.api.running import run
from sumo_busberth.api.scenario import scenario_spec
from sumo_busberth.cli.display import print_priority, print_view, print_where, shown
from sumo_busberth.cli.options import POLICIES, add_control_arguments, add_scenario_arguments, run_arguments
from sumo_busberth.studies.progress import clock_to, shown_progress
from sumo_busberth.studies.seeds import counted_to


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
    assert result.folder
    print_view(result.view(args.all_figures))
    print_priority([result.record])
    print_where(result.record, result.folder, args)


def execute(args: argparse.Namespace) -> int:
    given = run_arguments(args)
    given |= {name: getattr(args, name) for name in ("policy", "priority", "seed", "gui", "backend")}

    def carry_out() -> Result:
        end = counted_to(scenario_spec(given["scenario"], (), args.sumo_options).sumo_args)
        with shown_progress() as progress:
            return run(**given, progress=clock_to(progress, end))

    return shown(carry_out, lambda result: _show(result, args))
