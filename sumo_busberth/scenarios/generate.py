"""Writes a whole scenario as ordinary SUMO files."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from lxml import etree

from sumo_busberth.errors import InputError
from sumo_busberth.scenarios.demand import Trip, draw_trips
from sumo_busberth.scenarios.elements import Element, add, write
from sumo_busberth.scenarios.network import build_network, build_stops, entry_positions
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.routes import build_routes

NAME = "corridor"


def configuration(remark: str, routes: str, step_length: float, seed: int, teleport: float) -> Element:
    """The .sumocfg. SUMO moves a vehicle on that has been stuck for `teleport` seconds; -1 is never."""
    root = etree.Element("configuration")
    root.append(etree.Comment(f" {remark} "))
    groups: dict[str, dict[str, str | float]] = {
        "input": {
            "net-file": f"{NAME}.net.xml",
            "route-files": routes,
            "additional-files": f"{NAME}.add.xml",
        },
        "time": {"step-length": step_length},
        "processing": {"time-to-teleport": teleport},
        "random_number": {"seed": seed},
    }
    for name, options in groups.items():
        group = add(root, name)
        for option, value in options.items():
            add(group, option, value=value)
    return root


def write_new(files: Mapping[Path, Element]) -> None:
    """Writes all the files, or none if one exists."""
    for path in files:
        if path.exists():
            raise InputError(f"{path} exists already; choose another folder")
    for path, root in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        write(root, path)


def generate(
    params: ScenarioParams,
    folder: Path,
    *,
    routes_folder: Path | None = None,
    trips: Sequence[Trip] | None = None,
) -> Path:
    """Writes the scenario and returns its .sumocfg. `trips` replaces the paper's demand."""
    config = folder / f"{NAME}.sumocfg"
    routes = (routes_folder or folder) / f"{NAME}.rou.xml"
    net = build_network(params)
    entries = entry_positions(net)
    remark = str(params) if params.layout == "linear" else f"{params}, layout {params.layout}"
    routes_name = Path(os.path.relpath(routes, folder)).as_posix()
    files = {
        folder / f"{NAME}.net.xml": net,
        folder / f"{NAME}.add.xml": build_stops(params, entries),
        routes: build_routes(params, trips or draw_trips(params), entries),
        # A bus may stand for minutes behind one that waits for its timetable; that is no deadlock.
        config: configuration(remark, routes_name, params.step_length, params.seed, teleport=-1),
    }
    write_new(files)
    return config
