"""What the runs of one option at one flow showed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Literal

from sumo_busberth.studies.design.queues import pooled_percentile
from sumo_busberth.studies.design.samples import stratified_estimate
from sumo_busberth.studies.paired import Estimate
from sumo_busberth.studies.tidy import Row

SATURATED = 0.95
"""A flow from this share of what a stop takes in from a standing queue is over its capacity."""
OFTEN = 0.4
"""The share of buses that must find a standing queue, for the runs to show that intake."""


@dataclass(frozen=True)
class Point:
    """Only an `ok` point has figures. The mean of a queue that keeps growing says how long the run was."""

    status: Literal["ok", "over capacity", "gridlock", "failed"]
    delays: Mapping[int, float] = field(default_factory=dict)
    """By seed."""
    queue_mean: float | None = None
    queue_95: float | None = None
    bunching: Mapping[int, float] = field(default_factory=dict)
    """Of each seed's sample of buses."""

    @classmethod
    def of(cls, rows: Sequence[Row], per_hour: float, bunching: Mapping[int, float] | None = None) -> "Point":
        """One bad run settles the status, since the others alone would flatter the stop."""
        if any(row.status != "ok" for row in rows):
            return cls("failed")

        def values(name: str) -> list[float]:
            return [row.figures[name] or 0.0 for row in rows]

        if any(values("locked")):
            return cls("gridlock")
        if any(values("left_queuing")):
            return cls("over capacity")
        if fmean(values("standing_share")) > OFTEN:
            intake = 3600 * sum(values("standing_served")) / sum(values("standing_seconds"))
            if per_hour >= SATURATED * intake:
                return cls("over capacity")
        delays = dict(zip((row.seed for row in rows), values("weighted_delay"), strict=True))
        queue_95 = pooled_percentile(row.figures for row in rows)
        return cls("ok", delays, fmean(values("buses_waiting")), queue_95, bunching or {})

    def _estimate(self, by_seed: Mapping[int, float]) -> Estimate | None:
        bunching = [self.bunching[seed] for seed in by_seed if seed in self.bunching]
        return stratified_estimate(list(by_seed.values()), bunching)

    @property
    def delay(self) -> Estimate | None:
        return self._estimate(self.delays)

    def meets(self, limit: float) -> bool:
        return bool(self.delays) and fmean(self.delays.values()) <= limit

    def change_from(self, other: "Point") -> Estimate | None:
        """In delay, paired by seed."""
        return self._estimate(
            {seed: own - other.delays[seed] for seed, own in self.delays.items() if seed in other.delays}
        )
