"""One option's delay against the flow of buses, and the search for the flow at the delay limit.

Flows are counted in steps from the table's own, each 10% above the last. Delay grows about as a power of
the flow, so the search is the secant method on logarithms, kept between the flows already run.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Literal, NamedTuple

from sumo_busberth.studies.design.runs import pooled_percentile, stratified_estimate
from sumo_busberth.studies.paired import Estimate
from sumo_busberth.studies.tidy import Row

SATURATED = 0.95
"""A flow from this share of what a stop takes in from a standing queue is over its capacity."""
OFTEN = 0.4
"""The share of buses that must find a standing queue, for the runs to show that intake."""


@dataclass(frozen=True)
class FlowPoint:
    """The runs at one flow. It has figures only if `ok`, as a queue that keeps growing has no mean."""

    status: Literal["ok", "over capacity", "gridlock", "failed"]
    delays: Mapping[int, float] = field(default_factory=dict)
    """By seed."""
    queue_mean: float | None = None
    queue_95: float | None = None
    bunching: Mapping[int, float] = field(default_factory=dict)
    """By seed, how bunched the buses of that run were."""

    @classmethod
    def of(
        cls, rows: Sequence[Row], per_hour: float, bunching: Mapping[int, float] | None = None
    ) -> "FlowPoint":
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

    def change_from(self, other: "FlowPoint") -> Estimate | None:
        """In delay, paired by seed."""
        return self._estimate(
            {seed: delay - other.delays[seed] for seed, delay in self.delays.items() if seed in other.delays}
        )


STEP = 1.1
LONGEST_STRIDE = 7
"""Steps upwards at a time, once the load is no longer light. Runs far over capacity are slow."""
LEAST_LOAD, LIGHT_LOAD = 0.02, 0.35
"""Shares of the time for which dwells fill a berth."""
LEAST_POWER, USUAL_POWER, GREATEST_POWER = 1.0, 2.5, 8.0
"""The power of the flow with which delay grows. Two points that suggest one beyond these differ by chance."""
LEAST_DELAY = 0.5
"""Seconds; less is within the error of measuring in steps, and may be negative."""


@dataclass(frozen=True)
class Capacity:
    """Buses an hour at the delay limit. Where the runs only bound it, `bound` says from which side."""

    per_hour: float
    interval: tuple[float, float] | None = None
    bound: Literal["", "at least", "under"] = ""


class _Crossing(NamedTuple):
    """Where the curve should reach the limit, judged from the flow whose measured delay is nearest to it."""

    step: float
    nearest: int
    slope: float
    """The rise in the logarithm of the delay with each step of flow."""


def _log(delay: float) -> float:
    return math.log(max(delay, LEAST_DELAY))


@dataclass
class Curve:
    limit: float
    per_hour: float
    """The table's flow."""
    load: float
    """The share of the time for which that flow's dwells fill the busiest berth."""
    points: dict[int, FlowPoint] = field(default_factory=dict)

    def flow(self, step: float) -> float:
        return float(self.per_hour * STEP**step)

    def cannot_cope(self, step: int) -> bool:
        """Whether the dwells alone saturate a berth, which takes no run to show."""
        return self.load * STEP**step >= SATURATED

    def _step_at(self, load: float) -> int:
        return math.floor(math.log(load / self.load, STEP))

    def _delays(self) -> dict[int, Estimate]:
        return {step: delay for step, point in self.points.items() if (delay := point.delay)}

    def _bracket(self) -> tuple[float, float]:
        """The highest step that meets the limit, and the lowest that does not."""
        meeting = {step for step, point in self.points.items() if point.meets(self.limit)}
        return max(meeting, default=-math.inf), min(self.points.keys() - meeting, default=math.inf)

    def _crossing(self) -> _Crossing | None:
        low, high = self._bracket()
        gaps = {step: _log(delay.mean) - _log(self.limit) for step, delay in self._delays().items()}
        if high not in gaps:  # the stop broke down there, so higher flows say nothing
            gaps = {step: gap for step, gap in gaps.items() if step < high}
        if not gaps:
            return None
        nearest, *others = sorted(gaps, key=lambda step: (step not in (low, high), abs(gaps[step])))
        power = USUAL_POWER
        if others:
            power = (gaps[others[0]] - gaps[nearest]) / (others[0] - nearest) / math.log(STEP)
        enclosed = low in gaps and high in gaps
        slope = max(power if enclosed else min(power, GREATEST_POWER), LEAST_POWER) * math.log(STEP)
        return _Crossing(nearest - gaps[nearest] / slope, nearest, slope)

    def _failed(self) -> bool:
        return any(point.status == "failed" for point in self.points.values())

    def next_step(self, reach: float) -> int | None:
        """The flow to run next, or None once a run lies within `reach` steps of the limit's flow."""
        if not self.points:
            return 0
        (low, high), crossing = self._bracket(), self._crossing()
        lowest = max(low + 1, min(self._step_at(LEAST_LOAD), 0))
        if self._failed() or lowest >= high:
            return None
        if crossing is None:
            return int(max(lowest, min(high - 3, self._step_at(LIGHT_LOAD))))
        if crossing.step >= high:  # the stop saturates sooner than its delay suggests
            return None if high - low <= reach else round((low + high) / 2)
        if abs(crossing.step - crossing.nearest) <= reach:
            return None
        highest = min(high - 1, max(low + LONGEST_STRIDE, self._step_at(LIGHT_LOAD)))
        return int(max(lowest, min(round(crossing.step), highest)))

    def capacity(self, reach: float) -> Capacity | None:
        """The flow at the delay limit. Its interval follows from the nearest run's, along the curve."""
        (low, high), crossing = self._bracket(), self._crossing()
        if self._failed():
            return None
        if crossing and crossing.step >= high:
            return Capacity(self.flow(low), bound="at least")
        if crossing is None or crossing.step < min(self.points) - reach:
            return Capacity(self.flow(high), bound="under")
        delay = self._delays()[crossing.nearest]
        if delay.margin is None or delay.count < 3:
            return Capacity(self.flow(crossing.step))
        steps = delay.margin / max(delay.mean, LEAST_DELAY) / crossing.slope
        return Capacity(
            self.flow(crossing.step), (self.flow(crossing.step - steps), self.flow(crossing.step + steps))
        )
