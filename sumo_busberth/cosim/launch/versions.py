"""Which versions of SUMO the controller works with."""

import re

from sumo_busberth.errors import InputError

OLDEST = (1, 20)


def release(text: str) -> tuple[int, ...] | None:
    """The numbers in `SUMO 1.22.0`, or in a nightly build's `v1_22_0+0123-abc`. None if there are none."""
    found = re.search(r"(\d+)[._](\d+)[._](\d+)", text)
    return tuple(map(int, found.groups())) if found else None


def require_recent(text: str) -> None:
    """Raises InputError if the text names a SUMO that is too old."""
    if (found := release(text)) and found < OLDEST:
        have, needed = (".".join(map(str, numbers)) for numbers in (found, OLDEST))
        raise InputError(f"this is SUMO {have}, but sumo-busberth needs SUMO {needed} or later")
