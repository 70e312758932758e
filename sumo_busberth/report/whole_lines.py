"""Finds the lines that a run has from terminus to terminus, and what a report shows of each."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from statistics import median

from sumo_busberth.report.corridors import FEWEST_STOPS, MOST_CORRIDORS
from sumo_busberth.report.plots.trips import StopAxis
from sumo_busberth.results.averages import grouped
from sumo_busberth.results.records import RunResult
from sumo_busberth.results.travel import BusTrip

FEWEST_TRIPS, TRIPS_SHOWN = 3, 14


@dataclass(frozen=True)
class WholeLine:
    """One direction of one line, along the stops that most of its trips call at."""

    line: str
    direction: str
    name: str
    stops: tuple[str, ...]
    axis: StopAxis
    period: tuple[float, float]
    """It begins with the counted hours, so no gain enters the choice."""

    @property
    def title(self) -> str:
        return f"Line {self.name} from {self.axis.names[0]} to {self.axis.names[-1]}"

    def trips_in(self, run: RunResult) -> list[BusTrip]:
        return [trip for trip in run.trips if (trip.line, trip.direction) == (self.line, self.direction)]


def _metres(run: RunResult, origin: str, destination: str) -> float:
    """Along the street where a route shows it, and else as the crow flies."""
    places = (street.stops for street in run.streets if {origin, destination} <= street.stops.keys())
    along = [metres for at in places if (metres := at[destination] - at[origin]) > 0]
    return min(
        along, default=max(1.0, math.dist(run.street_map.stops[origin], run.street_map.stops[destination]))
    )


def _period(trips: Sequence[BusTrip]) -> tuple[float, float]:
    starts = sorted(trip.departed or 0 for trip in trips)
    length = median(trip.trip_time or 0 for trip in trips)
    return starts[0] - 60, starts[:TRIPS_SHOWN][-1] + max(length, 60)


def whole_lines(run: RunResult, names: dict[str, str]) -> list[WholeLine]:
    """The busiest come first. `names` are what riders call the lines. A run without termini has none."""
    trips = [trip for trip in run.trips if trip.measured and trip.counted and trip.trip_time is not None]
    if 2 * sum(trip.rests[0] for trip in trips) <= len(trips):
        return []
    found = []
    for (line, direction), own in grouped(trips, lambda trip: (trip.line, trip.direction)).items():
        stops = Counter(tuple(call.stop for call in trip.planned) for trip in own).most_common(1)[0][0]
        if (
            len(own) >= FEWEST_TRIPS
            and len(stops) >= FEWEST_STOPS
            and run.street_map.stops.keys() >= {*stops}
        ):
            places = list(accumulate((_metres(run, *pair) for pair in pairwise(stops)), initial=0.0))
            axis = StopAxis([run.street_map.names[stop] for stop in stops], places)
            found.append(
                (
                    len(own) * len(stops),
                    WholeLine(line, direction, names.get(line, line), stops, axis, _period(own)),
                )
            )
    return [line for _, line in sorted(found, key=lambda pair: -pair[0])[:MOST_CORRIDORS]]
