"""Finds the settings that a user gave and that none of the runs reads."""

from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from sumo_busberth.control.settings import BASELINE_RULES, ControlSettings, Settings
from sumo_busberth.inputs.suggest import fold, some_of
from sumo_busberth.inputs.toml_file import leaves

_NEVER_PLAN = ("none", "holding", *BASELINE_RULES)
_NEVER_HOLD = ("none", "fcfs", "delay", "punctual", "fixed")


class _Need(NamedTuple):
    keys: tuple[str, ...]
    is_met: Callable[[ControlSettings], bool]
    reason: str


_NEEDS = (
    _Need(
        ("holding.headway_share", "holding.reach"),
        lambda run: run.policy == "holding",
        "no run has the policy holding",
    ),
    _Need(
        ("holding.wait_weight", "holding.bus_price", "holding.latest_start"),
        lambda run: run.policy == "corridor",
        "no run has the policy corridor",
    ),
    _Need(
        ("holding.gain", "holding.slack", "holding.rule_reach"),
        lambda run: run.policy in BASELINE_RULES,
        f"no run has one of the rules {', '.join(BASELINE_RULES)}",
    ),
    _Need(("signals.*",), lambda run: run.priority != "none", "no run has priority at signals"),
    _Need(
        ("lines.*.berth", "stops.*.line_berths.*"),
        lambda run: run.policy == "fixed",
        "no run has the policy fixed",
    ),
    _Need(
        ("control.max_hold", "holding.stops", "holding.compliance"),
        lambda run: run.policy not in _NEVER_HOLD,
        "no run's policy holds buses",
    ),
    _Need(
        ("control.mip_backend",),
        lambda run: run.solver == "milp" and run.policy not in (*_NEVER_PLAN, "fcfs", "fixed"),
        "no run solves the MILP",
    ),
    _Need(
        ("control.solver", "control.min_speed", "control.max_buses", "model.headway", "model.*_time"),
        lambda run: run.policy not in _NEVER_PLAN,
        "no run plans berths",
    ),
    _Need(("service.timetable",), lambda run: run.policy != "none", "plain SUMO keeps its timetable"),
    _Need(
        ("uncertainty.*",),
        lambda run: run.policy != "none" or run.priority != "none",
        "every run is plain SUMO",
    ),
)


def idle_settings(tables: dict[str, Any], runs: Sequence[Settings], stops: Sequence[str] = ()) -> list[str]:
    """A note for each cause. `tables` are the user's, and `stops` the chosen ones, or none for all."""
    idle: dict[str, dict[str, None]] = {}
    splits = [split for run in runs for split in run.split_stops.values() if not set(split).isdisjoint(stops)]
    chosen = {*stops, *(stop for split in splits for stop in split)}
    for keys, _ in leaves(tables):
        name = ".".join(map(fold, keys))
        needs = (need for need in _NEEDS if any(fnmatchcase(name, pattern) for pattern in need.keys))
        reasons = [need.reason for need in needs if not any(need.is_met(run.control) for run in runs)]
        if chosen and fnmatchcase(name, "stops.*.*") and keys[1] not in chosen:
            reasons = [f"stop {keys[1]!r} is not among the chosen stops"]
        for reason in reasons:
            idle.setdefault(reason, {})[".".join(keys)] = None
    return [
        f"The {some_of('setting', list(names))} had no effect, because {reason}."
        for reason, names in idle.items()
    ]
