"""The import: from an agency's data to a SUMO scenario."""

import datetime as dt
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.gtfs.feed import named_date, read_feed
from sumo_busberth.inputs.gtfs.fields import clock
from sumo_busberth.inputs.gtfs.files import Progress
from sumo_busberth.inputs.gtfs.timetable import read_timetable
from sumo_busberth.scenarios.importing.choice import chosen_date, chosen_hours, feed_path
from sumo_busberth.scenarios.importing.from_feed import Extras, plan_from_feed
from sumo_busberth.scenarios.plan import Plan
from sumo_busberth.service.chaining import end_of, start_of


@dataclass(frozen=True)
class Imported:
    """A scenario that was imported. It can stand wherever the path of a scenario can."""

    config: Path
    """Its .sumocfg."""
    summary: tuple[str, ...]
    """Sentences on what was built."""
    assumptions: tuple[str, ...]
    """Sentences on what the data do not say, and so had to be assumed."""
    notes: tuple[str, ...]
    """Sentences on what was left out, could not be placed, or does not fit."""

    def __fspath__(self) -> str:
        return str(self.config)


def _summary(plan: Plan) -> tuple[str, ...]:
    first, last = plan.counted or (0, float("inf"))
    trips = [(block.bus, trip) for block in plan.blocks for trip in block.trips]
    counted = [bus for bus, trip in trips if first <= start_of(trip) < last]
    begin, end = min(start_of(trip) for _, trip in trips), max(end_of(trip) for _, trip in trips)
    return (
        f"{plan.title}: {_some(len(counted), 'trip')}, {_some(len(set(counted)), 'bus', 'buses')} and "
        f"{_some(len(plan.stops), 'stop')}.",
        f"With the warm-up and the cool-down, which do not count, {_some(len(trips), 'trip')} run from "
        f"{clock(begin)} to {clock(end)}.",
    )[: 1 + (len(trips) > len(counted))]


def _some(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def _path(value: str | Path | None) -> Path | None:
    return None if value is None else Path(value)


def import_feed(
    feed: str | Path,
    *,
    out: str | Path,
    date: str | dt.date | None = None,
    routes: str | Sequence[str] = (),
    start: str | None = None,
    end: str | None = None,
    net: str | Path | None = None,
    osm: str | Path | None = None,
    demand: str | Path | None = None,
    berths: str | Path | None = None,
    seed: int = 1,
    progress: Progress | None = None,
) -> Imported:
    """Writes a SUMO scenario of a GTFS feed's bus routes to the folder `out`. Raises InputError.

    `feed` is a zip, a folder, or "example". `routes` are short names or ids, and `start` and `end` are times
    such as "07:00". What is not chosen is an ordinary busy day, all bus routes, and the whole service day.
    """
    from sumo_busberth.scenarios.writer import write_scenario

    out, day, hours = Path(out), chosen_date(date), chosen_hours(start, end)
    if net is not None and osm is not None:
        raise InputError("give the streets with --net or with --osm, not with both")
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file, not a folder")
    source = read_feed(feed_path(feed), progress)
    chosen = source.choose([str(name) for name in ([routes] if isinstance(routes, str | int) else routes)])
    if day is None:
        day = source.usual_date(chosen)
        source.files.notes.append(
            f"No date was chosen, so an ordinary busy day was taken: {named_date(day)}."
        )
    timetable = read_timetable(source, day, chosen, hours)
    extras = Extras(_path(net), _path(osm), _path(demand), _path(berths))
    with tempfile.TemporaryDirectory() as scratch:
        made = plan_from_feed(source, timetable, extras, Path(scratch))
        source.files.progress("Writing the scenario", 0)
        written = write_scenario(made.plan, out, seed=seed, net=made.net)
    notes = (*made.unplaced, *made.off_shape, *made.notes, *written.notes)
    return Imported(written.config, _summary(made.plan), made.plan.assumptions, notes)
