"""Writes the paper's stop, or a corridor from its tables: what the command `generate` does."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from sumo_busberth.errors import InputError
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.suggest import count, nearest
from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.parameters import CorridorParams, ScenarioParams
from sumo_busberth.scenarios.plan import Arrival
from sumo_busberth.scenarios.sources.paper import plan_of_stop
from sumo_busberth.scenarios.sources.tables import wording
from sumo_busberth.scenarios.sources.tables.plan import CorridorSpec, plan_of_corridor
from sumo_busberth.scenarios.sources.tables.reading import read_tables
from sumo_busberth.scenarios.writer import Written, write_scenario

NAME = "corridor"


def _write(
    source: ScenarioParams | CorridorSpec, folder: Path, trips: Sequence[Arrival] = (), routes: str = ""
) -> Written:
    if isinstance(source, ScenarioParams):
        return write_scenario(plan_of_stop(source, trips), folder, source.seed, NAME, routes)
    return write_scenario(plan_of_corridor(source), folder, source.params.seed, NAME, routes)


def generate(
    source: ScenarioParams | CorridorSpec,
    folder: Path,
    *,
    trips: Sequence[Arrival] = (),
    routes_folder: Path | None = None,
) -> Path:
    """Writes the paper's stop or a corridor, and returns its .sumocfg.

    `trips` replaces the paper's demand, and no other seed can then be drawn.
    """
    routes = os.path.relpath((routes_folder or folder) / f"{NAME}.rou.xml", folder)
    return _write(source, folder, trips, Path(routes).as_posix()).config


Params = TypeVar("Params", ScenarioParams, CorridorParams)


@dataclass(frozen=True)
class Generated:
    config: Path
    """The .sumocfg."""
    summary: tuple[str, ...]
    """Sentences on what was built."""
    notes: tuple[str, ...]
    """Sentences on what had to be assumed or left out, and on what had no effect."""
    stops: tuple[str, ...] = ()
    """The stops to control, where that is not all of them."""


def option(name: str) -> str:
    return "--" + name.replace("_", "-")


def _params(kind: type[Params], given: dict[str, Any], otherwise: str) -> Params:
    known = ScenarioParams.__dataclass_fields__ | CorridorParams.__dataclass_fields__
    for name in given:
        if name not in known:
            raise InputError(f"there is no parameter {name!r}.{nearest(name, known)}")
        if name not in kind.__dataclass_fields__:
            raise InputError(f"{option(name)} {otherwise}")
    return arguments.record(kind, given)


def _one_stop(out: Path, params: ScenarioParams) -> Generated:
    written = _write(params, out)
    buses = written.buses
    built = (
        f"One stop with {count(params.berths, 'berth')}, and {count(buses, 'bus')} in "
        f"{params.duration / 60:,.0f} min ({buses * 3600 / params.duration:.0f} an hour)."
    )
    return Generated(written.config, (built,), (), (STOP,))


def generate_scenario(
    out: Path, stops: Path | None = None, lines: Path | None = None, demand: Path | None = None, **given: Any
) -> Generated:
    """Writes a corridor from the three tables, or without any the paper's stop. Raises InputError.

    `given` holds fields of CorridorParams or of ScenarioParams.
    """
    tables = {"stops": stops, "lines": lines, "demand": demand}
    if not any(tables.values()):
        otherwise = "is for a corridor, which needs --stops, --lines and --demand"
        return _one_stop(out, _params(ScenarioParams, given, otherwise))
    if not (stops and lines and demand):
        missing = [option(name) for name, path in tables.items() if not path]
        raise InputError(f"a corridor also needs {' and '.join(missing)}")
    params = _params(
        CorridorParams, given, "is for the one-stop scenario; a corridor takes it from its tables"
    )
    corridor = CorridorSpec(read_tables(stops, lines, demand), params)
    written, service = _write(corridor, out), corridor.service()
    riders = f", and {count(written.riders, 'rider')} from upstream" * bool(written.riders)
    drawn = f"{count(written.buses, 'bus')} on {count(written.trips, 'trip')}"
    drawn = f"Drawn: {drawn}, {count(written.passengers, 'passenger')} at the stops{riders}."
    notes = (*wording.assumptions(service, params), *wording.notes(corridor.tables, service, params, given))
    summary = (*wording.summary(corridor.tables, service, params), drawn)
    return Generated(written.config, summary, notes + written.notes)
