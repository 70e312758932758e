"""Differences between policies, paired by seed, with 95% t intervals."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sumo_busberth.results.measures import MEASURES, Figures

BySeed = Mapping[int, Figures]
LEAST_BASE = 1.0
"""Seconds. A shorter time is within the error of measuring it, so no percentage is taken of it."""
LARGEST_RATIO = 2
"""A rise of more than so many times its base says mostly that the base is small."""


@dataclass(frozen=True)
class Estimate:
    """A mean over seeds. One seed gives no interval."""

    mean: float
    margin: float | None
    """Half the width of the 95% interval."""
    count: int

    @property
    def interval(self) -> tuple[float, float] | tuple[None, None]:
        return (None, None) if self.margin is None else (self.mean - self.margin, self.mean + self.margin)

    @property
    def sign(self) -> int:
        """1 if the interval lies above zero, -1 if below, else 0."""
        if self.margin is None or abs(self.mean) <= self.margin + 1e-9:
            return 0
        return 1 if self.mean > 0 else -1


def student_t(degrees_of_freedom: int) -> float:
    """The number of standard errors in half of a 95% interval."""
    from scipy.special import stdtrit

    return float(stdtrit(degrees_of_freedom, 0.975))


def estimate(values: Sequence[float]) -> Estimate | None:
    """The mean of independent values with Student's interval; None if there are no values."""
    count = len(values)
    if count < 2:
        return Estimate(values[0], None, 1) if values else None
    margin = student_t(count - 1) * statistics.stdev(values) / math.sqrt(count)
    return Estimate(statistics.fmean(values), margin, count)


@dataclass(frozen=True)
class Difference:
    """One measure of one policy against the baseline, over the seeds for which both have it."""

    policy: str
    baseline: str
    measure: str
    mean: float
    baseline_mean: float
    change: Estimate
    """The policy's figure minus the baseline's."""

    @property
    def exact_percent(self) -> float | None:
        """The change as a percentage of the baseline's mean, however small, as differences.csv has it."""
        return 100 * self.change.mean / abs(self.baseline_mean) if self.baseline_mean else None

    @property
    def percent(self) -> float | None:
        """The percentage to show a reader. None if the baseline's mean is near zero or below it."""
        least = LEAST_BASE if MEASURES[self.measure].unit.partition("/")[0] == "s" else 0
        base, change = self.baseline_mean, self.change.mean
        if base <= least or self.mean < -least or change > LARGEST_RATIO * base:
            return None
        return self.exact_percent

    @property
    def is_clear(self) -> bool:
        """Whether the interval excludes zero. One seed has no interval, so its change is taken as it is."""
        return self.change.margin is None or bool(self.change.sign)

    @property
    def verdict(self) -> str:
        """`better` or `worse` where the interval excludes zero and the measure has a good direction."""
        return {1: "better", -1: "worse", 0: ""}[self.change.sign * MEASURES[self.measure].better]


def _values(runs: BySeed, measure: str) -> dict[int, float]:
    return {seed: value for seed, figures in runs.items() if (value := figures.get(measure)) is not None}


@dataclass(frozen=True)
class Comparison:
    """The figures of complete runs of one scenario, by policy and seed."""

    runs: Mapping[str, BySeed]

    @property
    def baseline(self) -> str:
        """Plain SUMO, or else the first policy."""
        return "none" if "none" in self.runs else next(iter(self.runs))

    @property
    def others(self) -> list[str]:
        return [policy for policy in self.runs if policy != self.baseline]

    @property
    def seeds_alike(self) -> bool:
        """Whether several seeds gave the baseline the same printed delay, so that intervals mean little."""
        delays = list(_values(self.runs[self.baseline], "weighted_delay").values())
        return len(delays) > 1 and max(delays) - min(delays) < 0.005

    def has(self, measure: str) -> bool:
        return any(_values(runs, measure) for runs in self.runs.values())

    def mean(self, policy: str, measure: str) -> float | None:
        """Over the seeds of the policy's difference from the baseline, or over all if it has none.

        The baseline's mean is over the seeds that enter any difference. Where policies lack different
        seeds, `Difference.baseline_mean` is the one to set beside each.
        """
        own = _values(self.runs[policy], measure)
        partners = self.others if policy == self.baseline else [self.baseline]
        paired = {seed for partner in partners for seed in _values(self.runs[partner], measure)}
        values = [value for seed, value in own.items() if seed in paired] or list(own.values())
        return statistics.fmean(values) if values else None

    def difference(self, policy: str, measure: str) -> Difference | None:
        own, base = _values(self.runs[policy], measure), _values(self.runs[self.baseline], measure)
        seeds = sorted(own.keys() & base.keys())
        change = estimate([own[seed] - base[seed] for seed in seeds])
        if change is None:
            return None
        mean, base_mean = (statistics.fmean(values[seed] for seed in seeds) for values in (own, base))
        return Difference(policy, self.baseline, measure, mean, base_mean, change)

    def differences(self) -> list[Difference]:
        found = (self.difference(policy, measure) for policy in self.others for measure in MEASURES)
        return [difference for difference in found if difference]
