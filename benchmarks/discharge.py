"""An outside check of the simulation: a stop's capacity against the queueing formula.

With a standing queue, first-come service and no overtaking, buses use a stop of c berths in platoons of c.
It then passes 3600 c / (E[longest of c dwells] + clearance) buses an hour.
"""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path

from sumo_busberth.control.settings import ControlSettings, RunPolicy, Settings
from sumo_busberth.cosim import runner
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.errors import BusBerthError
from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.plan import Arrival
from sumo_busberth.scenarios.sources.paper import draw_trips

SPACING = 5.0
"""Seconds between two buses: 720 an hour, far more than four berths serve."""
WARM_UP, DRAIN = 12, 36
"""Buses left out at the start, while the queue forms, and at the end, while it empties."""


def expected_longest(dwells: Sequence[float], count: int) -> float:
    """The mean of the longest of `count` independent draws from `dwells`."""
    n = len(dwells)
    return sum(dwell * (((i + 1) / n) ** count - (i / n) ** count) for i, dwell in enumerate(sorted(dwells)))


@dataclass(frozen=True)
class Discharge:
    """What a stop served while the queue stood."""

    berths: int
    per_hour: float
    dwells: Sequence[float]
    passed: float
    """The share of buses that a later one passed. Only passing can pair dwells better than the formula."""

    @property
    def clearance(self) -> float:
        """The formula, solved for the clearance."""
        return 3600 * self.berths / self.per_hour - expected_longest(self.dwells, self.berths)

    def predicted(self, clearance: float) -> float:
        """The formula's buses an hour for these dwells."""
        return 3600 * self.berths / (expected_longest(self.dwells, self.berths) + clearance)


def _queue(params: ScenarioParams, buses: int) -> list[Arrival]:
    """Equal loads, so that least delay does not trade buses for passengers."""
    trips = draw_trips(replace(params, timetable=False, duration=buses * params.fleet_interval))[:buses]
    return [replace(t, branch="west", depart=i * SPACING, passengers=20) for i, t in enumerate(trips)]


def discharge(params: ScenarioParams, buses: int, policy: RunPolicy = "none") -> Discharge:
    """Measures over that many buses of a standing queue; a multiple of the berths gives whole platoons."""
    trips = _queue(params, WARM_UP + buses + DRAIN)
    settings = Settings(ControlSettings(policy=policy, solver="dp"))
    with tempfile.TemporaryDirectory() as scratch:
        config = generate(params, Path(scratch), trips=trips)
        result = runner.run(RunSpec(("-c", str(config)), (STOP,), settings, tracks=False, quiet=True))
    arrivals = sorted((visit.arrival, visit.bus) for visit in result.visits if visit.arrival is not None)
    if result.partial or len(arrivals) < len(trips):
        raise BusBerthError(f"only {len(arrivals)} of {len(trips)} buses were served. {result.partial}")
    seconds = arrivals[WARM_UP + buses][0] - arrivals[WARM_UP][0]
    places = {trip.id: place for place, trip in enumerate(trips)}
    order = [places[bus] for _, bus in arrivals[WARM_UP : WARM_UP + buses]]
    passed = sum(place < latest for place, latest in zip(order, accumulate(order, max), strict=True))
    return Discharge(params.berths, 3600 * buses / seconds, [trips[i].service for i in order], passed / buses)
