"""Lays out stops that have no coordinates, in straight rows by the lengths of their links."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, groupby, pairwise

from sumo_busberth.scenarios.plan import Plan, Point

ROW_GAP = 60.0
"""Metres between the rows of two directions or branches."""
UNKNOWN_LENGTH = 150.0


def _place_run(
    stops: Sequence[str], lengths: Mapping[tuple[str, str], float], placed: dict[str, Point]
) -> None:
    """Puts stops on a new row. The first and the last of them may have a place already."""
    along = list(accumulate((lengths.get(pair, UNKNOWN_LENGTH) for pair in pairwise(stops)), initial=0.0))
    first, last = placed.get(stops[0]), placed.get(stops[-1])
    east = max((x for x, _ in placed.values()), default=0.0)
    row = max((y for _, y in placed.values()), default=-ROW_GAP) + ROW_GAP
    if first and last and first != last:
        origin, scale = first[0], (last[0] - first[0]) / (along[-1] or 1)
    elif first:
        origin, scale = first[0], -1 if east and first[0] >= east - 1 else 1
    else:
        origin, scale = last[0] - along[-1] if last else 0.0, 1
    for stop, metres in zip(stops, along, strict=True):
        placed.setdefault(stop, (origin + scale * metres, row))


def positions(plan: Plan) -> dict[str, Point]:
    """The longest trip runs east. A trip that starts where that one ends runs back beside it."""
    placed = {stop.id: stop.position for stop in plan.stops if stop.position}
    lengths = {(link.origin, link.destination): link.length for link in plan.links if link.length}
    came_from = {
        trip.origin: before.destination for block in plan.blocks for before, trip in pairwise(block.trips)
    }
    patterns = dict.fromkeys(tuple(call.stop for call in trip.stops) for trip in plan.trips)
    for pattern in sorted(patterns, key=len, reverse=True):
        if pattern[0] not in placed and came_from.get(pattern[0]) in placed:
            pattern = (came_from[pattern[0]], *pattern)
        known = [stop in placed for stop in pattern]
        for is_known, group in groupby(range(len(pattern)), known.__getitem__):
            if not is_known:
                run = list(group)
                _place_run(pattern[max(0, run[0] - 1) : run[-1] + 2], lengths, placed)
    return placed
