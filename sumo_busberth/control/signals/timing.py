"""Where a signal stands in its program, and the plans that are open to it from there."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sumo_busberth.control.signals.limits import Limits
from sumo_busberth.predict.greens import GREEN

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Timing:
    """The present phase. For an actuated program, lags count from the durations that are expected."""

    limits: Limits
    time: float
    phase: int
    started: float
    nominal_end: float
    """When the program alone would end it."""
    set_end: float
    """When SUMO is now set to end it, or to look for a gap in its traffic."""
    lag: float
    """With which it began."""
    red_lags: Sequence[float]
    window: tuple[float, float]
    """The least and the most lag that the guard will still allow it."""
    durations: Sequence[float]
    """By phase."""


class Runs(NamedTuple):
    """The greens of a link, each as the positions in an `Outlook` of its first phase and of its last."""

    first: list[int]
    last: list[int]


class PhasesAhead:
    """The phases from the present one on. A plan is a lag for each adjustable one among them, its *slots*."""

    def __init__(self, timing: Timing, seconds: float) -> None:
        self.timing, limits = timing, timing.limits
        self.phases, ends = [timing.phase], [timing.nominal_end]
        while ends[-1] < timing.time + seconds + limits.early:
            self.phases.append(limits.program.after(self.phases[-1]))
            ends.append(ends[-1] + timing.durations[self.phases[-1]])
        self.nominal_ends = np.array(ends)
        adjustable = np.array([limits.adjustable(phase) for phase in self.phases])
        self.slots: list[int] = np.flatnonzero(adjustable).tolist()
        self._slots_so_far = np.cumsum(adjustable)
        self.runs = cache(self._runs)

    def _runs(self, link: int) -> Runs:
        program = self.timing.limits.program
        green = [False, *(program.phases[phase].state[link] in GREEN for phase in self.phases), False]
        places = range(len(self.phases))
        return Runs(
            [place for place in places if green[place + 1] and not green[place]],
            [place for place in places if green[place + 1] and not green[place + 2]],
        )

    def no_wishes(self) -> Array:
        return np.full((1, len(self.slots)), np.nan)

    def feasible(self, wishes: Array) -> Array:
        """For each row of wished lags, the nearest plan within the limits.

        Where a wish is not a number, a fixed program heads back to its offset, and an actuated one runs on.
        """
        timing, limits = self.timing, self.timing.limits
        plans, lag, red_lags = np.empty_like(wishes), np.full(len(wishes), timing.lag), timing.red_lags
        slot = 0
        for place, phase in enumerate(self.phases):
            if limits.adjustable(phase):
                least, most = limits.window(phase, lag, red_lags) if place else timing.window
                wish = wishes[:, slot]
                wish = np.where(np.isnan(wish), 0.0 if limits.program.kind == "fixed" else lag, wish)
                lag = plans[:, slot] = np.minimum(np.maximum(wish, least), most)
                slot += 1
            red_lags = limits.after(phase, lag, red_lags)
        return plans

    def changes(self, plans: Array) -> Array:
        """For each plan, the start of the present phase and then the end of each phase."""
        timing, rows = self.timing, len(plans)
        lags = np.hstack([np.full((rows, 1), timing.lag), plans])
        return np.hstack(
            [np.full((rows, 1), timing.started), self.nominal_ends + lags[:, self._slots_so_far]]
        )
