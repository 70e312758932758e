"""`advise`: what to change on a line, what that costs, and how sure it is."""

import argparse
from pathlib import Path

from sumo_busberth.api.advising import DEFAULT_SEEDS, FEWEST_SEEDS, Advice, advise
from sumo_busberth.cli.display import print_incidents, print_view, shown
from sumo_busberth.cli.options import add_study_arguments, study_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    scenario = "a line that import or generate wrote, or its folder"
    parser.add_argument("-c", "--sumocfg", type=Path, required=True, metavar="X.sumocfg", help=scenario)
    add_study_arguments(parser)
    parser.add_argument(
        "--seeds",
        type=int,
        default=DEFAULT_SEEDS,
        metavar="N",
        help=f"the simulated days that confirm the winners. All the work grows with it: {FEWEST_SEEDS} is a "
        f"first look, and four times as many halve the intervals (default: {DEFAULT_SEEDS})",
    )
    parser.add_argument("--config", type=Path, metavar="F.toml", help="settings of control, and your rates")


def _show(found: Advice) -> None:
    assert found.wording
    print_view(found.wording.view())
    print_incidents(found.wording.advised_rows)
    print(f"Results in {found.folder}; open {found.folder / 'report.html'}")


def execute(args: argparse.Namespace) -> int:
    given = {"seeds": args.seeds, "config": args.config} | study_arguments(args)
    return shown(lambda: advise(args.sumocfg, **given), _show)
