"""The paper's figures by seed, and the rules that turn them into a verdict on a claim."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sumo_busberth.studies.paired import Estimate, estimate, number
from sumo_busberth.studies.paper.design import GridCell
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

    def sample(self, measure: str, model: str, cell: GridCell) -> Sample:
        values = {}
        for seed, figures in self._cells[cell.factors(self.name)].runs[POLICIES[model]].items():
            value = figures["lateness" if measure == SCHEDULE_DELAY else measure]
            if value is not None and (visits := figures["visits"]):
                values[seed] = value / visits if measure == SCHEDULE_DELAY else value
        return Sample(values)

    def cut(self, measure: str, before: str, after: str, cell: GridCell) -> Sample:
        """How much less of the measure there is under model `after` than under `before`."""
        return self.sample(measure, before, cell) - self.sample(measure, after, cell)


HOLDS, FAILS, UNCLEAR, NOT_COMPARABLE = "holds", "does not hold", "inconclusive", "not comparable"
ABOUT = 0.25
"""A rough figure of the dynamic runs, such as "about 6", is met within this share."""


@dataclass(frozen=True)
class Finding:
    verdict: str
    evidence: str


@dataclass(frozen=True)
class Claim:
    """What the paper says, in our words, and what we find."""

    source: str
    text: str
    model: Finding
    sumo: Finding | None = None
    remark: str = ""
    """What bears on a difference."""


def exact(true: bool, evidence: str) -> Finding:
    return Finding(HOLDS if true else FAILS, evidence)


def _shown(one: Estimate | None, sign: str = "") -> str:
    return f"{number(one.mean, sign)} ± {number(one.margin)}" if one else "no runs"


def positive(what: str, contrasts: Mapping[str, Sample]) -> Finding:
    """Holds if every 95% interval lies above zero, and fails if one lies below."""
    found = {name: sample.estimate() for name, sample in contrasts.items()}
    signs = [one.sign if one else 0 for one in found.values()]
    verdict = FAILS if -1 in signs else HOLDS if set(signs) == {1} else UNCLEAR
    evidence = f"{what}: " + "; ".join(f"{_shown(one, '+')} {name}" for name, one in found.items())
    if verdict == UNCLEAR and 1 in signs:
        evidence = f"Confirmed at {signs.count(1)} of {len(signs)} points, refuted at none. {evidence}"
    return Finding(verdict, evidence)


def within(what: str, samples: Mapping[str, tuple[Sample, float, float]]) -> Finding:
    """Holds if every mean lies within its bounds, and fails if a 95% interval lies wholly outside."""
    verdicts, parts = set(), []
    for name, (sample, low, high) in samples.items():
        one = sample.estimate()
        parts.append(f"{_shown(one)} {name}")
        if one is None:
            verdicts.add(UNCLEAR)
            continue
        outside = max(low - one.mean, one.mean - high)
        sure = one.margin is not None and outside > one.margin
        verdicts.add(HOLDS if outside <= 0 else FAILS if sure else UNCLEAR)
    verdict = FAILS if FAILS in verdicts else HOLDS if verdicts == {HOLDS} else UNCLEAR
    return Finding(verdict, f"{what}: {'; '.join(parts)}")


def about(sample: Sample, printed: float) -> tuple[Sample, float, float]:
    return sample, printed * (1 - ABOUT), printed * (1 + ABOUT)
