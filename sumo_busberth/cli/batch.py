"""`batch`: a grid of headless runs from a study file."""

import argparse
from pathlib import Path

from sumo_busberth.api.comparison import ComparedRuns
from sumo_busberth.api.studies import batch
from sumo_busberth.cli.display import print_view, shown
from sumo_busberth.cli.options import (
    add_conditions_argument,
    add_figures_argument,
    add_study_arguments,
    study_arguments,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY.toml")
    add_study_arguments(parser)
    add_conditions_argument(parser)
    add_figures_argument(parser)


def _show(found: ComparedRuns, all_figures: bool) -> None:
    print_view(found.view(all_figures))
    print(found.origin)
    print(f"Wrote runs.csv, differences.csv and report.html in {found.folder}")


def execute(args: argparse.Namespace) -> int:
    given = study_arguments(args) | {"conditions": args.conditions}
    return shown(lambda: batch(args.study, **given), lambda found: _show(found, args.all_figures))
