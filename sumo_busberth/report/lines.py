"""Chooses the lines, the streets and the periods that a report draws."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from statistics import median

from sumo_busberth.report.plots.axes import StopAxis
from sumo_busberth.results.averages import grouped
from sumo_busberth.results.headways import Headways, mean_of
from sumo_busberth.results.records import RunResult
from sumo_busberth.results.travel import BusTrip, Street

FEWEST_TRIPS, TRIPS_SHOWN = 3, 14
MOST_DRAWN, FEWEST_STOPS = 4, 3
HEADWAYS_SHOWN = 4
MOST_TRIP_TIMES = 4
"""In a longer period the paths are too steep to show where a bus stands."""
SHORTEST, LONGEST = 900.0, 3600.0
"""Seconds that a diagram covers."""


@dataclass(frozen=True)
class WholeLine:
    """One direction of one line, along the stops that most of its trips call at."""

    line: str
    direction: str
    name: str
    stops: tuple[str, ...]
    axis: StopAxis
    period: tuple[float, float]
    """The plot shows the start of the counted hours, and not the hour in which control did best."""

    @property
    def title(self) -> str:
        return f"Line {self.name} from {self.axis.names[0]} to {self.axis.names[-1]}"

    def trips_in(self, run: RunResult) -> list[BusTrip]:
        return [trip for trip in run.trips if (trip.line, trip.direction) == (self.line, self.direction)]

    def spreads(self, rows: Sequence[Headways]) -> list[float | None]:
        """The line's headway spread at each stop."""
        spreads = {
            (r.stop, r.visit): r.cv for r in rows if (r.line, r.direction) == (self.line, self.direction)
        }
        return [spreads.get((stop, self.stops[: n + 1].count(stop))) for n, stop in enumerate(self.stops)]


def street_between(run: RunResult, origin: str, destination: str) -> Street | None:
    """The street with the shortest way from one stop to another, if a bus's route shows one."""
    streets = (s for s in run.streets if s.stops.get(origin, math.inf) < s.stops.get(destination, -math.inf))
    return min(streets, key=lambda street: street.stops[destination] - street.stops[origin], default=None)


def _metres(run: RunResult, origin: str, destination: str) -> float:
    """Along the street where a route shows it, and else as the crow flies."""
    if street := street_between(run, origin, destination):
        return street.stops[destination] - street.stops[origin]
    return max(1.0, math.dist(run.street_map.stops[origin], run.street_map.stops[destination]))


def _starts_at_terminus(trip: BusTrip) -> bool:
    """Judged by the trip's times, which a stored run has too."""
    return trip.departed == trip.left and (trip.scheduled is not None or trip.rest is not None)


def _first_trips(trips: Sequence[BusTrip]) -> tuple[float, float]:
    starts = sorted(trip.departed or 0 for trip in trips)
    length = median(trip.trip_time or 0 for trip in trips)
    return starts[0] - 60, starts[:TRIPS_SHOWN][-1] + max(length, 60)


def whole_lines(run: RunResult, names: Mapping[str, str]) -> list[WholeLine]:
    """The busiest come first. `names` are what riders call the lines. A run without termini has none."""
    trips = [trip for trip in run.trips if trip.measured and trip.counted and trip.trip_time is not None]
    if 2 * sum(map(_starts_at_terminus, trips)) <= len(trips):
        return []
    found, calls = [], {}
    for (line, direction), of_line in grouped(trips, lambda trip: (trip.line, trip.direction)).items():
        stops = Counter(tuple(call.stop for call in trip.planned) for trip in of_line).most_common(1)[0][0]
        on_the_map = run.street_map.stops.keys() >= {*stops}
        if len(of_line) >= FEWEST_TRIPS and len(stops) >= FEWEST_STOPS and on_the_map:
            places = list(accumulate((_metres(run, *pair) for pair in pairwise(stops)), initial=0.0))
            axis = StopAxis([run.street_map.names[stop] for stop in stops], places)
            whole = WholeLine(line, direction, names.get(line, line), stops, axis, _first_trips(of_line))
            calls[whole.line, whole.direction] = len(of_line) * len(stops)
            found.append(whole)
    return sorted(found, key=lambda whole: -calls[whole.line, whole.direction])[:MOST_DRAWN]


@dataclass(frozen=True)
class BusStreet:
    """One direction of one street, with all the lines that call there."""

    street: Street
    stops: list[str]
    """The chosen ones, in driving order."""
    lines: list[str]
    """Those that call there, the busiest first."""
    period: tuple[float, float]

    @property
    def title(self) -> str:
        return f"The corridor from {self.axis.names[0]} to {self.axis.names[-1]}"

    @property
    def axis(self) -> StopAxis:
        names, places = self.street.names, self.street.stops
        return StopAxis([names[stop] for stop in self.stops], [places[stop] for stop in self.stops])

    def street_in(self, run: RunResult) -> Street | None:
        """The same street with another run's greens."""
        return next((street for street in run.streets if street.edges == self.street.edges), None)

    def spreads(self, rows: Sequence[Headways]) -> list[float | None]:
        """The headway spread at each stop, averaged over the lines."""
        at_stop = grouped(rows, lambda row: row.stop)
        return [mean_of(at_stop[stop], "cv") for stop in self.stops]


def _busiest_period(run: RunResult, stops: Sequence[str], line: str) -> tuple[float, float]:
    """Long enough for a few trips of the line. It is when most buses call, not when control did best."""
    by_trip = [(trip.line, [c.started for c in trip.calls if c.stop in stops]) for trip in run.trips]
    of_line = sorted(times for name, times in by_trip if name == line and times)
    headway = (of_line[-1][0] - of_line[0][0]) / max(1, len(of_line) - 1)
    trip_time = median(times[-1] - times[0] for times in of_line)
    longest = max(times[-1] - times[0] for _, times in by_trip if times)
    length = min(trip_time + HEADWAYS_SHOWN * headway, MOST_TRIP_TIMES * longest)
    length = min(max(length, SHORTEST), LONGEST, run.end - run.begin)
    calls = sorted(time for _, times in by_trip for time in times)
    first = max(range(len(calls)), key=lambda index: bisect_right(calls, calls[index] + length) - index)
    begin = max(run.begin, min(calls[first] - length / 30, run.end - length))
    return begin, begin + length


def bus_streets(run: RunResult) -> list[BusStreet]:
    """The routes with the most calls at chosen stops. Each adds stops that the ones before it lack."""
    chosen = {stop.id for stop in run.stops}
    calls = [(call.stop, trip.line) for trip in run.trips for call in trip.calls if call.stop in chosen]
    undrawn = Counter(stop for stop, _ in calls)
    found: list[BusStreet] = []
    while len(found) < MOST_DRAWN:
        streets = [s for s in run.streets if len(undrawn.keys() & s.stops.keys()) >= FEWEST_STOPS]
        if not streets:
            break
        street = max(streets, key=lambda street: sum(undrawn[stop] for stop in street.stops))
        stops = [stop for stop in street.stops if stop in chosen]
        lines = [line for line, _ in Counter(line for stop, line in calls if stop in stops).most_common()]
        found.append(BusStreet(street, stops, lines, _busiest_period(run, stops, lines[0])))
        for stop in stops:
            del undrawn[stop]
    return found
