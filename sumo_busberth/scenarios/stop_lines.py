"""A table of the lines at one stop, as the source of a plan, and the seeds that stand for its hours."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import numpy as np

from sumo_busberth.inputs.csv_table import TableRow, check_unique, read_rows
from sumo_busberth.inputs.units import PER_HOUR, PERSONS, SECONDS
from sumo_busberth.ranges import Range
from sumo_busberth.scenarios.arrivals import draw_arrivals
from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.elements import sumo_id
from sumo_busberth.scenarios.plan import (
    Arrival,
    BusType,
    LineAtStop,
    Plan,
    RandomBuses,
    SingleStop,
    Stop,
    StopStreet,
)
from sumo_busberth.scenarios.sources.paper import APPROACHES
from sumo_busberth.scenarios.stop_street import with_streets
from sumo_busberth.service.capacity import DWELL_CV

MAX_LINES = 100
USUAL_LOAD = 20
LULL = 6
"""The longest gap between two buses, counted in long dwells."""
WARM_UP = 10
"""Buses that are not counted, since they find the stop emptier than it usually is."""
CANDIDATES = 500
"""The seeds among which the typical ones are picked."""
QUEUES = ((1, 0.4), (3, 0.7), (5, 0.9))
"""Three textbook queues: their berths, and the share of the time for which each is busy. The first feels
short bunches of buses, and the last a flow that is high for most of the hour."""
_RANGES = {
    "buses_per_hour": Range(0.1, 600, PER_HOUR),
    "dwell_mean": Range(3, 600, SECONDS),
    "dwell_spread": Range(0, 600, SECONDS),
    "passengers": Range(1, 300, PERSONS),
}


def _line(row: TableRow) -> LineAtStop:
    name, per_hour, mean = row.name("line"), row.number("buses_per_hour"), row.number("dwell_mean")
    spread = row.number("dwell_spread", DWELL_CV * mean)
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


def mean_dwell(lines: Sequence[LineAtStop]) -> float:
    return 3600 * busy_berths(lines) / total_flow(lines)


def random_buses(lines: Sequence[LineAtStop], count: int) -> RandomBuses:
    """So many buses at the table's flow, after those of the warm-up."""
    named = tuple(replace(line, name=sumo_id(line.name)) for line in lines)
    lull = LULL * max(line.dwell_mean + line.dwell_spread for line in lines) + 60
    return RandomBuses(named, APPROACHES[0].upstream, WARM_UP + count, 3600 / total_flow(lines), lull)


def plan_of_lines(buses: RandomBuses, street: StopStreet, kind: BusType, step_length: float) -> Plan:
    """The paper's stop for those buses, with the lanes, the cars and any signal of `street`."""
    plan = Plan(
        (Stop(STOP, berths=1, layout="linear"),),
        (),
        buses=kind,
        step_length=step_length,
        counted=(WARM_UP * min(buses.gap, buses.longest_gap), buses.count * buses.longest_gap + 86_400),
        single_stop=SingleStop(STOP, {}, buses),
        streets=(replace(street, stop=STOP, approaches=APPROACHES),),
        teleport=-1,
    )
    return with_streets(plan)


def ideal_wait(buses: Sequence[Arrival], berths: int, time_scale: float = 1.0) -> float:
    """The mean wait where each bus takes the first free berth. Arrival times are multiplied by the scale."""
    free, waits = [0.0] * berths, []
    for bus in buses:
        waits.append(max(0.0, free[0] - bus.depart * time_scale))
        heapq.heapreplace(free, bus.depart * time_scale + waits[-1] + bus.service)
    return fmean(waits[WARM_UP:])


def typical_seeds(buses: RandomBuses, first: int, runs: int) -> dict[int, float]:
    """A seed from `first` on for each run, with how bunched its buses are. The mean of all seeds is 1.

    The delay of a random hour mostly depends on how bunched it happens to be, which the textbook queues
    measure without SUMO. The seeds are sorted by that into equal classes, and each class gives its most
    typical one. Bad hours thus keep their share, even in a few runs. They differ the most among themselves,
    so they are picked first, and the next class makes up for what the picks so far are off by.
    """
    filling_one_berth = replace(buses, gap=mean_dwell(buses.lines))
    hours = (draw_arrivals(filling_one_berth, first + number) for number in range(CANDIDATES))
    waits = np.array([[ideal_wait(hour, n, 1 / (n * busy)) for n, busy in QUEUES] for hour in hours])
    waits /= waits.mean(axis=0)
    picked, owed = {}, np.zeros(len(QUEUES))
    for alike in np.array_split(np.argsort(-waits.mean(axis=1)), runs):
        owed += waits[alike].mean(axis=0)
        typical = min(alike, key=lambda number: math.dist(waits[number], owed))
        owed -= waits[typical]
        picked[first + int(typical)] = float(waits[typical].mean())
    return picked
