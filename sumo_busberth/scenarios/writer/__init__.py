"""The one writer: turns a plan into an ordinary SUMO scenario, and draws it again for another seed."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from lxml import etree

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.scenario_file import FILE_NAME, ScenarioFile, digest
from sumo_busberth.inputs.suggest import some_of
from sumo_busberth.scenarios.arrivals import draw_arrivals
from sumo_busberth.scenarios.driving import NetworkLanes
from sumo_busberth.scenarios.elements import add, document, netconvert, open_xml, parse, to_bytes
from sumo_busberth.scenarios.plan import OUTSIDE, Pair, Plan
from sumo_busberth.scenarios.writer.buses import DrawnBus, draw_buses
from sumo_busberth.scenarios.writer.cut_out import draw_cut_out
from sumo_busberth.scenarios.writer.drives import Drive, fit_drives, late_start_links
from sumo_busberth.scenarios.writer.ids import printable, with_sumo_ids
from sumo_busberth.scenarios.writer.passengers import Passenger, draw_passengers
from sumo_busberth.scenarios.writer.platforms import build_stops, with_berths
from sumo_busberth.scenarios.writer.recipe import Recipe, read_recipe
from sumo_busberth.scenarios.writer.roads import build_roads, with_all_links
from sumo_busberth.scenarios.writer.route_file import (
    build_routes,
    cut_out_routes,
    pace_changes,
    single_stop_routes,
)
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
    mean = fmean(missed.values())
    return (
        f"Buses cannot keep the running time on {some_of('link', worst, 3)}. "
        f"On average they take {abs(mean):.0f} s {'more' if mean > 0 else 'less'} a link in the simulation.",
    )


def _with_walks(about: ScenarioFile, passengers: Sequence[Passenger]) -> ScenarioFile:
    moved = {one: one.walk for one in passengers if one.walk}
    return replace(
        about,
        walks={one.id: walk.seconds for one, walk in moved.items() if one.rides},
        walkers={one.id: (one.arrives, walk.seconds) for one, walk in moved.items() if not one.rides},
        moved={one.id: (walk.origin, walk.destination) for one, walk in moved.items()},
    )


class _Day(NamedTuple):
    buses: list[DrawnBus]
    passengers: list[Passenger]
    left_out: int
    begin: int


def _day(plan: Plan, drives: Sequence[Drive], seed: int, today: _Day | None = None) -> _Day:
    """`today` is the same seed before a change. Nobody travels after it who did not travel then."""
    if not (buses := draw_buses(plan, drives, seed)):
        raise InputError("no bus runs in the chosen hours")
    passengers, left_out = draw_passengers(plan.flows, buses, seed, today.buses if today else ())
    if today:
        known = {passenger.id for passenger in today.passengers}
        passengers = [one for one in passengers if one.id in known or one.origin == OUTSIDE]
    first = min([buses[0].depart, *(passenger.arrives for passenger in passengers[:1])])
    first = min([first, *(dispatch.begin for dispatch in plan.dispatches)])
    begin = max(0, 60 * math.floor((first - 2) / 60))
    return _Day(buses, passengers, left_out, min(begin, today.begin) if today else begin)


def _with_today(about: ScenarioFile, today: _Day, passengers: Sequence[Passenger]) -> ScenarioFile:
    """What it takes to count the same people and the same hours as before the change."""
    came = {one.id: one.arrives for one in today.passengers}
    calls = (call.planned for bus in today.buses for call in bus.calls)
    starts = [call.until for call in calls if call.trip_id and call.until is not None]
    return replace(
        about,
        came_before={
            one.id: came[one.id] for one in passengers if came.get(one.id, one.arrives) != one.arrives
        },
        starts_before=(min(starts), max(starts)) if starts else None,
    )


def _draw(recipe: Recipe, street: Mapping[str, bytes], about: ScenarioFile, routes: str = "") -> Written:
    """Writes one seed of a recipe. `street` has the files that all seeds share."""
    plan, drives = recipe.placed, recipe.drives
    name, seed = about.config.stem, about.seed
    files, routes, begin = dict(street), routes or f"{name}.rou.xml", 0
    inputs = {"net-file": f"{name}.net.xml", "route-files": routes, "additional-files": f"{name}.add.xml"}
    if single := plan.single_stop:
        arrivals = single.listed or draw_arrivals(single.bunches, seed)
        files[routes] = single_stop_routes(plan, single, arrivals)
        written = Written(about.config, len(arrivals), len(arrivals), 0, 0, ())
    elif plan.cut_out:
        coming = draw_cut_out(plan, drives, seed)
        times = [time for bus in coming for visit in bus.visits for time in visit.boarders]
        begin = 60 * math.floor(min([plan.cut_out.hours[0], *(bus.depart for bus in coming), *times]) / 60)
        files[routes] = cut_out_routes(plan, coming, begin)
        written = Written(about.config, len(coming), len(coming), len(times), sum(b.load for b in coming), ())
    else:
        today = _day(recipe.today.placed, recipe.today.drives, seed) if recipe.today else None
        buses, everyone, left_out, begin = day = _day(plan, drives, seed, today)
        about, passengers = _with_walks(about, everyone), [one for one in everyone if one.rides]
        about = _with_today(about, today, everyone) if today else about
        traffic = today or day  # Its buses decide in which hours the signs vary, and so what they show.
        files[routes] = build_routes(plan, buses, passengers, begin)
        if signs := list(draw_signs(drives, traffic.buses, plan.variation, traffic.begin, seed)):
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


def drives_of(plan: Plan) -> dict[Pair, Drive]:
    """How buses will drive each link, by the plan's own ids. It takes the work of placing the network."""
    renamed, ids = with_sumo_ids(plan)
    source = {new: old for old, new in ids.stops.items()}
    drives = _on_network(with_berths(renamed))[1]
    return {(source.get(d.origin, d.origin), source.get(d.destination, d.destination)): d for d in drives}


def _street_of(plan: Plan) -> object:
    """All from which the network is built, and its links are timed."""
    plan = as_built(plan)
    places = [(stop.id, stop.berths, stop.layout, stop.place) for stop in plan.stops]
    late = plan.variation.start_delay and late_start_links(plan)
    return places, plan.links, plan.streets, plan.buses.length, late


def as_built(plan: Plan) -> Plan:
    """With the berths and the dead runs that are chosen for this service, so that another can keep them."""
    return with_all_links(with_berths(plan))


def write_scenario(
    plan: Plan,
    folder: Path,
    seed: int = 1,
    name: str = "scenario",
    routes: str = "",
    today: Path | None = None,
) -> Written:
    """Writes `name`.sumocfg, its files, and the plan itself. Raises InputError.

    `routes` is the path of the route file from `folder`, if it is to lie elsewhere. For a changed plan,
    `today` is the .sumocfg of the scenario that it came from. It then has that one's passengers and traffic,
    and its network too if the street is the same.
    """
    renamed, ids = with_sumo_ids(plan)
    before = read_recipe(today)[1] if today else None
    if today and before and _street_of(plan) == _street_of(before.plan):
        pairs = zip(renamed.stops, before.stops, strict=True)
        stops = (replace(new, place=old.place, berths=old.berths) for new, old in pairs)
        placed, drives = replace(renamed, stops=tuple(stops)), before.drives
        net = today.with_name(f"{today.stem}.net.xml").read_bytes()
    else:
        placed, drives, net = _on_network(with_berths(renamed))
    recipe = Recipe(plan, placed.stops, drives, today=before and (before.today or before))
    missed = _missed_times(placed, drives)
    newly = missed if before and missed != _missed_times(with_sumo_ids(before.plan)[0], before.drives) else ()
    listed = plan.single_stop is not None and bool(plan.single_stop.listed)
    about = ScenarioFile(
        folder / f"{name}.sumocfg",
        seed,
        "" if listed else recipe.to_json(f"{name}.net.xml"),
        plan.counted and (float(plan.counted[0]), float(plan.counted[1])),
        plan.imported,
        printable(plan.title),
        plan.assumptions,
        placed.line_names,
        {} if plan.single_stop else placed.stop_names,
        *ids,
        warnings=plan.warnings + newly,
        changes=plan.changes,
        around=tuple(street.stop for street in placed.streets if plan.cut_out),
    )
    files = {f"{name}.net.xml": net, f"{name}.add.xml": to_bytes(build_stops(placed))}
    written = _draw(recipe, files, about, routes)
    return replace(written, notes=missed + written.notes)


def redraw(config: Path, seed: int, folder: Path, name: str = "") -> Path:
    """Writes a scenario of ours into another folder, with the buses, running times and passengers of `seed`.

    Returns the new .sumocfg, which keeps its name unless it is given another. Raises InputError if we did not
    write the scenario, or if it has been edited, since the new one would silently lack those changes.
    """
    about, recipe = read_recipe(config)
    name, endings = name or config.stem, (".net.xml", ".add.xml")
    street = {name + end: config.with_name(config.stem + end).read_bytes() for end in endings}
    about = replace(about, config=folder / f"{name}{config.suffix}", seed=seed)
    return _draw(recipe, street, about).config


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
