"""`design`: which layout, how many berths and which policy a stop needs for its lines."""

import argparse
import itertools
import sys
from contextlib import AbstractContextManager
from dataclasses import fields
from pathlib import Path
from typing import get_args

from sumo_busberth.cli.batch import add_study_arguments, raise_for_failures, resources_from, study_progress
from sumo_busberth.cli.display import print_incidents, print_table
from sumo_busberth.cli.generate import add_parameter, meaning
from sumo_busberth.cli.options import policy_name, try_code
from sumo_busberth.errors import InputError
from sumo_busberth.evaluation.presentation.design import wording
from sumo_busberth.evaluation.presentation.origin import origin
from sumo_busberth.evaluation.studies.design.brief import (
    BASELINES,
    FULL,
    MAX_BERTHS,
    QUICK,
    Brief,
    read_settings,
)
from sumo_busberth.evaluation.studies.design.search import design
from sumo_busberth.evaluation.studies.running import Progress
from sumo_busberth.scenarios.layouts import Layout
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.stop_lines import read_stop_lines

LIMITS = (5, 120)
"""Seconds. Less is lost in measuring, and queues that cost more outlast a run."""
STREET = ("passing_lane", "cars_per_hour", "bus_length", "speed_limit")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    columns = "line,buses_per_hour,dwell_mean and optionally dwell_spread,passengers"
    parser.add_argument("lines", type=Path, metavar="LINES.csv", help=columns)
    add_study_arguments(parser)
    parser.add_argument("--quick", action="store_true", help="a first look, from fewer and shorter runs")
    parser.add_argument(
        "--max-delay", type=float, default=30.0, metavar="S", help="the limit on mean delay (default: 30 s)"
    )
    parser.add_argument("--layouts", nargs="+", type=str.lower, choices=get_args(Layout), help="default: all")
    parser.add_argument("--berths", nargs="+", type=int, metavar="N", help="default: as many as it takes")
    parser.add_argument(
        "--policy",
        type=policy_name,
        metavar="P",
        help="the control to set beside none and fixed, such as your own module:function (default: punctual)",
    )
    parser.add_argument(
        "--config",
        type=Path,
        metavar="F.toml",
        help="settings of the controller (default: min_speed = 5 and dwell_error = 0.44)",
    )
    street = parser.add_argument_group("the street")
    for own in fields(ScenarioParams):
        if own.name in STREET:
            add_parameter(street, own, meaning(own))


def _brief(args: argparse.Namespace) -> Brief:
    if not LIMITS[0] <= args.max_delay <= LIMITS[1]:
        raise InputError(f"--max-delay must be between {LIMITS[0]} and {LIMITS[1]} s, not {args.max_delay:g}")
    berths = tuple(sorted(set(args.berths or ())))
    if not all(1 <= count <= MAX_BERTHS for count in berths):
        raise InputError(f"--berths takes numbers from 1 to {MAX_BERTHS}")
    layouts = tuple(layout for layout in get_args(Layout) if not args.layouts or layout in args.layouts)
    street = {name: value for name in STREET if (value := getattr(args, name)) is not None}
    try:
        stop = ScenarioParams(duration=60, **street)  # cars then end with the last bus
    except ValueError as error:
        raise InputError(str(error)) from None
    lines = read_stop_lines(args.lines)
    settings = read_settings(args.config, lines)
    if args.policy in BASELINES:
        raise InputError(f"design runs {args.policy} anyway; --policy names the control to set beside it")
    settings = settings.with_policy(args.policy or settings.control.policy)
    try_code([settings.control.policy])
    return Brief(lines, args.max_delay, settings, stop, layouts, berths, QUICK if args.quick else FULL)


def execute(args: argparse.Namespace) -> int:
    resources, brief, rounds = resources_from(args), _brief(args), itertools.count(1)

    def round_progress() -> AbstractContextManager[Progress]:
        print(f"Round {next(rounds)} of the search: ", end="", file=sys.stderr)
        return study_progress()

    answer = design(brief, args.out, resources, args.update, round_progress)
    from sumo_busberth.evaluation.presentation.design.report import write_design_report

    write_design_report(answer, args.lines.name, args.out)
    print_table(
        wording.HEADER, [wording.cells(answer, option) for option in wording.listed(answer)], left=(0, 2)
    )
    print()
    print_incidents(answer.rows)
    print(origin(answer.store))
    print(f"Wrote report.html, design.csv, design.svg and runs.csv in {args.out}")
    raise_for_failures(answer.failures)
    print()
    print_table(*wording.smallest_stops(answer), left=range(len(brief.policies) + 1))
    print("", *wording.caveats(answer), wording.conclusion(answer), sep="\n")
    return 0
