"""The one writer: turns a plan into an ordinary SUMO scenario, and draws it again for another seed."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean

from lxml import etree

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.scenario_file import FILE_NAME, ScenarioFile, digest
from sumo_busberth.inputs.suggest import some_of
from sumo_busberth.scenarios.arrivals import draw_arrivals
from sumo_busberth.scenarios.driving import NetworkLanes
from sumo_busberth.scenarios.elements import add, document, netconvert, open_xml, parse, to_bytes
from sumo_busberth.scenarios.plan import OUTSIDE, Plan
from sumo_busberth.scenarios.writer.buses import draw_buses
from sumo_busberth.scenarios.writer.drives import Drive, fit_drives
from sumo_busberth.scenarios.writer.ids import printable, with_sumo_ids
from sumo_busberth.scenarios.writer.passengers import draw_passengers
from sumo_busberth.scenarios.writer.platforms import build_stops, with_berths
from sumo_busberth.scenarios.writer.recipe import Recipe, read_recipe
from sumo_busberth.scenarios.writer.roads import build_roads
from sumo_busberth.scenarios.writer.route_file import build_routes, pace_changes, single_stop_routes
from sumo_busberth.scenarios.writer.signs import draw_signs

REMARK = f"Written by sumo-busberth. {FILE_NAME} says how."
_LEFT_OUT = "{:,} riders from upstream never reach the street, because the buses are full before they enter."


@dataclass(frozen=True)
class Written:
    config: Path
    """The .sumocfg."""
    buses: int
    trips: int
    passengers: int
    """Those who come to a stop."""
    riders: int
    """Those who are aboard a bus when it enters."""
    notes: tuple[str, ...]
    """Whole sentences on where the scenario falls short of the plan."""


def _missed_times(plan: Plan, fitted: Sequence[Drive]) -> tuple[str, ...]:
    """Names the links in service whose running time is more than 10% and 5 s off the plan's."""
    drives = {(drive.origin, drive.destination): drive for drive in fitted}
    served, names, missed = set(plan.served_pairs), plan.stop_names, {}
    for pair, link in plan.links_by_pair.items():
        if link.running and pair in served and pair in drives:
            wanted = fmean(mean for _, mean in drives[pair].running or link.running)
            if abs(error := drives[pair].mean - wanted) > max(5, 0.1 * wanted):
                missed[f"{names[link.origin]} to {names[link.destination]}"] = error
    if not missed:
        return ()
    worst = sorted(missed, key=lambda name: -abs(missed[name]))
    return (
        f"Buses cannot keep the running time on {some_of('link', worst, 3)}. "
        f"They are off by {fmean(missed.values()):+.0f} s a link on average.",
    )


def _draw(
    plan: Plan, drives: Sequence[Drive], street: Mapping[str, bytes], about: ScenarioFile, routes: str = ""
) -> Written:
    """Writes one seed of a plan that lies on its network. `street` has the files that all seeds share."""
    name, seed = about.config.stem, about.seed
    files, routes, begin = dict(street), routes or f"{name}.rou.xml", 0
    inputs = {"net-file": f"{name}.net.xml", "route-files": routes, "additional-files": f"{name}.add.xml"}
    if single := plan.single_stop:
        arrivals = single.listed or draw_arrivals(single.bunches, seed)
        files[routes] = single_stop_routes(plan, single, arrivals)
        written = Written(about.config, len(arrivals), len(arrivals), 0, 0, ())
    else:
        if not (buses := draw_buses(plan, drives, seed)):
            raise InputError("no bus runs in the chosen hours")
        passengers, left_out = draw_passengers(plan.flows, buses, seed)
        first = min([buses[0].depart, *(passenger.arrives for passenger in passengers[:1])])
        first = min([first, *(dispatch.begin for dispatch in plan.dispatches)])
        begin = max(0, 60 * math.floor((first - 2) / 60))
        files[routes] = build_routes(plan, buses, passengers, begin)
        if signs := list(draw_signs(drives, buses, plan.variation, begin, seed)):
            files[f"{name}.running.add.xml"] = document("additional", signs)
            inputs["additional-files"] += f",{name}.running.add.xml"
        if paces := list(pace_changes(plan, buses)):
            files[f"{name}.paces.add.xml"] = document("additional", paces)
            inputs["additional-files"] += f",{name}.paces.add.xml"
        riders = sum(passenger.origin == OUTSIDE for passenger in passengers)
        trips = sum(bool(call.planned.trip_id) for bus in buses for call in bus.calls)
        notes = (_LEFT_OUT.format(left_out),) * bool(left_out)
        written = Written(about.config, len(buses), trips, len(passengers) - riders, riders, notes)
    files[about.config.name] = _configuration(plan, inputs, seed, begin)
    _write_files(files, about)
    return written


def _on_network(plan: Plan) -> tuple[Plan, tuple[Drive, ...], bytes]:
    """The plan with a place for each stop, how buses will drive its links, and the network's file."""
    if isinstance(plan.network, Path):
        with open_xml(plan.network) as file:
            content = file.read()
        return plan, fit_drives(plan, NetworkLanes(parse(content))), content
    plan, net = build_roads(plan) if plan.network is None else (plan, netconvert(plan.network))
    lanes = NetworkLanes(net)
    drives = fit_drives(plan, lanes)
    for drive in drives:  # In a network of our own, each link's limit is its usual speed.
        for lane, limit in drive.lanes:
            lanes.lanes[lane].set("speed", f"{min(limit, drive.speed(drive.mean)):.2f}")
    return plan, drives, to_bytes(net)


def write_scenario(
    plan: Plan, folder: Path, seed: int = 1, name: str = "scenario", routes: str = ""
) -> Written:
    """Writes `name`.sumocfg, its files, and the plan itself. Raises InputError.

    `routes` is the path of the route file from `folder`, if it is to lie elsewhere.
    """
    renamed, ids = with_sumo_ids(plan)
    placed, drives, net = _on_network(with_berths(renamed))
    listed = plan.single_stop is not None and bool(plan.single_stop.listed)
    about = ScenarioFile(
        folder / f"{name}.sumocfg",
        seed,
        "" if listed else Recipe(plan, placed.stops, drives).to_json(f"{name}.net.xml"),
        plan.counted and (float(plan.counted[0]), float(plan.counted[1])),
        plan.imported,
        printable(plan.title),
        plan.assumptions,
        placed.line_names,
        {} if plan.single_stop else placed.stop_names,
        *ids,
    )
    street = {f"{name}.net.xml": net, f"{name}.add.xml": to_bytes(build_stops(placed))}
    written = _draw(placed, drives, street, about, routes)
    return replace(written, notes=_missed_times(placed, drives) + written.notes)


def redraw(config: Path, seed: int, folder: Path) -> Path:
    """Writes a scenario of ours into another folder, with the buses, running times and passengers of `seed`.

    Returns the new .sumocfg. Raises InputError if we did not write the scenario, or if it has been edited,
    since the new one would silently lack those changes.
    """
    about, recipe = read_recipe(config)
    names = (f"{config.stem}.net.xml", f"{config.stem}.add.xml")
    street = {name: config.with_name(name).read_bytes() for name in names}
    about = replace(about, config=folder / config.name, seed=seed)
    return _draw(recipe.placed, recipe.drives, street, about).config


def _configuration(plan: Plan, inputs: Mapping[str, str], seed: int, begin: float) -> bytes:
    """The .sumocfg."""
    root = etree.Element("configuration")
    root.append(etree.Comment(f" {REMARK} "))
    groups: dict[str, Mapping[str, str | float]] = {
        "input": inputs,
        "time": ({"begin": begin} if begin else {}) | {"step-length": plan.step_length},
        "processing": {"time-to-teleport": plan.teleport}
        | ({"use-stop-ended": "true"} if plan.variation.late_starts else {}),
        "random_number": {"seed": seed},
    }
    for name, options in groups.items():
        group = add(root, name)
        for option, value in options.items():
            add(group, option, value=value)
    return to_bytes(root)


def _write_files(files: Mapping[str, bytes], about: ScenarioFile) -> None:
    """Writes all the files and scenario.json, or none if one exists."""
    folder, digests = about.config.parent, {name: digest(content) for name, content in files.items()}
    contents = {**files, FILE_NAME: replace(about, files=digests).to_bytes()}
    if folder.is_file():
        raise InputError(f"{folder} is a file, not a folder")
    try:
        for name in contents:
            if (folder / name).exists():
                raise InputError(f"{folder / name} exists already; choose another folder")
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in contents.items():
            (folder / name).parent.mkdir(exist_ok=True)
            with (folder / name).open("xb") as file:
                file.write(content)
    except OSError as error:
        raise InputError(f"cannot write to the folder {folder}: {error.strerror}") from None
