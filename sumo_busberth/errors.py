"""Failures that reach the user as one message instead of a traceback."""


class BusBerthError(Exception):
    """A failure whose message names the cause. The command line exits with status 1."""


class InputError(BusBerthError):
    """Bad input; the message names file, place and cause. The command line exits with status 2."""
