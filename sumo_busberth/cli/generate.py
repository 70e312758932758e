"""`generate`: the paper's stop from its parameters, or a corridor from tables."""

import argparse
from dataclasses import Field, fields
from pathlib import Path
from typing import Any

from sumo_busberth.api.generating import generate
from sumo_busberth.cli.display import command_line
from sumo_busberth.errors import option
from sumo_busberth.scenarios.parameters import CorridorParams, ScenarioParams
from sumo_busberth.scenarios.sources.tables.reading import COLUMNS, RANGES

_ONE_STOP = {parameter.name: parameter for parameter in fields(ScenarioParams)}
_CORRIDOR = {parameter.name: parameter for parameter in fields(CorridorParams)}


def _titles(columns: tuple[str, ...]) -> str:
    units = {"s": " (s)", "m": " (m)", "an hour": " (per hour)"}
    return ", ".join(name + (units.get(RANGES[name].unit, "") if name in RANGES else "") for name in columns)


def meaning(parameter: Field[Any]) -> str:
    return f"{parameter.metadata['help']} (default: {parameter.default})"


def add_parameter(group: argparse._ActionsContainer, parameter: Field[Any], text: str) -> None:
    """An option for a scenario's parameter, whose value is None unless it is given."""
    if isinstance(parameter.default, bool):
        group.add_argument(option(parameter.name), action=argparse.BooleanOptionalAction, help=text)
    elif "choices" in parameter.metadata:
        group.add_argument(
            option(parameter.name), type=str.lower, choices=parameter.metadata["choices"], help=text
        )
    else:
        group.add_argument(option(parameter.name), type=type(parameter.default), metavar="N", help=text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="folder for the files")
    one_stop = parser.add_argument_group("one stop")
    corridor = parser.add_argument_group(
        "a corridor", "It needs all three tables. A header may state another unit, such as 'headway (min)'."
    )
    for table, (required, optional) in COLUMNS.items():
        columns = f"{_titles(required)}; optionally {_titles(optional)}"
        corridor.add_argument(option(table), type=Path, metavar="CSV", help=columns)
    for name, parameter in (_CORRIDOR | _ONE_STOP).items():
        group = corridor if name not in _ONE_STOP else parser if name in _CORRIDOR else one_stop
        text = meaning(parameter)
        if name in _CORRIDOR and meaning(_CORRIDOR[name]) != text:
            text += f". In a corridor: {meaning(_CORRIDOR[name])}"
        add_parameter(group, parameter, text)


def execute(args: argparse.Namespace) -> int:
    built = generate(args.out, **{name: getattr(args, name) for name in (*COLUMNS, *_ONE_STOP, *_CORRIDOR)})
    print(*built.sentences, sep="\n")
    words = ["--stop", *built.stops] if built.stops else ["--policy", "corridor", "--solver", "dp"]
    suggestion = command_line("compare", "-c", str(built.config), *words)
    print(f"Wrote {built.config}. Try: {suggestion}")
    return 0
