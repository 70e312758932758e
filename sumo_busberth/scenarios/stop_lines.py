"""The lines that call at one stop: their table, and random buses drawn from it."""

import random
from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path

from sumo_busberth.inputs.csv_table import TableRow, check_unique, read_rows
from sumo_busberth.inputs.units import PER_HOUR, PERSONS, SECONDS
from sumo_busberth.ranges import Range
from sumo_busberth.scenarios.arrivals import draw_gamma
from sumo_busberth.scenarios.elements import sumo_id
from sumo_busberth.scenarios.plan import Arrival
from sumo_busberth.scenarios.plan import LineAtStop as LineAtStop

MAX_LINES = 100
USUAL_SPREAD = 0.6
"""The standard deviation of a line's dwells as a share of their mean, where the table gives none."""
USUAL_LOAD = 20
LULL = 6
"""The longest gap between two buses, counted in long dwells. Cutting gaps to it saves simulating an empty
stop."""
_RANGES = {
    "buses_per_hour": Range(0.1, 600, PER_HOUR),
    "dwell_mean": Range(3, 600, SECONDS),
    "dwell_spread": Range(0, 600, SECONDS),
    "passengers": Range(1, 300, PERSONS),
}


def _line(row: TableRow) -> LineAtStop:
    name, per_hour, mean = row.name("line"), row.number("buses_per_hour"), row.number("dwell_mean")
    spread = row.number("dwell_spread", USUAL_SPREAD * mean)
    if spread > 2 * mean:
        raise row.error(f"dwell_spread must be at most twice dwell_mean, not {spread:g}")
    if 0 < spread < 1:
        raise row.error(
            f"dwell_spread is in seconds, not a share of the mean: write {spread * mean:.0f}, or 0"
        )
    return LineAtStop(name, per_hour, mean, spread, row.number("passengers", USUAL_LOAD))


def read_stop_lines(path: Path) -> tuple[LineAtStop, ...]:
    """Raises InputError with file, line and cause."""
    required, optional = ("line", "buses_per_hour", "dwell_mean"), ("dwell_spread", "passengers")
    rows = read_rows(path, required, optional, _RANGES, MAX_LINES)
    check_unique(rows, (sumo_id(row.name("line")) for row in rows), "line")
    return tuple(map(_line, rows))


def total_flow(lines: Sequence[LineAtStop]) -> float:
    """Buses an hour."""
    return sum(line.buses_per_hour for line in lines)


def busy_berths(lines: Sequence[LineAtStop]) -> float:
    """How many buses dwell at once on average. No stop with fewer berths can serve them."""
    return sum(line.buses_per_hour * line.dwell_mean for line in lines) / 3600


def draw_buses(lines: Sequence[LineAtStop], per_hour: float, count: int, seed: int) -> list[Arrival]:
    """`count` buses at independent random times, shared among the lines as in the table.

    A seed gives the same buses in the same order at every `per_hour`.
    """
    draw = random.Random(seed)
    shares, phase = list(accumulate(line.buses_per_hour for line in lines)), draw.random()
    order = [lines[bisect(shares[:-1], (n + phase) / count * shares[-1])] for n in range(count)]
    draw.shuffle(order)
    times = list(accumulate(draw.expovariate(1) * 3600 / per_hour for _ in range(count)))
    lull = LULL * max(line.dwell_mean + line.dwell_spread for line in lines) + 60
    gaps = (min(lull, later - earlier) for earlier, later in zip([0, *times], times, strict=False))
    return [
        Arrival(
            id=f"bus{n}",
            line=sumo_id(line.name),
            branch="west",
            depart=round(time),
            service=max(1, round(draw_gamma(draw, line.dwell_mean, line.dwell_spread))),
            passengers=round(line.passengers),
            scheduled=None,
        )
        for n, (line, time) in enumerate(zip(order, accumulate(gaps), strict=True))
    ]
