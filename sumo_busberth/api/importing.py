"""The import: from an agency's data to a SUMO scenario."""

import datetime as dt
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from pathlib import Path

from sumo_busberth.api.folders import folder_or_temporary, whole_or_absent
from sumo_busberth.api.scenario import Scenario
from sumo_busberth.api.tables import table_paths
from sumo_busberth.errors import InputError
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.arguments import PathLike
from sumo_busberth.inputs.fields import clock
from sumo_busberth.inputs.gtfs.feed import Feed, named_date, read_feed
from sumo_busberth.inputs.gtfs.files import Progress
from sumo_busberth.inputs.gtfs.timetable import read_timetable
from sumo_busberth.inputs.scenario_file import FILE_NAME, read_scenario_file
from sumo_busberth.inputs.suggest import count
from sumo_busberth.scenarios.diagnosis import from_records, from_timetable
from sumo_busberth.scenarios.diagnosis.figures import Diagnosis
from sumo_busberth.scenarios.parameters import MAX_SEED
from sumo_busberth.scenarios.plan import Plan
from sumo_busberth.scenarios.sources.feed.plan import (
    Extras,
    ImportedPlan,
    chosen_date,
    chosen_hours,
    feed_path,
    plan_from_feed,
)
from sumo_busberth.scenarios.sources.records.check import Checked, check_fit
from sumo_busberth.scenarios.sources.records.plan import Observations, choose, fitted_plan
from sumo_busberth.scenarios.writer import Written, write_scenario

REPORT = "report.html"


def _summary(plan: Plan) -> tuple[str, ...]:
    first, last = plan.counted_hours
    trips = [(block.bus, trip.departure) for block in plan.blocks for trip in block.trips]
    starts = [start for _, start in trips if start is not None]
    counted = [bus for bus, start in trips if start is not None and first <= start < last]
    stops = count(len(plan.stops), "stop")
    if len(starts) < len(trips):  # Trips that start when their bus is ready cannot be counted ahead.
        return (f"{plan.title}: {count(len(plan.blocks), 'bus')} and {stops}.",)
    return (
        f"{plan.title}: {count(len(counted), 'trip')}, {count(len(set(counted)), 'bus')} and {stops}.",
        f"With the warm-up and the cool-down, which do not count, {count(len(trips), 'trip')} start "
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


def _store(config: Path, warnings: Sequence[str], diagnosis: Diagnosis) -> None:
    """In the file that we have just written, so that every later answer on the scenario has them."""
    if about := read_scenario_file(config):
        about = replace(about, warnings=tuple(warnings), diagnosis=asdict(diagnosis))
        config.with_name(FILE_NAME).write_bytes(about.to_bytes())


def _reported(
    made: ImportedPlan,
    written: Written,
    seen: Observations | None,
    checked: Checked | None,
    diagnosis: Diagnosis,
) -> Scenario:
    """Writes the scenario's report and its warnings."""
    from sumo_busberth.report.imported import caveat_of, verdict, write_import_report

    summary, notes = _summary(made.plan), (*made.notes, *written.notes)
    verdicts = [verdict(check, made.plan) for check in checked.checks] if checked else []
    write_import_report(
        report := written.config.with_name(REPORT), made, summary, notes, seen, checked, diagnosis
    )
    summary += tuple(f"{finding.title}: {' '.join(finding.sentences)}" for finding in verdicts)
    notes = (*made.unplaced, *made.off_shape, *notes, *(seen.dropped if seen else ()))
    caveat = caveat_of(verdicts) if checked else ""
    _store(written.config, (caveat, *notes) if caveat else notes, diagnosis)
    assumed = made.plan.assumptions
    findings = tuple(finding.text for finding in diagnosis.main_findings)
    return Scenario(written.config, (), summary, (*assumed, *notes), assumed, report, findings)


def import_feed(
    feed: PathLike | None = None,
    out: PathLike | None = None,
    *,
    date: str | dt.date | None = None,
    routes: Iterable[str] = (),
    start: str | None = None,
    end: str | None = None,
    net: PathLike | None = None,
    osm: PathLike | None = None,
    observed: PathLike | None = None,
    demand: object = None,
    berths: object = None,
    seed: int = 1,
    progress: Progress | None = None,
) -> Scenario:
    """Builds a scenario from a GTFS feed (a zip, a folder, or "example"), from TIDES records, or from both.

    `routes` are short names or ids, and `start` and `end` are times such as "07:00". What is not chosen is
    an ordinary busy day, all bus routes, and the whole day. `demand` and `berths` are tables, as for
    `generate`. Without `out`, the files last until Python ends.
    """
    files = {"feed": feed, "net": net, "osm": osm, "observed": observed}
    paths = {name: arguments.path(name, file) for name, file in files.items() if file is not None}
    routes, seed = arguments.ids("routes", routes), arguments.whole_number("seed", seed, 0, MAX_SEED)
    day, hours = chosen_date(date), chosen_hours(start, end)
    if net is not None and osm is not None:
        raise InputError("give the streets with --net or with --osm, not with both")
    if feed is None and observed is None:
        raise InputError(
            "name a GTFS feed, or records with --observed; to try a feed: import example --out DIR"
        )
    folder, progress = folder_or_temporary(out), progress or (lambda task, share: None)
    with (
        whole_or_absent(folder, (REPORT, FILE_NAME)) as draft,
        table_paths(demand=demand, berths=berths) as tables,
        tempfile.TemporaryDirectory() as scratch,
    ):
        source = None if feed is None else read_feed(feed_path(paths["feed"]), progress)
        extras, seen = Extras(paths.get("net"), paths.get("osm"), **tables), None
        if observed is not None:
            progress("Fitting to the records", 0)
            chosen = choose(paths["observed"], source, day, routes, hours)
            made, seen = fitted_plan(chosen, extras, Path(scratch))
        elif source:
            made = _from_timetable(source, day, routes, hours, extras, Path(scratch))
        progress("Writing the scenario", 0)
        written = write_scenario(made.plan, draft, seed)
        checked = check_fit(chosen, extras, made, seen, written.config, progress) if seen else None
        progress("Finding where the time goes", 0)
        if seen and checked:
            diagnosis = from_records(made, seen, checked, extras.demand is not None)
        else:
            diagnosis = from_timetable(made.plan, written.config, Path(scratch))
        scenario = _reported(made, written, seen, checked, diagnosis)
    return replace(scenario, config=folder / scenario.config.name, report=folder / REPORT)
