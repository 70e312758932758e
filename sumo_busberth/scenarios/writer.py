"""The one writer: turns a plan into an ordinary SUMO scenario, and draws it again for another seed."""

import gzip
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from statistics import fmean

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.scenario_file import FILE_NAME, ScenarioFile, read_scenario_file
from sumo_busberth.inputs.suggest import some_of
from sumo_busberth.scenarios.elements import Element, document, parse, read, to_bytes
from sumo_busberth.scenarios.files import configuration, write_files
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.plan import OUTSIDE, Plan
from sumo_busberth.scenarios.writing.buses import draw_buses
from sumo_busberth.scenarios.writing.drives import Drive, fit_drives
from sumo_busberth.scenarios.writing.ids import printable, with_sumo_ids
from sumo_busberth.scenarios.writing.passengers import draw_passengers
from sumo_busberth.scenarios.writing.platforms import build_stops, with_berths
from sumo_busberth.scenarios.writing.roads import build_roads
from sumo_busberth.scenarios.writing.route_file import build_routes
from sumo_busberth.scenarios.writing.signs import draw_signs
from sumo_busberth.scenarios.writing.stretches import Streets

TELEPORT = 900.0
"""Seconds after which SUMO moves a stuck vehicle on, so that a gridlock is counted and the run ends."""
REMARK = f"Written by sumo-busberth. {FILE_NAME} says how."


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


@dataclass(frozen=True)
class _Recipe:
    """A plan with SUMO's ids, laid on its network."""

    plan: Plan
    drives: tuple[Drive, ...]


def _draw(recipe: _Recipe, street: Mapping[str, bytes], about: ScenarioFile) -> Written:
    """Writes one seed. `street` holds the files that are the same for all seeds."""
    plan, name, seed = recipe.plan, about.config.stem, about.seed
    if not (buses := draw_buses(plan, recipe.drives, seed)):
        raise InputError("no bus runs in the chosen hours")
    passengers, left_out = draw_passengers(plan.flows, buses, seed)
    first = min([buses[0].depart, *(passenger.arrives for passenger in passengers[:1])])
    first = min([first, *(dispatch.begin for dispatch in plan.dispatches)])
    begin = max(0, 60 * math.floor((first - 2) / 60))
    files: dict[str, Element | bytes] = {
        **street,
        f"{name}.rou.xml": build_routes(plan, buses, passengers, begin),
    }
    inputs = {
        "net-file": f"{name}.net.xml",
        "route-files": f"{name}.rou.xml",
        "additional-files": f"{name}.add.xml",
    }
    if signs := list(draw_signs(recipe.drives, buses, plan.variation, begin, seed)):
        files[f"{name}.running.add.xml"] = document("additional", signs)
        inputs["additional-files"] += f",{name}.running.add.xml"
    files[about.config.name] = configuration(REMARK, inputs, plan.step_length, seed, TELEPORT, begin)
    write_files(files, about)
    riders = sum(passenger.origin == OUTSIDE for passenger in passengers)
    trips = sum(bool(call.planned.trip_id) for bus in buses for call in bus.calls)
    note = f"{left_out:,} passengers were left out, because the last buses that could take them may be full."
    return Written(
        about.config, len(buses), trips, len(passengers) - riders, riders, (note,) * bool(left_out)
    )


def _missed_times(recipe: _Recipe) -> tuple[str, ...]:
    """Names the links in service whose running time is more than 10% and 5 s off the plan's."""
    plan, drives = recipe.plan, {(drive.origin, drive.destination): drive for drive in recipe.drives}
    served = {pair for trip in plan.trips for pair in pairwise(call.stop for call in trip.stops)}
    names, missed = {stop.id: stop.name for stop in plan.stops}, {}
    for link in plan.links:
        if link.running and (pair := (link.origin, link.destination)) in served and pair in drives:
            running = drives[pair].running or [(time, mean + plan.dwell.fixed) for time, mean in link.running]
            wanted = fmean(mean for _, mean in running)
            if abs(error := drives[pair].mean - wanted) > max(5, 0.1 * wanted):
                missed[f"{names[link.origin]} to {names[link.destination]}"] = error
    if not missed:
        return ()
    worst = sorted(missed, key=lambda name: -abs(missed[name]))
    return (
        f"Buses cannot keep the running time on {some_of('link', worst, 3)}. "
        f"They are off by {fmean(missed.values()):+.0f} s a link on average.",
    )


def _read_network(path: Path) -> bytes:
    content = path.read_bytes()
    return gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content


def write_scenario(
    plan: Plan, folder: Path, seed: int = 1, net: Path | Element | None = None, name: str = "scenario"
) -> Written:
    """Writes `name`.sumocfg and its files. Without `net`, it builds the roads too. Raises InputError."""
    plan, renamed = with_sumo_ids(plan)
    plan = with_berths(plan)
    if net is None:
        plan, root = build_roads(plan)
    else:
        root = parse(content := _read_network(net)) if isinstance(net, Path) else net
    streets = Streets(root)
    recipe = _Recipe(plan, fit_drives(plan, streets))
    if not isinstance(net, Path):  # In a network of our own, each link's limit is its usual speed.
        for drive in recipe.drives:
            for lane, limit in drive.lanes:
                streets.lanes[lane].set("speed", f"{min(limit, drive.speed(drive.mean)):.2f}")
        content = to_bytes(root)
    about = ScenarioFile(
        folder / f"{name}.sumocfg",
        seed,
        json.dumps(replace(recipe, plan=replace(plan, links=())), default=vars, ensure_ascii=False),
        plan.counted and (float(plan.counted[0]), float(plan.counted[1])),
        plan.imported,
        printable(plan.title),
        plan.assumptions,
        plan.line_names,
        {stop.id: stop.name for stop in plan.stops},
        *renamed,
    )
    street = {f"{name}.net.xml": content, f"{name}.add.xml": to_bytes(build_stops(plan))}
    written = _draw(recipe, street, about)
    return replace(written, notes=_missed_times(recipe) + written.notes)


@lru_cache(maxsize=2)
def _parse_recipe(text: str) -> _Recipe | ScenarioParams:
    """A process draws many seeds of one scenario, and parses its recipe once."""
    if "stop" in (recipe := json.loads(text)):
        return ScenarioParams(**recipe["stop"])
    import pydantic  # It is slow to import, and nothing else needs it.

    return pydantic.TypeAdapter(_Recipe).validate_python(recipe)


def _read_recipe(about: ScenarioFile) -> _Recipe | ScenarioParams:
    try:
        return _parse_recipe(about.recipe)
    except (TypeError, ValueError) as error:
        cause = " ".join(str(error).split())[:200]
        raise InputError(f"{about.config.with_name(FILE_NAME)}: its recipe is damaged: {cause}") from None


def redraw(config: Path, seed: int, folder: Path) -> Path:
    """Writes a scenario of ours into another folder, with the buses, running times and passengers of `seed`.

    Returns the new .sumocfg. Raises InputError if we did not write the scenario, or if it has been edited,
    since the new one would silently lack those changes.
    """
    about = read_scenario_file(config)
    if about is None or not about.recipe:
        raise InputError(f"{config} has no {FILE_NAME} with a recipe, so its buses cannot be drawn again")
    if edited := about.edited():
        raise InputError(f"{config} cannot be drawn again after the changes to {some_of('file', edited)}")
    recipe = _read_recipe(about)
    if isinstance(recipe, ScenarioParams):
        return generate(replace(recipe, seed=seed), folder, net=read(config.with_suffix(".net.xml")))
    names = (f"{config.stem}.net.xml", f"{config.stem}.add.xml")
    street = {name: config.with_name(name).read_bytes() for name in names}
    return _draw(recipe, street, replace(about, config=folder / config.name, seed=seed)).config
