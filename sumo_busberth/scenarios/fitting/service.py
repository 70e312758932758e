"""The service that records show, for a line without a feed.

The trips follow the records' timetable if they have one, and else their frequency.
No recorded time is replayed.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sumo_busberth.inputs.gtfs.timetable import with_margins
from sumo_busberth.scenarios.fitting import starts
from sumo_busberth.scenarios.fitting.passages import Passages, Table, column_means, smoothed
from sumo_busberth.scenarios.plan import Dispatch, value_at
from sumo_busberth.service.trips import PlannedStop, Trip

TIMETABLED = 0.8
"""The share of the trips that must have a time in the timetable."""
TRIP_SMOOTHING = 1800.0


@dataclass(frozen=True)
class Schedule:
    """The trips of one pattern, with the warm-up and the cool-down."""

    own: Passages
    name: str
    trips: list[Trip]
    timetabled: bool
    headway: tuple[tuple[float, float], ...] = ()
    spread: float = 0.0
    """Without a timetable: the mean headway at the first stop by time, and its standard deviation."""


def _usual_times(own: Passages, departures: Table) -> Table:
    """When buses that start at these times usually leave each stop."""
    first, last = own.extent
    usual = own.offsets[last] - own.offsets[first]
    pace = (own.ends - own.starts - own.offsets[-1] + usual) / usual
    factors = smoothed(own.starts, pace, usual, departures, TRIP_SMOOTHING)
    return np.asarray(departures[:, None] + factors[:, None] * own.offsets)


def _timetable(own: Passages, date: dt.date) -> Table | None:
    """A row of times for each trip of that date, and for each that most days have."""
    times = own.table("scheduled")
    times[:, 0] = own.scheduled_starts
    if (~np.isnan(times)).any(axis=1).mean() < TIMETABLED or np.isnan(times[:, 0]).all():
        return None
    steps = column_means(np.diff(times), np.diff(own.offsets))
    offsets = np.concatenate(([0.0], np.cumsum(np.maximum(steps, 1e-3))))
    rows, days = {}, defaultdict(set)
    for row, day in zip(times, own.days, strict=True):
        if (known := ~np.isnan(row)).any():
            filled = np.maximum.accumulate(
                offsets + np.interp(offsets, offsets[known], (row - offsets)[known])
            )
            minute = round(filled[0] / 30)
            rows[minute] = filled.round()
            days[minute].add(day)
    most = len(set(own.days)) / 2
    return np.array([rows[m] for m in sorted(rows) if date.toordinal() in days[m] or len(days[m]) > most])


def extended(rows: Table, earliest: float, latest: float) -> Table:
    """The timetable, carried on at its first and last headways as far as the warm-up and cool-down need."""
    if len(gaps := np.diff(rows[:, 0])):
        before, after = float(np.median(gaps[:5])), float(np.median(gaps[-5:]))
        earlier = np.arange(before, rows[0, 0] - earliest + 1, before)[::-1]
        later = np.arange(after, latest - rows[-1, 0] + 1, after)
        rows = np.vstack([rows[0] - earlier[:, None], rows, rows[-1] + later[:, None]])
    return rows[(earliest <= rows[:, 0]) & (rows[:, 0] <= latest)]


def trips_at(own: Passages, name: str, rows: Table, timepoints: Sequence[bool]) -> list[Trip]:
    return [
        Trip(
            f"{name}_{number}",
            own.pattern.line,
            tuple(
                PlannedStop(stop, until=time) if waits else PlannedStop(stop, due=time)
                for stop, time, waits in zip(own.pattern.stops, row, (True, *timepoints, False), strict=True)
            ),
        )
        for number, row in enumerate(rows.round().tolist(), 1)
    ]


def schedule_of(own: Passages, name: str, date: dt.date, hours: tuple[float, float]) -> Schedule | None:
    """None if the pattern has no trip in these hours, or too few to tell its frequency."""
    if not ((hours[0] <= own.starts) & (own.starts < hours[1])).any():
        return None
    spans = _usual_times(own, np.array([hours[0], hours[1] - 1]))[:, [0, -1]]
    earliest, latest = with_margins([(start, end) for start, end in spans.tolist()], hours)
    earliest = max(earliest, 60)
    if (rows := _timetable(own, date)) is not None and len(rows):
        timepoints = (column_means(own.table("timepoint"), 0.0) >= 0.5)[1:-1].tolist()
        trips = trips_at(own, name, extended(rows, earliest, latest), timepoints)
        return Schedule(own, name, trips, timetabled=True) if trips else None
    grid = np.arange(earliest, latest + 600, 600)
    if (found := starts.start_headways(own, grid + 300)) is None:
        return None
    headways, departures = np.maximum(found[0], 10), [earliest]
    while (time := departures[-1] + np.interp(departures[-1], grid, headways)) <= latest:
        departures.append(time)
    trips = trips_at(own, name, _usual_times(own, np.array(departures)), [False] * (len(own.offsets) - 2))
    return Schedule(
        own, name, trips, False, tuple(zip(grid.tolist(), headways.round(1).tolist(), strict=True)), found[1]
    )


def usual_starts(dispatch: Dispatch) -> Iterator[float]:
    """The departures that it would have if every headway were the mean one."""
    time = dispatch.begin + value_at(dispatch.headway, dispatch.begin) / 2
    while time < dispatch.end:
        yield time
        time += value_at(dispatch.headway, time)
