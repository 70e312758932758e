"""Names the lines that have no name, and groups the trips of a line into its directions."""

from collections import Counter
from collections.abc import Iterable
from itertools import combinations, pairwise

from sumo_busberth.service.trips import Block, Trip

Pattern = tuple[str, ...]
"""The stops of a trip, in order."""


def _is_loop(stops: Pattern) -> bool:
    return len(stops) > 2 and stops[0] == stops[-1]


def line_pattern(block: Block, trip: Trip) -> Pattern:
    """What identifies the line of a trip that names none. Trips with the same result are one line.

    It is the trip's stops. All laps of a loop give the same stops, wherever the bus joins or leaves it.
    """
    stops = trip.pattern
    for lap in filter(_is_loop, (stops, *(other.pattern for other in block.trips))):
        if set(stops) <= set(lap) or set(lap) <= set(stops):
            return min(lap[start:-1] + lap[: start + 1] for start in range(len(lap) - 1))
    return stops


def _named(patterns: Iterable[Pattern]) -> dict[Pattern, str]:
    """Names each pattern by its ends, with a number if an earlier one has the same ends."""
    names, used = {}, Counter[str]()
    for stops in patterns:
        ends = (
            f"loop from {stops[0]}" if _is_loop(stops) else " to ".join(dict.fromkeys((stops[0], stops[-1])))
        )
        used[ends] += 1
        names[stops] = ends if used[ends] == 1 else f"{ends} ({used[ends]})"
    return names


def line_names(patterns: Iterable[Pattern]) -> dict[Pattern, str]:
    """A name such as `depot to centre` for each result of `line_pattern`."""
    return _named(sorted(set(patterns)))


def same_direction(one: Pattern, other: Pattern) -> bool:
    """Whether two trips of a line run the same way, as a branch, a short turn or an express trip does."""
    if _is_loop(one) or _is_loop(other):
        inner = set(one[1:-1]) & set(other[1:-1])
        if not set(pairwise(one)).isdisjoint(pairwise(other)):
            return True
        one, other = (tuple(stop for stop in stops if stop in inner) for stops in (one, other))
    shared = [stop for stop in dict.fromkeys(one) if stop in other]
    if len(shared) == 1 and min(len(one), len(other)) > 1:
        turns_there = one[-1] == shared[0] == other[0] or other[-1] == shared[0] == one[0]
        return not turns_there
    in_order = [first < second for first, second in combinations(map(other.index, shared), 2)]
    return len(shared) == 1 or 2 * sum(in_order) > len(in_order)


def directions(patterns: Iterable[Pattern]) -> dict[Pattern, str]:
    """The direction of each trip of one line. It is named after the ends of its most frequent pattern."""
    counts = Counter(patterns)
    leaders: dict[Pattern, Pattern] = {}
    for stops in sorted(counts, key=lambda stops: (-counts[stops], -len(stops), stops)):
        leaders[stops] = next((leaders[known] for known in leaders if same_direction(known, stops)), stops)
    names = _named(dict.fromkeys(leaders.values()))
    return {stops: names[leader] for stops, leader in leaders.items()}
