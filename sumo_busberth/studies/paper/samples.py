"""The dynamic results, ready to be subtracted from each other seed by seed."""

from collections.abc import Sequence
from dataclasses import dataclass

from sumo_busberth.studies.paired import Estimate, estimate
from sumo_busberth.studies.paper.design import Cell
from sumo_busberth.studies.paper.published import MODELS
from sumo_busberth.studies.tidy import Row, comparisons

PLAIN = "Plain SUMO"
POLICIES: dict[str, str] = {PLAIN: "none", **MODELS}
SCHEDULE_DELAY = "schedule_delay"
"""Lateness per bus, the paper's average schedule delay."""


@dataclass(frozen=True)
class Sample:
    """One figure by seed."""

    values: dict[int, float]

    def __sub__(self, other: "Sample") -> "Sample":
        shared = (seed for seed in self.values if seed in other.values)
        return Sample({seed: self.values[seed] - other.values[seed] for seed in shared})

    def estimate(self) -> Estimate | None:
        return estimate(list(self.values.values()))


class World:
    """The results of the idealised model, or of SUMO."""

    def __init__(self, name: str, rows: Sequence[Row]) -> None:
        self.name = name
        self._cells = comparisons(rows)

    def sample(self, measure: str, model: str, cell: Cell) -> Sample:
        values = {}
        for seed, figures in self._cells[cell.factors(self.name)].runs[POLICIES[model]].items():
            value = figures["lateness" if measure == SCHEDULE_DELAY else measure]
            if value is not None and (visits := figures["visits"]):
                values[seed] = value / visits if measure == SCHEDULE_DELAY else value
        return Sample(values)

    def cut(self, measure: str, before: str, after: str, cell: Cell) -> Sample:
        """How much less of the measure there is under model `after` than under `before`."""
        return self.sample(measure, before, cell) - self.sample(measure, after, cell)
