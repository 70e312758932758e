"""`design`: which layout, how many berths and which policy a stop needs for its lines."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import get_args

from sumo_busberth.api.designing import STREET, StopDesign, design
from sumo_busberth.cli.display import print_incidents, print_notes, print_table, shown
from sumo_busberth.cli.generate import add_parameter, meaning
from sumo_busberth.cli.options import add_study_arguments, study_arguments
from sumo_busberth.report.design import HEADER, cells, listed, smallest_stops
from sumo_busberth.report.wording import origin
from sumo_busberth.scenarios.layouts import Layout
from sumo_busberth.scenarios.parameters import ScenarioParams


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
    for parameter in fields(ScenarioParams):
        if parameter.name in STREET:
            add_parameter(street, parameter, meaning(parameter))


def _show(found: StopDesign) -> None:
    answer = found.answer
    assert answer
    rows = [cells(answer, option) for option in listed(answer)]
    print_table(HEADER, rows, left=(0, 2))
    print()
    print_incidents(answer.rows)
    print(origin(answer.store))
    print(f"Wrote report.html, design.csv, design.svg and runs.csv in {found.folder}")
    if found.conclusion:
        print()
        print_table(*smallest_stops(answer), left=range(len(answer.brief.policies) + 1))
        print()
        print_notes(found.notes)
        print(found.conclusion)


def execute(args: argparse.Namespace) -> int:
    names = ("max_delay", "quick", "layouts", "berths", "policy", "config", *STREET)
    given = {name: getattr(args, name) for name in names} | study_arguments(args)
    return shown(lambda: design(args.lines, **given), _show)
