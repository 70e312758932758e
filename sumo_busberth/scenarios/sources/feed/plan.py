"""From a feed's timetable to the plan of a scenario."""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from sumo_busberth.errors import InputError
from sumo_busberth.inputs import fields
from sumo_busberth.inputs.fields import clock
from sumo_busberth.inputs.gtfs.feed import Feed, named_date
from sumo_busberth.inputs.gtfs.timetable import FeedTrip, Timetable
from sumo_busberth.inputs.suggest import nearest, some_of
from sumo_busberth.scenarios import bundled
from sumo_busberth.scenarios.geometry import FlatMap, cut_shape, distances_along, sampled, straight_ways
from sumo_busberth.scenarios.plan import Plan
from sumo_busberth.scenarios.sources.feed import passengers, running
from sumo_busberth.scenarios.sources.feed.fleet import assign_buses
from sumo_busberth.scenarios.sources.feed.matching import MatchedStreets, RoadGraph
from sumo_busberth.scenarios.sources.feed.osm import keeps_left, network_from_osm
from sumo_busberth.scenarios.sources.feed.passengers import TimedTrip, timed_trip
from sumo_busberth.scenarios.sources.feed.streets import FeedStreets, RoutePath, from_shapes, misfit
from sumo_busberth.scenarios.sources.feed.tables import (
    Directory,
    counted_passengers,
    read_berths,
    stated_berths,
)


def feed_path(feed: str | Path) -> Path:
    """`example` and `example-stop` stand for the feeds of the package, unless a feed has that name."""
    path = Path(feed)
    if str(feed) in bundled.FEEDS and not (path.is_file() or (path / "trips.txt").exists()):
        return bundled.feed(str(feed))
    if (hint := nearest(str(feed), bundled.FEEDS)) and not path.exists():
        raise InputError(f"{feed}: cannot be read: No such file or directory.{hint}")
    return path


def chosen_date(date: str | dt.date | None) -> dt.date | None:
    if isinstance(date, dt.date):
        return dt.date(date.year, date.month, date.day)
    try:
        return None if date is None else fields.date(str(date), "--date", "2026-02-10")
    except ValueError as error:
        raise InputError(str(error)) from None


def date_taken(date: dt.date) -> str:
    return f"No date was chosen, so an ordinary busy day was taken: {named_date(date)}."


def chosen_hours(start: str | None, end: str | None) -> tuple[float, float]:
    """Seconds after midnight. From 23:00 to 01:00 is taken to end at 25:00."""
    try:
        first = 0 if start is None else fields.seconds(str(start), "--from")
        last = math.inf if end is None else fields.seconds(str(end), "--to")
    except ValueError as error:
        raise InputError(str(error)) from None
    if (last := fields.after(first, last)) <= first:
        raise InputError(f"--to must be later than --from, but {end} is not later than {fields.clock(first)}")
    if max(first, last if last < math.inf else 0) > 2 * fields.DAY:
        raise InputError("--from and --to must be at most 48:00, which is the end of the following day")
    return first, last


def patterns_of(
    feed: Feed, timetable: Timetable, plane: FlatMap, notes: list[str]
) -> dict[RoutePath, list[FeedTrip]]:
    """The trips of each pattern. Patterns with a shape come first, and among them those with most trips."""
    groups = defaultdict(list)
    for trip in timetable.trips:
        groups[trip.route, trip.shape, tuple(call.stop for call in trip.calls)].append(trip)
    patterns, misfits = {}, set()
    for (route, shape, stops), trips in groups.items():
        points = plane.metres([timetable.stops[stop].position for stop in stops])
        origin, destination = (timetable.stops[stop].name for stop in (stops[0], stops[-1]))
        name = f"Route {feed.routes[route].name} from {origin} to {destination}"
        pattern = RoutePath(name, stops, tuple(straight_ways(points)))
        if shape in timetable.shapes:
            places, marks = zip(*timetable.shapes[shape], strict=True)
            line, stop_marks = plane.metres(places), np.array([call.travelled for call in trips[0].calls])
            ways, strays = cut_shape(points, line, stop_marks, np.array(marks))
            if len(strays) < len(stops) / 2:
                length = float(distances_along(line)[-1])
                pattern = RoutePath(name, stops, tuple(ways), length, tuple(stops[i] for i in strays))
            else:
                misfits.add(shape)
        patterns[pattern] = trips
    if misfits:
        notes.append(f"Most stops lie far from {some_of('shape', sorted(misfits))}; straight lines stand in.")
    return dict(sorted(patterns.items(), key=lambda item: (not item[0].has_shape, -len(item[1]))))


NO_TRAFFIC = "There are no cars. Traffic shows only in the running times."
_BUILT_ROADS = "The roads follow the feed's shapes or stops, and have no signals."
_GUESSED_SIGNALS = "OpenStreetMap says where the signals are, but their timings are netconvert's guesses."


@dataclass(frozen=True)
class Extras:
    """The files that a user can add to a feed."""

    net: Path | None = None
    osm: Path | None = None
    demand: Path | None = None
    berths: Path | None = None


@dataclass(frozen=True)
class ImportedPlan:
    plan: Plan
    trips: dict[str, FeedTrip]
    """By the id of each of the plan's trips, what the feed says of it."""
    sources: dict[str, str]
    """By the id of each of the plan's stops, its id in the feed."""
    unplaced: tuple[str, ...]
    """A sentence on each stop that could not be placed."""
    off_shape: tuple[str, ...]
    """A sentence on each route that is too far off its shape."""
    notes: tuple[str, ...]
    """All else that the user should know."""
    riders: passengers.Ridership


def _street(
    feed: Feed, timetable: Timetable, extras: Extras, scratch: Path, notes: list[str]
) -> tuple[FeedStreets, dict[RoutePath, list[FeedTrip]], Path | None]:
    used = {call.stop for trip in timetable.trips for call in trip.calls}
    places = [timetable.stops[stop].position for stop in sorted(used)]
    plane, names = FlatMap(places), {key: stop.name for key, stop in timetable.stops.items()}
    patterns = patterns_of(feed, timetable, plane, notes)
    if (source := extras.osm or extras.net) is None:
        return from_shapes(list(patterns), names), patterns, None
    feed.files.progress("Reading the streets", 0)
    paths = np.vstack([sampled(np.vstack(pattern.ways), 20) for pattern in patterns])
    net = network_from_osm(extras.osm, plane, paths, scratch, keeps_left(feed.zone)) if extras.osm else source
    street = MatchedStreets(RoadGraph(net, source), plane, names)
    for done, pattern in enumerate(patterns):
        feed.files.progress("Mapping the routes onto the streets", done / len(patterns))
        street.add(pattern)
    if not street.links:
        raise InputError(f"{source}: no street that is open to buses lies near the stops of these routes")
    return street, patterns, net


def osm_assumptions(zone: ZoneInfo | None) -> tuple[str, str]:
    side = f"Traffic keeps {'left' if keeps_left(zone) else 'right'}, going by the time zone {zone}."
    unknown = "Traffic is taken to keep right, since agency.txt has no known agency_timezone to go by."
    return _GUESSED_SIGNALS, side if zone else unknown


def _timetable_assumptions(feed: Feed, timetable: Timetable) -> list[str]:
    sentences = []
    if any(len(trip.calls) > 4 and all(call.exact for call in trip.calls) for trip in timetable.trips):
        sentences.append(
            "On some trips the feed gives an exact time at every stop, which makes each stop a timepoint "
            "where an early bus waits."
        )
    blocks, routes = {trip.block for trip in timetable.trips} - {""}, {trip.route for trip in timetable.trips}
    that_day = (feed.trips[trip] for trip in feed.trips_on(timetable.date.toordinal(), feed.routes))
    others = {row.route for row in that_day if row.block in blocks} - routes
    if names := sorted({feed.routes[route].name for route in others}):
        sentences.append(
            f"Some of these buses also run {some_of('route', names)} that day. Those trips are left out, "
            "and the buses wait off the road meanwhile, so a delay there does not carry over."
        )
    return sentences


def plan_from_feed(feed: Feed, timetable: Timetable, extras: Extras, scratch: Path) -> ImportedPlan:
    """`scratch` is a folder for a network that is built from OpenStreetMap. Raises InputError."""
    notes = list(feed.files.notes)
    stop_directory = Directory("stop", {key: stop.name for key, stop in timetable.stops.items()})
    berths = read_berths(extras.berths, stop_directory) if extras.berths else {}
    street, patterns, net = _street(feed, timetable, extras, scratch, notes)
    trips: list[TimedTrip] = []
    feed_trips: dict[str, FeedTrip] = {}
    unplaced: dict[str, set[str]] = defaultdict(set)
    for pattern, path_trips in patterns.items():
        calls, lengths, line = street.calls[pattern], pattern.lengths, feed.routes[path_trips[0].route].name
        for stop in (stop for stop, call in zip(pattern.stops, calls, strict=True) if call is None):
            unplaced[stop].add(line)
        if len(calls) - calls.count(None) > 1:
            trips += [timed_trip(trip, line, lengths, calls) for trip in path_trips]
            feed_trips |= {trip.id: trip for trip in path_trips}
    used = {stop for timed in trips for stop in timed.stops}
    sources = {stop: street.sources.get(stop, stop) for stop in street.stops if stop in used}
    stations = {stop: at for stop, source in sources.items() if (at := timetable.stops[source].station)}
    blocks = {name: trip.block for name, trip in feed_trips.items()}
    buses, fleet_assumptions, fleet_notes = assign_buses([t.trip for t in trips], blocks, street, stations)
    if extras.demand:
        built: dict[str, frozenset[str]] = defaultdict(frozenset)
        for stop, source in (*sources.items(), *stations.items()):
            built[source] |= {stop}
        routes = Directory("line", {route.name: route.id for route in feed.routes.values() if route.is_bus})
        riders, demand_notes = counted_passengers(trips, extras.demand, stop_directory, routes, dict(built))
    else:
        riders, demand_notes = passengers.passengers_of(trips), []
    if idle := sorted(berths.keys() - {*sources.values(), *stations.values()}):
        notes.append(f"The berths of {some_of('stop', idle)} have no effect, as no chosen bus calls there.")
    if twice := sorted(source for source, places in Counter(sources.values()).items() if places > 1):
        notes.append(
            f"Buses reach {some_of('stop', twice)} on different roads; a second place is called id#2."
        )
    links, paces = running.with_running_times(street, riders.at_calls)
    notes += running.too_tight(links, paces, riders.at_calls)
    lines = sorted({timed.trip.line for timed in trips})
    plan = Plan(
        tuple(
            stated_berths(berths, source, stations.get(stop)).at(street.stops[stop])
            for stop, source in sources.items()
        ),
        tuple(links.values()),
        buses,
        paces=paces,
        flows=riders.flows,
        dwell=running.DWELL,
        variation=running.VARIATION,
        counted=timetable.hours,
        imported=True,
        title=title_of(lines, named_date(timetable.date), timetable.hours),
        line_names={line: line for line in lines},
        assumptions=(
            *(() if extras.demand else (passengers.ASSUMPTION,)),
            *running.ASSUMPTIONS,
            *fleet_assumptions,
            *_timetable_assumptions(feed, timetable),
            *(osm_assumptions(feed.zone) if extras.osm else () if net else (_BUILT_ROADS,)),
            NO_TRAFFIC,
        ),
        network=net,
    )
    missing = tuple(
        f"Stop {stop} ({timetable.stops[stop].name}) could not be placed on a street that buses reach, "
        f"so {some_of('route', sorted(skipping))} will skip it."
        for stop, skipping in unplaced.items()
    )
    off_shape = tuple(dict.fromkeys(filter(None, (misfit(street, pattern) for pattern in patterns))))
    notes += [*fleet_notes, *demand_notes]
    return ImportedPlan(plan, feed_trips, sources, missing, off_shape, tuple(notes), riders)


def title_of(lines: Sequence[str], when: str, hours: tuple[float, float]) -> str:
    """Such as "Routes 5 and 7, 2026-02-10 (Tuesday), 07:00 to 09:00"."""
    routes = f"Routes {', '.join(lines[:-1])} and {lines[-1]}" if lines[1:] else f"Route {lines[0]}"
    routes = f"{len(lines)} routes" if len(lines) > 5 else routes
    return f"{routes}, {when}, {' to '.join(map(clock, hours))}"
