"""study.json, the record of what a study folder was asked and which software answered."""

import itertools
import json
from pathlib import Path
from typing import Any

from sumo_busberth.errors import InputError

FORMAT_VERSION = 1
"""Rises when a stored key is renamed, removed or changes its meaning."""
MANIFEST = "study.json"
CHANGES_NAMED = 8
_OUTPUTS = (
    "runs.csv",
    "differences.csv",
    "report.html",
    "claims.csv",
    "table[34].csv",
    "figure[0-9]*.*",
    "design.*",
)


def read_question(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    try:
        stored = json.loads(path.read_bytes())
        version, question = stored["format_version"], dict(stored["study"])
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is not the record of a study; choose another folder") from None
    if version != FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this sumo-busberth writes version "
            f"{FORMAT_VERSION}; choose another folder"
        )
    return question


def named(changed: dict[str, Any]) -> str:
    """`changed` has the stored value of each key that differs."""
    return ", ".join(
        f"{name} (was {old})" if isinstance(old, int | float) else name
        for name, old in list(changed.items())[:CHANGES_NAMED]
    )


def refusal(folder: Path, changed: dict[str, Any]) -> InputError:
    return InputError(
        f"{folder} holds results from before these changed: {named(changed)}. Choose "
        "another folder, or add --update to keep the runs that still apply and rewrite the tables."
    )


def set_aside(folder: Path) -> Path:
    """Moves the tables and the report to the first free earlier-N/, with a copy of their record."""
    names = (folder / f"earlier-{number}" for number in itertools.count(1))
    target = next(path for path in names if not path.exists())
    target.mkdir()
    (target / MANIFEST).write_bytes((folder / MANIFEST).read_bytes())
    for path in [path for pattern in _OUTPUTS for path in folder.glob(pattern)]:
        path.rename(target / path.name)
    return target
