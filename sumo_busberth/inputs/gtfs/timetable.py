"""The trips that chosen routes run in chosen hours of one date, with their stops and shapes."""

import datetime as dt
import math
from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Container, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from statistics import median_low
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sumo_busberth.errors import InputError
from sumo_busberth.inputs import fields
from sumo_busberth.inputs.fields import clock
from sumo_busberth.inputs.gtfs.feed import Feed, Period, named_date
from sumo_busberth.inputs.gtfs.files import FeedFiles
from sumo_busberth.inputs.service_day import day_start
from sumo_busberth.inputs.suggest import some_of

TABLE = "stop_times.txt"
_BLANK = -1
_ROUNDING = 60
"""Seconds by which times may go back along a trip, as they do where only some of them are rounded."""
_EXACT, _BOARDS, _ALIGHTS = 1, 2, 4


class FeedCall(NamedTuple):
    """One row. Its times are None where both are blank."""

    line: int
    stop: str
    arrival: int | None
    departure: int | None
    exact: bool
    boards: bool
    alights: bool
    travelled: float
    """`shape_dist_traveled`, in the feed's own unit. It is only a hint, so an unreadable one is NaN."""


@cache
def _flags(timepoint: str, pickup: str, drop_off: str) -> int:
    """A stop on request, by phone or by asking the driver, counts as served."""
    return (
        _EXACT * fields.whole(timepoint.strip() or "1", "timepoint", high=1)
        + _BOARDS * (fields.whole(pickup.strip() or "0", "pickup_type", high=3) != 1)
        + _ALIGHTS * (fields.whole(drop_off.strip() or "0", "drop_off_type", high=3) != 1)
    )


class StopTimes:
    """The file's rows may come in any order. Rows of the feed's other trips are not checked."""

    def __init__(self, files: FeedFiles, trips: Collection[str], all_trips: Container[str]) -> None:
        self._files = files
        self._trips = {trip: index for index, trip in enumerate(trips)}
        self.flexible = 0
        """The number of rows that were skipped because they serve a zone or a window of time on demand."""
        self.evened: set[int] = set()
        """The lines whose time lay a little before that of the stop before, and was set to it."""
        stops: dict[str, int] = {}
        rows, sequences, self._travelled = array("i"), array("q"), array("f")
        seconds = cache(lambda text, name: fields.seconds(text, name) if text.strip() else _BLANK)
        whole = cache(fields.whole)
        strays, first_stray = 0, None
        required = ("trip_id", "stop_id", "stop_sequence")
        optional = ("arrival_time", "departure_time", "timepoint", "pickup_type", "drop_off_type")
        others = ("shape_dist_traveled", "start_pickup_drop_off_window")
        for line, cells in files.rows(TABLE, required, optional + others):
            if (trip := self._trips.get(cells[0].rstrip())) is None:
                if cells[0].rstrip() not in all_trips:
                    strays, first_stray = strays + 1, first_stray or (line, cells[0][:60])
                continue
            _, stop, sequence, arrival, departure, timepoint, pickup, drop_off, travelled, window = cells
            if window.strip():
                self.flexible += 1
                continue
            try:
                times = seconds(arrival, "arrival_time"), seconds(departure, "departure_time")
                flags = _flags(timepoint, pickup, drop_off)
                sequences.append(whole(sequence, "stop_sequence"))
            except ValueError as error:
                raise files.error(TABLE, line, str(error)) from None
            rows.extend((trip, line, stops.setdefault(stop, len(stops)), *times, flags))
            self._travelled.append(fields.number_or_nan(travelled) if travelled else math.nan)
        if first_stray:
            line, cause = first_stray[0], f"trip_id {first_stray[1]!r} is not in trips.txt"
            if trips and not rows:
                raise files.error(TABLE, line, cause)
            files.left_out(TABLE, line, cause, strays)
        self._stops = [stop.strip() for stop in stops]
        self._rows = np.asarray(rows).reshape(-1, 6)
        self._sequences = np.asarray(sequences)
        self._order = np.lexsort((self._sequences, self._rows[:, 0]))
        self._bounds = np.searchsorted(self._rows[self._order, 0], np.arange(len(self._trips) + 1))

    def _rows_of(self, trip: str) -> NDArray[np.intp]:
        index = self._trips[trip]
        return self._order[self._bounds[index] : self._bounds[index + 1]]

    def length(self, trip: str) -> int:
        return len(self._rows_of(trip))

    def in_service(self, trip: str) -> bool:
        """Whether somebody may board the trip, and get off at a later stop."""
        flags = self._rows[self._rows_of(trip), 5]
        return bool((np.maximum.accumulate(flags & _BOARDS)[:-1] * (flags[1:] & _ALIGHTS)).any())

    def course(self, trip: str, start: int) -> bytes:
        """Equal for two trips that have the same stops, the same times after their `start`, and the same
        rules for boarding."""
        rows = self._rows[self._rows_of(trip), 2:]
        rows[:, 1:3] = np.where(rows[:, 1:3] == _BLANK, _BLANK, (rows[:, 1:3] - start) % fields.DAY)
        rows[:, 3] &= _BOARDS | _ALIGHTS
        return rows.tobytes()

    def span(self, trip: str) -> tuple[int, int] | None:
        """The trip's first departure and its last time, or None if it has fewer than two stops."""
        order = self._rows_of(trip)
        if len(order) < 2:
            return None
        ends = []
        for which, row in (("first", order[0]), ("last", order[-1])):
            _, line, _, arrival, departure, _ = self._rows[row].tolist()
            if max(arrival, departure) == _BLANK:
                raise self._files.error(TABLE, line, f"the {which} stop of trip {trip!r} needs a time")
            ends.append(departure if departure != _BLANK else arrival)
        return ends[0], fields.after(*ends)

    def of(self, trip: str) -> list[FeedCall]:
        """The trip's rows in order. Times that start again from 00:00 at midnight are carried on."""
        result: list[FeedCall] = []
        latest, previous = 0, None
        for row in self._rows_of(trip):
            _, line, stop, arrival, departure, flags = self._rows[row].tolist()
            if previous is not None and self._sequences[row] == self._sequences[previous]:
                if (self._rows[row, 2:] == self._rows[previous, 2:]).all():
                    continue
                cause = f"trip {trip!r} already has stop_sequence {self._sequences[row]} on line"
                raise self._files.error(TABLE, line, f"{cause} {result[-1].line}")
            previous, times = row, []
            for time in (time for time in (arrival, departure) if time != _BLANK):
                time = fields.after(latest, time)
                if time < latest - _ROUNDING:
                    cause = f"goes back in time, from {fields.clock(latest)} to {fields.clock(time)}"
                    raise self._files.error(TABLE, line, f"trip {trip!r} {cause}")
                if time < latest:
                    self.evened.add(line)
                times.append(latest := max(time, latest))
            arrival, departure = (times[0], times[-1]) if times else (None, None)
            rules = bool(times and flags & _EXACT), bool(flags & _BOARDS), bool(flags & _ALIGHTS)
            result.append(FeedCall(line, self._stops[stop], arrival, departure, *rules, self._travelled[row]))
        return result


LonLat = tuple[float, float]
"""Degrees east and north."""
_FAR = 30
"""Degrees. A stop or a point of a shape so far from the rest has a wrong position."""


class FeedStop(NamedTuple):
    name: str
    station: str
    """The id of its parent station, or empty."""
    position: LonLat = (0.0, 0.0)
    """It is read only for the stops that are used."""


def _astray(place: LonLat, middle: LonLat) -> bool:
    """A position that is not known is often written as 0, 0."""
    lon, lat = abs(place[0] - middle[0]), abs(place[1] - middle[1])
    return max(min(lon, 360 - lon), lat) > (1 if place == (0, 0) else _FAR)


def read_stops(files: FeedFiles, used: Mapping[str, int]) -> dict[str, FeedStop]:
    """`used` has a line of stop_times.txt for each stop at which a trip calls.

    A platform without a name or a position takes that of its station.
    """
    table, optional = "stops.txt", ("stop_name", "parent_station")
    rows: dict[str, tuple[int, list[str]]] = {}
    for line, (stop, *cells) in files.records(table, ("stop_id", "stop_lon", "stop_lat"), optional):
        first, earlier = rows.setdefault(stop, (line, cells))
        if stop in used and earlier[:2] != cells[:2]:
            raise files.error(table, line, f"stop_id {stop!r} is already on line {first}, at another place")
    for stop, line in used.items():
        if stop not in rows:
            raise files.error("stop_times.txt", line, f"stop_id {stop[:60]!r} is not in stops.txt")
    stops = {}
    for stop, (line, (lon, lat, name, station)) in rows.items():
        if station and station in rows:
            name = name or rows[station][1][2]
            if not lon and not lat:
                line, (lon, lat, *_) = rows[station]
        stops[stop] = FeedStop(fields.label(name or stop), station)
        if stop in used:
            with files.at(table, line):
                position = fields.degrees(lon, "stop_lon", 180), fields.degrees(lat, "stop_lat", 90)
            stops[stop] = stops[stop]._replace(position=position)
    middle = median_low([stops[stop].position for stop in used] or [(0.0, 0.0)])
    for stop in used:
        if _astray(stops[stop].position, middle):
            cause = f"stop {stop!r} lies far from all the others; check its stop_lat and stop_lon"
            raise files.error(table, rows[stop][0], cause)
    return stops


def read_shapes(files: FeedFiles, used: Collection[str]) -> dict[str, list[tuple[LonLat, float]]]:
    """Each shape's points in order, each with its `shape_dist_traveled` or NaN, less those astray."""
    table, required = "shapes.txt", ("shape_id", "shape_pt_lon", "shape_pt_lat", "shape_pt_sequence")
    points = defaultdict(list)
    rows = files.rows(table, required, ["shape_dist_traveled"], needed=False) if used else ()
    for line, (shape, lon, lat, sequence, travelled) in rows:
        if (shape := shape.rstrip()) in used:
            with files.at(table, line):
                at = fields.degrees(lon, "shape_pt_lon", 180), fields.degrees(lat, "shape_pt_lat", 90)
                order = fields.whole(sequence, "shape_pt_sequence")
            points[shape].append((order, line, at, fields.number_or_nan(travelled)))
    shapes = {}
    for shape, rows_of_shape in points.items():
        middle = median_low(at for _, _, at, _ in rows_of_shape)
        if len(kept := [point[2:] for point in sorted(rows_of_shape) if not _astray(point[2], middle)]) > 1:
            shapes[shape] = kept
    if missing := sorted(set(used) - set(shapes)):
        files.notes.append(f"shapes.txt lacks {some_of('shape', missing)}; straight lines stand in.")
    return shapes


MAX_TRIPS = 6000
"""The most trips in one scenario. More would take hours to simulate."""
MAX_CALLS = 10_000_000
"""The most calls in a whole day that is only counted. More would not fit in memory."""


@dataclass(frozen=True)
class FeedTrip:
    id: str
    """The feed's id. A trip from frequencies.txt adds its departure, and one of another day that date."""
    feed_id: str
    route: str
    block: str
    shape: str
    calls: tuple[FeedCall, ...]
    """Their times are seconds after the start of the chosen service day."""
    timetabled: bool = True
    """False if only its headway is promised, so that passengers do not know its times."""

    @property
    def departure(self) -> int:
        return self.calls[0].departure or 0


@dataclass(frozen=True)
class Timetable:
    date: dt.date
    hours: tuple[float, float]
    """A trip counts if it leaves at or after the first time and before the second."""
    trips: tuple[FeedTrip, ...]
    """Those that count, and those of the warm-up and the cool-down, in order of departure."""
    stops: dict[str, FeedStop]
    """All the feed's stops. Those at which the trips call have a position."""
    shapes: dict[str, list[tuple[LonLat, float]]]
    """Each point has its `shape_dist_traveled`, or NaN."""


class _Departure(NamedTuple):
    start: int
    end: int
    trip: str
    day: int
    """Its service day, counted from the chosen date."""
    shift: int
    """Seconds to add to the trip's stop times."""
    keeps_times: bool
    listed: int
    """Its start on the clock of its own service day."""


def with_margins(trips: Sequence[tuple[float, float]], hours: tuple[float, float]) -> tuple[float, float]:
    """The earliest and the latest departure to simulate, given the start and end of every trip.

    The warm-up lasts as long as the longest trip and a quarter of an hour more, so that the line is full
    when the hours begin. The cool-down sends buses out until the last counted trip has ended.
    """
    counted = [(start, end) for start, end in trips if hours[0] <= start < hours[1]]
    longest = max(end - start for start, end in counted)
    under_way = min(start for start, end in trips if end >= hours[0])
    return min(under_way, hours[0] - longest) - 900, max(hours[1] + 900, *(end for _, end in counted))


def _too_many(feed: Feed, trips: int) -> InputError:
    return InputError(
        f"{feed.files.path}: these routes and hours have {trips:,} trips with the warm-up and the "
        f"cool-down, which is over the limit of {MAX_TRIPS:,}. Choose fewer routes or fewer hours"
    )


def _around(starts: range, first: float, last: float) -> range:
    """Those from `first` to `last`, and one more on each side."""
    return starts[max(0, bisect_left(starts, first) - 1) : bisect_left(starts, last) + 1]


def _departures(
    feed: Feed, date: dt.date, days: Sequence[int], routes: Collection[str], hours: tuple[float, float] | None
) -> tuple[StopTimes, list[_Departure]]:
    """The trips in service on these days, in order. Without hours, they are all given, to be counted.

    A row of frequencies.txt can stand for millions of trips, so with hours it gives only its first, its last
    and those near the hours. Raises InputError if even those are far too many.
    """
    by_day = {day: feed.trips_on(date.toordinal() + day, routes) for day in days}
    running = dict.fromkeys(trip for trips in by_day.values() for trip in trips)
    times, notes = StopTimes(feed.files, running, feed.trips), feed.files.notes
    timed = {trip: span for trip in running if (span := times.span(trip))}
    spans = {trip: span for trip, span in timed.items() if times.in_service(trip)}
    if unusable := sorted({*by_day[0]} - timed.keys()):
        notes.append(f"Left out, for want of fixed times at two stops or more: {some_of('trip', unusable)}.")
    if closed := sorted({*by_day[0]} & timed.keys() - spans.keys()):
        notes.append(f"Left out as not in service, since nobody may ride on them: {some_of('trip', closed)}.")
    if times.flexible:
        notes.append(f"Service on demand is left out. Its rows in stop_times.txt: {times.flexible:,}.")
    zone, margin = feed.zone or dt.UTC, max((end - start for start, end in spans.values()), default=0) + 901
    begin, end = hours or (0, math.inf)
    runs = []
    for day, trips in by_day.items():
        offset = round(day_start(date + dt.timedelta(day), zone) - day_start(date, zone))
        window = begin - margin - offset, end + margin - offset
        for trip in filter(spans.__contains__, trips):
            once = Period(range(spans[trip][0], spans[trip][0] + 1), True)
            for period in feed.frequencies.get(trip, [once]):
                runs.append((trip, day, offset, period, _around(period.departures, *window)))
    if hours and (repeats := sum(len(near) for *_, near in runs if len(near) > 1)) > 10 * MAX_TRIPS:
        raise _too_many(feed, repeats)
    if (calls := sum(len(near) * times.length(trip) for trip, day, *_, near in runs if not day)) > MAX_CALLS:
        raise InputError(
            f"{feed.files.path}: the day has {calls:,} calls at stops, which is over the limit of "
            f"{MAX_CALLS:,}"
        )
    departures = []
    for trip, day, offset, period, near in runs:
        first, last = spans[trip]
        for listed in {period.departures[0], *near, period.departures[-1]}:
            shift = listed - first + offset
            departures.append(_Departure(first + shift, last + shift, trip, day, shift, period.exact, listed))
    return times, sorted(departures)


def _once_each(feed: Feed, times: StopTimes, departures: Sequence[_Departure]) -> list[_Departure]:
    """The trips that run, in order, without those that only repeat the route, stops and times of another.

    Where one service gives such trips to different blocks, it does send several buses at once.
    """
    alike: dict[tuple[str, int, bytes], list[_Departure]] = defaultdict(list)
    course, copies = cache(times.course), []
    for departure in sorted(departures, key=lambda one: (abs(one.day), feed.trips[one.trip].service)):
        row = feed.trips[departure.trip]
        same = alike[row.route, departure.start, course(departure.trip, departure.start - departure.shift)]
        others = (feed.trips[other.trip] for other in same)
        if all(row.service == other.service and "" != row.block != other.block != "" for other in others):
            same.append(departure)
        else:
            copies.append(departure)
    if copies:
        feed.files.notes.append(
            "Trips that the feed lists twice, with the same route, stops and times, run once. "
            f"Left out: {some_of('trip', sorted({copy.trip for copy in copies}))}."
        )
    return sorted(departure for same in alike.values() for departure in same)


def _served(times: StopTimes, departure: _Departure) -> tuple[FeedCall, ...]:
    """The bus drives past a stop at which nobody may get on or off, unless it has a stay there."""
    shift = departure.shift
    first, *between, last = times.of(departure.trip)
    served = (call for call in between if call.boards or call.alights or call.arrival != call.departure)
    return tuple(
        call._replace(
            arrival=call.arrival + shift,
            departure=call.departure + shift,
            exact=call.exact and departure.keeps_times,
        )
        if call.arrival is not None and call.departure is not None
        else call
        for call in (first, *served, last)
    )


def _feed_trip(feed: Feed, departure: _Departure, date: dt.date, calls: tuple[FeedCall, ...]) -> FeedTrip:
    row = feed.trips[departure.trip]
    other_day = f"@{date + dt.timedelta(departure.day)}" if departure.day else ""
    repeat = f"@{clock(departure.listed)}" if departure.trip in feed.frequencies else ""
    name, block = departure.trip + other_day + repeat, row.block and row.block + other_day
    return FeedTrip(name, departure.trip, row.route, block, row.shape, calls, departure.keeps_times)


def _why_no_trips(
    feed: Feed,
    routes: Collection[str],
    date: dt.date,
    hours: tuple[float, float],
    departures: list[_Departure],
) -> str:
    """Why these routes have no trip in the chosen hours, and where the nearest are."""
    names = some_of("route", [feed.routes[route].name for route in routes])
    if starts := [departure.start for departure in departures if departure.day == 0]:
        nearest = min(starts, key=lambda start: max(hours[0] - start, start - hours[1]))
        until = f" to {clock(hours[1])}" if hours[1] < math.inf else " on"
        return (
            f"no trip of {names} leaves from {clock(hours[0])}{until} on {named_date(date)}. The nearest "
            f"leaves at {clock(nearest)}; trips leave from {clock(min(starts))} to {clock(max(starts))}"
        )
    if feed.trips_on(date.toordinal(), routes):
        return (
            f"stop_times.txt has no trip of {names} on {named_date(date)} with fixed times at two stops "
            "between which passengers may ride"
        )
    return f"there is no service on {names} on {named_date(date)}. {feed.nearest_dates(routes, date)}"


def read_timetable(
    feed: Feed, date: dt.date, routes: Sequence[str], hours: tuple[float, float] = (0, math.inf)
) -> Timetable:
    """Adds to the feed's notes what it leaves out. Without an end, the hours last as long as the service day.

    The day before lends the trips that it runs after midnight, and the day after those that it runs before
    hours which reach past 24:00.
    """
    notes, wanted = feed.files.notes, set(routes)
    days = [0] if hours == (0, math.inf) else [-1, 0] if hours[1] == math.inf else [-1, 0, 1]
    times, departures = _departures(feed, date, days, wanted, hours)
    by_route = defaultdict(list)
    for departure in departures:
        if departure.start >= 0:
            by_route[feed.trips[departure.trip].route].append(departure)
    idle = [r for r in routes if not any(hours[0] <= d.start < hours[1] for d in by_route[r])]
    if len(idle) == len(routes):
        raise InputError(f"{feed.files.path}: {_why_no_trips(feed, routes, date, hours, departures)}")
    if idle:
        names = some_of("route", [feed.routes[route].name for route in idle], 20)
        notes.append(f"No trip of {names} leaves in the chosen hours of that date.")
    if any(departure.start < 0 <= hours[0] <= departure.end for departure in departures):
        notes.append(
            "Trips that left before midnight are missing from the warm-up, as the clock starts at 00:00. "
            "To have them, choose the day before, with hours past 24:00."
        )
    chosen = [departure for route in wanted.difference(idle) for departure in by_route[route]]
    if hours == (0, math.inf):
        hours = min(departure.start for departure in chosen) // 3600 * 3600, hours[1]
    if hours[1] == math.inf:
        hours = hours[0], (max(departure.start for departure in chosen) // 3600 + 1) * 3600
    earliest, latest = with_margins([departure[:2] for departure in chosen], hours)
    chosen = _once_each(feed, times, [one for one in chosen if earliest <= one.start <= latest])
    if len(chosen) > MAX_TRIPS:
        raise _too_many(feed, len(chosen))
    trips = tuple(_feed_trip(feed, departure, date, _served(times, departure)) for departure in chosen)
    if times.evened:
        notes.append(
            f"stop_times.txt, line {min(times.evened)}: the time is a little before that of the stop before, "
            f"and was set to it. Rows like this: {len(times.evened):,}."
        )
    stops = read_stops(feed.files, {call.stop: call.line for trip in trips for call in trip.calls})
    shapes = read_shapes(feed.files, {trip.shape for trip in trips} - {""})
    return Timetable(date, hours, trips, stops, shapes)


def whole_day(
    feed: Feed, date: dt.date, routes: Collection[str], until: float
) -> list[list[tuple[int, FeedTrip]]]:
    """Every trip of the date with its start, in groups that have the same stops and running times.

    All trips of a group share the calls of its first. The day before lends the trips that it runs after
    midnight, and the day after those that start before `until`. Raises InputError.
    """
    days = [-1, 0, 1] if fields.DAY < until < math.inf else [-1, 0]
    times, departures = _departures(feed, date, days, set(routes), None)
    departures = [one for one in departures if one.end >= 0 and (one.day < 1 or one.start < until)]
    if not any(departure.day == 0 for departure in departures):
        raise InputError(f"{feed.files.path}: {_why_no_trips(feed, routes, date, (0, math.inf), departures)}")
    groups: dict[bytes, list[tuple[int, FeedTrip]]] = defaultdict(list)
    for departure in _once_each(feed, times, departures):
        group = groups[times.course(departure.trip, departure.start - departure.shift)]
        calls = group[0][1].calls if group else _served(times, departure)
        group.append((departure.start, _feed_trip(feed, departure, date, calls)))
    return list(groups.values())
