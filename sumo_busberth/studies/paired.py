"""Differences between policies, paired by seed, with 95% t intervals."""

import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from sumo_busberth.results.averages import Figures
from sumo_busberth.results.catalogue import MEASURES
from sumo_busberth.results.limits import Limit

BySeed = Mapping[int, Figures]
LEAST_BASE = 1.0
"""Seconds. A shorter time is within the error of measuring it, so no percentage is taken of it."""
LARGEST_RATIO = 2
"""A rise of more than so many times its base says mostly that the base is small."""
POWER = 0.8
"""The chance of a clear result that `Estimate.seeds_needed` aims at."""
PRACTICAL_SEEDS = 200
"""The most seeds that we would suggest, which is the most that `compare` takes."""


def number(value: float | None, sign: str = "") -> str:
    """A figure for a table or a sentence: about three significant digits, and whole numbers in full."""
    if value is None:
        return "-"
    if abs(value) < 0.005:
        return "0"
    digits = 0 if value == round(value) or abs(value) >= 100 else 1 if abs(value) >= 1 else 2
    return f"{value:{sign},.{digits}f}"


def student_t(degrees_of_freedom: int, intervals: int = 1) -> float:
    """The standard errors in half of a 95% interval. Several intervals share the 5% (Bonferroni)."""
    from scipy.special import stdtrit  # It loads several times faster than scipy.stats.

    return float(stdtrit(degrees_of_freedom, 1 - 0.025 / intervals))


@dataclass(frozen=True)
class Estimate:
    """A mean over seeds. One seed gives no interval."""

    mean: float
    margin: float | None
    """Half the width of the 95% interval."""
    count: int
    intervals: int = 1
    """The number of intervals, this one included, that all hold with 95% confidence together."""

    @property
    def interval(self) -> tuple[float, float] | tuple[None, None]:
        return (None, None) if self.margin is None else (self.mean - self.margin, self.mean + self.margin)

    @property
    def sign(self) -> int:
        """1 if the interval lies above zero, -1 if below, else 0."""
        if self.margin is None or abs(self.mean) <= self.margin + 1e-9:
            return 0
        return 1 if self.mean > 0 else -1

    def margin_for(self, seeds: int, intervals: int) -> float | None:
        """The margin that so many seeds would give, as one of so many intervals that hold together."""
        if self.margin is None:
            return None
        widening = student_t(seeds - 1, intervals) / student_t(self.count - 1, self.intervals)
        return self.margin * widening * math.sqrt(self.count / seeds)

    def among(self, intervals: int) -> "Estimate":
        """Widened so that it stays valid when it is picked as the best or the worst of so many."""
        return replace(self, margin=self.margin_for(self.count, intervals), intervals=intervals)

    def seeds_needed(self) -> int | None:
        """The seeds that would probably show a mean of this size clearly. None if they are too many."""
        if self.margin is None:
            return None
        deviation = self.margin * math.sqrt(self.count) / student_t(self.count - 1, self.intervals)
        reserve = statistics.NormalDist().inv_cdf(POWER) * deviation
        for seeds in range(self.count + 1, PRACTICAL_SEEDS + 1):
            if (self.margin_for(seeds, self.intervals) or 0) + reserve / math.sqrt(seeds) <= abs(self.mean):
                return seeds
        return None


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
    limits: frozenset[Limit] = frozenset()
    """What the scenario cannot show."""
    changed: frozenset[str] = frozenset()
    """Those of the policies that are a change to the service, with or without control."""
    currency: str = ""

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
        by_seed = _values(self.runs[policy], measure)
        partners = self.others if policy == self.baseline else [self.baseline]
        paired = {seed for partner in partners for seed in _values(self.runs[partner], measure)}
        values = [value for seed, value in by_seed.items() if seed in paired] or list(by_seed.values())
        return statistics.fmean(values) if values else None

    def difference(self, policy: str, measure: str) -> Difference | None:
        values, base = _values(self.runs[policy], measure), _values(self.runs[self.baseline], measure)
        seeds = sorted(values.keys() & base.keys())
        change = estimate([values[seed] - base[seed] for seed in seeds])
        if change is None:
            return None
        mean, base_mean = (statistics.fmean(side[seed] for seed in seeds) for side in (values, base))
        return Difference(policy, self.baseline, measure, mean, base_mean, change)

    def joint_difference(self, policy: str, measure: str) -> Difference | None:
        """With an interval that holds together with those of the other policies, and so for the best one."""
        found = self.difference(policy, measure)
        return found and replace(found, change=found.change.among(len(self.others)))

    def differences(self) -> list[Difference]:
        found = (self.difference(policy, measure) for policy in self.others for measure in MEASURES)
        return [difference for difference in found if difference]


def by_part(
    policies: Sequence[str],
    runs: Iterable[tuple[str, int, Mapping[str, Figures]]],
    changed: frozenset[str] = frozenset(),
) -> dict[str, Comparison]:
    """A comparison for each stop or line. A run is its policy, its seed, and the figures of each part."""
    parts: dict[str, dict[str, dict[int, Figures]]] = {}
    for policy, seed, of_parts in runs:
        for part, figures in of_parts.items():
            parts.setdefault(part, {name: {} for name in policies})[policy][seed] = figures
    return {part: Comparison(by_policy, changed=changed) for part, by_policy in parts.items()}
