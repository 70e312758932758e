"""How evenly the buses of each line arrive at each chosen stop."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from sumo_busberth.results.averages import ratio
from sumo_busberth.results.records import RunResult


class Headways(NamedTuple):
    """One line at one stop: a row of headways.csv."""

    line: str
    stop: str
    headways: int
    mean: float
    spread: float
    """The standard deviation."""
    cv: float


def headways(result: RunResult) -> list[Headways]:
    """For each line and stop with three arrivals or more."""
    chosen = {stop.id for stop in result.stops}
    arrivals: dict[str, dict[str, list[float]]] = {}
    for trip in result.trips:
        for call in trip.calls:
            if call.stop in chosen:
                arrivals.setdefault(trip.line, {}).setdefault(call.stop, []).append(call.started)
    rows = []
    for line, stops in sorted(arrivals.items()):
        for stop, times in stops.items():
            gaps = [later - earlier for earlier, later in pairwise(sorted(times))]
            if len(gaps) > 1 and (mean := sum(gaps) / len(gaps)):
                spread = math.sqrt(sum((gap - mean) ** 2 for gap in gaps) / len(gaps))
                rows.append(Headways(line, stop, len(gaps), mean, spread, spread / mean))
    return rows


def mean_cv(rows: Sequence[Headways]) -> float | None:
    """Each row counts for its number of headways."""
    return ratio(sum(row.cv * row.headways for row in rows), sum(row.headways for row in rows))
