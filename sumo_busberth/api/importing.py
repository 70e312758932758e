"""The import: from an agency's data to a SUMO scenario."""

import datetime as dt
import math
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Any, get_args

from sumo_busberth.api.folders import folder_or_temporary, whole_or_absent
from sumo_busberth.api.scenario import Scenario
from sumo_busberth.api.tables import table_paths
from sumo_busberth.errors import ArgumentError, InputError
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.arguments import PathLike
from sumo_busberth.inputs.fields import clock
from sumo_busberth.inputs.gtfs.feed import Feed, named_days, read_feed
from sumo_busberth.inputs.gtfs.files import Progress
from sumo_busberth.inputs.gtfs.timetable import read_timetable
from sumo_busberth.inputs.scenario_file import FILE_NAME, read_scenario_file
from sumo_busberth.inputs.suggest import count, nearest, some_of
from sumo_busberth.scenarios.diagnosis import from_records, from_timetable
from sumo_busberth.scenarios.diagnosis.figures import Diagnosis
from sumo_busberth.scenarios.parameters import MAX_SEED
from sumo_busberth.scenarios.plan import Plan, Stop, StopStreet
from sumo_busberth.scenarios.sources import around as cutting
from sumo_busberth.scenarios.sources.around_streets import on_real_streets
from sumo_busberth.scenarios.sources.calls import StopCalls, read_calls
from sumo_busberth.scenarios.sources.feed.plan import (
    Extras,
    ImportedPlan,
    chosen_date,
    chosen_hours,
    date_taken,
    feed_path,
    plan_from_feed,
)
from sumo_busberth.scenarios.sources.feed.tables import Directory, StatedBerths, read_berths, stated_berths
from sumo_busberth.scenarios.sources.records.check import Checked, check_fit
from sumo_busberth.scenarios.sources.records.plan import Observations, choose, fitted_plan
from sumo_busberth.scenarios.stop_street import OPTIONS, with_options
from sumo_busberth.scenarios.writer import Written, write_scenario
from sumo_busberth.scenarios.writer.ids import with_sumo_ids
from sumo_busberth.scheduling.problem import Layout
from sumo_busberth.service.capacity import MOST_BERTHS
from sumo_busberth.studies.survey import HOUR, USUAL_BERTHS, survey_calls

REPORT = "report.html"
STREET = ("layout", *(option.name for option in OPTIONS))
"""The arguments that state the street of stops that are cut out."""
CHECKED_HOURS, MOST_SEEDS = 8, 5
"""A stop that is cut out is checked in so many simulated hours, with at least one seed."""
ROOMY_STOPS = (
    "Unless --berths states them, a stop has enough berths for the chosen routes to queue seldom. They are "
    "no advice on its size, which `import --around` and `design` give."
)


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


@dataclass(frozen=True)
class _Request:
    """What the user asks to import, and the folders for it."""

    feed: Feed | None
    observed: Path | None
    day: dt.date | None
    routes: Sequence[str]
    hours: tuple[float, float]
    extras: Extras
    seed: int
    draft: Path
    """Gets the scenario's files."""
    scratch: Path
    progress: Progress


def _from_timetable(feed: Feed, asked: _Request) -> ImportedPlan:
    chosen = feed.choose(asked.routes)
    date = asked.day or feed.usual_date(chosen)
    made = plan_from_feed(feed, read_timetable(feed, date, chosen, asked.hours), asked.extras, asked.scratch)
    if asked.day is not None:
        return made
    return replace(made, plan=replace(made.plan, assumptions=(*made.plan.assumptions, date_taken(date))))


def _store(config: Path, warnings: Sequence[str], diagnosis: Diagnosis | None = None) -> None:
    """In the file that we have just written, so that every later answer on the scenario has them."""
    if about := read_scenario_file(config):
        about = replace(about, warnings=tuple(warnings), diagnosis=asdict(diagnosis) if diagnosis else None)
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


def _whole_lines(asked: _Request) -> Scenario:
    seen, extras, progress = None, asked.extras, asked.progress
    if asked.observed is not None:
        progress("Fitting to the records", 0)
        chosen = choose(asked.observed, asked.feed, asked.day, asked.routes, asked.hours)
        made, seen = fitted_plan(chosen, extras, asked.scratch)
    elif asked.feed:
        made = _from_timetable(asked.feed, asked)
    made = replace(made, plan=replace(made.plan, assumptions=(*made.plan.assumptions, ROOMY_STOPS)))
    progress("Writing the scenario", 0)
    written = write_scenario(made.plan, asked.draft, asked.seed)
    checked = check_fit(chosen, extras, made, seen, written.config, progress) if seen else None
    progress("Finding where the time goes", 0)
    if seen and checked:
        diagnosis = from_records(made, seen, checked, extras.demand is not None)
    else:
        diagnosis = from_timetable(made.plan, written.config, asked.scratch)
    return _reported(made, written, seen, checked, diagnosis)


def _hours_at(calls: StopCalls, stops: Sequence[str], hours: tuple[float, float]) -> tuple[float, float]:
    """Hours that are not chosen are the busiest stop's busiest hour."""
    if hours == (0, math.inf):
        figures = survey_calls(calls, hours, {}).table
        busiest = figures[figures["stop"].isin(stops)].nlargest(1, "buses_per_hour").iloc[0]
        hours = chosen_hours(busiest["from"], busiest["to"])
    for stop in (stop for stop in stops if calls.at([stop], hours).empty):
        times = calls.at([stop])["time"] // 60 * 60
        raise InputError(
            f"no bus calls at the stop {stop!r} from {' to '.join(map(clock, hours))} on "
            f"{named_days(calls.days)}; its buses come from {clock(times.min())} to {clock(times.max())}"
        )
    return hours


def _stated(
    calls: StopCalls, stops: Sequence[str], table: Path | None, berths: int | None
) -> tuple[dict[str, StatedBerths], list[str]]:
    """What the user states of each stop, by a table or one number, and a note on rows for other stops."""
    if table is None:
        return dict.fromkeys(stops, StatedBerths(berths)), []
    rows, notes = read_berths(table, Directory("stop", calls.names)), []
    if idle := sorted(rows.keys() - {*stops, *map(calls.stations.get, stops)}):
        notes.append(f"The berths of {some_of('stop', idle)} have no effect, as they are not cut out.")
    return {stop: stated_berths(rows, stop, calls.stations.get(stop)) for stop in stops}, notes


def _sized(
    calls: StopCalls,
    stated: Mapping[str, StatedBerths],
    hours: tuple[float, float],
    layout: Layout,
    green: float,
) -> tuple[list[Stop], list[str], list[str]]:
    """The stops with their berths, sentences on those that are assumed, and notes on any that are too few.

    `green` is the share of green at a signal that the user states.
    """
    basis = "As in `stops`" if green == 1 else f"With {green:.0%} of green at the signal"
    needed = survey_calls(calls, hours, {}, green).table.set_index("stop")["berths_needed"].dropna()
    sized, assumed, notes = [], [], []
    for stop, given in stated.items():
        name, usual = calls.names[stop], max(USUAL_BERTHS, int(needed.get(stop, MOST_BERTHS)))
        sized.append(given.at(Stop(stop, name, berths=usual, layout=layout)))
        if not given.berths:
            assumed.append(
                f"The berths of {name} are not known, so {usual} are assumed. {basis}, the capacity "
                f"manual asks for {needed.get(stop, f'over {MOST_BERTHS}')}."
            )
        if stop not in needed and (given.berths or 0) <= MOST_BERTHS and sized[-1].layout != "independent":
            notes.append(
                f"By the capacity manual, not even {MOST_BERTHS} berths in a row can take the buses at "
                f"{name}, so expect long queues. State more berths or bays with --berths and --layout."
            )
    if assumed:
        assumed[-1] += " That is a first guess, and `design` tries other numbers too. State the real berths "
        assumed[-1] += "with --berths and --layout."
    return sized, assumed, notes


def _cut_out(asked: _Request, words: Sequence[str], options: Mapping[str, Any]) -> Scenario:
    """`words` name the stops, and `options` are the arguments that only `around` takes."""
    from sumo_busberth.report.cut_out import check_stops, write_cut_out_report

    feed, extras, progress, (begin, end) = asked.feed, asked.extras, asked.progress, asked.hours
    progress("Finding the calls at the stops", 0)
    calls = read_calls(feed, asked.observed, asked.day, asked.routes, (begin, end + HOUR))
    if asked.routes:
        only = f"Only the buses of {some_of('route', asked.routes)} are simulated, as chosen."
        calls = replace(calls, choices=(*calls.choices, only))
    stops, street = cutting.stops_named(calls, words), dict(options)
    hours, real = _hours_at(calls, stops, asked.hours), extras.net or extras.osm
    if "lateness" in options and calls.at(stops, hours)["recorded"].all():
        raise ArgumentError(
            "lateness", "is for buses of a timetable, and these all come as they were recorded"
        )
    calls = cutting.with_demand(calls, stops, hours, extras.demand, feed) if extras.demand else calls
    lateness, layout = street.pop("lateness", cutting.LATENESS), street.pop("layout", None)
    stated, idle = _stated(calls, stops, extras.berths, street.pop("berths", None))
    calls = cutting.told_apart(calls, stops)
    green = with_options(StopStreet(stops[0]), street).green_share
    sized, assumed, notes = _sized(calls, stated, hours, layout or ("open" if real else "linear"), green)
    notes += idle
    plan = cutting.cut_out_plan(calls, sized, hours, lateness, street)
    plan = replace(plan, assumptions=(*assumed, *plan.assumptions))
    if real:
        progress("Reading the streets", 0)
        sized_by_user = [stop for stop in stops if stated[stop].berths]
        plan = on_real_streets(plan, calls, feed, extras, sized_by_user, asked.scratch)
    progress("Writing the scenario", 0)
    config = write_scenario(plan, asked.draft, asked.seed).config
    progress("Checking it in plain SUMO", 0)
    runs = min(MOST_SEEDS, math.ceil(CHECKED_HOURS * HOUR / (hours[1] - hours[0])))
    checks = list(check_stops(plan, calls, config, range(1, runs + 1)))
    _store(config, warnings := [check.warning for check in checks if check.warning])
    notes += warnings
    write_cut_out_report(report := config.with_name(REPORT), plan, checks, notes, calls.notes)
    ids = with_sumo_ids(plan)[1].stops
    summary = (f"{plan.title}.", *(check.summary for check in checks))
    said = (*plan.assumptions, *notes, *calls.notes)
    return Scenario(
        config, tuple(ids.get(stop, stop) for stop in stops), summary, said, plan.assumptions, report
    )


def _around_options(around: Sequence[str], berths: object, given: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the arguments that only `around` takes which are given. Raises InputError."""
    for name in sorted(given.keys() - {"lateness", *STREET}):
        raise InputError(f"import_feed has no argument {name!r}.{nearest(name, STREET)}")
    options = {name: value for name, value in given.items() if value is not None}
    if isinstance(berths, Real):
        options["berths"] = arguments.whole_number("berths", berths, 1, 10)
    if options and not around:
        name = "berths" if "berths" in options else next(iter(options))
        raise ArgumentError(
            name, f"{'as a number ' * (name == 'berths')}needs --around, which cuts stops out"
        )
    if "layout" in options:
        options["layout"] = arguments.choice("layout", options["layout"], get_args(Layout))
    with_options(StopStreet(""), {option.name: options.get(option.name) for option in OPTIONS})
    if "lateness" in options:
        options["lateness"] = arguments.seconds("lateness", options["lateness"], 0, cutting.MOST_LATENESS)
    return options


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
    around: str | Iterable[str] = (),
    lateness: float | None = None,
    **street: Any,
) -> Scenario:
    """Builds a scenario from a GTFS feed (a zip, a folder, "example" or "example-stop"), records, or both.

    `routes` are short names or ids, and `start` and `end` are times such as "07:00". What is not chosen is
    an ordinary busy day, all bus routes, and the whole day. `demand` and `berths` are tables, as for
    `generate`. Without `out`, the files last until Python ends.

    `around` cuts out the stops with these ids or names, with every bus that calls there. `start` and `end`
    are then the hours at those stops, and default to the busiest hour. `berths` may be a number, `lateness`
    is the standard deviation in seconds of a timetabled bus's arrival, and `street` takes `layout`,
    `mixed_traffic`, `passing_lane`, `cars_per_hour`, `speed_limit`, `signal`, `cycle`, `green` and
    `signal_distance`.
    """
    files = {"feed": feed, "net": net, "osm": osm, "observed": observed}
    paths = {name: arguments.path(name, file) for name, file in files.items() if file is not None}
    routes, seed = arguments.ids("routes", routes), arguments.whole_number("seed", seed, 0, MAX_SEED)
    day, hours = chosen_date(date), chosen_hours(start, end)
    stops = arguments.ids("around", around)
    options = _around_options(stops, berths, {"lateness": lateness, **street})
    if stops and (start is None) != (end is None):
        hours = (hours[0], hours[0] + HOUR) if end is None else (max(0, hours[1] - HOUR), hours[1])
    for name in sorted(options.keys() - {"berths", "layout", "lateness"}) if net or osm else ():
        raise ArgumentError(name, "describes a street that is built for you, so leave out --net and --osm")
    if net is not None and osm is not None:
        raise InputError("give the streets with --net or with --osm, not with both")
    if feed is None and observed is None:
        raise InputError(
            "name a GTFS feed, or records with --observed; to try a feed: import example --out DIR"
        )
    folder, progress = folder_or_temporary(out), progress or (lambda task, share: None)
    with (
        whole_or_absent(folder, (REPORT, FILE_NAME)) as draft,
        table_paths(demand=demand, berths=None if "berths" in options else berths) as tables,
        tempfile.TemporaryDirectory() as scratch,
    ):
        source = None if feed is None else read_feed(feed_path(paths["feed"]), progress)
        extras = Extras(paths.get("net"), paths.get("osm"), **tables)
        asked = _Request(
            source, paths.get("observed"), day, routes, hours, extras, seed, draft, Path(scratch), progress
        )
        scenario = _cut_out(asked, stops, options) if stops else _whole_lines(asked)
    return replace(scenario, config=folder / scenario.config.name, report=folder / REPORT)
