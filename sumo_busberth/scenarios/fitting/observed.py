"""The import with records: from TIDES tables, and perhaps a feed, to a fitted plan."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.gtfs.feed import Feed, named_date
from sumo_busberth.inputs.gtfs.fields import clock
from sumo_busberth.inputs.gtfs.timetable import read_timetable
from sumo_busberth.inputs.suggest import fold, some_of
from sumo_busberth.inputs.tides.records import RecordedTrip, Records
from sumo_busberth.inputs.tides.tables import read_records
from sumo_busberth.scenarios.fitting import choice
from sumo_busberth.scenarios.fitting.dwells import counts_of
from sumo_busberth.scenarios.fitting.fit import fit_causes
from sumo_busberth.scenarios.fitting.from_records import plan_from_records
from sumo_busberth.scenarios.fitting.passages import Passages, tabulate
from sumo_busberth.scenarios.fitting.patterns import Pattern, find_patterns
from sumo_busberth.scenarios.importing.from_feed import Extras, FeedPlan, named_routes, plan_from_feed


@dataclass(frozen=True)
class Observations:
    """The records that a plan was fitted to."""

    patterns: Sequence[Passages]
    """Their stops are the plan's."""
    causes: tuple[str, ...]
    """A sentence on each cause that was fitted."""
    dropped: tuple[str, ...]
    """A sentence on each kind of record that was left out."""


def _zone(feed: Feed) -> dt.tzinfo | None:
    try:
        return ZoneInfo(next(feed.files.records("agency.txt", ["agency_timezone"], ["agency_id"]))[1][0])
    except (InputError, StopIteration, KeyError, ValueError, OSError):
        return None


def _name_routes(records: Records, feed: Feed) -> None:
    """Gives each recorded trip the name that the feed has for its route, and leaves out those of no route."""
    buses = [route for route in feed.routes.values() if route.is_bus]
    names = {fold(route.short_name): route.name for route in buses} | {fold(r.id): r.name for r in buses}
    unknown = set()
    for trip in records.trips:
        row = feed.trips.get(trip.scheduled_id)
        name = names.get(fold(trip.route)) or (row and names.get(fold(row.route)))
        unknown |= set() if name else {trip.route}
        trip.route = name or ""
    records.trips = [trip for trip in records.trips if trip.route]
    if not records.trips:
        raise InputError(
            f"{records.table}: the feed has none of the records' {some_of('route', sorted(unknown))}"
        )
    if unknown:
        records.notes.append(f"The feed lacks the records' {some_of('route', sorted(unknown))}.")


def _on_feed(made: FeedPlan, trips: Sequence[RecordedTrip]) -> tuple[list[Passages], list[int]]:
    """The recorded trips on the plan's patterns. One that has no timetable of its own gets the feed's."""
    timed = {Pattern(t.trip.line, tuple(made.sources[s] for s in t.stops)): t for t in made.riders.at_calls}
    planned = {made.trips[t.trip.id].feed_id: t for t in made.riders.at_calls if "@" not in t.trip.id}
    found, strays = tabulate(trips, list(timed))
    patterns = []
    for own in found:
        example = timed[own.pattern]
        for trip, visits in zip(own.trips, own.visits, strict=True):
            same = planned.get(trip.scheduled_id or trip.id)
            for index, visit in visits.items():
                visit.timepoint |= example.trip.stops[index].until is not None
                if same and same.stops == example.stops and math.isnan(visit.scheduled):
                    call = same.trip.stops[index]
                    visit.scheduled = call.until or call.due or math.nan
        pattern = Pattern(own.pattern.line, example.stops)
        patterns.append(replace(own, pattern=pattern, planned=np.diff(example.times)))
    return patterns, strays


def fitted_plan(
    folder: Path,
    feed: Feed | None,
    date: dt.date | None,
    routes: Sequence[str],
    hours: tuple[float, float],
    extras: Extras,
    scratch: Path,
) -> tuple[FeedPlan, Observations]:
    """What is not chosen follows from the records. Raises InputError."""
    if feed is None and (extras.net or extras.osm):
        raise InputError("records have no coordinates, so --net and --osm need a feed as well")
    records = read_records(folder, _zone(feed) if feed else None)
    if feed:
        _name_routes(records, feed)
        routes = [feed.routes[route].name for route in feed.choose(routes)] if routes else ()
    # A feed's other routes may share the street with the recorded ones, so only one needs records.
    recorded = [name for name in routes if not feed or any(trip.route == name for trip in records.trips)]
    lines = choice.choose_routes(records, recorded or routes)
    trips = [trip for trip in records.trips if trip.route in lines]
    date, trips = choice.choose_days(records, trips, date, feed is not None)
    patterns, strays = tabulate(trips, find_patterns(trips))
    if not patterns:
        raise InputError(f"{records.table}: no trips of these routes share a sequence of stops")
    hours = choice.choose_hours(records, patterns, hours)
    if feed:
        made = plan_from_feed(
            feed, read_timetable(feed, date, feed.choose(routes or lines), hours), extras, scratch
        )
        patterns, strays = _on_feed(made, trips)
        causes: list[str] = []
        if not (patterns := choice.near_hours(patterns, hours)):
            raise InputError(
                f"{records.table}: its stop_id values do not follow any trip of the feed in these hours"
            )
    else:
        made, causes = plan_from_records(records, choice.near_hours(patterns, hours), date, hours, extras)
        run = {Pattern(timed.trip.line, timed.stops) for timed in made.riders.at_calls}
        patterns = [own for own in choice.near_hours(patterns, hours) if own.pattern in run]
        days = sorted({trip.date for trip in trips})
        when = named_date(date) if len(days) == 1 else f"{len(days)} days from {days[0]} to {days[-1]}"
        title = (
            f"{named_routes(sorted(made.plan.line_names))}, {when}, {clock(hours[0])} to {clock(hours[1])}"
        )
        made = replace(made, plan=replace(made.plan, title=title))
    if extras.demand and not all(np.isnan(counts_of(own)[0]).all() for own in patterns):
        records.notes.append(f"The passengers are those of {extras.demand.name}, not those of the records.")
    fit = fit_causes(made.plan, patterns, made.riders, keep_riders=extras.demand is not None)
    for line in strays:
        records.dropped.add(records.table, line, "a visit off its line's sequence of stops was left out")
    for line in fit.incidents:
        records.dropped.add(
            records.table, line, "a running time far beyond all others was left out of the fit"
        )
    made = replace(made, plan=fit.plan, notes=(*records.notes, *made.notes))
    return made, Observations(patterns, (*fit.causes, *causes), tuple(records.dropped.sentences()))
