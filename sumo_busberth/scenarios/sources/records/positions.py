"""Stop visits from the positions that buses report, found along the shape of each trip.

A position may lie near several parts of a shape, as on a loop or a spur. Of all these places we take the
chain that a bus can have driven and that explains the most positions. The times at the stops lie between
those of the chain.
"""

import datetime as dt
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isnan, nan
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import NDArray

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.fields import DAY
from sumo_busberth.inputs.gtfs.feed import Feed
from sumo_busberth.inputs.gtfs.timetable import FeedCall, StopTimes, read_shapes, read_stops
from sumo_busberth.inputs.suggest import some_of
from sumo_busberth.inputs.tides.cells import ServiceClock
from sumo_busberth.inputs.tides.locations import Position, read_positions
from sumo_busberth.inputs.tides.records import Dropped, RecordedTrip, RecordedVisit, Records, tidy_trips
from sumo_busberth.results.averages import grouped
from sumo_busberth.scenarios.geometry import Array, FlatMap, cut_shape, distances_along, straight_ways

Indices = NDArray[np.intp]

OFF_SHAPE = 60.0
"""Metres from the shape beyond which a position is not on it."""
BEND = 0.5
"""Without a shape, how far a street may lie from the straight line between two stops, as a share of it."""
FASTEST = 35.0
"""Metres a second."""
JITTER = 25.0
"""Metres by which the positions of a standing bus may scatter. Further from a stop, the bus is not at it."""
TERMINUS = 100.0
"""Metres from the first or the last stop within which a bus may stand for its layover."""
LAYOVER = 180.0
"""Seconds that a bus must stand further out on the first or the last link, for that to be its layover too."""
REACH = 400.0
"""Metres over which a trip's start or end is reckoned from the nearest position, at the bus's usual speed."""
NEAR_END = 1000.0
"""Metres at each end of a trip in which a position may still, or already, have another trip's id."""
BEFORE_AND_AFTER = 900.0
"""Seconds around a trip's own positions in which the bus's other positions may belong to it."""
LONGEST_GAP, MISSED = 120.0, 2.5
"""A stop gets no time between two positions that are more than these seconds apart, and also more than this
multiple of the usual interval."""
CLOSEST, SHOWS_DWELLS = 3.0, 10.0
"""Seconds between positions: the least that tells anything new, and the most that shows a dwell."""
FEWEST = 3
"""Positions with a trip's id that it takes to believe in the trip."""
_STANDING = 0.02
"""What a position of a standing bus adds to a chain, as a share of what one of a moving bus does."""
_LOOK_BACK = 200
"""The number of earlier places from which a chain can go on."""


@dataclass(frozen=True, eq=False)
class _Way:
    """The line that a trip follows from its first stop to its last, in metres."""

    points: Array
    stops: Array
    """The distance along it of each stop."""
    is_shape: bool

    @cached_property
    def _along(self) -> Array:
        return distances_along(self.points)

    @cached_property
    def _pieces(self) -> shapely.STRtree:
        return shapely.STRtree(
            np.asarray(shapely.linestrings(np.stack([self.points[:-1], self.points[1:]], 1)))
        )

    def places(self, at: Array) -> tuple[Indices, Array, Array]:
        """Each pass of the way near each point: the point's index, the metres along the way, and the
        distance between the two as a share of the most that is allowed."""
        lengths, points = np.diff(self._along), np.asarray(shapely.points(at))
        allowed = np.maximum(OFF_SHAPE, lengths * (0 if self.is_shape else BEND))
        pairs = self._pieces.query(points, "dwithin", allowed.max())
        point, piece = pairs[:, np.lexsort(pairs[::-1])]
        lines = self._pieces.geometries[piece]
        share = shapely.line_locate_point(lines, points[point], normalized=True)
        off = shapely.distance(lines, points[point])
        # The end of a piece is no pass of its own if the next piece comes nearer.
        at_start, at_end = share < 1e-9, share > 1 - 1e-9
        is_corner = at_end & np.append(at_start[1:] & (np.diff(piece) == 1), False)
        is_end = (at_start & (piece == 0)) | (at_end & (piece == len(lengths) - 1))
        kept = (~(at_start | at_end) | is_corner | is_end) & (off <= allowed[piece])
        if not self.is_shape:
            # A bus that is abreast of a stop, but far to its side, still has that far to go.
            behind, ahead = (
                np.minimum(0.5, (np.hypot(*(at[point] - self.points[end]).T) - JITTER) / lengths[piece])
                for end in (piece, piece + 1)
            )
            share = np.where(share < 0.5, np.maximum(share, behind), np.minimum(share, 1 - ahead))
        along = self._along[piece] + share * lengths[piece]
        return point[kept], along[kept], off[kept] / allowed.max()


def _way(stops: Array, marks: Array, shape: Array | None, shape_marks: Array) -> _Way | None:
    """None if all stops are at one place."""
    links = straight_ways(stops) if shape is None else cut_shape(stops, shape, marks, shape_marks)[0]
    points = np.vstack(links)
    points = points[np.append(True, np.diff(distances_along(points)) > 1e-6)]
    along = np.cumsum([0.0, *(distances_along(link)[-1] for link in links)])
    return _Way(points, along, shape is not None) if len(points) > 1 else None


def _best_chain(times: Array, along: Array, gains: Array, passed_over: Array) -> list[int]:
    """The indices of the places that a bus can have passed one after the other, and that gain the most.

    A step gains by its progress, up to the place's entry in `gains`, so that a layover cannot outvote the
    positions of the drive. It pays for running backwards, for a great leap, and for the positions that it
    passes over, of which `passed_over` is the running total.
    """
    scores, before = _STANDING * gains, np.full(len(times), -1)
    for index, last in enumerate(np.searchsorted(times, times).tolist()):
        if last:
            earlier = slice(max(0, last - _LOOK_BACK), last)
            ahead, seconds = along[index] - along[earlier], times[index] - times[earlier]
            reached = scores[earlier] + passed_over[earlier] - passed_over[last - 1]
            leap = np.maximum(0, ahead - 2 * JITTER) / (FASTEST * seconds)
            reached += np.minimum(ahead / (2 * JITTER), gains[index]) - leap**2 / 2
            reached[leap > 1] = -np.inf
            if reached[best := int(reached.argmax())] > 0:
                scores[index] += reached[best]
                before[index] = earlier.start + best
    chain = [int(scores.argmax())]
    while before[chain[-1]] >= 0:
        chain.append(int(before[chain[-1]]))
    return chain[::-1]


def _runs(
    way: _Way, times: Array, at: Array, own: NDArray[np.bool_], free: NDArray[np.bool_]
) -> Iterator[tuple[Indices, Array]]:
    """Each run of a bus along the way, the best first: the indices of its positions, and their metres.

    The `own` positions have the trip's id, and the `free` ones have none that is known.
    """
    point, along, off = way.places(at)
    near_end = np.minimum(along, way.stops[-1] - along) < NEAR_END
    usable = own[point] | free[point] | near_end
    point, along, off = point[usable], along[usable], off[usable]
    moved = np.minimum(1, np.diff(distances_along(at), prepend=0) / (2 * JITTER))
    spans = [(0, len(times))]
    while spans:
        first, last = spans.pop()
        mine = own[point] & (first <= point) & (point < last)
        if len(set(point[mine])) < FEWEST:
            continue
        start, end = times[point[mine]][[0, -1]]
        near = np.flatnonzero(
            (start - BEFORE_AND_AFTER <= times[point]) & (times[point] <= end + BEFORE_AND_AFTER)
        )
        # The layover between two runs belongs to both, but the rest of another run to neither.
        near = near[mine[near] | ~own[point[near]] | near_end[near]]
        is_new = np.append(True, np.diff(point[near]) > 0)
        gains = np.where(mine[near], 1, 0.4) * (1 - off[near] / 2)
        passed_over = np.cumsum(moved[point[near]] * (mine[near] & is_new)) / 2
        chain = near[_best_chain(times[point[near]], along[near], gains, passed_over)]
        if mine[chain].sum() >= FEWEST:
            yield point[chain], along[chain]
            spans += [(first, point[chain[0]]), (point[chain[-1]] + 1, last)]


def _leaves_terminus(times: Array, along: Array, first_link: float, speed: float, gap: float) -> float:
    """When the bus set off, reckoned back from each position at the terminus and from the first beyond."""
    rests = (np.interp(times + LAYOVER, times, along, right=nan) - along < JITTER) & (
        along < first_link - 2 * JITTER
    )
    terminus = (along[rests] + JITTER).max(initial=min(TERMINUS, first_link / 2))
    beyond = int(np.searchsorted(along, terminus, "right"))
    if beyond == len(along) or (along[beyond] > REACH and not (beyond and np.diff(times)[beyond - 1] <= gap)):
        return nan
    return float((times - along / speed)[: beyond + 1].max())


def _stop_times(stops: Array, times: Array, along: Array) -> tuple[Array, Array]:
    """The arrival and the departure at each stop. Positions that are far apart tell only the departure."""
    # Jitter makes a standing bus go to and fro.
    along = (np.maximum.accumulate(along) + np.minimum.accumulate(along[::-1])[::-1]) / 2
    intervals, steps = np.diff(times), np.diff(along)
    usual = float(np.median(intervals))
    gap = max(LONGEST_GAP, MISSED * usual)
    speeds = (steps / intervals)[steps > intervals]
    speed = float(np.quantile(speeds, 0.75)) if len(speeds) else 1.0

    def passes(marks: Array, longest: float) -> Array:
        after = np.searchsorted(along, marks).clip(1, len(along) - 1)
        return np.where(intervals[after - 1] <= longest, np.interp(marks, along, times, nan, nan), nan)

    links = np.diff(stops, prepend=-np.inf, append=np.inf)
    margin = np.minimum(JITTER, np.minimum(links[:-1], links[1:]) / 2)
    departures = passes(stops + margin, gap) - margin / speed
    arrivals = np.minimum(passes(stops - margin, 2 * SHOWS_DWELLS) + margin / speed, departures)
    if usual > SHOWS_DWELLS:
        arrivals[:] = nan
    arrivals[0], departures[-1] = nan, nan
    departures[0] = _leaves_terminus(times, along, links[1], speed, gap)
    # The arrival at the last stop is a departure with time and place turned round.
    arrivals[-1] = -_leaves_terminus(-times[::-1], stops[-1] - along[::-1], links[-2], speed, gap)
    both = np.column_stack([arrivals, departures]).ravel().round()
    both = np.where(np.isnan(both), nan, np.fmax.accumulate(both))
    return both[::2], both[1::2]


class _Timetable:
    """The feed's trips that the positions name."""

    def __init__(self, feed: Feed, trips: Sequence[str], clock: ServiceClock) -> None:
        self._feed, self._clock, notes = feed, clock, list(feed.files.notes)
        times = StopTimes(feed.files, trips, feed.trips)
        self._spans = {trip: span for trip in trips if (span := times.span(trip))}
        self.calls: Mapping[str, Sequence[FeedCall]] = {trip: times.of(trip) for trip in self._spans}
        used = {call.stop: call.line for calls in self.calls.values() for call in calls}
        if not used:
            raise InputError(
                f"{feed.files.path}: stop_times.txt has none of the trips that the positions name"
            )
        self._stops = read_stops(feed.files, used)
        self._shapes = read_shapes(feed.files, {feed.trips[trip].shape for trip in self.calls} - {""})
        feed.files.notes[:] = notes  # Reading the day's timetable makes those that matter again.
        self.map = FlatMap([self._stops[stop].position for stop in used])
        self._ways: dict[tuple[str, ...], _Way | None] = {}

    def way(self, trip: str) -> _Way | None:
        calls, name = self.calls[trip], self._feed.trips[trip].shape
        if (key := (name, *(call.stop for call in calls))) not in self._ways:
            shape = self._shapes.get(name, [])
            self._ways[key] = _way(
                self.map.metres([self._stops[call.stop].position for call in calls]),
                np.array([call.travelled for call in calls], float),
                self.map.metres([place for place, _ in shape]) if shape else None,
                np.array([mark for _, mark in shape]),
            )
        return self._ways[key]

    def service_date(self, trip: str, time: float) -> dt.date:
        """The day on which the trip is due nearest to this moment. Positions often have no service date, or
        one that changes at midnight."""
        starts = [start for period in self._feed.frequencies.get(trip, ()) for start in period.departures]
        middle = (min(starts) + max(starts)) / 2 if starts else self._spans[trip][0]
        roughly = dt.date(1970, 1, 1) + dt.timedelta((time - middle) // DAY)
        days = (roughly + dt.timedelta(step) for step in (-1, 0, 1))
        return min(days, key=lambda day: abs(self._clock.start(day) + middle - time))

    def recorded(self, trip: str, way: _Way, run: Sequence[Position], along: Array) -> RecordedTrip:
        """From its first stop that has a time to its last."""
        row, calls, date = self._feed.trips[trip], self.calls[trip], self.service_date(trip, run[0].time)
        times = np.array([position.time for position in run]) - self._clock.start(date)
        nearest = np.searchsorted(np.maximum.accumulate(along), way.stops).clip(max=len(run) - 1)
        visits = [
            RecordedVisit(run[index].line, call.stop, float(arrival), float(departure))
            for call, index, arrival, departure in zip(
                calls, nearest, *_stop_times(way.stops, times, along), strict=True
            )
        ]
        if trip not in self._feed.frequencies:
            for visit, call in zip(visits, calls, strict=True):
                visit.scheduled, visit.timepoint = (
                    nan if call.departure is None else call.departure,
                    call.exact,
                )
        timed = [index for index, visit in enumerate(visits) if not isnan(visit.time)]
        return RecordedTrip(
            date,
            trip,
            row.route,
            pattern=row.shape,
            vehicle=run[0].vehicle,
            scheduled_id=trip,
            scheduled_start=visits[0].scheduled,
            visits=visits[timed[0] : timed[-1] + 1] if timed else [],
        )


def _thinned(track: Sequence[Position], records: Records) -> list[Position]:
    kept = [track[0]]
    for position in track[1:]:
        if position.time - kept[-1].time >= CLOSEST:
            kept.append(position)
        elif position.time == kept[-1].time:
            records.dropped.add(
                records.table, position.line, "a position that is listed twice was taken once"
            )
    return kept


def _follow(
    track: Sequence[Position], timetable: _Timetable, feed: Feed, records: Records
) -> Iterator[RecordedTrip]:
    """The trips of one bus. Its positions that are part of none are counted as dropped."""
    times = np.array([position.time for position in track])
    at = timetable.map.metres([(position.lon, position.lat) for position in track])
    at = np.nan_to_num(at, posinf=1e9, neginf=-1e9)  # The map does not reach round the globe.
    free = np.array([position.trip not in timetable.calls for position in track])
    used, on_shape = np.zeros((2, len(track)), bool)
    named = grouped(
        np.flatnonzero(~free).tolist(),
        lambda index: (
            track[index].trip,
            timetable.service_date(track[index].trip, times[index] // 600 * 600),
        ),
    )
    for (trip, _), indices in named.items():
        if (way := timetable.way(trip)) is None:
            continue
        first = bisect_left(times, times[indices[0]] - BEFORE_AND_AFTER)
        around = np.arange(first, bisect_right(times, times[indices[-1]] + BEFORE_AND_AFTER))
        on_shape[np.array(indices)[way.places(at[indices])[0]]] = True
        for run, along in _runs(way, times[around], at[around], np.isin(around, indices), free[around]):
            used[around[run]] = True
            yield timetable.recorded(trip, way, [track[index] for index in around[run]], along)
            if trip not in feed.frequencies:  # A bus that keeps the id for another round has not signed off.
                break
    for index in np.flatnonzero(~used).tolist():
        if free[index]:
            why = "of a trip that the feed lacks" if track[index].trip else "without a trip id"
        else:
            why = (
                "at a layover or against its trip's direction" if on_shape[index] else "off its trip's shape"
            )
        records.dropped.add(records.table, track[index].line, f"a position {why} was left out")


def records_from_positions(table: Path, feed: Feed, zone: dt.tzinfo | None, routes: Sequence[str]) -> Records:
    """`routes` are the ids of those that are wanted. Raises InputError."""
    records, clock, wanted = Records(table, [], {}, Dropped(), []), ServiceClock(zone), set(routes)
    unwanted = {trip for trip, row in feed.trips.items() if row.route not in wanted}
    positions = read_positions(table, clock, unwanted, records.dropped)
    names = dict.fromkeys(position.trip for position in positions if position.trip)
    if not (trips := [trip for trip in names if trip in feed.trips]):
        chosen = some_of("route", [feed.routes[route].name for route in routes])
        others = f". The feed lacks their {some_of('trip', list(names), 3)}; is it of the same dates?"
        raise InputError(
            f"{table}: no usable position has a trip of {chosen} in trip_id_scheduled or trip_id_performed"
            + (others if names else "")
        )
    timetable = _Timetable(feed, trips, clock)
    # Without a vehicle's id, a position can only be told to follow those of the same trip.
    tracks = grouped(
        positions, lambda position: (position.vehicle, "" if position.vehicle else position.trip)
    )
    found = [
        trip
        for track in tracks.values()
        for trip in _follow(_thinned(track, records), timetable, feed, records)
    ]
    records.trips = tidy_trips(found, records)
    if not records.trips:
        why = " ".join(records.dropped.sentences()[:2])
        raise InputError(f"{table}: no bus can be followed past two stops of its trip. {why}")
    visits = [visit for trip in records.trips for visit in trip.visits]
    records.choices.append(
        f"The times of {len(records.trips):,} trips at their stops were derived from the buses' positions."
    )
    if untimed := sum(isnan(visit.time) for visit in visits):
        records.notes.append(
            f"{table.name}: stop visits that have no time, as they lie in a gap between positions: "
            f"{untimed:,} of {len(visits):,}."
        )
    return records
