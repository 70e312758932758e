"""A feed's routes, trips and dates: all that is needed to choose from it, without its stop times."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path
from sys import intern
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from sumo_busberth.errors import InputError
from sumo_busberth.inputs import fields
from sumo_busberth.inputs.gtfs.files import FeedFiles, Progress
from sumo_busberth.inputs.suggest import fold, some_of

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


@dataclass(frozen=True)
class Calendar:
    """Dates are counted as `datetime.date.toordinal` counts them, so day 1 is a Monday."""

    weekly: Mapping[str, list[tuple[range, list[bool]]]]
    """By service, its periods, each with whether it runs on each day of the week."""
    exceptions: Mapping[str, Mapping[int, bool]]
    """By service and date, whether it is added or removed."""

    def runs(self, service: str, day: int) -> bool:
        usual = any(day in days and week[(day - 1) % 7] for days, week in self.weekly.get(service, ()))
        return self.exceptions.get(service, {}).get(day, usual)

    def trips_by_date(self, trips: Mapping[str, int]) -> NDArray[np.int32]:
        """The number of trips on every date, given the number in each service."""
        total = np.zeros(dt.date.max.toordinal() + 1, np.int32)
        for service, count in trips.items():
            periods, exceptions = self.weekly.get(service, []), self.exceptions.get(service, {})
            first = min((days.start for days, _ in periods), default=0)
            usual = np.zeros(max((days.stop for days, _ in periods), default=0) - first, bool)
            for days, week in periods:
                for start in days[:7]:
                    usual[start - first : days.stop - first : 7] |= week[(start - 1) % 7]
            total[first : first + len(usual)] += usual * count
            for day, added in exceptions.items():
                total[day] += count * (added - bool(0 <= day - first < len(usual) and usual[day - first]))
        return total


def read_calendar(files: FeedFiles) -> Calendar:
    if not files.has("calendar.txt") and not files.has("calendar_dates.txt"):
        raise InputError(f"{files.path}: the feed has neither calendar.txt nor calendar_dates.txt")
    weekly = defaultdict(list)
    columns: tuple[str, ...] = ("service_id", "start_date", "end_date", *WEEKDAYS)
    for line, (service, start, end, *week) in files.records("calendar.txt", columns, needed=False):
        with files.at("calendar.txt", line):
            first, last = fields.date(start, "start_date"), fields.date(end, "end_date")
            runs = [fields.whole(w or "0", name, high=1) == 1 for w, name in zip(week, WEEKDAYS, strict=True)]
        if first <= last:
            weekly[service].append((range(first.toordinal(), last.toordinal() + 1), runs))
    exceptions: dict[str, dict[int, bool]] = defaultdict(dict)
    columns = ("service_id", "date", "exception_type")
    for line, (service, day, kind) in files.records("calendar_dates.txt", columns, needed=False):
        with files.at("calendar_dates.txt", line):
            added = fields.whole(kind, "exception_type", 1, 2) == 1
            exceptions[service][fields.date(day, "date").toordinal()] = added
    return Calendar(weekly, exceptions)


BUS_TYPES = {3, 11, *range(200, 300), *range(700, 900)}
"""Buses and trolleybuses, and the extended types for coaches, buses and trolleybuses."""


@dataclass(frozen=True)
class Route:
    id: str
    name: str
    """Its short name, or else its id. No two routes of a feed have the same."""
    short_name: str
    long_name: str
    kind: int
    """GTFS's `route_type`."""

    @property
    def is_bus(self) -> bool:
        return self.kind in BUS_TYPES


class TripRow(NamedTuple):
    """One row of trips.txt."""

    route: str
    service: str
    block: str
    shape: str


class Period(NamedTuple):
    """One row of frequencies.txt."""

    departures: range
    exact: bool
    """Whether the trips keep a timetable. If not, only their headway is promised."""


@dataclass(frozen=True)
class Feed:
    files: FeedFiles
    routes: dict[str, Route]
    trips: dict[str, TripRow]
    frequencies: dict[str, list[Period]]
    calendar: Calendar

    @cached_property
    def zone(self) -> ZoneInfo | None:
        """The agency's time zone, if the feed names a known one."""
        try:
            return ZoneInfo(next(self.files.records("agency.txt", ["agency_timezone"], ["agency_id"]))[1][0])
        except (InputError, StopIteration, KeyError, ValueError, OSError):
            return None

    def _count(self, trip: str) -> int:
        return sum(map(len, {period.departures for period in self.frequencies.get(trip, ())})) or 1

    def trips_by_route(self, date: dt.date) -> Counter[str]:
        """The number of trips of each route on a service day."""
        counts: Counter[str] = Counter()
        for trip in self.trips_on(date.toordinal(), self.routes):
            counts[self.trips[trip].route] += self._count(trip)
        return counts

    def trips_on(self, day: int, routes: Collection[str]) -> list[str]:
        services = {row.service for row in self.trips.values()}
        running = {service for service in services if self.calendar.runs(service, day)}
        return [trip for trip, row in self.trips.items() if row.service in running and row.route in routes]

    def trips_by_date(self, routes: Collection[str]) -> NDArray[np.int32]:
        """The number of trips of these routes on every date, indexed by `datetime.date.toordinal`."""
        by_service: Counter[str] = Counter()
        for trip, row in self.trips.items():
            if row.route in routes:
                by_service[row.service] += self._count(trip)
        counts = self.calendar.trips_by_date(by_service)
        if not counts.any():
            names = some_of("route", [self.routes[route].name for route in routes])
            raise InputError(f"{self.files.path}: no trip of {names} runs on any date of the feed's calendar")
        return counts

    def usual_date(self, routes: Collection[str]) -> dt.date:
        """An ordinary busy day: one with the commonest number of trips among the busier half of the days."""
        counts = self.trips_by_date(routes)
        served = counts[counts > 0]
        usual = np.bincount(served[served >= np.median(served)]).argmax()
        days = np.flatnonzero(counts == usual)[:365]
        return dt.date.fromordinal(int(days[len(days) // 2]))

    def nearest_dates(self, routes: Collection[str], date: dt.date) -> str:
        """A sentence that names the dates with service just before and after a date that has none."""
        days = np.flatnonzero(self.trips_by_date(routes))
        near = [*days[days < date.toordinal()][-1:], *days[days > date.toordinal()][:1]]
        names = " and ".join(named_date(dt.date.fromordinal(day)) for day in near)
        return f"The nearest {'dates with service are' if near[1:] else 'date with service is'} {names}"

    def choose(self, names: Sequence[str]) -> list[str]:
        """The ids of the routes with these short names or ids, or of all bus routes if none is named."""
        chosen = [route.id for name in names for route in self._named(name)]
        buses = [route.id for route in self.routes.values() if route.is_bus]
        if not buses:
            raise InputError(f"{self.files.path / 'routes.txt'}: no route has the route_type of a bus")
        return list(dict.fromkeys(chosen)) or buses

    def _named(self, name: str) -> list[Route]:
        routes = self.routes.values()
        matches = (
            [route for route in routes if name in (route.name, route.short_name)],
            [route for route in routes if name == route.id],
            [r for r in routes if fold(name) in map(fold, (r.short_name or r.id, r.id, r.long_name or r.id))],
        )
        for found in matches:
            if buses := [route for route in found if route.is_bus]:
                return buses
        if other := next((route for found in matches for route in found), None):
            raise InputError(
                f"{self.files.path}: route {name!r} is not a bus route; its route_type is {other.kind}"
            )
        if "," in name.strip(","):
            return [route for part in name.split(",") if part for route in self._named(part.strip())]
        known = {fold(word): r.name for r in routes if r.is_bus for word in (r.long_name, r.id, r.name)}
        near = dict.fromkeys(known[word] for word in get_close_matches(fold(name[:200]), known, 9, cutoff=0))
        hint = f". The nearest: {some_of('route', list(near)[:3])}" if near else ""
        raise InputError(f"{self.files.path}: the feed has no route {name[:60]!r}{hint}")


def named_date(date: dt.date) -> str:
    return f"{date.isoformat()} ({date:%A})"


def named_days(days: Sequence[dt.date]) -> str:
    return named_date(days[0]) if len(days) == 1 else f"{len(days)} days from {days[0]} to {days[-1]}"


def _read_routes(files: FeedFiles) -> dict[str, Route]:
    rows = {}
    optional = ("route_short_name", "route_long_name", "route_type")
    for line, (route, short, long, kind) in files.records("routes.txt", ("route_id",), optional):
        with files.at("routes.txt", line):
            rows[route] = fields.label(short), fields.label(long), fields.whole(kind or "3", "route_type")
    uses = Counter(row[0] or route for route, row in rows.items() if row[2] in BUS_TYPES)
    routes = {}
    for route, row in rows.items():
        name = f"{row[0]}-{route}" if uses[row[0]] > 1 else row[0] or route
        routes[route] = Route(route, fields.label(name), *row)
    return routes


def _read_trips(files: FeedFiles, routes: Collection[str], calendar: Calendar) -> dict[str, TripRow]:
    trips: dict[str, TripRow] = {}
    optional = ("block_id", "shape_id")
    strays, undated = [], []
    for line, (trip, *cells) in files.records("trips.txt", ("trip_id", "route_id", "service_id"), optional):
        row = TripRow(*map(intern, cells))
        if row.route not in routes:
            strays.append((line, row.route))
        elif trips.setdefault(trip, row) != row:
            raise files.error("trips.txt", line, f"trip_id {trip[:60]!r} is already used by another trip")
        elif row.service not in calendar.weekly and row.service not in calendar.exceptions:
            undated.append((line, f"service_id {row.service[:60]!r} has no date in the feed's calendar"))
    if strays:
        line, cause = strays[0][0], f"route_id {strays[0][1][:60]!r} is not in routes.txt"
        if not trips:
            raise files.error("trips.txt", line, cause)
        files.left_out("trips.txt", line, cause, len(strays))
    if undated:
        files.left_out("trips.txt", *undated[0], len(undated))
    if not trips:
        raise files.error("trips.txt", 1, "there is no row below the header")
    return trips


def _read_frequencies(files: FeedFiles, trips: Collection[str]) -> dict[str, list[Period]]:
    periods, strays = defaultdict(list), []
    table, required = "frequencies.txt", ("trip_id", "start_time", "end_time", "headway_secs")
    for line, (trip, start, end, headway, exact) in files.records(table, required, ["exact_times"], False):
        with files.at(table, line):
            first, last = fields.seconds(start, "start_time"), fields.seconds(end, "end_time")
            if (last := fields.after(first, last)) < first:
                raise ValueError(f"end_time {end} is before start_time {start}")
            departures = range(first, max(last, first + 1), fields.whole(headway, "headway_secs", 1))
            periods[trip].append(Period(departures, fields.whole(exact or "0", "exact_times", high=1) == 1))
        if trip not in trips:
            strays.append((line, f"trip_id {trip[:60]!r} is not in trips.txt"))
    if strays:
        files.left_out(table, *strays[0], len(strays))
    return dict(periods)


def read_feed(path: Path, progress: Progress | None = None) -> Feed:
    """Raises InputError with file, line and cause."""
    files = FeedFiles(path, progress)
    for table in ("stops.txt", "stop_times.txt"):
        if not files.has(table):
            raise InputError(f"{path}: the feed has no {table}")
    routes, calendar = _read_routes(files), read_calendar(files)
    trips = _read_trips(files, routes, calendar)
    return Feed(files, routes, trips, _read_frequencies(files, trips), calendar)


_DATES_SHOWN = 12


@dataclass(frozen=True)
class Overview:
    dates: str
    """Sentences on the dates with bus service."""
    date: dt.date
    """The date on which the trips were counted."""
    routes: tuple[tuple[Route, int], ...]
    """The bus routes with their numbers of trips, the most frequent first."""


def _listed(days: list[int]) -> str:
    more = f" and {len(days) - _DATES_SHOWN:,} more" * (len(days) > _DATES_SHOWN)
    return ", ".join(dt.date.fromordinal(day).isoformat() for day in days[:_DATES_SHOWN]) + more


def _dates(days: list[int]) -> str:
    first, last = (named_date(dt.date.fromordinal(day)) for day in (days[0], days[-1]))
    if len(days) <= _DATES_SHOWN:
        return f"Buses run on {_listed(days)}."
    weekdays = sorted({(day - 1) % 7 for day in days})
    named = ", ".join(f"{WEEKDAYS[n].title()}s" for n in weekdays)
    which = "every day" if len(weekdays) == 7 else f"on {named}"
    without = np.setdiff1d(np.arange(days[0], days[-1]), days).tolist()
    idle = [day for day in without if (day - 1) % 7 in weekdays]
    return f"Buses run {which} from {first} to {last}" + (f", but not on {_listed(idle)}." if idle else ".")


def overview(feed: Feed, date: dt.date | None = None) -> Overview:
    """Without a date, the trips are counted on an ordinary busy day."""
    buses = feed.choose(())
    date = date or feed.usual_date(buses)
    trips = feed.trips_by_route(date)
    routes = [(feed.routes[route], trips[route]) for route in buses]
    routes.sort(key=lambda counted: (-counted[1], counted[0].name))
    return Overview(_dates(np.flatnonzero(feed.trips_by_date(buses)).tolist()), date, tuple(routes))
