"""`design`: which layout, how many berths and which control a stop needs."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import get_args

from sumo_busberth.api.designing import SEEDS, STREET, StopDesign, design
from sumo_busberth.cli.display import print_incidents, print_notes, print_view, shown
from sumo_busberth.cli.generate import add_parameter, meaning
from sumo_busberth.cli.options import add_study_arguments, study_arguments
from sumo_busberth.report.design import every_option, reasons, smallest_stops
from sumo_busberth.report.wording import origin
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scheduling.problem import Layout


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    columns = "in place of -c: line,buses_per_hour,dwell_mean and optionally dwell_spread,passengers"
    add("lines", type=Path, nargs="?", metavar="LINES.csv", help=columns)
    add("-c", "--sumocfg", type=Path, metavar="X.sumocfg", help="a scenario that import or generate wrote")
    add("--stop", metavar="ID", help="its stop, by id or name (default: the one that was cut out)")
    add_study_arguments(parser)
    add("--max-delay", type=float, metavar="S", help="the limit on mean delay (without any limit: 30 s)")
    full = "the limit on the share of buses that find the stop full, such as 0.15"
    add("--max-failure-rate", type=float, metavar="SHARE", help=full)
    add("--quick", action="store_true", help="a first look, from fewer runs")
    add("--seeds", type=int, metavar="N", help=f"the runs that confirm a winner (default: {SEEDS})")
    add("--layouts", nargs="+", type=str.lower, choices=get_args(Layout), help="default: all")
    add("--berths", nargs="+", type=int, metavar="N", help="run all of these (default: as many as it takes)")
    add("--policy", metavar="P", help="the control, such as your own module:function (default: punctual)")
    add("--config", type=Path, metavar="F.toml", help="settings of the controller")
    street = parser.add_argument_group("the street, for a table of lines")
    for parameter in fields(ScenarioParams):
        if parameter.name in STREET:
            add_parameter(street, parameter, meaning(parameter))


def _show(found: StopDesign) -> None:
    """The answer comes first, and again last, where a terminal leaves it in sight."""
    if answer := found.answer:
        if found.conclusion:
            print_view([found.conclusion, *reasons(answer), smallest_stops(answer)])
        print_view([every_option(answer)])
        print_incidents(answer.rows)
        print(origin(answer.store))
    print_notes(found.notes)
    print(f"Results in {found.folder}; open {found.folder / 'report.html'}")
    print(found.conclusion)


def execute(args: argparse.Namespace) -> int:
    names = (
        "stop",
        "max_delay",
        "max_failure_rate",
        "quick",
        "seeds",
        "layouts",
        "berths",
        "policy",
        "config",
    )
    given = {name: getattr(args, name) for name in (*names, *STREET)} | study_arguments(args)
    return shown(lambda: design(args.lines, scenario=args.sumocfg, **given), _show)
