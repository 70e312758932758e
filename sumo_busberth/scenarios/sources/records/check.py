"""Runs a fitted scenario in plain SUMO, and measures it and its records in the same way."""

import datetime as dt
import math
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sumo_busberth.control.settings import MeasureSettings
from sumo_busberth.cosim.launch.install import binary
from sumo_busberth.errors import BusBerthError
from sumo_busberth.inputs.gtfs.files import Progress
from sumo_busberth.inputs.scenario_file import read_scenario_file
from sumo_busberth.inputs.tides.records import RecordedTrip, RecordedVisit
from sumo_busberth.results.averages import grouped
from sumo_busberth.results.headways import evenness
from sumo_busberth.results.measures import share_on_time
from sumo_busberth.scenarios.elements import read
from sumo_busberth.scenarios.geometry import Array
from sumo_busberth.scenarios.plan import Plan
from sumo_busberth.scenarios.sources.records.passages import FEWEST_TRIPS, Passages, Pattern, column_means
from sumo_busberth.scenarios.sources.records.service import usual_starts
from sumo_busberth.scenarios.writer import redraw
from sumo_busberth.scenarios.writer.drives import late_start_links
from sumo_busberth.service.trips import END_OF_TRIP


def _simulated_trips(config: Path, output: Path, day: dt.date) -> Iterator[RecordedTrip]:
    about = read_scenario_file(config)
    assert about is not None
    stops = {sumo: source for source, sumo in about.stop_ids.items()}
    lines = {sumo: source for source, sumo in about.line_ids.items()}
    made = grouped(read(output), lambda call: call.get("id"))
    for bus in read(config.with_suffix(".rou.xml")).iter("vehicle"):
        trip = None
        for planned, call in zip(bus.findall("stop"), made[bus.get("id")], strict=False):
            stop, due = planned.get("busStop", ""), planned.get("until") or planned.get("arrival") or "nan"
            times = float(call.get("started", "")), float(call.get("ended", "")), float(due)
            visit = RecordedVisit(0, stops.get(stop, stop), *times, timepoint="until" in planned.attrib)
            visit.boarded = float(call.get("loadedPersons", 0))
            if trip:
                trip.visits.append(replace(visit, boarded=0) if "tripId" in planned.attrib else visit)
                if "tripId" in planned.attrib or planned.get("actType") == END_OF_TRIP:
                    yield trip
                    trip = None
            if name := planned.get("tripId"):
                line, vehicle = planned.get("line", ""), bus.get("id", "")
                trip = RecordedTrip(day, name, lines.get(line, line), vehicle=vehicle, visits=[visit])


def simulate(config: Path, seeds: Iterable[int]) -> dict[Pattern, Passages]:
    """The trips of each pattern in plain SUMO. Each seed draws anew, and counts as a day of its own."""
    found = defaultdict(list)
    for day, seed in enumerate(seeds, 1):
        with tempfile.TemporaryDirectory() as folder:
            drawn, output = redraw(config, seed, Path(folder)), Path(folder, "stops.xml")
            command = [binary("sumo"), "-c", str(drawn), "--stop-output", str(output), "--no-step-log"]
            done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
            if done.returncode:
                raise BusBerthError(f"SUMO failed on {config} with seed {seed}: {done.stderr.strip()[-300:]}")
            for trip in _simulated_trips(drawn, output, dt.date.fromordinal(day)):
                found[Pattern(trip.route, tuple(visit.stop for visit in trip.visits))].append(trip)
    return {
        p: Passages(p, trips, [dict(enumerate(trip.visits)) for trip in trips]) for p, trips in found.items()
    }


MOST_SEEDS, MOST_CALLS = 5, 20_000
"""The limits of the check: its number of seeds, and its calls at stops over all seeds. That many calls take
about half a minute to simulate."""
WELL_RECORDED = 0.75
"""Trips are timed between the first and the last stop that at least this share of them has a record of."""


@dataclass(frozen=True)
class Measured:
    """What a simulation should reproduce, for the trips of one pattern that start in the counted hours."""

    trips: Passages
    headway_cv: Array
    """At each stop, the standard deviation of the headways over their mean."""
    daily_cv: Array
    """The same for each day or seed."""
    trip_times: Array
    trip_starts: Array
    on_time: float
    """The share of departures from timepoints. NaN without a timetable."""
    delays: Array
    """The mean seconds behind the timetable at each stop."""
    boardings: float
    """The mean number of passengers who board a trip. NaN without counts."""


def _cv(gaps: Array) -> Array:
    """The headway spread at each stop, as a run's `headways.csv` has it."""
    stops = (evenness(column[~np.isnan(column)].tolist()) for column in gaps.T)
    return np.array([even[2] if even else math.nan for even in stops])


def _measure(passages: Passages, timed: tuple[int, int], timepoints: NDArray[np.bool_]) -> Measured:
    gaps = passages.headways_of(passages.arrivals)
    gaps[:, : timed[0]] = np.nan
    seconds = passages.passes[:, timed[1]] - passages.passes[:, timed[0]]
    delays = passages.leaves - passages.table("scheduled")
    delays[:, : timed[0]] = delays[:, -1] = np.nan
    judged = timepoints & ~np.isnan(delays)  # A departure that the records miss may well have been on time.
    due, left = passages.table("scheduled")[judged], passages.leaves[judged]
    departures = zip(due.tolist(), left.tolist(), strict=True)
    on_time = share_on_time(departures, MeasureSettings(), math.inf)
    boarded = passages.table("boarded")
    return Measured(
        passages,
        _cv(gaps),
        np.array([_cv(gaps[passages.days == day]) for day in np.unique(passages.days)]),
        seconds[~np.isnan(seconds)],
        passages.starts[~np.isnan(seconds)],
        math.nan if on_time is None else on_time,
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
        """The error of the mean trip time, as a share of the observed mean."""
        return float(self.simulated.trip_times.mean() / self.observed.trip_times.mean() - 1)

    @property
    def cv_error(self) -> float:
        """The root mean square over the stops. NaN where too few buses ran."""
        errors = (self.simulated.headway_cv - self.observed.headway_cv)[:, None]
        return float(np.sqrt(column_means(errors**2))[0])


def _counted(passages: Passages, hours: tuple[float, float]) -> Passages:
    return passages.only((hours[0] <= passages.starts) & (passages.starts < hours[1]))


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
    found, hours = [], plan.counted_hours
    late_on_link = late_start_links(plan) if plan.variation.start_delay else set()
    for passages in (passages for passages in observed if passages.pattern in simulated):
        real, model = _counted(passages, hours), _counted(simulated[passages.pattern], hours)
        if len(real.trips) < FEWEST_TRIPS or not model.trips:
            continue
        # Where a late start is spent on the first link, the check can begin only at the second stop.
        timed = _timed_between(real, int(passages.pattern.stops[:2] in late_on_link))
        stops = np.arange(len(passages.pattern.stops))
        judged = (timed[0] <= stops) & (stops < stops[-1]) & ~np.isnan(column_means(real.table("scheduled")))
        timepoints = judged & (column_means(real.table("timepoint"), 0.0) >= 0.5)
        timepoints = timepoints if timepoints.any() else judged
        check = Check(passages.pattern, timed, *(_measure(side, timed, timepoints) for side in (real, model)))
        if timed[0] < timed[1] and len(check.observed.trip_times) and len(check.simulated.trip_times):
            found.append(check)
    return found


class Checked(NamedTuple):
    seeds: int
    checks: list[Check]


def check_scenario(plan: Plan, config: Path, observed: Sequence[Passages], progress: Progress) -> Checked:
    """The check that an import makes."""
    calls = sum(len(trip.stops) for block in plan.blocks for trip in block.trips)
    calls += sum(len(dispatch.trip.stops) for dispatch in plan.dispatches for _ in usual_starts(dispatch))
    count = min(max(MOST_CALLS // calls, 1), MOST_SEEDS)

    def seeds() -> Iterator[int]:
        for done in range(count):
            progress("Checking the scenario against the records", done / count)
            yield done + 1

    return Checked(count, checks(plan, observed, simulate(config, seeds())))
