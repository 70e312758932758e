"""Reads a study file: policies, seeds, a scenario, settings, and a grid that varies them."""

import copy
import itertools
import math
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cache
from pathlib import Path
from typing import Any

from sumo_busberth.control.policies.user_policy import code_digests
from sumo_busberth.control.settings import RunPolicy, Settings
from sumo_busberth.cosim.launch import config as sumo_config
from sumo_busberth.errors import InputError
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.changes import Changes
from sumo_busberth.inputs.config import Config, announce_code, build_settings, read_tables, with_values
from sumo_busberth.inputs.idle_settings import idle_settings
from sumo_busberth.inputs.suggest import fold
from sumo_busberth.inputs.toml_file import TomlFile, build, leaves
from sumo_busberth.ranges import FieldError
from sumo_busberth.scenarios.parameters import MAX_SEED, CorridorParams, ScenarioParams
from sumo_busberth.scenarios.sources.tables import wording
from sumo_busberth.scenarios.sources.tables.plan import CorridorSpec
from sumo_busberth.scenarios.sources.tables.reading import read_tables as read_corridor
from sumo_busberth.studies.changed import AnyScenario, listed_changes
from sumo_busberth.studies.fingerprint import Tree, defaults_of
from sumo_busberth.studies.scenario_files import ScenarioFiles
from sumo_busberth.studies.study import MAX_TIMEOUT, Case, Study, arms, described_changes, with_changes
from sumo_busberth.studies.sumo_job import tables_digest
from sumo_busberth.studies.tidy import Factors
from sumo_busberth.studies.worker import TimeLimits

STUDY_VERSION = 1
MAX_RUNS = 100_000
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

    def files(self) -> ScenarioFiles:
        assert self.config
        if not (config := self.config.resolve()).is_file():
            raise InputError(f"there is no file {config}")
        alone = "-c", str(config)
        words = *alone, *self.options
        if self.options and sumo_config.input_files(alone) != sumo_config.input_files(words):
            raise InputError("name the input files in the .sumocfg, not in `options`")
        return ScenarioFiles.find(words, self.stops, self.keep_demand)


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
        return CorridorParams(**{key.name: getattr(self, key.name) for key in fields(CorridorParams)})


@dataclass(frozen=True)
class GridPoint(Settings):
    """The tables of a study file, with the values of one point of its grid."""

    scenario: ScenarioParams = field(default_factory=ScenarioParams)
    sumo: SumoTable | None = None
    corridor: CorridorTable | None = None

    @property
    def settings(self) -> Settings:
        return Settings(**{table.name: getattr(self, table.name) for table in fields(Settings)})


@dataclass(frozen=True)
class _StudyFile(GridPoint):
    policies: tuple[RunPolicy, ...] = ("none", "punctual")
    changes: tuple[Path | dict[str, Any], ...] = ()
    seeds: int | tuple[int, ...] = 5
    timeout: float = 3600.0
    keep_files: bool = True
    grid: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.policies or len(set(self.policies)) < len(self.policies):
            raise FieldError("policies", "must name at least one policy, and none twice")
        if isinstance(self.seeds, int):
            if not 1 <= self.seeds <= MAX_RUNS:
                raise FieldError("seeds", f"must be a list, or a count from 1 to {MAX_RUNS:,}")
        elif not self.seeds or len({seed for seed in self.seeds if 0 <= seed <= MAX_SEED}) < len(self.seeds):
            raise FieldError("seeds", f"must list different numbers from 0 to {MAX_SEED}")
        if not 0 < self.timeout <= MAX_TIMEOUT:
            raise FieldError("timeout", f"must be above 0 and at most {MAX_TIMEOUT} s")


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


def _factor(case: GridPoint, path: tuple[str, ...], raw: str | float) -> tuple[str, str | float]:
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


def _point(file: TomlFile, base: Tree, values: dict[tuple[str, ...], Any]) -> tuple[Factors, GridPoint]:
    """`values` has one value for each axis of the grid."""
    tables = copy.deepcopy(base)
    for axis, value in values.items():
        _assign(tables, axis, value)
    point = build_settings(GridPoint, replace(file, data=tables), ["grid"])
    if point.sumo and point.sumo.config is None:
        raise file.error(["sumo", "config"], "the key is missing")
    for table, given in point.corridor.tables.items() if point.corridor else ():
        if given is None:
            raise file.error(["corridor", table], "the key is missing")
    factors = tuple(_factor(point, axis, value) for axis, value in values.items())
    if len(dict(factors)) < len(factors):
        raise file.error(["grid"], "varies one setting twice, in different spellings")
    return factors, point


def _scenarios(file: TomlFile, points: dict[Factors, GridPoint]) -> dict[Factors, AnyScenario]:
    """Reads each input file once."""
    files, tables = cache(SumoTable.files), cache(read_corridor)

    def scenario(point: GridPoint) -> AnyScenario:
        try:
            if point.corridor:
                return CorridorSpec(tables(*point.corridor.tables.values()), point.corridor.params)
            return files(point.sumo) if point.sumo else point.scenario
        except InputError as error:
            raise file.error(["corridor" if point.corridor else "sumo"], str(error)) from None

    return {factors: scenario(point) for factors, point in points.items()}


def _corridor_notes(file: TomlFile, given: list[Tree], scenario: AnyScenario) -> list[str]:
    """Notes on the parameters and columns without effect. Raises InputError for a service that cannot run."""
    if not isinstance(scenario, CorridorSpec):
        return []
    paths = (path for tables in given for path, _ in leaves(tables))
    keys = dict.fromkeys(fold(path[-1]) for path in paths if fold(path[0]) == "corridor")
    try:
        return list(wording.notes(scenario.tables, scenario.service(), scenario.params, keys))
    except InputError as error:
        raise file.error(["corridor"], str(error)) from None


def _cases(
    file: TomlFile,
    given: list[Tree],
    points: dict[Factors, GridPoint],
    named: dict[str, RunPolicy],
    changes: list[Changes],
) -> dict[Factors, Case]:
    """`given` holds the tables of settings and the grid, as the user wrote them."""
    cases = {
        factors: Case(scenario, point.settings, with_changes(arms(named, [point.control.priority]), changes))
        for (factors, point), scenario in zip(points.items(), _scenarios(file, points).values(), strict=True)
    }
    runs = [arm.applied_to(case.settings) for case in cases.values() for arm in case.arms]
    chosen = [point.sumo.stops if point.sumo else () for point in points.values()]
    stops = list(itertools.chain(*chosen)) if all(chosen) else []
    idle = [note for tables in given for note in idle_settings(tables, runs, stops)]
    notes = {
        scenario: _corridor_notes(file, given, scenario) for scenario in {c.scenario for c in cases.values()}
    }
    return {factors: replace(case, notes=(*idle, *notes[case.scenario])) for factors, case in cases.items()}


def _described(cases: dict[Factors, Case]) -> Tree:
    """The grid, the scenarios and the settings, whatever the file's comments and layout."""
    factors, first = next(iter(cases.items()))
    columns = zip(*([value for _, value in point] for point in cases), strict=True)
    scenarios = [case.scenario for case in cases.values()]
    tables = dict.fromkeys(scenario.tables for scenario in scenarios if isinstance(scenario, CorridorSpec))
    return {
        "grid": {
            name: list(dict.fromkeys(values)) for (name, _), values in zip(factors, columns, strict=True)
        },
        "scenario": asdict(first.scenario) if isinstance(first.scenario, ScenarioParams) else None,
        "corridor": asdict(first.scenario.params) | {"tables": list(map(tables_digest, tables))}
        if isinstance(first.scenario, CorridorSpec)
        else None,
        "sumo": {files.config: files.describe() for files in scenarios if isinstance(files, ScenarioFiles)},
        **asdict(first.settings),
        **described_changes(first.arms),
    }


def read_study(study: Config, conditions: str | None = None, policies: object = None) -> Study:
    """Raises InputError, with file, line and key, before anything runs. The arguments override the file."""
    file = read_tables(study, "study", STUDY_VERSION)
    if not file.data and policies is None:
        raise file.error([], "the study is empty; it needs at least `policies` or `seeds`")
    top = build(_StudyFile, file)
    base = {key: table for key, table in file.data.items() if fold(key) in GridPoint.__dataclass_fields__}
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
    changes = listed_changes(top.changes)
    if policies is None:
        policies = ["none"] if changes and "policies" not in map(fold, file.data) else top.policies
    named = arguments.named_policies(policies)
    runs = len(named) * (1 + len(changes)) * len(seeds) * math.prod(len(values) for values in axes.values())
    if runs > MAX_RUNS:
        raise file.error([], f"the study has {runs:,} runs; the limit is {MAX_RUNS:,}")
    points = dict(
        _point(file, base, dict(zip(axes, values, strict=True)))
        for values in itertools.product(*axes.values())
    )
    cases = _cases(file, [base, top.grid], points, named, changes)
    question = {"policies": list(named.values()), "seeds": seeds, "keep_files": top.keep_files}
    question |= _described(cases) | code_digests(named.values())
    defaults = defaults_of(next(iter(points.values())))
    return Study(cases, seeds, question, TimeLimits(top.timeout), defaults, top.keep_files, file=file)
