"""What the runs of `design` show: each option's figures and capacity, and the smallest stop that will do."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean, linear_regression, pstdev
from typing import Literal, NamedTuple, get_args

from sumo_busberth.scenarios.stop_lines import (
    CANDIDATES,
    mean_dwell,
    total_flow,
)
from sumo_busberth.scheduling.problem import Layout
from sumo_busberth.service.capacity import FAILURE_RATE, Arrangement, ManualStop, queue_exponent
from sumo_busberth.studies.design.brief import (
    DELAY,
    FAILURES,
    SATURATED,
    Brief,
    Lines,
    Option,
    Way,
)
from sumo_busberth.studies.paired import Estimate, estimate, student_t
from sumo_busberth.studies.store import Store
from sumo_busberth.studies.tidy import Row

Status = Literal["ok", "over capacity", "gridlock", "not possible", "failed"]
Stage = Literal["a first look", "a second look", "confirming"]
CLOSE = 1.2
"""An option that is not confirmed is a close call within this factor of a limit."""
RARELY = 0.05
"""Below this failure rate, a stop grows no further."""
MOST_GROWTH, MOST_STRAIN = 1.6, 2.0
"""The flow at a limit is estimated up to this multiple of the flow, and from runs up to this multiple of the
limit. Beyond those, the runs only bound it."""
_ARRANGEMENTS: dict[Layout, Arrangement] = {"linear": "in lane", "independent": "independent"}


class Capacity(NamedTuple):
    """Buses an hour at the limits. Where the runs only bound it, `bound` says from which side."""

    per_hour: float
    interval: tuple[float, float] | tuple[None, None] = (None, None)
    bound: Literal["", "at least", "under"] = ""


@dataclass
class Trial:
    """The runs of one option. It has figures only if `ok`, as a queue that keeps growing has no mean."""

    limits: Mapping[str, float]
    bunching: Mapping[int, float]
    """By seed, where the seeds were picked by it."""
    runs: dict[Stage, list[Row]] = field(default_factory=dict)
    status: Status = "ok"
    most_buses: float | None = None
    """An hour, from a standing queue. Control is taken to leave that as it is."""

    @property
    def choosing(self) -> list[Row]:
        return [*self.runs.get("a first look", ()), *self.runs.get("a second look", ())]

    @property
    def confirmed(self) -> bool:
        return "confirming" in self.runs

    @property
    def rows(self) -> list[Row]:
        """Those whose figures are shown."""
        return self.runs.get("confirming", self.choosing) if self.status == "ok" else []

    def _estimate(self, by_seed: Mapping[int, float]) -> Estimate | None:
        """Typical seeds differ in bunching by design and not by chance. So their interval comes from the
        scatter about a straight line against bunching, and from the chance in the seeds that were sorted."""
        values, runs = list(by_seed.values()), len(by_seed)
        if runs < 3 or not self.bunching:
            return estimate(values)
        bunching = [self.bunching[seed] for seed in by_seed]
        slope, intercept = linear_regression(bunching, values)
        squares = sum((y - slope * x - intercept) ** 2 for x, y in zip(bunching, values, strict=True))
        variance = squares / (runs - 2) / runs + pstdev(values) ** 2 / CANDIDATES
        return Estimate(fmean(values), student_t(runs - 2) * math.sqrt(variance), runs)

    def figure(self, measure: str = DELAY) -> Estimate | None:
        return self._estimate(figure_by_seed(self.rows, measure))

    def change_from(self, other: "Trial", measure: str = DELAY) -> Estimate | None:
        """Paired by seed."""
        base = figure_by_seed([*other.choosing, *other.rows] if other.rows else [], measure)
        own = figure_by_seed(self.rows, measure)
        return self._estimate({seed: value - base[seed] for seed, value in own.items() if seed in base})

    def strain(self, rows: Sequence[Row]) -> float:
        """The mean of these runs as a multiple of the limit that it comes nearest to, or exceeds most."""
        if self.status != "ok" or not rows:
            return math.inf
        return max(
            fmean(figure_by_seed(rows, measure).values()) / most for measure, most in self.limits.items()
        )

    @property
    def meets(self) -> bool:
        """On the seeds that choose and on those that confirm, as far as it has run on them."""
        return max(self.strain(self.choosing or self.rows), self.strain(self.rows)) <= 1

    @property
    def close_call(self) -> bool:
        if not self.confirmed:
            return 1 / CLOSE <= self.strain(self.rows) <= CLOSE
        found = [(one, most) for name, most in self.limits.items() if (one := self.figure(name))]
        may_meet = all(one.mean - (one.margin or 0) <= most for one, most in found)
        may_miss = any(one.mean + (one.margin or 0) >= most for one, most in found)
        return bool(found) and may_meet and (may_miss or not self.meets)


def figure_by_seed(rows: Sequence[Row], measure: str) -> dict[int, float]:
    """A day on which no bus came has no figure, and counts only if all are like it."""
    known = {row.seed: value for row in rows if (value := row.figures.get(measure)) is not None}
    return known or {row.seed: 0.0 for row in rows}


def _dwells(lines: Lines) -> tuple[float, float]:
    """Their mean and their variance."""
    mean, flows = mean_dwell(lines), [line.buses_per_hour for line in lines]
    return mean, fmean([line.dwell_mean**2 + line.dwell_spread**2 for line in lines], flows) - mean**2


@dataclass
class Answer:
    brief: Brief
    store: Store
    lines: dict[Way, Lines] = field(default_factory=dict)
    """As they are, and with faster boarding if the scenario has passengers to board."""
    trials: dict[Option, Trial] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    """Every run."""
    least_delay: float = 0.0
    """The passengers' seconds at a stop with berths to spare, if one could be tried."""

    @property
    def flow(self) -> float:
        return total_flow(self.brief.stated or self.lines["none"])

    @property
    def ways(self) -> list[Way]:
        return [way for way in get_args(Way) if way != "boarding" or way in self.lines]

    @property
    def scopes(self) -> list[Layout | None]:
        """The answer is confirmed for a free choice of layout, which is None, and for today's layout."""
        today, layouts = self.brief.today, self.brief.layouts
        return [None, today.layout] if today and today.layout in layouts and layouts[1:] else [None]

    @property
    def failures(self) -> list[Row]:
        """A stop that cannot be built is a finding and no failure."""
        return [row for row in self.rows if not row.figures and row.status != "refused"]

    def has_room(self, trial: Trial) -> bool:
        """Whether so few buses find the stop full that another berth could not lower their delay.

        Behind a bus that rests, even a few lose so much time that it could.
        """
        if FAILURES in trial.limits or self.brief.has_rests:
            return False
        return (full := trial.figure(FAILURES)) is not None and full.mean < RARELY

    def options(self, way: Way, layout: Layout | None = None) -> list[Option]:
        """Those that the planner asked about, from the smallest up."""
        brief = self.brief
        found = (
            option
            for option in self.trials
            if option.way == way
            and option.layout in brief.layouts
            and option.berths in (brief.berths or [option.berths])
            if layout in (None, option.layout) or option.berths == 1
        )
        return sorted(found, key=lambda option: option.size)

    def smallest(self, way: Way, layout: Layout | None = None) -> Option | None:
        """The smallest stop that meets the limits. The seeds that confirm never put one forward."""
        chosen = (option for option in self.options(way, layout) if self.trials[option].choosing)
        return next((option for option in chosen if self.trials[option].meets), None)

    def smaller(self, way: Way, layout: Layout | None = None) -> Option | None:
        """The smallest stop for that way, if it is smaller than the smallest that does without."""
        plain, found = self.smallest("none", layout), self.smallest(way, layout)
        return found if found and (plain is None or found.size < plain.size) else None

    @property
    def best(self) -> Option | None:
        """The smallest stop that needs nothing else, or failing that the first way that meets the limits."""
        return next(filter(None, map(self.smallest, self.ways)), None)

    def change(self, option: Option, measure: str = DELAY) -> Estimate | None:
        """Against plain SUMO at the same stop."""
        plain = self.trials[option.run("none")]
        return None if option.way == "none" else self.trials[option].change_from(plain, measure)

    def manual(self, option: Option) -> ManualStop:
        """The stop as the capacity manual sees it."""
        brief = self.brief
        mean, variance = _dwells(brief.stated or self.lines["none"])
        if option.way == "boarding":
            usual, faster = _dwells(self.lines["none"]), _dwells(self.lines["boarding"])
            # The chance in a few long rests must not make faster boarding seem to lengthen or scatter dwells.
            saved = [max(0, before - after) for before, after in zip(usual, faster, strict=True)]
            mean, variance = max(1, mean - saved[0]), variance - saved[1]
        return ManualStop(
            mean,
            math.sqrt(max(0.0, variance)) / mean,
            brief.limits.get(FAILURES, FAILURE_RATE),
            brief.street.green_share,
            arrangement=_ARRANGEMENTS.get(option.layout, "off lane"),
        )

    def capacity(self, option: Option) -> Capacity | None:
        """Carries the simulated figures to other flows by Sakasegawa's formula for a queue at several berths.

        With `use` as the flow over the most that the stop takes, the failure rate grows as a power of `use`,
        and the delay as that over `1 - use`.
        """
        from scipy.optimize import brentq

        trial, power = self.trials[option], queue_exponent(option.berths)
        if not trial.rows or not (most := trial.most_buses):
            return None
        if trial.strain(trial.rows) > MOST_STRAIN:
            return Capacity(self.flow, bound="under")
        highest = min(self.flow * MOST_GROWTH, SATURATED * most)
        figures = {name: found for name in trial.limits if (found := trial.figure(name))}

        def excess(flow: float, margins: int) -> float:
            queue = {DELAY: (most - self.flow) / (most - flow)}
            grown = (
                (one.mean + margins * (one.margin or 0)) * queue.get(name, 1) / trial.limits[name]
                for name, one in figures.items()
            )
            return float(max(grown) * (flow / self.flow) ** power - 1)

        def at_limit(margins: int) -> float:
            return highest if excess(highest, margins) < 0 else brentq(excess, 0, highest, (margins,))

        if (flow := at_limit(0)) == highest:
            return Capacity(highest, bound="at least")
        return Capacity(flow, (at_limit(1), at_limit(-1))) if trial.confirmed else Capacity(flow)
