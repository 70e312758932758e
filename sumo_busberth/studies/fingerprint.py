"""Tells whether a stored run still answers the question asked.

A run and a study are each described by JSON data. A later release adds keys, each with a default under
which a run is what it was before. A description without such a key therefore equals one that has it at its
default.
"""

import hashlib
import json
from dataclasses import MISSING, Field, asdict, fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any

from sumo_busberth.cosim.launch.install import users_binary, version_of

Tree = dict[str, Any]
LATER_KEYS = ("further_files", "policy_imports", "redrawn")
"""What the first two releases did not record. It says nothing about a folder that lacks it."""
_RESULT_PACKAGES = ("scheduling", "service", "predict", "control", "cosim", "results", "scenarios")
_RESULT_MODULES = ("seeds", "sumo_job", "changed", "paper/idealised")
"""The packages, and the modules of this one, on which the figures of a run depend."""


def digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:16]


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def _software(sumo: Path | None) -> dict[str, str]:
    from importlib.metadata import version

    package = Path(__file__).parents[1]
    paths = [path for name in _RESULT_PACKAGES for path in package.glob(f"{name}/**/*.py")]
    paths += [package / f"studies/{name}.py" for name in _RESULT_MODULES]
    source = {path.relative_to(package).as_posix(): path.read_text(encoding="utf-8") for path in paths}
    built = f"{version_of(sumo)} (own binary {file_digest(sumo)[:12]})" if sumo else version("eclipse-sumo")
    return {"sumo-busberth source": digest(source), "SUMO": built, "mip": version("mip")}


def software() -> dict[str, str]:
    """What computes a run. The digests tell apart two edits, or two builds, of one version."""
    return _software(users_binary())


def _default(field: Field[Any]) -> Any:
    if field.default_factory is not MISSING:
        return field.default_factory()
    return None if field.default is MISSING else field.default


def as_json(data: object) -> Any:
    """What JSON makes of the data: tuples become lists, and dataclasses dictionaries."""

    def plain(value: Any) -> object:
        return asdict(value) if is_dataclass(value) and not isinstance(value, type) else str(value)

    return json.loads(json.dumps(data, default=plain))


def defaults_of(value: Any) -> Tree:
    """A tree in the shape of `asdict(value)` that holds each field's default."""
    if isinstance(value, dict):
        return {key: defaults_of(inner) for key, inner in value.items()}
    if not is_dataclass(value):
        return {}
    return {
        field.name: defaults_of(getattr(value, field.name)) or as_json(_default(field))
        for field in fields(value)
    }


def without_defaults(description: Tree, defaults: Tree) -> Tree:
    """The description less its default values, and less the tables that this leaves empty."""
    kept = {}
    for key, value in description.items():
        default = defaults.get(key)
        if isinstance(value, dict):
            if inner := without_defaults(value, default if isinstance(default, dict) else {}):
                kept[key] = inner
        elif value != default:
            kept[key] = value
    return kept


def changes(old: Any, new: Any, default: Any, path: str = "") -> dict[str, Any]:
    """The dotted path of each value that differs, with the old value. A missing key has its default."""
    if not isinstance(old, dict) and not isinstance(new, dict):
        return {} if old == new else {path[1:]: old}
    old, new, default = (tree if isinstance(tree, dict) else {} for tree in (old, new, default))
    found: dict[str, Any] = {}
    for key in new | old:
        usual = default.get(key)
        found |= changes(old.get(key, usual), new.get(key, usual), usual, f"{path}.{key}")
    return found


def without_later_keys(tree: Any) -> Any:
    if not isinstance(tree, dict):
        return tree
    return {key: without_later_keys(inner) for key, inner in tree.items() if key not in LATER_KEYS}
