"""A signal program: its phases, and the order and times in which they follow each other."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from sumo_busberth.predict.greens import YELLOW, Showing

Kind = Literal["fixed", "actuated", "delay-based", "NEMA", "for trains", "set by TraCI", "of an unknown type"]


@dataclass(frozen=True)
class Phase:
    state: str
    duration: float
    least: float
    most: float
    """These two are SUMO's minDur and maxDur, and equal `duration` where the program gives none."""
    successors: tuple[int, ...] = ()
    """SUMO's `next`."""


@dataclass(frozen=True, eq=False)
class Program:
    id: str
    kind: Kind
    phases: tuple[Phase, ...]

    def after(self, index: int) -> int:
        """The phase that follows. Of several, SUMO takes the first unless traffic calls for another."""
        named = self.phases[index].successors
        return (named[0] if named and named[0] >= 0 else index + 1) % len(self.phases)

    def order(self, index: int) -> Iterator[int]:
        """The phases from this one on, without end."""
        while True:
            yield index
            index = self.after(index)

    def cycle(self, index: int) -> list[int]:
        """The phases that repeat, once those that only lead into them from phase `index` are over."""
        seen: list[int] = []
        while index not in seen:
            seen.append(index)
            index = self.after(index)
        return seen[seen.index(index) :]

    @cached_property
    def durations(self) -> tuple[float, ...]:
        """What each phase is expected to last."""
        if self.kind == "fixed":
            return tuple(phase.duration for phase in self.phases)
        return tuple(min(max(phase.duration, phase.least), phase.most) for phase in self.phases)

    def showings(self, index: int, ends: Sequence[float]) -> Iterator[Showing]:
        """From phase `index` on. `ends` are those of the first phases, and the rest take their durations."""
        end = ends[0]
        for count, phase in enumerate(self.order(index)):
            end = ends[count] if count < len(ends) else end + max(self.durations[phase], 0.1)
            yield self.phases[phase].state, end

    def position(self, time: float, offset: float) -> tuple[int, float]:
        """The phase that a fixed program shows at `time`, and its end."""
        ends = list(itertools.accumulate(self.durations))
        into = (time - offset) % ends[-1]
        index = next(index for index, end in enumerate(ends) if end > into)
        return index, time - into + ends[index]

    def end_near(self, index: int, end: float, later: int, time: float) -> float:
        """The end of phase `later` that is nearest to `time`, if a fixed program ends `index` at `end`.

        Infinite if that phase does not come.
        """
        cycle = self.cycle(index)
        length = sum(self.durations[phase] for phase in cycle)
        for phase in itertools.islice(self.order(index), len(self.phases)):
            if phase == later:
                return end + length * (max(0, round((time - end) / length)) if phase in cycle else 0)
            end += self.durations[self.after(phase)]
        return math.inf

    def yellow(self, link: int) -> float:
        """The seconds of yellow with which a green of this link ends."""
        runs = itertools.groupby(self.phases, lambda phase: phase.state[link] in YELLOW)
        return max((sum(phase.duration for phase in run) for yellow, run in runs if yellow), default=0.0)
