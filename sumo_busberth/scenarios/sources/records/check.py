"""Runs a fitted scenario in plain SUMO, and measures it and its records in the same way.

Both sides are counted straight from their stop visits. Nothing that the fit left out, reckoned or inferred
enters here, so the check cannot share its mistakes.
"""

import datetime as dt
import math
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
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
from sumo_busberth.scenarios.elements import Element, read
from sumo_busberth.scenarios.geometry import Array
from sumo_busberth.scenarios.sources.feed.plan import Extras, ImportedPlan
from sumo_busberth.scenarios.sources.records.departures import BREAK, BREAK_FACTOR
from sumo_busberth.scenarios.sources.records.passages import (
    FEWEST_TRIPS,
    LEAST_SHARE,
    Pattern,
    best_pattern,
    column_means,
    gaps_by_day,
    matched,
    stops_of,
)
from sumo_busberth.scenarios.sources.records.plan import Chosen, Observations, fitted_plan
from sumo_busberth.scenarios.writer import redraw, write_scenario
from sumo_busberth.scenarios.writer.drives import late_start_links
from sumo_busberth.service.trips import END_OF_TRIP, TIMEPOINT


def _simulated_trips(config: Path, output: Element, day: dt.date) -> Iterator[RecordedTrip]:
    about = read_scenario_file(config)
    assert about is not None
    stops = {sumo: source for source, sumo in about.stop_ids.items()}
    lines = {sumo: source for source, sumo in about.line_ids.items()}
    trips = {sumo: source for source, sumo in about.trip_ids.items()}
    made = grouped(output, lambda call: call.get("id"))
    for bus in read(config.with_suffix(".rou.xml")).iter("vehicle"):
        trip = None
        for planned, call in zip(bus.findall("stop"), made[bus.get("id")], strict=False):
            stop, due = planned.get("busStop", ""), planned.get("until") or planned.get("arrival") or "nan"
            times = float(call.get("started", "")), float(call.get("ended", "")), float(due)
            timepoint = "until" in planned.attrib or planned.get("actType") == TIMEPOINT
            visit = RecordedVisit(0, stops.get(stop, stop), *times, timepoint=timepoint)
            visit.boarded = float(call.get("loadedPersons", 0))
            visit.alighted = float(call.get("unloadedPersons", 0))
            visit.load = float(call.get("initialPersons", 0)) + visit.boarded - visit.alighted
            if trip:
                trip.visits.append(replace(visit, boarded=0) if "tripId" in planned.attrib else visit)
                if "tripId" in planned.attrib or planned.get("actType") == END_OF_TRIP:
                    yield trip
                    trip = None
            if name := planned.get("tripId"):
                line, vehicle = planned.get("line", ""), bus.get("id", "")
                visit = replace(visit, alighted=0)
                name = trips.get(name, name)
                trip = RecordedTrip(day, name, lines.get(line, line), vehicle=vehicle, visits=[visit])


@contextmanager
def plain_run(config: Path, seed: int) -> Iterator[tuple[Path, Element]]:
    """The scenario as it is drawn for the seed, and the stop output of plain SUMO on it."""
    with tempfile.TemporaryDirectory() as folder:
        about, output = read_scenario_file(config), Path(folder, "stops.xml")
        drawn = config if about and about.seed == seed else redraw(config, seed, Path(folder))
        command = [binary("sumo"), "-c", str(drawn), "--stop-output", str(output), "--no-step-log"]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
        if done.returncode:
            raise BusBerthError(f"SUMO failed on {config} with seed {seed}: {done.stderr.strip()[-300:]}")
        yield drawn, read(output)


def _simulate_day(config: Path, day: int, seed: int) -> list[RecordedTrip]:
    with plain_run(config, seed) as run:
        return list(_simulated_trips(*run, dt.date.fromordinal(day)))


def simulate(config: Path, seeds: Iterable[int]) -> list[RecordedTrip]:
    """The trips in plain SUMO. Each seed draws anew, and counts as a day of its own."""
    return [trip for day, seed in enumerate(seeds, 1) for trip in _simulate_day(config, day, seed)]


MOST_SEEDS, MOST_CALLS = 5, 6000
"""The limits of the check: its number of seeds, and its calls at stops over all seeds. It makes at least one
run."""
WELL_RECORDED = 0.75
"""Trips are timed between the first and the last stop that at least this share of them has a record of."""
BOARDINGS_CV = 0.3
"""The usual standard deviation of a trip's boardings, over their mean."""
LAST_STOPS = 3
"""The stops over which the headway spread at the end of a line is averaged."""


class Visits(NamedTuple):
    """The trips that pass along one pattern, with a row per trip and a column per stop. NaN is unknown."""

    trips: NDArray[np.object_]
    days: NDArray[np.int64]
    follows: NDArray[np.bool_]
    """Whether the trip runs this pattern. The others share some of its stops, and count in the headways."""
    arrivals: Array
    departures: Array
    scheduled: Array
    timepoints: Array
    boarded: Array


def visits_along(
    trips: Sequence[RecordedTrip], patterns: Sequence[Pattern], fewest: int = 0
) -> dict[Pattern, Visits]:
    """With `fewest`, only for the patterns that so many trips run, and not just a small share of those that
    pass along them, as depot runs are."""
    alike = grouped(range(len(trips)), lambda row: (trips[row].route, stops_of(trips[row])))
    runs = {way: best_pattern(trips[rows[0]], patterns) for way, rows in alike.items()}
    found = {}
    for pattern in patterns:
        on = {way: matched(way[1], pattern.stops) for way in alike if way[0] == pattern.line}
        passing = sorted((row, way) for way, places in on.items() if len(places) > 1 for row in alike[way])
        follows = np.array([runs[way] == pattern for _, way in passing], bool)
        if not fewest or follows.sum() >= max(fewest, LEAST_SHARE * len(follows)):
            tables = np.full((len(passing), len(pattern.stops), 5), np.nan)
            for table, (row, way) in zip(tables, passing, strict=True):
                table[list(on[way].values())] = [_FIELDS(trips[row].visits[index]) for index in on[way]]
            of_rows = np.array([trips[row] for row, _ in passing], object)
            days = np.array([trip.date.toordinal() for trip in of_rows], np.int64)
            found[pattern] = Visits(of_rows, days, follows, *tables.transpose(2, 0, 1))
    return found


_FIELDS = attrgetter("arrival", "departure", "scheduled", "timepoint", "boarded")


def _medians(values: Array, default: float) -> Array:
    return np.array(pd.DataFrame(values).median().fillna(default))


def _passing(visits: Visits) -> tuple[Array, Array, Array]:
    """When each bus reached and left each stop, and when it started.

    A stop that its records miss gets a time between the two beside it. Before a trip's first record and
    after its last, the bus is taken to arrive as usual, since it still ends a gap there.
    """
    dwells = _medians(visits.departures - visits.arrivals, 0.0)
    dwells[[0, -1]] = 0
    left = np.where(np.isnan(visits.departures), visits.arrivals + dwells, visits.departures)
    # At a terminus the other time lies beyond the rest, and serves only if the records have no better.
    for stop, recorded in ((0, visits.departures), (-1, visits.arrivals)):
        if not np.isnan(recorded[:, stop]).all():
            left[:, stop] = recorded[:, stop]
    usual = np.cumsum(np.maximum(_medians(np.diff(left, prepend=left[:, :1]), 60.0), 1))
    left = pd.DataFrame(left, columns=usual).interpolate("index", axis=1, limit_area="inside").to_numpy()
    as_usual = pd.DataFrame(left - usual).bfill(axis=1).ffill(axis=1).to_numpy() + usual
    passed = np.where(visits.follows[:, None], as_usual, left)
    reached = np.where(np.isnan(visits.arrivals), passed - dwells, visits.arrivals)
    reached[:, 0] = passed[:, 0]
    return reached, left, as_usual[:, 0]


@dataclass(frozen=True)
class Measured:
    """What a simulation should reproduce, for the trips of one pattern that start in the counted hours."""

    visits: Visits
    starts: Array
    left: Array
    """When each bus left each stop, or reached the last. A missed stop has a time between its neighbours'."""
    gaps: Array
    """The seconds since the bus before."""
    headway_cv: Array
    """At each stop, the standard deviation of the headways over their mean."""
    daily_cv: Array
    """The same for each day or seed."""
    trip_times: Array
    trip_starts: Array
    on_time: float
    """The share of departures from timepoints. NaN without a timetable."""
    late_starts: float
    """The share of the trips. NaN without a timetable."""
    delays: Array
    """The mean seconds behind the timetable at each stop."""
    boardings: float
    """The mean number of passengers who board a trip. NaN without counts."""


def _cv(gaps: Array) -> Array:
    """The headway spread at each stop, as a run's `headways.csv` has it."""
    stops = (evenness(column[~np.isnan(column)].tolist()) for column in gaps.T)
    return np.array([even[2] if even else math.nan for even in stops])


def _gaps(times: Array, days: NDArray[np.int64]) -> Array:
    """For each bus and stop, the seconds since the bus before it. A break in the service is no headway."""
    gaps = gaps_by_day(times, days)
    return np.where(gaps > np.maximum(BREAK, 2 * BREAK_FACTOR * _medians(gaps, math.inf)), np.nan, gaps)


def _share_kept(visits: Visits, judged: NDArray[np.bool_], window: MeasureSettings) -> float:
    """A departure that the records miss may well have been on time, and does not count."""
    judged = judged & ~np.isnan(visits.scheduled + visits.departures)
    departures = zip(visits.scheduled[judged].tolist(), visits.departures[judged].tolist(), strict=True)
    share = share_on_time(departures, window, math.inf)
    return math.nan if share is None else share


def measure(
    visits: Visits, hours: tuple[float, float], timed: tuple[int, int], timepoints: NDArray[np.bool_]
) -> Measured:
    reached, left, starts = _passing(visits)
    gaps, counted = _gaps(reached, visits.days), (hours[0] <= starts) & (starts < hours[1])
    visits = Visits._make(table[counted] for table in visits)
    gaps, left, starts = np.where(np.isnan(left), np.nan, gaps)[counted], left[counted], starts[counted]
    gaps[:, : timed[0]] = gaps[:, min(timed[1] + 1, len(timepoints) - 1) :] = np.nan
    seconds = left[:, timed[1]] - left[:, timed[0]]
    whole = visits.follows & ~np.isnan(seconds)
    delays = left - visits.scheduled
    delays[:, : timed[0]] = delays[:, -1] = np.nan
    start_delays = (visits.departures - visits.scheduled)[visits.follows, 0]
    late = start_delays[~np.isnan(start_delays)] > MeasureSettings().late_start
    boardings = np.nansum(visits.boarded[whole], axis=1)
    return Measured(
        visits,
        starts,
        left,
        gaps,
        _cv(gaps),
        np.array([_cv(gaps[visits.days == day]) for day in np.unique(visits.days)]),
        seconds[whole],
        starts[whole],
        _share_kept(visits, timepoints & visits.follows[:, None], MeasureSettings()),
        float(late.mean()) if len(late) else math.nan,
        column_means(delays),
        float(boardings[boardings > 0].mean()) if boardings.any() else math.nan,
    )


class Errors(NamedTuple):
    """Of one side against another. Each is NaN where a side lacks the figure."""

    trip_time: float
    boardings: float
    """These two are shares of the other side's mean."""
    cv: float
    """The root mean square over the stops."""
    cv_at_end: float
    on_time: float


def errors(side: Measured, other: Measured) -> Errors:
    cv = (side.headway_cv - other.headway_cv)[~np.isnan(side.headway_cv + other.headway_cv)]
    return Errors(
        float(side.trip_times.mean() / other.trip_times.mean() - 1),
        side.boardings / other.boardings - 1,
        float(np.sqrt((cv**2).mean())) if len(cv) else math.nan,
        float(cv[-LAST_STOPS:].mean()) if len(cv) else math.nan,
        side.on_time - other.on_time,
    )


@dataclass(frozen=True)
class Check:
    """One pattern, observed beside simulated."""

    pattern: Pattern
    timed: tuple[int, int]
    """The indices of the stops between which trips are timed."""
    observed: Measured
    simulated: Measured
    fitted_days: Measured | None = None
    """The records that the simulation was fitted to, if `observed` are those of other days."""

    @property
    def errors(self) -> Errors:
        return errors(self.simulated, self.observed)

    @property
    def chance(self) -> Errors:
        """The errors that a true model could have, from two independent causes.

        One is two standard errors of so few simulated trips. The other is the same for the recorded trips, or
        how far the real days differ from each other if that is more.
        """
        real = self.observed
        cv = (
            real.headway_cv[~np.isnan(real.headway_cv)]
            if not np.isnan(real.headway_cv).all()
            else np.zeros(1)
        )
        of_one_trip = Errors(
            real.trip_times.std() / real.trip_times.mean(),
            BOARDINGS_CV,
            cv.mean() / math.sqrt(2),
            cv[-1] / math.sqrt(2),
            math.sqrt(real.on_time * (1 - real.on_time)) / 2,
        )
        recorded, simulated = (
            2 * np.array(of_one_trip) / math.sqrt(len(side.trip_times)) for side in (real, self.simulated)
        )
        between_days = np.abs(errors(self.fitted_days or real, real))
        return Errors(*np.hypot(np.fmax(recorded, between_days), simulated).tolist())


def timed_between(real: Visits, first: int) -> tuple[int, int]:
    """The outermost stops that most trips have a record of, unless the records end before the trips do."""
    known = ~np.isnan(np.fmin(real.arrivals, real.departures))[real.follows]
    last = known.shape[1] - 1
    starts, ends = known.argmax(axis=1), last - known[:, ::-1].argmax(axis=1)
    early, late = starts[starts <= (1 - WELL_RECORDED) * last], ends[ends >= WELL_RECORDED * last]
    return (
        max(first, int(np.percentile(early if len(early) else starts, 100 * WELL_RECORDED, method="higher"))),
        int(np.percentile(late if len(late) else ends, 100 * (1 - WELL_RECORDED), method="lower")),
    )


def timepoints_of(visits: Visits, first: int) -> NDArray[np.bool_]:
    """The stops from `first` on at which punctuality is judged. Without timepoints, all that have a time."""
    stops = np.arange(visits.scheduled.shape[1])
    judged = (first <= stops) & (stops < stops[-1]) & ~np.isnan(column_means(visits.scheduled))
    timepoints = judged & (column_means(visits.timepoints, 0.0) >= 0.5)
    return np.asarray(timepoints if timepoints.any() else judged)


def as_recorded(patterns: Sequence[Pattern], made: ImportedPlan) -> list[Pattern]:
    """The plan's patterns with the ids that their stops have in the records."""
    return [Pattern(line, tuple(made.sources[stop] for stop in stops)) for line, stops in patterns]


def checks(
    made: ImportedPlan,
    patterns: Sequence[Pattern],
    observed: Sequence[RecordedTrip],
    simulated: Sequence[RecordedTrip],
    fitted: Sequence[RecordedTrip] = (),
) -> list[Check]:
    """One for each pattern that has a few whole trips in the counted hours, both recorded and simulated.

    A pattern that few of its line's trips run, such as a depot run, counts only in the others' headways.
    """
    plan, found = made.plan, []
    recorded_as = as_recorded(patterns, made)
    late_on_link = late_start_links(plan) if plan.variation.start_delay else set()
    of_records = visits_along(observed, recorded_as, FEWEST_TRIPS)
    of_model, of_fitted = visits_along(simulated, patterns), visits_along(fitted, recorded_as, 1)
    for pattern, source in zip(patterns, recorded_as, strict=True):
        real, model = of_records.get(source), of_model[pattern]
        if real is None or not model.follows.any():
            continue
        # Where a late start is spent on the first link, the check can begin only at the second stop.
        timed = timed_between(real, int(pattern.stops[:2] in late_on_link))
        timepoints = timepoints_of(real, timed[0])
        sides = (real, model, of_fitted.get(source))
        measured = (measure(side, plan.counted_hours, timed, timepoints) for side in sides if side)
        seen, ours, *others = measured
        if timed[0] < timed[1] and len(seen.trip_times) >= FEWEST_TRIPS and len(ours.trip_times):
            found.append(
                Check(pattern, timed, seen, ours, *(side for side in others if len(side.trip_times)))
            )
    return found


class Checked(NamedTuple):
    seeds: int
    checks: list[Check]
    left_out: Sequence[dt.date] = ()
    """The days that the check was made against, if the checked fit did not see them."""


def check_fit(
    chosen: Chosen, extras: Extras, made: ImportedPlan, seen: Observations, config: Path, progress: Progress
) -> Checked:
    """The check that an import makes. With several days, it fits again to every other day, and is judged by
    the rest. `made`, `seen` and `config` are the fit to all days."""
    with tempfile.TemporaryDirectory() as scratch:
        observed, fitted = chosen.trips, list[RecordedTrip]()
        if left_out := chosen.days[1::2]:
            progress("Fitting again without some days", 0)
            observed, fitted = chosen.on(left_out).trips, list(chosen.on(chosen.days[::2]).trips)
            made, seen = fitted_plan(replace(chosen, trips=fitted), extras, Path(scratch))
            config = write_scenario(made.plan, Path(scratch, "check")).config
        calls = sum(len(trip.stops) for trip in made.plan.trips)
        count = min(max(MOST_CALLS // calls, 1), MOST_SEEDS)

        def seeds() -> Iterator[int]:
            for done in range(count):
                progress("Checking the scenario against the records", done / count)
                yield done + 1

        return Checked(
            count, checks(made, seen.patterns, observed, simulate(config, seeds()), fitted), left_out
        )
