"""Sets a fitted scenario beside its records, and measures both in the same way."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sumo_busberth.inputs.gtfs.files import Progress
from sumo_busberth.scenarios.fitting.passages import Passages, Table, column_means
from sumo_busberth.scenarios.fitting.patterns import FEWEST_TRIPS, Pattern
from sumo_busberth.scenarios.fitting.plain_run import simulate
from sumo_busberth.scenarios.fitting.service import usual_starts
from sumo_busberth.scenarios.plan import Plan
from sumo_busberth.scenarios.writing.drives import late_start_links

EARLY, LATE = 60.0, 300.0
"""A departure from a timepoint is on time from so many seconds before its time to so many after."""
MOST_SEEDS, MOST_CALLS = 5, 20_000
"""An import runs as many seeds as make so many calls at stops, which takes about half a minute."""
WELL_RECORDED = 0.75
"""Trips are timed between the outermost stops that this share of them has a record of."""


@dataclass(frozen=True)
class Measured:
    """What a simulation should reproduce, for the trips of one pattern that start in the counted hours."""

    trips: Passages
    headway_cv: Table
    """At each stop, the standard deviation of the headways over their mean."""
    daily_cv: Table
    """The same for each day or seed."""
    trip_times: Table
    trip_starts: Table
    on_time: float
    """The share of departures from timepoints. NaN without a timetable."""
    delays: Table
    """The mean seconds behind the timetable at each stop."""
    boardings: float
    """On a trip. NaN without counts."""


def _cv(gaps: Table) -> Table:
    gaps = np.where((~np.isnan(gaps)).sum(axis=0) >= FEWEST_TRIPS, gaps, np.nan)
    mean = column_means(gaps)
    return np.asarray(np.sqrt(column_means((gaps - mean) ** 2)) / np.maximum(mean, 1e-9))


def _measure(own: Passages, timed: tuple[int, int], timepoints: NDArray[np.bool_]) -> Measured:
    gaps = own.headways.copy()
    gaps[:, : timed[0]] = np.nan
    seconds = own.passes[:, timed[1]] - own.passes[:, timed[0]]
    delays = own.leaves - own.table("scheduled")
    delays[:, : timed[0]] = delays[:, -1] = np.nan
    judged = delays[:, timepoints][~np.isnan(delays[:, timepoints])]
    boarded = own.table("boarded")
    return Measured(
        own,
        _cv(gaps),
        np.array([_cv(gaps[own.days == day]) for day in np.unique(own.days)]),
        seconds[~np.isnan(seconds)],
        own.starts[~np.isnan(seconds)],
        float(((judged >= -EARLY) & (judged <= LATE)).mean()) if len(judged) else math.nan,
        column_means(delays),
        float(np.nansum(column_means(boarded))) or math.nan,
    )


@dataclass(frozen=True)
class Check:
    """One pattern, observed beside simulated."""

    pattern: Pattern
    timed: tuple[int, int]
    """The indices of the stops between which trips are timed."""
    observed: Measured
    simulated: Measured

    @property
    def trip_time_error(self) -> float:
        """Of the mean, as a share of the observed one."""
        return float(self.simulated.trip_times.mean() / self.observed.trip_times.mean() - 1)

    @property
    def cv_error(self) -> float:
        """The root mean square over the stops. NaN where too few buses ran."""
        errors = (self.simulated.headway_cv - self.observed.headway_cv)[:, None]
        return float(np.sqrt(column_means(errors**2))[0])


def _counted(own: Passages, hours: tuple[float, float]) -> Passages:
    return own.only((hours[0] <= own.starts) & (own.starts < hours[1]))


def _timed_between(real: Passages, first: int) -> tuple[int, int]:
    """The outermost stops that most trips have a record of, unless the records end before the trips do."""
    starts, ends = real.extent
    whole = ends[ends >= WELL_RECORDED * (len(real.pattern.stops) - 1)]
    return (
        max(first, int(np.percentile(starts, 100 * WELL_RECORDED, method="higher"))),
        int(np.percentile(whole if len(whole) else ends, 100 * (1 - WELL_RECORDED), method="lower")),
    )


def checks(plan: Plan, observed: Sequence[Passages], simulated: dict[Pattern, Passages]) -> list[Check]:
    """One for each pattern that has a few whole trips in the counted hours, both recorded and simulated."""
    found, hours = [], plan.counted or (0, math.inf)
    late_on_link = late_start_links(plan) if plan.variation.start_delay else set()
    for own in (own for own in observed if own.pattern in simulated):
        real, model = _counted(own, hours), _counted(simulated[own.pattern], hours)
        if len(real.trips) < FEWEST_TRIPS or not model.trips:
            continue
        # Where a late start is spent on the first link, the check can begin only at the second stop.
        timed = _timed_between(real, int(own.pattern.stops[:2] in late_on_link))
        stops = np.arange(len(own.pattern.stops))
        judged = (timed[0] <= stops) & (stops < stops[-1]) & ~np.isnan(column_means(real.table("scheduled")))
        timepoints = judged & (column_means(real.table("timepoint"), 0.0) >= 0.5)
        timepoints = timepoints if timepoints.any() else judged
        check = Check(own.pattern, timed, *(_measure(side, timed, timepoints) for side in (real, model)))
        if timed[0] < timed[1] and len(check.observed.trip_times) and len(check.simulated.trip_times):
            found.append(check)
    return found


class Checked(NamedTuple):
    seeds: int
    checks: list[Check]


def check_scenario(plan: Plan, config: Path, observed: Sequence[Passages], progress: Progress) -> Checked:
    """The check that an import makes."""
    calls = sum(len(trip.stops) for block in plan.blocks for trip in block.trips)
    calls += sum(len(own.trip.stops) for own in plan.dispatches for _ in usual_starts(own))
    count = min(max(MOST_CALLS // calls, 1), MOST_SEEDS)

    def seeds() -> Iterator[int]:
        for done in range(count):
            progress("Checking the scenario against the records", done / count)
            yield done + 1

    return Checked(count, checks(plan, observed, simulate(config, seeds())))
