"""The options that several commands share."""

import argparse
from pathlib import Path
from typing import Any, get_args

from sumo_busberth.api.folders import NumberedFolder
from sumo_busberth.control.settings import BuiltInPolicy, Conditions

POLICIES = f"{', '.join(get_args(BuiltInPolicy))}, or your own file.py:name; none is plain SUMO"


def add_scenario_arguments(parser: argparse.ArgumentParser) -> None:
    """Options that name the scenario."""
    group = parser.add_argument_group(
        "scenario", "Without these, the bundled scenario runs. Whatever follows -- reaches SUMO unchanged."
    )
    group.add_argument(
        "-c",
        "--sumocfg",
        type=Path,
        metavar="X.sumocfg",
        help="SUMO configuration, or a benchmark scenario such as fleet",
    )
    group.add_argument("-n", "--net", metavar="NET", help="network, in place of -c")
    group.add_argument("-r", "--routes", metavar="ROUTES", help="route files, separated by commas")
    group.add_argument("-a", "--additional", metavar="ADD", help="additional files, separated by commas")


def add_control_arguments(parser: argparse.ArgumentParser) -> None:
    """Options for what is controlled, how, and what is reported."""
    parser.add_argument("--stop", action="append", metavar="ID", help="a busStop; repeatable (default: all)")
    parser.add_argument("--solver", choices=("milp", "dp"), help="default: milp")
    add_conditions_argument(parser)
    parser.add_argument(
        "--signal",
        action="append",
        metavar="ID",
        help="a traffic light for --priority; repeatable (default: all)",
    )
    parser.add_argument("--config", type=Path, metavar="F.toml", help="settings; options override them")
    parser.add_argument(
        "--keep-demand",
        action="store_true",
        help="in a generated or imported scenario, let a seed keep the buses and passengers of its files",
    )
    parser.add_argument("--no-report", action="store_true", help="write no HTML report")
    add_figures_argument(parser)


def add_conditions_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--conditions",
        type=str.lower,
        choices=get_args(Conditions),
        help="ideal, or street: what an operator knows, no advice below 5 m/s, holds only at stops "
        "(default: ideal, but street when compare runs an imported scenario)",
    )


def add_figures_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--all-figures", action="store_true", help="print every figure, not only the leading")


def _add_workers_argument(parser: argparse._ActionsContainer) -> None:
    parser.add_argument("--workers", type=int, metavar="N", help="runs at a time (default: one per core)")


def add_comparison_arguments(parser: argparse.ArgumentParser) -> None:
    """The options that `compare` and `benchmark` share."""
    _add_workers_argument(parser)
    limit = "the seconds that one run may take (default: any, unless it makes no step for two minutes)"
    parser.add_argument("--timeout", type=float, metavar="S", help=limit)
    folder = "a new or empty folder, or that of the same comparison, to resume it (default: in results/)"
    parser.add_argument("--out", type=Path, default=NumberedFolder(), metavar="DIR", help=folder)


def add_study_arguments(parser: argparse.ArgumentParser) -> None:
    """The options that `advise`, `batch`, `design` and `reproduce` share."""
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="a new folder, or an earlier one to resume"
    )
    where = parser.add_mutually_exclusive_group()
    _add_workers_argument(where)
    where.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler, such as tcp://host:8786")
    parser.add_argument(
        "--update",
        action="store_true",
        help="go on in DIR after a change to the study or its files, and keep the runs that still apply; "
        "after a change to the software, every run is repeated",
    )


def study_arguments(args: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(args, name) for name in ("out", "workers", "scheduler", "update")}


def split_words(words: list[str] | None) -> list[str] | None:
    """Values may be separated by spaces or by commas."""
    return words and [part for word in words for part in word.split(",")]


def scenario_files(args: argparse.Namespace) -> dict[str, object]:
    lists = {kind: getattr(args, kind) for kind in ("net", "routes", "additional")}
    files = {
        kind: [part.strip() for part in text.split(",")] for kind, text in lists.items() if text is not None
    }
    return {"sumocfg": args.sumocfg, **files}


def run_arguments(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments that the functions `run` and `compare` share."""
    same = ("conditions", "solver", "config", "keep_demand", "sumo_options", "out")
    return {name: getattr(args, name) for name in same} | {
        "scenario": scenario_files(args),
        "stops": args.stop,
        "signals": args.signal,
        "report": not args.no_report,
    }
