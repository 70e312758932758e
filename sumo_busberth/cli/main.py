"""The command line: picks the command, and turns failures into one message and an exit status."""

import argparse
import atexit
import gc
import importlib
import io
import keyword
import os
import sys
from collections.abc import Sequence
from typing import Any

from sumo_busberth.errors import ArgumentError, BusBerthError, InputError, option
from sumo_busberth.studies.progress import tell
from sumo_busberth.version import __version__

# Each is a module of this package with `add_arguments(parser)` and `execute(args) -> int`.
# Only the chosen one is imported, which keeps start-up short.
COMMANDS = {
    "run": "one SUMO run under one policy",
    "compare": "the same scenario and seeds under several policies, side by side",
    "solve": "one static problem from a CSV file, without SUMO",
    "stops": "the stops of a feed, of records or of a scenario at which buses block each other most",
    "generate": "one stop from the paper's parameters, or a corridor from tables",
    "import": "a scenario from an agency's GTFS timetable, or from its records",
    "advise": "the changes and the control that help a line most, with their cost and how sure they are",
    "change": "a scenario with another timetable, fleet, stops, boarding time or street",
    "batch": "a grid of headless runs from a study file",
    "benchmark": "the scores of any policy and of our baselines, on five fixed scenarios",
    "design": "which layout, how many berths and which control a stop needs",
    "reproduce": "the paper's tables and figures",
}
PASS_ON_TO_SUMO = ("run", "compare", "stops")
WITHOUT_SUMO = ("solve",)
CLOSED_PIPE = 141
"""The status that a shell gives any program whose output has been closed."""
OPTION_OF = {"signals": "--signal", "stops": "--stop", "scenario": "the scenario"}
"""The options that are not simply named after the argument of the Python function."""


class _StoreOnce(argparse.Action):
    """A repeated option is refused, so that no value is silently lost. One that takes a list adds to it."""

    def __call__(
        self, parser: argparse.ArgumentParser, args: argparse.Namespace, value: Any, flag: str | None = None
    ) -> None:
        given = vars(args).setdefault("options_given", {})
        if self.nargs == "+":
            value = given.get(self.dest, []) + value
        elif self.dest in given and given[self.dest] != value:
            parser.error(f"{flag} takes one value, but is given twice: {given[self.dest]} and {value}")
        given[self.dest] = value
        setattr(args, self.dest, value)


def _parse(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="sumo-busberth",
        description="Schedules buses and assigns berths at curbside stops in SUMO. "
        "Without a command it is compare, or run with --gui, on the bundled scenario or that of -c.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.")
        if name == words[0]:
            module = importlib.import_module(f"sumo_busberth.cli.{name}" + "_" * keyword.iskeyword(name))
            command.register("action", None, _StoreOnce)
            module.add_arguments(command)
            if name not in WITHOUT_SUMO:
                command.add_argument(
                    "--sumo-binary", metavar="PATH", help="your own sumo program (default: the packaged one)"
                )
            command.set_defaults(execute=module.execute)
    split = words.index("--") if words[0] in PASS_ON_TO_SUMO and "--" in words else len(words)
    args, unknown = parser.parse_known_args(words[:split])
    if unknown:
        hint = "; name the scenario with -c, and put SUMO's own options after --"
        parser.error(f"unrecognized arguments: {' '.join(unknown)}" + hint * (words[0] in PASS_ON_TO_SUMO))
    args.sumo_options = words[split + 1 :]
    return args


def _trim_overheads() -> None:
    """Starting NumPy's threads and collecting garbage that is not there would show in a short run."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)


def _execute(words: list[str]) -> int:
    has_command = words and (not words[0].startswith("-") or words[0] in ("-h", "--help", "--version"))
    args = _parse(words if has_command else ["run" if "--gui" in words else "compare", *words])
    if args.command in WITHOUT_SUMO:
        return int(args.execute(args))
    from sumo_busberth.cosim.launch import install

    with install.using_binary(args.sumo_binary):
        return int(args.execute(args))


def main(argv: Sequence[str] | None = None) -> int:
    """Runs one command and returns its exit status: 0 done, 2 bad input, 1 any other failure."""
    _trim_overheads()
    if isinstance(sys.stdout, io.TextIOWrapper):  # A console may lack a character of an id.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return _execute(list(sys.argv[1:] if argv is None else argv))
    except BrokenPipeError:  # A reader such as `head` has seen enough.
        return CLOSED_PIPE
    except ArgumentError as error:
        tell(f"error: {OPTION_OF.get(error.argument) or option(error.argument)} {error.cause}")
        return 2
    except (BusBerthError, OSError) as error:
        tell(f"error: {error}")
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt as interruption:
        tell(str(interruption) or "interrupted")
        return 1
    finally:
        for stream in (sys.stdout, sys.stderr):
            try:
                stream.flush()
            except BrokenPipeError:  # Python would try again when it exits, and complain.
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
