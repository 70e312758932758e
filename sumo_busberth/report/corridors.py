"""Chooses the streets, the lines and the period that a report draws as corridors."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from sumo_busberth.results.records import RunResult
from sumo_busberth.results.travel import Street

MOST_CORRIDORS, FEWEST_STOPS, LINES_IN_COLOUR = 4, 3, 3
HEADWAYS_SHOWN = 4
MOST_TRIP_TIMES = 4
"""In a longer period the paths are too steep to show where a bus stands."""
SHORTEST, LONGEST = 900.0, 3600.0
"""Seconds that a diagram covers."""


@dataclass(frozen=True)
class Corridor:
    """One direction of one street."""

    street: Street
    stops: list[str]
    """The chosen ones, in driving order."""
    lines: list[str]
    """Those that call there, the busiest first."""
    period: tuple[float, float]

    @property
    def title(self) -> str:
        return f"{self.street.names[self.stops[0]]} to {self.street.names[self.stops[-1]]}"

    def street_in(self, run: RunResult) -> Street | None:
        """The same street with another run's greens."""
        return next((street for street in run.streets if street.edges == self.street.edges), None)


def _period(run: RunResult, stops: Sequence[str], line: str) -> tuple[float, float]:
    """Long enough for a few whole trips of the line, where most buses call. No gain enters the choice."""
    by_trip = [(trip.line, [c.started for c in trip.calls if c.stop in stops]) for trip in run.trips]
    own = sorted(times for name, times in by_trip if name == line and times)
    headway = (own[-1][0] - own[0][0]) / max(1, len(own) - 1)
    trip_time = median(times[-1] - times[0] for times in own)
    length = min(
        trip_time + HEADWAYS_SHOWN * headway, MOST_TRIP_TIMES * max(t[-1] - t[0] for _, t in by_trip if t)
    )
    length = min(max(length, SHORTEST), LONGEST, run.end - run.begin)
    calls = sorted(time for _, times in by_trip for time in times)
    first = max(range(len(calls)), key=lambda index: bisect_right(calls, calls[index] + length) - index)
    begin = max(run.begin, min(calls[first] - length / 30, run.end - length))
    return begin, begin + length


def corridors(run: RunResult) -> list[Corridor]:
    """The routes with the most calls at chosen stops. Each adds stops that the ones before it lack."""
    chosen = {stop.id for stop in run.stops}
    calls = [(call.stop, trip.line) for trip in run.trips for call in trip.calls if call.stop in chosen]
    undrawn = Counter(stop for stop, _ in calls)
    found: list[Corridor] = []
    while len(found) < MOST_CORRIDORS:
        streets = [s for s in run.streets if len(undrawn.keys() & s.stops.keys()) >= FEWEST_STOPS]
        if not streets:
            break
        street = max(streets, key=lambda street: sum(undrawn[stop] for stop in street.stops))
        stops = [stop for stop in street.stops if stop in chosen]
        lines = [line for line, _ in Counter(line for stop, line in calls if stop in stops).most_common()]
        found.append(Corridor(street, stops, lines, _period(run, stops, lines[0])))
        for stop in stops:
            del undrawn[stop]
    return found
