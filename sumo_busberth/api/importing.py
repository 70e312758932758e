"""The import: from an agency's data to a SUMO scenario."""

import datetime as dt
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.fields import clock
from sumo_busberth.inputs.gtfs.feed import Feed, named_date, read_feed
from sumo_busberth.inputs.gtfs.files import Progress
from sumo_busberth.inputs.gtfs.timetable import read_timetable
from sumo_busberth.inputs.scenario_file import FILE_NAME, read_scenario_file
from sumo_busberth.inputs.suggest import count
from sumo_busberth.scenarios.plan import Plan
from sumo_busberth.scenarios.sources.feed.plan import (
    Extras,
    ImportedPlan,
    chosen_date,
    chosen_hours,
    feed_path,
    plan_from_feed,
)
from sumo_busberth.scenarios.sources.records.service import usual_starts


@dataclass(frozen=True)
class Imported:
    config: Path
    """The .sumocfg."""
    summary: tuple[str, ...]
    """Sentences on what was built."""
    assumptions: tuple[str, ...]
    """Sentences on what the data do not say, and so had to be assumed."""
    notes: tuple[str, ...]
    """Sentences on what was left out, could not be placed, or does not fit."""
    report: Path


def _summary(plan: Plan) -> tuple[str, ...]:
    first, last = plan.counted or (0, float("inf"))
    trips = [(block.bus, trip.departure) for block in plan.blocks for trip in block.trips]
    trips += [
        (f"{n} {time}", time) for n, dispatch in enumerate(plan.dispatches) for time in usual_starts(dispatch)
    ]
    starts = [start for _, start in trips if start is not None]
    counted = [bus for bus, start in trips if start is not None and first <= start < last]
    stops = count(len(plan.stops), "stop")
    if len(starts) < len(trips):  # Trips that start when their bus is ready cannot be counted ahead.
        return (f"{plan.title}: {count(len(plan.blocks), 'bus')} and {stops}.",)
    about = "about " * bool(plan.dispatches)
    return (
        f"{plan.title}: {about}{count(len(counted), 'trip')}, {count(len(set(counted)), 'bus')} and {stops}.",
        f"With the warm-up and the cool-down, which do not count, {about}{count(len(trips), 'trip')} start "
        f"from {clock(min(starts) // 60 * 60)} to {clock(max(starts) // 60 * 60)}.",
    )[: 1 + (len(trips) > len(counted))]


def _from_timetable(
    feed: Feed,
    day: dt.date | None,
    routes: Sequence[str],
    hours: tuple[float, float],
    extras: Extras,
    scratch: Path,
) -> ImportedPlan:
    chosen = feed.choose(routes)
    date = day or feed.usual_date(chosen)
    made = plan_from_feed(feed, read_timetable(feed, date, chosen, hours), extras, scratch)
    if day is not None:
        return made
    taken = f"No date was chosen, so an ordinary busy day was taken: {named_date(date)}."
    return replace(made, plan=replace(made.plan, assumptions=(*made.plan.assumptions, taken)))


def _store_warnings(config: Path, warnings: Sequence[str]) -> None:
    """In the file that we have just written, so that every later answer on the scenario repeats them."""
    if about := read_scenario_file(config):
        config.with_name(FILE_NAME).write_bytes(replace(about, warnings=tuple(warnings)).to_bytes())


def import_feed(
    feed: Path | None,
    *,
    out: Path,
    date: str | dt.date | None = None,
    routes: Sequence[str] = (),
    start: str | None = None,
    end: str | None = None,
    net: Path | None = None,
    osm: Path | None = None,
    observed: Path | None = None,
    demand: Path | None = None,
    berths: Path | None = None,
    seed: int = 1,
    progress: Progress | None = None,
) -> Imported:
    """Writes a SUMO scenario of bus routes, and a report on it, to the folder `out`. Raises InputError.

    The arguments are those of `sumo_busberth.import_feed`, which has checked their types.
    With `observed`, a folder of TIDES tables, it follows from the records, and the feed may be None.
    """
    from sumo_busberth.report.imported import caveat_of, verdict, write_import_report
    from sumo_busberth.scenarios.sources.records.check import check_scenario
    from sumo_busberth.scenarios.sources.records.plan import fitted_plan
    from sumo_busberth.scenarios.writer import write_scenario

    day, hours = chosen_date(date), chosen_hours(start, end)
    if net is not None and osm is not None:
        raise InputError("give the streets with --net or with --osm, not with both")
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file, not a folder")
    if feed is None and observed is None:
        raise InputError(
            "name a GTFS feed, or records with --observed; to try a feed: import example --out DIR"
        )
    if (report := out / "report.html").exists():
        raise InputError(f"{report} exists already; choose another folder")
    progress = progress or (lambda task, share: None)
    source = None if feed is None else read_feed(feed_path(feed), progress)
    extras, seen = Extras(net, osm, demand, berths), None
    with tempfile.TemporaryDirectory() as scratch:
        if observed is not None:
            progress("Fitting to the records", 0)
            made, seen = fitted_plan(observed, source, day, routes, hours, extras, Path(scratch))
        elif source:
            made = _from_timetable(source, day, routes, hours, extras, Path(scratch))
        progress("Writing the scenario", 0)
        written = write_scenario(made.plan, out, seed=seed)
    summary, notes = _summary(made.plan), (*made.notes, *written.notes)
    checked = check_scenario(made.plan, written.config, seen.patterns, progress) if seen else None
    verdicts = [verdict(check, made.plan) for check in checked.checks] if checked else []
    write_import_report(report, made, summary, notes, seen, checked)
    summary += tuple(f"{finding.title}: {' '.join(finding.sentences)}" for finding in verdicts)
    notes = (*made.unplaced, *made.off_shape, *notes, *(seen.dropped if seen else ()))
    caveat = caveat_of(verdicts) if checked else ""
    _store_warnings(written.config, (caveat, *notes) if caveat else notes)
    return Imported(written.config, summary, made.plan.assumptions, notes, report)
