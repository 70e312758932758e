"""From TIDES records, and perhaps a feed, to a fitted plan."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Collection, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.fields import clock
from sumo_busberth.inputs.gtfs.feed import Feed, named_date, named_days
from sumo_busberth.inputs.gtfs.timetable import Timetable, read_timetable
from sumo_busberth.inputs.suggest import fold, nearest, some_of
from sumo_busberth.inputs.tides.locations import positions_table
from sumo_busberth.inputs.tides.records import RecordedTrip, Records
from sumo_busberth.inputs.tides.tables import read_records
from sumo_busberth.results.averages import grouped
from sumo_busberth.scenarios.sources.feed.plan import Extras, ImportedPlan, plan_from_feed, title_of
from sumo_busberth.scenarios.sources.records.dwells import counts_of
from sumo_busberth.scenarios.sources.records.fit import fit_causes
from sumo_busberth.scenarios.sources.records.passages import (
    FEWEST_TRIPS,
    LEAST_SHARE,
    Passages,
    Pattern,
    find_patterns,
    matched,
    stops_of,
    tabulate,
)
from sumo_busberth.scenarios.sources.records.service import plan_from_records

MOST_ROUTES = 4
"""If the records have more routes than this and none is chosen, the busiest is taken."""
ROUNDING = 300.0
"""Hours that follow from the records are rounded to a multiple of these seconds."""
NEIGHBOURING = 2 * 3600.0
"""Seconds before and after the chosen hours in which trips still take part in the fit."""
MOST_LACKING = 0.1
"""The share of a line's recorded visits that may be at stops on the way which the feed's trips lack."""


def choose_routes(records: Records, names: Sequence[str]) -> list[str]:
    counts = Counter(trip.route for trip in records.trips)
    routes = [route for route, _ in counts.most_common()]
    if not names:
        chosen = routes if len(routes) <= MOST_ROUTES else routes[:1]
        if len(routes) > 1:
            which = "all were taken" if chosen == routes else f"the busiest was taken: {routes[0]}"
            records.choices.append(
                f"No route was chosen. The records have {some_of('route', routes)}, and {which}."
            )
        return chosen
    by_name = {fold(route): route for route in routes}
    for name in (name for name in names if fold(name) not in by_name):
        hint = nearest(name, routes) or f" They have {some_of('route', routes)}."
        raise InputError(f"{records.table}: the records have no trip of route {name[:60]!r}.{hint}")
    return list(dict.fromkeys(by_name[fold(name)] for name in names))


def _kind(date: dt.date) -> int:
    """Weekdays are alike, but Saturdays and Sundays each have a service of their own."""
    return max(4, date.weekday())


def choose_days(
    records: Records, trips: Sequence[RecordedTrip], date: dt.date | None, has_feed: bool
) -> tuple[dt.date, list[RecordedTrip]]:
    """The date to simulate, and the trips of the days that are fitted."""
    counts = Counter(trip.date for trip in trips)
    if date is not None and date in counts:
        return date, [trip for trip in trips if trip.date == date]
    if date and not has_feed:
        closest = min(counts, key=lambda day: abs(day - date))
        raise InputError(
            f"{records.table}: these routes have no trip on {named_date(date)}. The nearest date with "
            f"records is {named_date(closest)}"
        )
    kinds = Counter(_kind(trip.date) for trip in trips)
    kind = _kind(date) if date and _kind(date) in kinds else kinds.most_common(1)[0][0]
    days = sorted(day for day in counts if _kind(day) == kind)
    which = named_date(days[0]) if len(days) == 1 else f"{len(days)} like days from {days[0]} to {days[-1]}"
    if date:
        records.notes.append(f"The records lack {named_date(date)}, so its timetable is fitted to {which}.")
    elif len(counts) > 1:
        records.choices.append(
            f"No date was chosen among the {len(counts)} with records, so the figures are of {which}."
        )
    return date or max(days, key=counts.__getitem__), [trip for trip in trips if trip.date in days]


def choose_hours(
    records: Records, patterns: Sequence[Passages], hours: tuple[float, float]
) -> tuple[float, float]:
    """An end that is not given becomes that of the recorded departures."""
    seen = np.concatenate([passages.starts[passages.seen_starting] for passages in patterns])
    first, last = max(0, seen.min() // ROUNDING * ROUNDING), (seen.max() // ROUNDING + 1) * ROUNDING
    chosen = float(hours[0] or first), float(last if hours[1] == math.inf else hours[1])
    if not ((chosen[0] <= seen) & (seen < chosen[1])).any():
        raise InputError(
            f"{records.table}: no recorded trip starts in the chosen hours. They start from {clock(first)} "
            f"to {clock(last)}"
        )
    if hours == (0, math.inf):
        records.choices.append(
            f"No hours were chosen, so those of the records count: {clock(first)} to {clock(last)}."
        )
    elif chosen[0] < first - 1800 or chosen[1] > last + 1800:
        records.notes.append(
            f"Recorded trips start only from {clock(first)} to {clock(last)}. Other hours are taken "
            "to be like the nearest that have."
        )
    return chosen


def near_hours(patterns: Sequence[Passages], hours: tuple[float, float]) -> list[Passages]:
    first, last = hours[0] - NEIGHBOURING, hours[1] + NEIGHBOURING
    near = (passages.only((first < passages.starts) & (passages.starts < last)) for passages in patterns)
    return [passages for passages in near if passages.trips]


@dataclass(frozen=True)
class Observations:
    """The records that a plan was fitted to."""

    trips: Sequence[RecordedTrip]
    """As they were read."""
    patterns: Sequence[Pattern]
    """Their stops are the plan's."""
    causes: tuple[str, ...]
    """A sentence on each cause that was fitted."""
    dropped: tuple[str, ...]
    """A sentence on each kind of record that was left out."""


@dataclass(frozen=True)
class Chosen:
    """What is to be fitted: the user's choices, and what follows from the records for the rest."""

    records: Records
    feed: Feed | None
    routes: Sequence[str]
    date: dt.date
    hours: tuple[float, float]
    trips: Sequence[RecordedTrip]
    patterns: Sequence[Pattern]

    @property
    def in_hours(self) -> list[RecordedTrip]:
        """The trips that are under way at some time in the hours."""
        first, last = self.hours
        return [trip for trip in self.trips if trip.span[1] > first and trip.span[0] < last]

    @property
    def days(self) -> list[dt.date]:
        """Those that have a trip in the hours."""
        return sorted({trip.date for trip in self.in_hours})

    def on(self, days: Collection[dt.date]) -> "Chosen":
        return replace(self, trips=[trip for trip in self.trips if trip.date in days])


def read_observed(folder: Path, feed: Feed | None, routes: Sequence[str]) -> Records:
    """With a feed, each trip gets the feed's name for its route, and those of no route are left out."""
    positions = positions_table(folder)
    if feed is None:
        if positions:
            raise InputError(
                f"{positions}: positions do not say where the stops are, so name the GTFS feed of the same "
                "dates as well: import FEED --observed DIR"
            )
        return read_records(folder, routes=routes)
    buses = [route for route in feed.routes.values() if route.is_bus]
    names = {fold(route.short_name): route.name for route in buses} | {fold(r.id): r.name for r in buses}

    def route_in_feed(trip: RecordedTrip) -> str:
        row = feed.trips.get(trip.scheduled_id)
        return names.get(fold(trip.route)) or (names.get(fold(row.route), "") if row else "")

    if positions:
        from sumo_busberth.scenarios.sources.records.positions import records_from_positions  # Loads shapely.

        records = records_from_positions(positions, feed, feed.zone, feed.choose(routes))
    else:
        records = read_records(folder, feed.zone, routes, route_in_feed)
    unknown = {trip.route for trip in records.trips if not route_in_feed(trip)}
    for trip in records.trips:
        trip.route = route_in_feed(trip)
    records.trips = [trip for trip in records.trips if trip.route]
    if not records.trips:
        raise InputError(
            f"{records.table}: the feed has none of the records' {some_of('route', sorted(unknown))}"
        )
    if unknown:
        records.notes.append(f"The feed lacks the records' {some_of('route', sorted(unknown))}.")
    return records


def _on_feed(made: ImportedPlan, trips: Sequence[RecordedTrip]) -> tuple[list[Passages], list[int]]:
    """The recorded trips on the plan's patterns. One that has no timetable of its own gets the feed's."""
    timed = {Pattern(t.trip.line, tuple(made.sources[s] for s in t.stops)): t for t in made.riders.at_calls}
    planned = {made.trips[t.trip.id].feed_id: t for t in made.riders.at_calls if "@" not in t.trip.id}
    found, strays = tabulate(trips, list(timed))
    patterns = []
    for passages in found:
        example = timed[passages.pattern]
        for trip, visits in zip(passages.trips, passages.visits, strict=True):
            same = planned.get(trip.scheduled_id or trip.id)
            for index, visit in visits.items():
                visit.timepoint |= example.trip.stops[index].until is not None
                if same and same.stops == example.stops and math.isnan(visit.scheduled):
                    call = same.trip.stops[index]
                    visit.scheduled = call.leaves or math.nan
        pattern = Pattern(passages.pattern.line, example.stops)
        patterns.append(replace(passages, pattern=pattern, planned=np.diff(example.times)))
    return patterns, strays


def _not_in_feed(patterns: Sequence[Passages], date: dt.date, hours: tuple[float, float]) -> list[str]:
    """A sentence on the trips that were added on the day, if the records tell them from the timetable's."""
    added = [
        bool(np.isnan(times).all())
        for passages in patterns
        for times, day, start in zip(passages.table("scheduled"), passages.days, passages.starts, strict=True)
        if day == date.toordinal() and hours[0] <= start < hours[1]
    ]
    if all(added) or not any(added):
        return []
    return [f"Recorded trips that the feed's timetable lacks, and that are not simulated: {sum(added):,}."]


def _stops_not_in_feed(chosen: Chosen, feed: Feed, timetable: Timetable) -> list[str]:
    """A sentence on the stops that recorded trips often make between two of the feed's.

    Raises InputError if they are many, as where stops were cut from a feed to try that change: the fit would
    keep the time that buses spent there, and lose the passengers.
    """
    in_feed = grouped(timetable.trips, lambda trip: feed.routes[trip.route].name)
    patterns = {
        line: dict.fromkeys(tuple(c.stop for c in t.calls) for t in of) for line, of in in_feed.items()
    }
    trips = [trip for trip in chosen.in_hours if trip.route in patterns]
    lacking: Counter[tuple[str, str]] = Counter()
    for trip in trips:
        nearest_way = max((matched(stops_of(trip), stops) for stops in patterns[trip.route]), key=len)
        if on := list(nearest_way):
            between = (trip.visits[index] for index in range(on[0], on[-1]) if index not in on)
            lacking.update((trip.route, visit.stop) for visit in between if not visit.skipped)
    of_line = Counter(trip.route for trip in trips)
    usual = {key: n for key, n in lacking.items() if n >= max(FEWEST_TRIPS, LEAST_SHARE * of_line[key[0]])}
    if not usual:
        return []
    stops = list(dict.fromkeys(stop for _, stop in usual))
    cause = f"records have stops which the feed's trips lack: {some_of('stop', stops)}"
    remedy = (
        "To try a line with fewer stops, import the feed that was in force, and remove them with "
        "`sumo-busberth change` or `compare --changes`"
    )
    for line in of_line:
        visits = sum(len(trip.visits) for trip in trips if trip.route == line)
        if sum(n for (route, _), n in usual.items() if route == line) > MOST_LACKING * visits:
            raise InputError(
                f"{chosen.records.table}: the {cause}. The fit would keep their time and lose their riders. "
                f"{remedy}. Without that feed, import the records alone"
            )
    return [f"The {cause}. Their time stays in the running times, and their passengers are lost. {remedy}."]


def choose(
    folder: Path, feed: Feed | None, date: dt.date | None, routes: Sequence[str], hours: tuple[float, float]
) -> Chosen:
    """Reads the records. Raises InputError."""
    if feed and routes:
        routes = [feed.routes[route].name for route in feed.choose(routes)]
    records = read_observed(folder, feed, routes)
    # A feed's other routes may share the street with the recorded ones, so only one needs records.
    recorded = [name for name in routes if not feed or any(trip.route == name for trip in records.trips)]
    lines = choose_routes(records, recorded or routes)
    trips = [trip for trip in records.trips if trip.route in lines]
    date, trips = choose_days(records, trips, date, feed is not None)
    patterns = find_patterns(trips)
    if not (tables := tabulate(trips, patterns)[0]):
        raise InputError(f"{records.table}: no trips of these routes share a sequence of stops")
    return Chosen(records, feed, routes or lines, date, choose_hours(records, tables, hours), trips, patterns)


def fitted_plan(chosen: Chosen, extras: Extras, scratch: Path) -> tuple[ImportedPlan, Observations]:
    """Raises InputError."""
    feed, date, hours, trips = chosen.feed, chosen.date, chosen.hours, chosen.trips
    records = replace(
        chosen.records, dropped=deepcopy(chosen.records.dropped), choices=[*chosen.records.choices]
    )
    records.notes = [*records.notes]
    if feed is None and (extras.net or extras.osm):
        raise InputError("records have no shapes, so --net and --osm need a feed as well")
    if feed:
        timetable = read_timetable(feed, date, feed.choose(chosen.routes), hours)
        records.notes += _stops_not_in_feed(chosen, feed, timetable)
        made = plan_from_feed(feed, timetable, extras, scratch)
        patterns, strays = _on_feed(made, trips)
        causes: list[str] = []
        if not (patterns := near_hours(patterns, hours)):
            raise InputError(
                f"{records.table}: its stop_id values do not follow any trip of the feed in these hours"
            )
        records.notes += _not_in_feed(patterns, date, hours)
    else:
        patterns, strays = tabulate(trips, chosen.patterns)
        made, patterns, causes = plan_from_records(records, near_hours(patterns, hours), date, hours, extras)
        days = sorted({trip.date for trip in trips})
        when = named_days(days if days[1:] else [date])
        title = title_of(sorted(made.plan.line_names), when, hours)
        made = replace(made, plan=replace(made.plan, title=title))
    if extras.demand and not all(np.isnan(counts_of(passages)[0]).all() for passages in patterns):
        records.choices.append(f"The passengers are those of {extras.demand.name}, not those of the records.")
    fit = fit_causes(made.plan, patterns, made.riders, keep_riders=extras.demand is not None)
    for line in strays:
        records.dropped.add(records.table, line, "a visit off its line's sequence of stops was left out")
    for line in fit.incidents:
        records.dropped.add(
            records.table, line, "a running time far beyond all others was left out of the fit"
        )
    plan = replace(fit.plan, assumptions=(*fit.plan.assumptions, *records.choices))
    made = replace(made, plan=plan, notes=(*records.notes, *made.notes))
    dropped = tuple(records.dropped.sentences())
    return made, Observations(
        trips, [passages.pattern for passages in patterns], (*fit.causes, *causes), dropped
    )
