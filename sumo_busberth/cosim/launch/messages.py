"""Shortens what SUMO has printed, so that a much repeated warning does not hide a rare one."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

KINDS_SHOWN = 5
PARTICULARS = re.compile(r"'[^']*'|\d[\d.:]*")
"""The ids and numbers in which warnings of one kind differ."""


def in_brief(lines: Sequence[str], log: Path) -> Iterator[str]:
    """All lines but the warnings, and the first warning of each of the first few kinds. `log` holds all."""
    kinds: set[str] = set()
    hidden = 0
    for line in lines:
        if line.startswith("Warning"):
            kind = PARTICULARS.sub("", line)
            if kind in kinds or len(kinds) == KINDS_SHOWN:
                hidden += 1
                continue
            kinds.add(kind)
        yield line
    if hidden:
        yield f"{hidden:,} more warning{'s are' if hidden > 1 else ' is'} in {log}"
