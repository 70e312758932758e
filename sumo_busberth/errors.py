"""Failures that reach the user as one message instead of a traceback."""

from typing import Any


class BusBerthError(Exception):
    """A failure whose message names the cause. The command line exits with status 1."""

    result: Any = None
    """What a run, a comparison or a study had found before it failed, if anything."""


class InputError(BusBerthError):
    """Bad input; the message names file, place and cause. The command line exits with status 2."""


def option(argument: str) -> str:
    """The command line's option for an argument of one of our functions."""
    return "--" + argument.replace("_", "-")


class ArgumentError(InputError):
    """A bad argument of one of our functions. The command line names its option in place of it."""

    def __init__(self, argument: str, cause: str) -> None:
        super().__init__(argument, cause)
        self.argument, self.cause = argument, cause

    def __str__(self) -> str:
        return f"{self.argument} {self.cause}"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, raised again once SUMO has ended and the results so far have been kept."""

    result: Any = None
