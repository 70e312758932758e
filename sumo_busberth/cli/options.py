"""The options that `run`, `compare` and `stops` share."""

import argparse
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import cast, get_args

from sumo_busberth.control.policies.own import OwnPolicy, PolicyError
from sumo_busberth.control.settings import Conditions, PriorityMode, RunPolicy, policy_named
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.config import load_settings

MAX_WORKERS = 1024


def policy_name(word: str) -> RunPolicy:
    """An argparse type for policies."""
    try:
        return policy_named(word)
    except PolicyError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def try_code(policies: Iterable[RunPolicy]) -> None:
    """Raises InputError now, before a long series of runs, for a user's policy that does not load."""
    try:
        for policy in policies:
            if isinstance(policy, OwnPolicy):
                policy.loaded()
    except PolicyError as error:
        raise InputError(str(error)) from None


def priority_name(word: str) -> PriorityMode:
    """An argparse type for the kinds of signal priority."""
    if word.lower() not in get_args(PriorityMode):
        known = ", ".join(get_args(PriorityMode))
        raise argparse.ArgumentTypeError(f"unknown priority {word!r}; choose from {known}")
    return cast(PriorityMode, word.lower())


def check_signals(args: argparse.Namespace, priorities: Iterable[PriorityMode]) -> None:
    if args.signal and set(priorities) == {"none"}:
        raise InputError("--signal chooses where priority is given; add --priority basic or planned")


def seed_number(word: str) -> int:
    """An argparse type for the seeds that SUMO takes."""
    if not word.isdecimal() or int(word) >= 2**31:
        raise argparse.ArgumentTypeError(f"a seed is a whole number from 0 to {2**31 - 1}, not {word!r}")
    return int(word)


def add_scenario_arguments(parser: argparse.ArgumentParser) -> None:
    """Options that name the scenario."""
    group = parser.add_argument_group(
        "scenario", "Without these, the bundled scenario runs. Whatever follows -- reaches SUMO unchanged."
    )
    group.add_argument("-c", "--sumocfg", type=Path, metavar="X.sumocfg", help="SUMO configuration")
    group.add_argument("-n", "--net", metavar="NET", help="network, in place of -c")
    group.add_argument("-r", "--routes", metavar="ROUTES", help="route files, separated by commas")
    group.add_argument("-a", "--additional", metavar="ADD", help="additional files, separated by commas")


def add_control_arguments(parser: argparse.ArgumentParser) -> None:
    """Options for what is controlled, how, and where the results go."""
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
        "--out", type=Path, metavar="DIR", help="a new or empty folder (default: in results/)"
    )
    parser.add_argument("--no-report", action="store_true", help="write no HTML report")
    add_figures_argument(parser)


def add_conditions_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--conditions",
        type=str.lower,
        choices=get_args(Conditions),
        help="ideal (default), or street: what an operator knows, no advice below 5 m/s, holds only at stops",
    )


def add_figures_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--all-figures", action="store_true", help="print every figure, not only the leading")


def worker_count(count: int | None) -> int | None:
    """The value of --workers, which is also spelt --jobs."""
    if count is not None and not 1 <= count <= MAX_WORKERS:
        raise InputError(f"--workers or --jobs must be between 1 and {MAX_WORKERS}, not {count}")
    return count


def _for_sumo(path: Path) -> str:
    """Absolute, unless SUMO would then split the folder's name at a comma or decode it."""
    whole = str(path.absolute())
    return str(path) if re.search(r",|%[0-9A-Fa-f]{2}|\$\{", whole) else whole


def _scenario(args: argparse.Namespace) -> list[str]:
    words = []
    for flag, value in (("-c", args.sumocfg), ("-n", args.net), ("-r", args.routes), ("-a", args.additional)):
        if value is None:
            continue
        paths = [value] if flag == "-c" else [Path(part.strip()) for part in value.split(",")]
        for path in paths:
            if not path.is_file():
                raise InputError(f"{path}: no such file (given with {flag})")
        words += [flag, ",".join(_for_sumo(path) for path in paths)]
    if words and args.sumocfg is None and args.net is None:
        raise InputError("-r and -a need a network: add -n NET, or -c X.sumocfg")
    return words


def spec_from(args: argparse.Namespace) -> RunSpec:
    """The run that the options describe, under the config file's policy and the scenario's seed."""
    scenario, stops = _scenario(args), tuple(dict.fromkeys(getattr(args, "stop", None) or ()))
    if not scenario:
        from sumo_busberth.scenarios import bundled

        scenario = ["-c", str(bundled.config())]
        if hasattr(args, "stop"):
            stops = stops or (bundled.STOP,)
    control = {name: value for name in ("solver", "conditions") if (value := getattr(args, name, None))}
    settings = load_settings(getattr(args, "config", None), {"control": control})
    if getattr(args, "signal", None):
        settings = replace(
            settings, signals=replace(settings.signals, only=tuple(dict.fromkeys(args.signal)))
        )
    return RunSpec((*scenario, *args.sumo_options), stops, settings)
