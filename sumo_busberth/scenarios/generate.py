"""Writes the paper's stop from its parameters, or a corridor from its tables."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.plan import Arrival
from sumo_busberth.scenarios.sources.paper import plan_of_stop
from sumo_busberth.scenarios.sources.tables.plan import CorridorSpec, plan_of_corridor
from sumo_busberth.scenarios.writer import Written, write_scenario

NAME = "corridor"


def with_seed(source: ScenarioParams | CorridorSpec, seed: int) -> ScenarioParams | CorridorSpec:
    if isinstance(source, ScenarioParams):
        return replace(source, seed=seed)
    return replace(source, params=replace(source.params, seed=seed))


def write_source(
    source: ScenarioParams | CorridorSpec, folder: Path, trips: Sequence[Arrival] = (), routes: str = ""
) -> Written:
    """As `generate`, but it also tells what was drawn."""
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
    return write_source(source, folder, trips, Path(routes).as_posix()).config
