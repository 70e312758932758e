"""`reproduce`: the paper's tables and figures."""

import argparse
from dataclasses import replace

from sumo_busberth.cli.display import print_table
from sumo_busberth.cli.options import add_study_arguments
from sumo_busberth.inputs.arguments import whole_number
from sumo_busberth.report.paper import write_paper_report
from sumo_busberth.report.wording import origin
from sumo_busberth.studies.paper.design import QUICK, Design
from sumo_busberth.studies.paper.reproduce import reproduce
from sumo_busberth.studies.runner import Resources, failure_of

MAX_SEEDS = 400


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_study_arguments(parser)
    parser.add_argument("--quick", action="store_true", help="every figure from a small grid, as a check")
    parser.add_argument("--solver", choices=("dp", "milp"), default="dp", help="(default: dp)")
    parser.add_argument("--seeds", type=int, metavar="N", help="seeds per point (default: the paper's 5)")
    parser.add_argument(
        "--hold",
        choices=("all", "punctual"),
        default="all",
        help="the policies that hold an early bus until its scheduled departure in the idealised model "
        "(default: all, as SUMO does)",
    )


def execute(args: argparse.Namespace) -> int:
    design = replace(QUICK if args.quick else Design(), solver=args.solver, hold=args.hold)
    if args.seeds is not None:
        design = replace(design, seeds=whole_number("seeds", args.seeds, 2, MAX_SEEDS))
    found = reproduce(design, args.out, Resources.checked(args.workers, args.scheduler), args.update)
    write_paper_report(found, args.out)
    rows = [(c.source, c.text, c.model.verdict, c.sumo.verdict if c.sumo else "") for c in found.claims]
    print_table(("Source", "Claim", "In the model", "In SUMO"), rows, left=range(4))
    if args.quick:
        print("The quick grid is too small for its dynamic verdicts to be quoted.")
    print(origin(found.store))
    print(f"Wrote {args.out / 'report.html'}, and each table and figure beside it")
    if error := failure_of(found.failures, found.store):
        raise error
    return 0
