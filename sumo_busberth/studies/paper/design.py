"""The runs behind Figures 8 to 13."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from sumo_busberth.control.settings import ControlSettings, RunPolicy, Settings
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.sources.paper import draw_trips
from sumo_busberth.scheduling import Policy, StopModel
from sumo_busberth.studies.paper.idealised import Hold, IdealisedRun
from sumo_busberth.studies.paper.published import MODELS
from sumo_busberth.studies.runner import PlannedRun
from sumo_busberth.studies.store import Outcome
from sumo_busberth.studies.sumo_job import SumoJob
from sumo_busberth.studies.tidy import Factors

WORLDS = {"model": "Idealised model", "sumo": "SUMO"}


class GridCell(NamedTuple):
    """One cell of the paper's grid: a demand at a stop. The defaults are the paper's base case."""

    berths: int = 2
    fleet_interval: float = 90
    dwell_mean: float = 20
    dwell_spread: float = 15

    def factors(self, world: str) -> Factors:
        return ("world", world), *self._asdict().items()


@dataclass(frozen=True)
class ModelJob:
    """One run of the idealised model."""

    params: ScenarioParams
    policy: Policy
    solver: str
    hold: Hold

    def describe(self) -> dict[str, Any]:
        return asdict(self)

    def execute(self, folder: Path) -> Outcome:
        stop = StopModel(self.params.berths)
        simulation = IdealisedRun(stop, self.policy, self.solver, self.hold, self.params.speed_limit)
        simulation.run(draw_trips(self.params))
        return Outcome("ok", figures=simulation.figures())


@dataclass(frozen=True)
class Design:
    """The defaults are the paper's grid."""

    intervals: tuple[float, ...] = (60, 90, 120, 150, 180)
    berths: tuple[int, ...] = (1, 2, 3, 4)
    means: tuple[float, ...] = (10, 15, 20, 25, 30)
    spreads: tuple[float, ...] = (3, 6, 9, 12, 15, 18)
    seeds: int = 5
    duration: float = 10800.0
    solver: Literal["milp", "dp"] = "dp"
    hold: Hold = "all"

    def by_interval(self, berths: int = 2) -> dict[float, GridCell]:
        return {interval: GridCell(berths, interval) for interval in self.intervals}

    def by_mean(self) -> dict[float, GridCell]:
        return {mean: GridCell(dwell_mean=mean) for mean in self.means}

    def by_spread(self) -> dict[float, GridCell]:
        return {spread: GridCell(dwell_spread=spread) for spread in self.spreads}

    def entries(self) -> list[PlannedRun]:
        """The model and SUMO get the same buses for a seed."""
        sweeps = [*map(self.by_interval, self.berths), self.by_mean(), self.by_spread()]
        policies: tuple[RunPolicy, ...] = ("none", *MODELS.values())
        settings, entries = Settings(ControlSettings(solver=self.solver)), []
        for seed in range(1, self.seeds + 1):
            for cell in dict.fromkeys(cell for sweep in sweeps for cell in sweep.values()):
                params = ScenarioParams(**cell._asdict(), duration=self.duration, seed=seed)
                for name in policies:
                    job = SumoJob.of(params, settings.with_policy(name), seed, keep_files=False)
                    entries.append(PlannedRun(cell.factors("sumo"), name, seed, job))
                for policy in MODELS.values():
                    model = ModelJob(params, policy, self.solver, self.hold)
                    entries.append(PlannedRun(cell.factors("model"), policy, seed, model))
        return entries


QUICK = Design(intervals=(60, 90), berths=(1, 2), means=(10, 20), spreads=(3, 15), seeds=3, duration=900.0)
