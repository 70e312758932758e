"""One SUMO run of one stop at one flow."""

import tempfile
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from sumo_busberth.control.policies.user_policy import code_digests
from sumo_busberth.control.settings import Settings
from sumo_busberth.cosim import runner
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.errors import BusBerthError
from sumo_busberth.results.measures import Figures, run_figures
from sumo_busberth.results.records import RunResult
from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.plan import Arrival
from sumo_busberth.scenarios.stop_lines import StopLine, draw_buses
from sumo_busberth.studies.design.queues import queue_figures
from sumo_busberth.studies.design.samples import WARM_UP
from sumo_busberth.studies.jobs import Outcome

DRAIN = 1200.0
"""Seconds, on top of twice the longest dwell, in which the last queue must clear."""
STUCK = 300.0
"""Seconds, on top of the longest dwell, after which a stop that no bus has left is locked."""


def _figures(result: RunResult, trips: Sequence[Arrival]) -> Figures:
    warm_up = {trip.id for trip in trips[:WARM_UP]}
    figures = run_figures(replace(result, visits=[v for v in result.visits if v.bus not in warm_up]))
    left = len(trips) - sum(visit.status != "unfinished" for visit in result.visits)
    last = max((visit.cleared or 0.0 for visit in result.visits), default=0.0)
    locked = left > 0 and result.end - last > STUCK + max(trip.service for trip in trips)
    waits = [(visit.free_arrival, visit.arrival or result.end) for visit in result.visits]
    return (
        figures
        | ({} if left else queue_figures(waits, WARM_UP))
        | {"left_queuing": left, "locked": int(locked)}
    )


@dataclass(frozen=True)
class DesignJob:
    lines: tuple[StopLine, ...]
    stop: ScenarioParams
    """Its road and seed; the buses come from `lines`."""
    per_hour: float
    buses: int
    settings: Settings

    def describe(self) -> dict[str, Any]:
        return asdict(self) | code_digests([self.settings.control.policy])

    def execute(self) -> Outcome:
        trips = draw_buses(self.lines, self.per_hour, WARM_UP + self.buses, self.stop.seed)
        end = trips[-1].depart + DRAIN + 2 * max(trip.service for trip in trips)
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            arguments = "-c", str(generate(self.stop, Path(scratch), trips=trips)), "--end", str(end)
            result = runner.run(RunSpec(arguments, (STOP,), self.settings, tracks=False, quiet=True))
        if result.partial:
            raise BusBerthError(f"the run ended at {result.end:g} s: {result.partial}")
        return Outcome("ok", figures=_figures(result, trips), notes=result.notes)
