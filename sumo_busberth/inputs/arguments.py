"""Checks the arguments of the Python functions. Each check raises InputError, or returns a plain value."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral
from pathlib import Path
from typing import Any, TypeVar, get_args

from sumo_busberth.control.policies.user_policy import PolicyError, UserPolicy
from sumo_busberth.control.settings import Conditions, PriorityMode, RunPolicy, policy_named
from sumo_busberth.errors import ArgumentError, InputError
from sumo_busberth.inputs.config import SettingTables, read_tables
from sumo_busberth.inputs.suggest import nearest
from sumo_busberth.inputs.toml_file import build
from sumo_busberth.ranges import Range

T = TypeVar("T")
PathLike = str | os.PathLike[str]
Policy = str | Callable[..., Any]
"""The name of one of ours, `file.py:name`, a holding rule, or a function that orders a stop's buses."""
Policies = Policy | Iterable[Policy] | Mapping[str, Policy]
"""One policy, several, or a dictionary that gives each its name in the results."""
_CONTROL_CHOICES = {
    "solver": ("milp", "dp"),
    "conditions": get_args(Conditions),
    "priority": get_args(PriorityMode),
}


def choice(name: str, value: object, known: Iterable[str]) -> Any:
    word, known = str(value).lower(), list(known)
    if word not in known:
        raise InputError(
            f"unknown {name} {value!r:.60}; choose from {', '.join(known)}.{nearest(word, known)}"
        )
    return word


def several(value: object) -> list[Any]:
    """One value, or several, as a list. None is an empty one."""
    if isinstance(value, Iterable) and not isinstance(value, str | bytes) and not callable(value):
        return list(value)
    return [] if value is None else [value]


def ids(name: str, value: object) -> tuple[str, ...]:
    """One id, or several without repeats."""
    if wrong := [item for item in several(value) if not isinstance(item, str | Integral)]:
        raise ArgumentError(name, f"must be an id or a list of ids, not {wrong[0]!r:.60}")
    return tuple(dict.fromkeys(map(str, several(value))))


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    if fault := Range(low, high, whole=True).fault(value):
        raise ArgumentError(name, fault)
    return int(value)


def seconds(name: str, value: Any, low: float, high: float) -> float:
    if fault := Range(low, high, "s").fault(value):
        raise ArgumentError(name, fault)
    return float(value)


def path(name: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike) or "\0" in str(value) or value == "":
        raise ArgumentError(name, f"must be a path, not {value!r:.60}")
    return Path(value).expanduser()


def record(kind: type[T], values: Mapping[str, object]) -> T:
    """A dataclass of parameters, checked as if they stood in a TOML table. None leaves a default."""
    try:
        return build(kind, read_tables(values, "arguments"))
    except InputError as error:
        raise InputError(str(error).removeprefix("arguments: ").replace(": must", " must", 1)) from None


def options(signals: object = (), **control: object) -> SettingTables:
    """The settings that were given as arguments, in the form of a config file's tables."""
    chosen = {
        key: choice(key, word, _CONTROL_CHOICES[key]) for key, word in control.items() if word is not None
    }
    only = list(ids("signals", signals))
    return {"control": chosen} | ({"signals": {"only": only}} if only else {})


def check_signals(signals: object, priorities: Iterable[PriorityMode]) -> None:
    if several(signals) and set(priorities) == {"none"}:
        raise ArgumentError("signals", "chooses where priority is given, so set priority to basic or planned")


def policy(value: object, suffix: str = "") -> RunPolicy:
    if isinstance(value, UserPolicy):
        return value
    if isinstance(value, type):
        raise ArgumentError("policy", f"must be an object and not its class; write {value.__name__}()")
    if callable(value):
        return UserPolicy.of(value, suffix)
    if not isinstance(value, str):
        raise ArgumentError("policy", f"must be a name, a holding rule or a function, not {value!r:.60}")
    try:
        return policy_named(value.strip())
    except PolicyError as error:
        raise InputError(str(error)) from None


def label(chosen: RunPolicy) -> str:
    """A policy's name in the results. An object goes by its own name, unless one of ours has that."""
    if not isinstance(chosen, UserPolicy) or chosen.path:
        return str(chosen)
    name = chosen.rpartition(":")[2]
    try:
        policy_named(name)
    except PolicyError:
        return name
    return f"own {name}"


def named_policies(given: object) -> dict[str, RunPolicy]:
    """Ready for worker processes, by their names in the results. Two objects never share a name."""
    items = given.items() if isinstance(given, Mapping) else [(None, one) for one in several(given)]
    if not items:
        raise ArgumentError("policies", "must name at least one policy")
    named: dict[str, RunPolicy] = {}
    times_named: Counter[str] = Counter()
    for key, value in items:
        chosen = policy(value)
        if callable(value):
            times_named[name := label(chosen)] += 1
            chosen = policy(value, f" {times_named[name]}" * (times_named[name] > 1))
        if key == "none" and chosen != "none":
            raise ArgumentError("policies", "must keep the name 'none' for plain SUMO")
        named[label(chosen) if key is None or chosen == "none" else str(key)] = portable(chosen)
    return named


def portable(chosen: RunPolicy) -> RunPolicy:
    """Raises InputError now, before a long series of runs, for a user's policy that does not load."""
    try:
        if isinstance(chosen, UserPolicy):
            chosen = chosen.portable()
            chosen.loaded()
    except PolicyError as error:
        raise InputError(str(error)) from None
    return chosen


def for_one_run(chosen: RunPolicy, copy: bool = True) -> tuple[RunPolicy, list[str]]:
    """The policy, loaded for a run in this process, and a note if it had to be used without a copy."""
    if not isinstance(chosen, UserPolicy):
        return chosen, []
    try:
        if chosen.path:
            return chosen.loaded(), []
        itself = chosen.as_given()
    except PolicyError as error:
        raise InputError(str(error)) from None
    try:
        return chosen.loaded() if copy else itself, []
    except PolicyError as error:
        return itself, [f"The {error}. It ran as it was given, with any state from earlier runs."]
