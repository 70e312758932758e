"""Recorded trips, sorted into the sequences of stops that they ran, although each record misses some stops.

The trips of one such pattern are held as tables with a row per trip and a column per stop. NaN is unknown.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import cached_property, lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sumo_busberth.inputs.tides.records import RecordedTrip, RecordedVisit
from sumo_busberth.results.averages import grouped
from sumo_busberth.scenarios.geometry import Array

Stops = tuple[str, ...]

FEWEST_TRIPS, LEAST_SHARE = 3, 0.1
"""The number of trips, and the share of a line's trips, that must show a branch, a short turn or a stop. What
fewer trips show is taken for a diversion."""
RAREST = 0.005
"""The share of a line's trips that must run a pattern which the records name, such as a depot run."""
LEAST_MATCH = 0.6
"""The share of a trip's stops that must lie on a pattern, in order."""
SHORT_TURN = 4
"""Stops by which a trip must fall short of the terminus. Records often miss the last few."""
EDGE_OF_RECORDS = 600.0
"""Seconds at the start and the end of a day's records. A trip that is under way then may be cut off by the
records, and is not taken for a short turn."""


class Pattern(NamedTuple):
    """One line in one direction, by one way."""

    line: str
    stops: Stops


def stops_of(trip: RecordedTrip) -> Stops:
    return tuple(visit.stop for visit in trip.visits)


@lru_cache(maxsize=4096)
def matched(stops: Stops, pattern: Stops) -> dict[int, int]:
    """For each of the stops that lie on the pattern in order, its index there."""
    blocks = SequenceMatcher(None, stops, pattern, autojunk=False).get_matching_blocks()
    return {block.a + k: block.b + k for block in blocks for k in range(block.size)}


def _same_way(stops: Stops, longest: Stops) -> bool:
    """Where each has two stops in a row that the other lacks, they are different branches."""
    steps = SequenceMatcher(None, stops, longest, autojunk=False).get_opcodes()
    branches = any(kind == "replace" and min(b - a, d - c) > 1 for kind, a, b, c, d in steps)
    return not branches and len(matched(stops, longest)) >= LEAST_MATCH * len(stops)


def _merged(sequences: Sequence[Stops]) -> Stops:
    """The first sequence, with each stop that it missed put where the fewest of the others contradict it."""
    order = list(sequences[0])
    seen = Counter(stop for stops in sequences for stop in set(stops))
    before = Counter(pair for stops in sequences for pair in combinations(dict.fromkeys(stops), 2))
    for stop in dict.fromkeys(stop for stops in sequences for stop in stops if stop not in order):
        agreement = [0]
        for other in order:
            agreement.append(agreement[-1] + before[other, stop] - before[stop, other])
        order.insert(agreement.index(max(agreement)), stop)
    loops = Counter(stops[0] for stops in sequences if stops[0] == stops[-1])
    if order[0] != order[-1] and loops.total() >= len(sequences) / 3:
        terminus = loops.most_common(1)[0][0]
        order = [terminus, *(stop for stop in order if stop != terminus), terminus]
    return tuple(stop for stop in order if seen[stop] >= LEAST_SHARE * len(sequences))


def _ways(trips: Sequence[RecordedTrip]) -> list[Stops]:
    """The whole sequence of each direction and branch."""
    counts = Counter(map(stops_of, trips))
    groups: list[list[Stops]] = []
    # A sequence that recurs is more likely to be whole and in order than a longer one that is seen once.
    most = max(map(len, counts))
    for stops in sorted(counts, key=lambda s: (counts[s] < 2 or len(s) < 0.9 * most, -len(s), -counts[s])):
        group = next((group for group in groups if _same_way(stops, group[0])), None)
        if group is None:
            groups.append(group := [])
        group += [stops] * counts[stops]
    groups.sort(key=len, reverse=True)
    days = len({trip.date for trip in trips})  # What recurs from day to day is no diversion, even if rare.
    least = min(len(groups[0]), max(FEWEST_TRIPS, days, LEAST_SHARE / 2 * len(trips) / days))
    ways: list[Stops] = []
    for way in (_merged(group) for group in groups if len(group) >= least):
        if not any(_same_way(way, other) for other in ways):
            ways.append(way)
    return ways


def _turning_points(ends: Sequence[int], trips: int) -> list[int]:
    """Where many trips end early. Each end is counted in stops from the terminus."""
    counts, least = Counter(ends), max(FEWEST_TRIPS, LEAST_SHARE * trips)
    return [end for end, count in counts.items() if end >= SHORT_TURN and count >= least]


def _short_turns(way: Stops, trips: Sequence[RecordedTrip]) -> list[Stops]:
    first_records: dict[object, float] = {}
    last_records: dict[object, float] = {}
    for trip in trips:
        first_records[trip.date] = min(trip.span[0], first_records.get(trip.date, trip.span[0]))
        last_records[trip.date] = max(trip.span[1], last_records.get(trip.date, trip.span[1]))
    extents = []
    for trip in trips:
        places = list(matched(stops_of(trip), way).values())
        if len(places) >= LEAST_MATCH * len(trip.visits):
            cut_before = trip.span[0] < first_records[trip.date] + EDGE_OF_RECORDS
            cut_after = trip.span[1] > last_records[trip.date] - EDGE_OF_RECORDS
            extents.append((0 if cut_before else places[0], 0 if cut_after else len(way) - 1 - places[-1]))
    starts, ends = (_turning_points([extent[side] for extent in extents], len(extents)) for side in (0, 1))
    turns = Counter((start * (start in starts), end * (end in ends)) for start, end in extents)
    return [
        way[start : len(way) - end]
        for (start, end), count in turns.items()
        if (start or end) and count >= FEWEST_TRIPS and start + end < len(way) - 1
    ]


def _is_near_copy(stops: Stops, other: Stops) -> bool:
    """Whether the two differ only as records of one way do: by a few stops at the ends, by a stop that was
    missed, or by another platform."""
    steps = SequenceMatcher(None, stops, other, autojunk=False).get_opcodes()
    sizes = [0 if kind == "equal" else max(b - a, d - c) for kind, a, b, c, d in steps]
    at_ends = max(sizes[0], sizes[-1]) < SHORT_TURN and sum(sizes[1:-1]) < SHORT_TURN
    return at_ends and _same_way(*sorted((stops, other), key=len))


def _distinct(candidates: Sequence[Pattern], trips: Sequence[RecordedTrip]) -> list[Pattern]:
    """Of one route. An agency may name each sequence that it records, however rare or incomplete."""
    counts: Counter[Pattern | None] = Counter(best_pattern(trip, candidates) for trip in trips)
    kept: list[Pattern] = []
    for pattern in sorted(candidates, key=lambda pattern: -counts[pattern]):
        twin = next((other for other in kept if _is_near_copy(pattern.stops, other.stops)), None)
        if twin is None:
            is_new = all(len(matched(pattern.stops, other.stops)) < 2 for other in kept)
            kept += [pattern] * (is_new or counts[pattern] >= max(FEWEST_TRIPS, RAREST * len(trips)))
        elif set(pattern.stops) > set(twin.stops) and counts[pattern] >= LEAST_SHARE * counts[twin]:
            kept[kept.index(twin)] = pattern
    return kept


def find_patterns(trips: Sequence[RecordedTrip]) -> list[Pattern]:
    """The patterns of each route: its directions, branches, short turns and depot runs."""
    found = []
    for route, of_route in sorted(grouped(trips, lambda trip: trip.route).items()):
        candidates = dict.fromkeys(
            Pattern(route, stops)
            for _, group in sorted(grouped(of_route, lambda trip: (trip.direction, trip.pattern)).items())
            for way in _ways(group)
            for stops in (way, *_short_turns(way, group))
            if len(stops) > 1
        )
        found += _distinct(list(candidates), of_route)
    return found


def best_pattern(trip: RecordedTrip, patterns: Sequence[Pattern]) -> Pattern | None:
    """The pattern that has the most of the trip's stops, and of those the shortest."""
    return _best_of(stops_of(trip), tuple(pattern for pattern in patterns if pattern.line == trip.route))


@lru_cache(maxsize=4096)
def _best_of(stops: Stops, patterns: tuple[Pattern, ...]) -> Pattern | None:
    best = max(patterns, key=lambda p: (len(matched(stops, p.stops)), -len(p.stops)), default=None)
    return best if best and len(matched(stops, best.stops)) >= max(2, LEAST_MATCH * len(stops)) else None


FAR_OUT = 8.0
"""The interquartile ranges above the upper quartile from which a time is taken for a fault or an incident."""
NEVER_FAR_OUT = 240.0
"""Seconds above the median that a long red or a wheelchair can take, however steady the other times are."""
LOITERING = 2.5
"""The spread of the first link's time, as a multiple of that of the other links, from which buses are taken
to wait on it. Spreads are compared for the same mean time."""
WAITS_ON_WAY_OUT = 0.35
"""A negative correlation this strong between the first link's time and the gap ahead shows the same."""
NEAR_START = 2
"""The stops that a record may miss at the start of a trip, and still tell when the trip left."""
TRIP_SMOOTHING = 1200.0
"""Seconds over which trip times are averaged for their course over the day."""
SLOWEST_PACE = 1.4
"""The longest trip that counts in that average, as a multiple of the median."""
ON_ITS_TIME = 60.0
"""Seconds from its timetabled departure within which a bus may have been waiting for it."""
UNKNOWN_STEP = 60.0
"""Seconds from one stop to the next, as a first guess."""


def column_means(values: Array, default: float | Array = np.nan) -> Array:
    """The mean of the known values at each stop."""
    known = (~np.isnan(values)).sum(axis=0)
    return np.where(known > 0, np.nansum(values, axis=0) / np.maximum(known, 1), default)


def far_out(values: Array) -> NDArray[np.bool_]:
    """Which values are far too long for their column."""
    if not len(values):
        return np.zeros(values.shape, bool)
    last = np.maximum((~np.isnan(values)).sum(axis=0) - 1, 0)
    ranks = (np.outer((0.25, 0.5, 0.75), last)).astype(int)
    low, middle, high = np.take_along_axis(np.sort(values, axis=0), ranks, axis=0)
    return np.asarray(values > np.maximum(high + FAR_OUT * (high - low), middle + NEVER_FAR_OUT))


def without_far_out(values: Array) -> Array:
    return np.where(far_out(values), np.nan, values)


def smoothed(times: Array, values: Array, weights: Array, at: Array, width: float) -> Array:
    """The weighted mean of the values around each time of `at`. It is flat beyond their own times."""
    known = ~np.isnan(times + values) & (weights > 0)
    times, values, weights = times[known], values[known], weights[known]
    minutes, index = np.unique(times // 60, return_inverse=True)
    apart = ((np.clip(at, times.min(), times.max())[:, None] - 60 * minutes - 30) / width) ** 2
    near = np.exp(-(apart - apart.min(axis=1, keepdims=True)) / 2)
    return np.asarray(near @ np.bincount(index, values * weights) / (near @ np.bincount(index, weights)))


def in_order_of(times: Array, days: NDArray[np.int64]) -> tuple[NDArray[np.intp], Array]:
    """For each stop, the order in which the buses passed, day after day, and their times in that order.

    The days are set so far apart that no gap between two of them counts as short.
    """
    times = times + 1e6 * days[:, None]
    order = np.argsort(times, axis=0)
    return order, np.take_along_axis(times, order, axis=0)


def gaps_by_day(times: Array, days: NDArray[np.int64]) -> Array:
    """For each bus and stop, the seconds since the bus before it on the same day."""
    gaps = np.full(times.shape, np.nan)
    for day in np.unique(days):
        rows = np.flatnonzero(days == day)
        order = np.argsort(times[rows], axis=0)
        in_order = np.diff(np.take_along_axis(times[rows], order, axis=0), axis=0, prepend=np.nan)
        gaps[rows] = np.take_along_axis(in_order, np.argsort(order, axis=0), axis=0)
    return gaps


def _loiters(steps: Array) -> bool:
    """Whether the first link varies so much that buses must leave their stand and wait on the way out.

    A trip's start is then better told by the second stop.
    """
    means = column_means(steps)
    spreads = np.sqrt(column_means((steps - means) ** 2) / np.maximum(means, 1))
    return bool(np.isfinite(spreads[1:]).any() and spreads[0] > LOITERING * np.nanmedian(spreads[1:]) > 0)


def _made_up_on_first_link(seconds: Array, gaps: Array) -> bool:
    """Whether buses that leave close behind another clearly take longer to the second stop, because they are
    early and wait on the way out."""
    gaps = without_far_out(gaps[:, None])[:, 0]
    known = ~np.isnan(seconds + gaps)
    if known.sum() < 30 or not (np.ptp(seconds[known]) and np.ptp(gaps[known])):
        return False
    return bool(np.corrcoef(seconds[known], gaps[known])[0, 1] < -WAITS_ON_WAY_OUT)


def added_up(steps: Array) -> Array:
    return np.concatenate(([0.0], np.cumsum(np.maximum(steps, 1e-3))))


def _filled(times: Array, offsets: Array) -> Array:
    filled = times.copy()
    for row in filled:
        if (known := ~np.isnan(row)).any():
            row[:] = np.interp(offsets, offsets[known], row[known], np.nan, np.nan)
    return filled


@dataclass(frozen=True, eq=False)
class Passages:
    pattern: Pattern
    trips: Sequence[RecordedTrip]
    visits: Sequence[dict[int, RecordedVisit]]
    """For each trip, its visits by the index of their stop."""
    planned: Array | None = None
    """A timetable's seconds from each stop to the next, for where the records do not have both."""
    inferred: bool = False
    """Whether the trips' scheduled starts are our inference."""

    def table(self, field: str) -> Array:
        """A copy, which the caller may change."""
        if field not in self._tables:
            self._tables[field] = self._table(field)
        return self._tables[field].copy()

    @cached_property
    def _tables(self) -> dict[str, Array]:
        return {}

    def _table(self, field: str) -> Array:
        values = np.full((len(self.trips), len(self.pattern.stops)), np.nan)
        for row, visits in zip(values, self.visits, strict=True):
            row[list(visits)] = [getattr(visit, field) for visit in visits.values()]
        return values

    @cached_property
    def days(self) -> NDArray[np.int64]:
        return np.array([trip.date.toordinal() for trip in self.trips], np.int64)

    @cached_property
    def early(self) -> NDArray[np.bool_]:
        """Where a bus came to a timepoint before its time, and so may have waited."""
        return np.asarray((self.table("timepoint") == 1) & (self.table("arrival") < self.table("scheduled")))

    @cached_property
    def unheld(self) -> Array:
        """When each bus would have left each stop, had it not waited for the timetable.

        Where the records have no arrival, a bus that left a timepoint on time is taken to have needed as long
        from the stop before as the others did.
        """
        arrival, steps = self.table("arrival"), np.diff(self.leaves, prepend=np.nan)
        on_time = (self.table("timepoint") == 1) & (abs(self.leaves - self.table("scheduled")) < ON_ITS_TIME)
        usual = column_means(without_far_out(np.where(on_time, np.nan, steps)), np.fmin.reduce(steps))
        reckoned = self.passes - np.where(on_time, np.fmax(0, steps - usual), 0)
        return np.where(np.isnan(arrival), reckoned, np.fmin(arrival, self.passes) + self.usual_dwells)

    @cached_property
    def dwells(self) -> Array:
        """The seconds at each stop, without rests at the termini, waits for the timetable and incidents."""
        dwells = self.table("departure") - self.table("arrival")
        dwells[:, [0, -1]] = np.nan
        dwells[self.early] = np.nan
        return without_far_out(dwells)

    @cached_property
    def usual_dwells(self) -> Array:
        known = self.dwells[~np.isnan(self.dwells)]
        usual = column_means(self.dwells, float(np.median(known)) if len(known) else 0.0)
        usual[[0, -1]] = 0
        return usual

    @cached_property
    def leaves(self) -> Array:
        """When each bus left each stop, or reached the last. The usual dwell makes up for a missing time."""
        arrival, departure = self.table("arrival"), self.table("departure")
        times = np.where(np.isnan(departure), arrival + self.usual_dwells, departure)
        # At a terminus the other time lies beyond the rest, and serves only if the records have no better.
        for column, recorded in ((0, departure), (-1, arrival)):
            if not np.isnan(recorded[:, column]).all():
                times[:, column] = recorded[:, column]
        steps = without_far_out(np.diff(times))
        if _loiters(steps) or _made_up_on_first_link(steps[:, 0], gaps_by_day(times[:, :1], self.days)[:, 0]):
            times[:, 0] = times[:, 1] - np.nanmean(steps[:, 0])
        last_steps = times[:, -1] - times[:, -2]
        if _loiters(np.diff(times)[:, ::-1]):
            # Some of these buses rest on the way in, or are recorded only once they are in the depot.
            longest = np.nanpercentile(last_steps, 10) + NEVER_FAR_OUT
            times[:, -1] -= np.maximum(0, np.nan_to_num(last_steps - longest))
        no_later_than_next = np.fmin.accumulate(times[:, ::-1], axis=1)[:, ::-1]
        return np.where(np.isnan(times), np.nan, no_later_than_next)

    @cached_property
    def offsets(self) -> Array:
        """The usual seconds from leaving the first stop to leaving each stop."""
        guess = UNKNOWN_STEP if self.planned is None else self.planned
        steps = column_means(without_far_out(np.diff(self.leaves)), guess)
        # Where records pass over stops, the time between two that they have is shared out in proportion.
        steps = column_means(without_far_out(np.diff(_filled(self.leaves, added_up(steps)))), steps)
        return added_up(steps)

    @cached_property
    def passes(self) -> Array:
        """Like `leaves`, with a time for each stop that a record misses between two others."""
        return _filled(self.leaves, self.offsets)

    @cached_property
    def extent(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The index of each trip's first and last stop that has a time."""
        known = ~np.isnan(self.leaves)
        return known.argmax(axis=1), known.shape[1] - 1 - known[:, ::-1].argmax(axis=1)

    def _reckoned(self, column: int, known: NDArray[np.intp]) -> Array:
        times: Array = self.leaves[np.arange(len(known)), known] - self.offsets[known] + self.offsets[column]
        return times

    @cached_property
    def starts(self) -> Array:
        """When each trip left its first stop, reckoned back from its first record where need be."""
        return self._reckoned(0, self.extent[0])

    @cached_property
    def ends(self) -> Array:
        return self._reckoned(-1, self.extent[1])

    @cached_property
    def seen_starting(self) -> NDArray[np.bool_]:
        """Which trips have a record so near the start that their departure can be trusted."""
        first = self.extent[0]
        return np.asarray(first <= first.min(initial=len(self.pattern.stops)) + NEAR_START)

    @cached_property
    def scheduled_starts(self) -> Array:
        at_first_stop = self.table("scheduled")[:, 0]
        if not (self.inferred or np.isnan(at_first_stop).all()):
            return at_first_stop
        # The trip's stated start serves only if the records never have a time for this first stop.
        return np.array([trip.scheduled_start for trip in self.trips])

    def usual_times(self, departures: Array) -> Array:
        """When buses that start at these times usually leave each stop."""
        course = smoothed(self.starts, self._paces, self._spans, departures, TRIP_SMOOTHING)
        return np.asarray(departures[:, None] + course[:, None] * self.offsets)

    @cached_property
    def _spans(self) -> Array:
        return np.asarray(self.offsets[self.extent[1]] - self.offsets[self.extent[0]])

    @cached_property
    def _paces(self) -> Array:
        """Each trip's time as a multiple of the usual one. An incident counts as a slow trip and no more."""
        paces = 1 + (self.ends - self.starts - self.offsets[-1]) / self._spans
        return np.asarray(np.minimum(paces, SLOWEST_PACE * np.median(paces)))

    def headways_of(self, times: Array) -> Array:
        """At each stop that a trip's records cover. A bus whose records begin later still ends a gap."""
        before = np.arange(len(self.offsets)) < self.extent[0][:, None]
        origins = np.where(before, self.starts[:, None], self.ends[:, None] - self.offsets[-1])
        unknown = np.isnan(times)
        return np.where(
            unknown, np.nan, gaps_by_day(np.where(unknown, origins + self.offsets, times), self.days)
        )

    def with_timetable(self, starts: Array) -> "Passages":
        """The same records with an inferred timetable, in which each trip has that start."""
        pairs = zip(self.trips, starts.tolist(), strict=True)
        return replace(
            self, trips=[replace(trip, scheduled_start=start) for trip, start in pairs], inferred=True
        )

    @cached_property
    def due(self) -> Array:
        """When each bus should have left each stop."""
        if not self.inferred:
            return self.table("scheduled")
        due = self.usual_times(np.nan_to_num(self.scheduled_starts))
        return np.where(np.isnan(self.scheduled_starts)[:, None], np.nan, due)

    def only(self, keep: NDArray[np.bool_]) -> "Passages":
        rows = np.flatnonzero(keep).tolist()
        return replace(self, trips=[self.trips[r] for r in rows], visits=[self.visits[r] for r in rows])


def tabulate(trips: Iterable[RecordedTrip], patterns: Sequence[Pattern]) -> tuple[list[Passages], list[int]]:
    """The trips of each pattern that has any, and the lines of the visits that lie on none."""
    found: dict[Pattern, list[tuple[RecordedTrip, dict[int, RecordedVisit]]]] = defaultdict(list)
    strays = []
    for trip in trips:
        pattern = best_pattern(trip, patterns)
        places = matched(stops_of(trip), pattern.stops) if pattern else {}
        strays += [visit.line for index, visit in enumerate(trip.visits) if index not in places]
        if pattern:
            found[pattern].append((trip, {place: trip.visits[index] for index, place in places.items()}))
    tables = (Passages(p, [row[0] for row in rows], [row[1] for row in rows]) for p, rows in found.items())
    timed = (table.only((~np.isnan(table.leaves)).sum(axis=1) > 1) for table in tables)
    filled = (table for table in timed if table.trips)
    return sorted(filled, key=lambda table: (-len(table.trips), table.pattern)), strays
