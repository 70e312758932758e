"""Finds the sequences of stops that recorded trips ran, although each record misses some of them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from sumo_busberth.inputs.tides.records import RecordedTrip

Stops = tuple[str, ...]

FEWEST_TRIPS, LEAST_SHARE = 3, 0.1
"""A branch, a short turn or a stop needs so many trips, and such a share of them. Fewer are a diversion."""
LEAST_MATCH = 0.6
"""The share of a trip's stops that must lie on a pattern, in order."""
SHORT_TURN = 4
"""Stops by which a trip must fall short of the terminus. Records often miss the last few."""
EDGE_OF_RECORDS = 600.0
"""A trip that is under way within so many seconds of a day's first or last record may just be cut off."""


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
    for stop in (stop for stop in dict.fromkeys(s for own in sequences for s in own) if stop not in order):
        agreement = [0]
        for other in order:
            agreement.append(agreement[-1] + before[other, stop] - before[stop, other])
        order.insert(agreement.index(max(agreement)), stop)
    if order[0] != order[-1] and sum(own[0] == own[-1] for own in sequences) >= len(sequences) / 3:
        terminus = Counter(own[0] for own in sequences if own[0] == own[-1]).most_common(1)[0][0]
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
    least = min(len(groups[0]), max(FEWEST_TRIPS, LEAST_SHARE / 2 * len(trips)))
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
    starts, ends = (_turning_points([own[side] for own in extents], len(extents)) for side in (0, 1))
    turns = Counter((start * (start in starts), end * (end in ends)) for start, end in extents)
    return [
        way[start : len(way) - end]
        for (start, end), count in turns.items()
        if (start or end) and count >= FEWEST_TRIPS and start + end < len(way) - 1
    ]


def find_patterns(trips: Sequence[RecordedTrip]) -> list[Pattern]:
    """The patterns of each route. The records' own directions and patterns are kept apart."""
    groups = defaultdict(list)
    for trip in trips:
        groups[trip.route, trip.direction, trip.pattern].append(trip)
    found = [
        Pattern(route, stops)
        for (route, *_), own in sorted(groups.items())
        for way in _ways(own)
        for stops in (way, *_short_turns(way, own))
        if len(stops) > 1
    ]
    return list(dict.fromkeys(found))


def best_pattern(trip: RecordedTrip, patterns: Sequence[Pattern]) -> Pattern | None:
    """The pattern that has the most of the trip's stops, and of those the shortest."""
    stops = stops_of(trip)
    own = [pattern for pattern in patterns if pattern.line == trip.route]
    best = max(own, key=lambda p: (len(matched(stops, p.stops)), -len(p.stops)), default=None)
    return best if best and len(matched(stops, best.stops)) >= max(2, LEAST_MATCH * len(stops)) else None
