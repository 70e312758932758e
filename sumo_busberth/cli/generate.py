"""`generate`: the paper's stop from its parameters, or a corridor from tables."""

import argparse
import os
import shlex
import subprocess
from dataclasses import Field, fields
from pathlib import Path
from typing import Any, TypeVar

from sumo_busberth.errors import InputError
from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.corridor.generate import Corridor, generate_corridor
from sumo_busberth.scenarios.corridor.parameters import CorridorParams
from sumo_busberth.scenarios.corridor.tables import read_tables
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import ScenarioParams

Params = TypeVar("Params", ScenarioParams, CorridorParams)

TABLES = {
    "stops": "stop,spacing,berths and optionally order,layout,signal,offset",
    "lines": "line,headway and optionally headway_spread,first_stop,last_stop,through",
    "demand": "line,stop,boarding,alighting, in persons an hour",
}
_ONE_STOP = {own.name: own for own in fields(ScenarioParams)}
_CORRIDOR = {own.name: own for own in fields(CorridorParams)}


def _option(name: str) -> str:
    return "--" + name.replace("_", "-")


def meaning(own: Field[Any]) -> str:
    return f"{own.metadata['help']} (default: {own.default})"


def add_parameter(group: argparse._ActionsContainer, own: Field[Any], text: str) -> None:
    """An option for a scenario's parameter, whose value is None unless it is given."""
    if isinstance(own.default, bool):
        group.add_argument(_option(own.name), action=argparse.BooleanOptionalAction, help=text)
    elif "choices" in own.metadata:
        group.add_argument(_option(own.name), type=str.lower, choices=own.metadata["choices"], help=text)
    else:
        group.add_argument(_option(own.name), type=type(own.default), metavar="N", help=text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="folder for the files")
    one_stop = parser.add_argument_group("one stop")
    corridor = parser.add_argument_group("a corridor", "It needs all three tables.")
    for table, columns in TABLES.items():
        corridor.add_argument(_option(table), type=Path, metavar="CSV", help=columns)
    for name, own in (_CORRIDOR | _ONE_STOP).items():
        group = corridor if name not in _ONE_STOP else parser if name in _CORRIDOR else one_stop
        text = meaning(own)
        if name in _CORRIDOR and meaning(_CORRIDOR[name]) != text:
            text += f". In a corridor: {meaning(_CORRIDOR[name])}"
        add_parameter(group, own, text)


def _params(kind: type[Params], args: argparse.Namespace, otherwise: str) -> Params:
    given = {name: value for name in _ONE_STOP | _CORRIDOR if (value := getattr(args, name)) is not None}
    if foreign := [name for name in given if name not in kind.__dataclass_fields__]:
        raise InputError(f"{_option(foreign[0])} {otherwise}")
    try:
        return kind(**given)
    except ValueError as error:
        raise InputError(str(error)) from None


def _write(args: argparse.Namespace) -> list[str]:
    """Returns the words that name the scenario in another command."""
    missing = [_option(table) for table in TABLES if getattr(args, table) is None]
    if len(missing) == len(TABLES):
        stop = _params(ScenarioParams, args, "is for a corridor, which needs --stops, --lines and --demand")
        return [str(generate(stop, args.out)), "--stop", STOP]
    if missing:
        raise InputError(f"a corridor also needs {' and '.join(missing)}")
    params = _params(
        CorridorParams, args, "is for the one-stop scenario; a corridor takes it from its tables"
    )
    corridor = Corridor(read_tables(args.stops, args.lines, args.demand), params)
    return [str(generate_corridor(corridor, args.out)), "--policy", "corridor", "--solver", "dp"]


def execute(args: argparse.Namespace) -> int:
    if args.out.exists() and not args.out.is_dir():
        raise InputError(f"{args.out} is a file, not a folder")
    try:
        words = _write(args)
    except (NotADirectoryError, PermissionError) as error:
        raise InputError(f"cannot write to the folder {args.out}: {error.strerror}") from None
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    print(f"Wrote {words[0]}. Try: {join(['sumo-busberth', 'compare', '-c', *words])}")
    return 0
