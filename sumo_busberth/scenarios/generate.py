"""Writes the paper's single stop as ordinary SUMO files."""

import json
import os
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from sumo_busberth.inputs.scenario_file import ScenarioFile
from sumo_busberth.scenarios.demand import Trip, draw_trips
from sumo_busberth.scenarios.elements import Element
from sumo_busberth.scenarios.files import configuration, write_files
from sumo_busberth.scenarios.network import build_network, build_stops, entry_positions
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.routes import build_routes

NAME = "corridor"


def generate(
    params: ScenarioParams,
    folder: Path,
    *,
    routes_folder: Path | None = None,
    trips: Sequence[Trip] | None = None,
    net: Element | None = None,
) -> Path:
    """Writes the scenario and returns its .sumocfg.

    `trips` replaces the paper's demand, and no other seed can then be drawn. `net` is the network of these
    parameters, if it has been built before.
    """
    routes = Path(os.path.relpath((routes_folder or folder) / f"{NAME}.rou.xml", folder)).as_posix()
    net = build_network(params) if net is None else net
    entries = entry_positions(net)
    remark = str(params) if params.layout == "linear" else f"{params}, layout {params.layout}"
    inputs = {"net-file": f"{NAME}.net.xml", "route-files": routes, "additional-files": f"{NAME}.add.xml"}
    about = ScenarioFile(
        folder / f"{NAME}.sumocfg", params.seed, "" if trips else json.dumps({"stop": asdict(params)})
    )
    files: dict[str, Element | bytes] = {
        f"{NAME}.net.xml": net,
        f"{NAME}.add.xml": build_stops(params, entries),
        routes: build_routes(params, trips or draw_trips(params), entries),
        # A bus may stand for minutes behind one that waits for its timetable; that is no deadlock.
        about.config.name: configuration(remark, inputs, params.step_length, params.seed, teleport=-1),
    }
    write_files(files, about)
    return about.config
