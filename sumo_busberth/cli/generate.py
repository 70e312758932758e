"""`generate`: a scenario from the paper's parameters."""

import argparse
import os
import shlex
import subprocess
from dataclasses import fields
from pathlib import Path

from sumo_busberth.errors import InputError
from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import ScenarioParams


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="folder for the files")
    for parameter in fields(ScenarioParams):
        option, default = "--" + parameter.name.replace("_", "-"), parameter.default
        meaning = f"{parameter.metadata['help']} (default: {default})"
        if isinstance(default, bool):
            parser.add_argument(option, action=argparse.BooleanOptionalAction, default=default, help=meaning)
        else:
            parser.add_argument(option, type=type(default), default=default, metavar="N", help=meaning)


def execute(args: argparse.Namespace) -> int:
    try:
        params = ScenarioParams(**{field.name: getattr(args, field.name) for field in fields(ScenarioParams)})
    except ValueError as error:
        raise InputError(str(error)) from None
    if args.out.exists() and not args.out.is_dir():
        raise InputError(f"{args.out} is a file, not a folder")
    try:
        config = generate(params, args.out)
    except (NotADirectoryError, PermissionError) as error:
        raise InputError(f"cannot write to the folder {args.out}: {error.strerror}") from None
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    print(f"Wrote {config}. Try: {join(['sumo-busberth', 'compare', '-c', str(config), '--stop', STOP])}")
    return 0
