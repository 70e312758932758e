"""Turns the arguments that name a scenario into the description of a run."""

import os
import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from sumo_busberth.api.notebook import paragraphs
from sumo_busberth.cosim.launch.config import CONFIG_FLAGS, without
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.errors import ArgumentError, InputError
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.arguments import PathLike
from sumo_busberth.scenarios import bundled
from sumo_busberth.studies.seeds import about
from sumo_busberth.studies.store import temporary_folder

_FLAGS = {"sumocfg": "-c", "net": "-n", "routes": "-r", "additional": "-a"}


@dataclass(frozen=True)
class Scenario:
    """What `generate` and `import_feed` return. It also serves as the path of its .sumocfg."""

    config: Path
    stops: tuple[str, ...] = ()
    """Those to control and measure unless others are chosen; empty means all."""
    summary: tuple[str, ...] = ()
    """Sentences on what was built."""
    notes: tuple[str, ...] = ()
    """Sentences on what had to be assumed or left out."""
    assumptions: tuple[str, ...] = ()
    """Those notes of an import that tell what its data do not say."""
    report: Path | None = None
    """The page on an import."""
    findings: tuple[str, ...] = ()
    """The three that matter most, on where the time of an imported line goes."""

    @property
    def sentences(self) -> list[str]:
        return [*self.summary, *self.findings, *(f"Note: {note}" for note in self.notes)]

    def __fspath__(self) -> str:
        return str(self.config)

    __str__ = __fspath__

    def __repr__(self) -> str:
        return "\n".join([f"Scenario {self.config}", *self.sentences])

    def _repr_html_(self) -> str:
        return paragraphs(self.sentences)


ScenarioLike = PathLike | Mapping[str, object] | None
"""A .sumocfg or its folder, a scenario of the benchmark by its name, or a dict of `net`, `routes` and
`additional` files. None is the bundled one."""


@cache
def benchmark_scenario(name: str) -> Scenario:
    """A scenario of the benchmark. Its files are written on first use, and last until Python ends."""
    from sumo_busberth.scenarios.benchmark import BENCHMARKS  # It is slow to import, and few runs need it.

    if name not in BENCHMARKS:
        raise InputError(f"{name}: no such file, and not one of the scenarios {', '.join(BENCHMARKS)}")
    chosen = BENCHMARKS[name]
    return Scenario(chosen.write(temporary_folder()), chosen.stops, (chosen.description,))


def _by_name(config: object) -> object:
    """A file or a folder of that name comes before a scenario of the benchmark."""
    is_word = isinstance(config, str | Path) and str(config).isalpha()
    return benchmark_scenario(str(config)) if is_word and not os.path.lexists(str(config)) else config


def _for_sumo(path: Path) -> str:
    """Absolute, unless SUMO would then split the folder's name at a comma or decode it."""
    whole = str(path.absolute())
    return str(path) if re.search(r",|%[0-9A-Fa-f]{2}|\$\{", whole) else whole


def _only_config(folder: Path) -> Path:
    found = sorted(folder.glob("*.sumocfg"))
    if len(found) != 1:
        raise InputError(f"{folder} has {len(found)} .sumocfg files; name the one to run")
    return found[0]


def _sumo_words(files: Mapping[str, object]) -> list[str]:
    words = []
    for kind, given in files.items():
        flag = _FLAGS[arguments.choice("kind of file", kind, _FLAGS)]
        paths = [arguments.path("scenario", one) for one in arguments.several(given)]
        paths = [_only_config(path) if flag == "-c" and path.is_dir() else path for path in paths]
        for path in paths:
            if not os.path.isfile(path):  # noqa: PTH113, since Path.is_file raises for a name that is too long
                raise InputError(f"{path}: no such file (given as the scenario's {kind})")
        words += [flag, ",".join(map(_for_sumo, paths))] * bool(paths)
    if words and not {"-c", "-n"} & set(words):
        raise InputError("routes and additional files need a network: add -n NET, or -c X.sumocfg")
    return words


def _further_words(sumo_options: object) -> list[str]:
    try:
        return shlex.split(sumo_options) if isinstance(sumo_options, str) else arguments.several(sumo_options)
    except ValueError as error:
        raise ArgumentError("sumo_options", f"cannot be split into words: {error}") from None


def scenario_spec(scenario: ScenarioLike, stops: object, sumo_options: object) -> RunSpec:
    """The run of a scenario, with the default settings and the scenario's own seed."""
    if not isinstance(scenario, Mapping | None):
        arguments.path("scenario", scenario)
    files = scenario if isinstance(scenario, Mapping) else {"sumocfg": scenario}
    config = _by_name(files.get("sumocfg"))
    words = _sumo_words({**files, "sumocfg": config})
    usual = config.stops if isinstance(config, Scenario) else ()
    if not words:
        words, usual = ["-c", str(bundled.config())], (bundled.STOP,)
    if not usual and (ours := about(words)):
        usual = ours.around
    further = list(map(str, _further_words(sumo_options)))
    if "-c" in words and (second := without(further, *CONFIG_FLAGS)[1]):
        raise InputError(
            f"two scenarios are named: {without(words, '-c')[1]}, and {second} among SUMO's options"
        )
    return RunSpec((*words, *further), arguments.ids("stops", stops) or usual)
