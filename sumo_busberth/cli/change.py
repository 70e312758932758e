"""`change`: a scenario with a planner's changes made, for plain SUMO or for any other command."""

import argparse
from pathlib import Path

from sumo_busberth.api.changing import change


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-c", "--sumocfg", type=Path, required=True, metavar="X.sumocfg", help="from import or generate")
    add("--changes", type=Path, required=True, metavar="FILE.toml", help="what to change")
    add("--seed", type=int, metavar="N", help="draws passengers and running times (default: the scenario's)")
    add("--out", type=Path, required=True, metavar="DIR", help="folder for the changed scenario")


def execute(args: argparse.Namespace) -> int:
    built = change(args.sumocfg, args.changes, args.out, seed=args.seed)
    print(*built.summary, sep="\n")
    for note in built.notes:
        print(f"{'Assumed' if note in built.assumptions else 'Please check'}: {note}")
    print(f"Wrote {built.config}.")
    return 0
