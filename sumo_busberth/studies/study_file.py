"""Reads a study file: policies, seeds, a scenario, settings, and a grid that varies them."""

import copy
import itertools
import math
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from sumo_busberth.control.settings import POLICY_ALIASES, RunPolicy, Settings
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.config import Config, announce_code, build_settings, read_tables, with_values
from sumo_busberth.inputs.toml_file import TomlFile, build, fold, leaves
from sumo_busberth.scenarios.parameters import MAX_SEED, CorridorParams, ScenarioParams
from sumo_busberth.studies.tidy import Factors

STUDY_VERSION = 1
MAX_RUNS = 100_000
MAX_TIMEOUT = 604_800
_SET_AT_THE_TOP = {
    ("scenario", "seed"): "seeds",
    ("corridor", "seed"): "seeds",
    ("control", "policy"): "policies",
}


@dataclass(frozen=True)
class SumoTable:
    """The user's own scenario."""

    config: Path | None = None
    """Required, here or in the grid."""
    stops: tuple[str, ...] = ()
    options: tuple[str, ...] = ()
    keep_demand: bool = False
    """Whether the seeds keep the buses and passengers of a scenario that we generated or imported."""


@dataclass(frozen=True)
class CorridorTable(CorridorParams):
    """A corridor's parameters and its three tables, which are required, here or in the grid."""

    stops: Path | None = None
    lines: Path | None = None
    demand: Path | None = None

    @property
    def tables(self) -> dict[str, Path | None]:
        return {"stops": self.stops, "lines": self.lines, "demand": self.demand}

    @property
    def params(self) -> CorridorParams:
        return CorridorParams(**{own.name: getattr(self, own.name) for own in fields(CorridorParams)})


@dataclass(frozen=True)
class Case(Settings):
    """One point of the grid."""

    scenario: ScenarioParams = field(default_factory=ScenarioParams)
    sumo: SumoTable | None = None
    corridor: CorridorTable | None = None

    @property
    def settings(self) -> Settings:
        return Settings(**{table.name: getattr(self, table.name) for table in fields(Settings)})


@dataclass(frozen=True)
class _StudyFile(Case):
    policies: tuple[RunPolicy, ...] = ("none", "punctual")
    seeds: int | tuple[int, ...] = 5
    timeout: float = 3600.0
    keep_files: bool = True
    grid: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.policies or len(set(self.policies)) < len(self.policies):
            raise ValueError("policies must name at least one policy, and none twice")
        if isinstance(self.seeds, int):
            if not 1 <= self.seeds <= MAX_RUNS:
                raise ValueError(f"seeds must be a list, or a count from 1 to {MAX_RUNS:,}")
        elif not self.seeds or len({seed for seed in self.seeds if 0 <= seed <= MAX_SEED}) < len(self.seeds):
            raise ValueError(f"seeds must list different numbers from 0 to {MAX_SEED}")
        if not 0 < self.timeout <= MAX_TIMEOUT:
            raise ValueError(f"timeout must be above 0 and at most {MAX_TIMEOUT} s")


@dataclass(frozen=True)
class Study:
    """Every case is run under every policy and seed."""

    file: TomlFile
    cases: dict[Factors, Case]
    named: dict[str, RunPolicy]
    """The policies by their names in the results."""
    seeds: tuple[int, ...]
    timeout: float
    keep_files: bool
    given: tuple[dict[str, Any], dict[str, Any]]
    """The tables of settings and the grid, as the user wrote them."""

    @property
    def policies(self) -> tuple[RunPolicy, ...]:
        return tuple(self.named.values())


def _assign(tables: dict[str, Any], path: tuple[str, ...], value: object) -> None:
    """Sets a value in raw tables, under the spelling that they already use. Ids keep their own."""
    for depth, name in enumerate(path):
        is_id = len(path) > 2 and depth % 2 == 1
        key = name if is_id else next((key for key in tables if fold(key) == fold(name)), name)
        if depth == len(path) - 1:
            tables[key] = value
        else:
            if not isinstance(tables.get(key), dict):
                tables[key] = {}
            tables = tables[key]


def _factor(case: Case, path: tuple[str, ...], raw: str | float) -> tuple[str, str | float]:
    """The column name and the value as the case holds it."""
    names = []
    found: Any = case
    for name in path:
        names.append(name if isinstance(found, dict) else fold(name))
        found = found[name] if isinstance(found, dict) else getattr(found, names[-1])
    return ".".join(names), found if isinstance(found, str | int | float) else raw


def _axes(file: TomlFile, grid: dict[str, Any]) -> dict[tuple[str, ...], list[Any]]:
    axes = {}
    for path, given in leaves(grid):
        values = given if isinstance(given, list) else [given]
        if not values or not all(isinstance(value, str | int | float) for value in values):
            raise file.error(["grid", *path], "must be a list of numbers, words, or true and false")
        if len(set(values)) < len(values):
            raise file.error(["grid", *path], "lists a value twice")
        axes[path] = values
    return axes


def _check_overlap(file: TomlFile, base: dict[str, Any], grid: dict[str, Any]) -> None:
    tables = set()
    for prefix, data in (([], base), (["grid"], grid)):
        for path, _ in leaves(data):
            tables.add(fold(path[0]))
            if top := _SET_AT_THE_TOP.get((fold(path[0]), fold(path[-1]))):
                raise file.error([*prefix, *path], f"a study sets this with `{top}` at the top of the file")
    if {"scenario", "sumo"} <= tables:
        raise file.error(["sumo"], "a study has either [scenario], which is generated, or [sumo]; not both")
    if "corridor" in tables and (other := tables & {"scenario", "sumo"}):
        raise file.error(["corridor"], f"a study has either [corridor] or [{other.pop()}]; not both")


def read_study(study: Config, conditions: str | None = None, policies: object = None) -> Study:
    """Raises InputError, with file, line and key, before anything runs. The arguments override the file."""
    file = read_tables(study, "study", STUDY_VERSION)
    if not file.data and policies is None:
        raise file.error([], "the study is empty; it needs at least `policies` or `seeds`")
    top = build(_StudyFile, file, aliases=POLICY_ALIASES)
    base = {key: table for key, table in file.data.items() if fold(key) in Case.__dataclass_fields__}
    _check_overlap(file, base, top.grid)
    axes = _axes(file, top.grid)
    if conditions:
        if ("control", "conditions") in (tuple(map(fold, axis)) for axis in axes):
            raise file.error(
                ["grid", "control", "conditions"], "the grid varies it, so leave out --conditions"
            )
        base = with_values(base, arguments.options(conditions=conditions), override=True)
    seeds = tuple(range(1, top.seeds + 1)) if isinstance(top.seeds, int) else top.seeds
    announce_code(file.path, top.policies)
    named = arguments.named_policies(top.policies if policies is None else policies)
    runs = len(named) * len(seeds) * math.prod(len(values) for values in axes.values())
    if runs > MAX_RUNS:
        raise file.error([], f"the study has {runs:,} runs; the limit is {MAX_RUNS:,}")
    cases = {}
    for point in itertools.product(*axes.values()):
        tables = copy.deepcopy(base)
        for axis, value in zip(axes, point, strict=True):
            _assign(tables, axis, value)
        case = build_settings(Case, replace(file, data=tables), ["grid"])
        if case.sumo and case.sumo.config is None:
            raise file.error(["sumo", "config"], "the key is missing")
        for table, given in case.corridor.tables.items() if case.corridor else ():
            if given is None:
                raise file.error(["corridor", table], "the key is missing")
        factors = tuple(_factor(case, axis, value) for axis, value in zip(axes, point, strict=True))
        if len(dict(factors)) < len(factors):
            raise file.error(["grid"], "varies one setting twice, in different spellings")
        cases[factors] = case
    return Study(file, cases, named, seeds, top.timeout, top.keep_files, (base, top.grid))
