"""What priority may do to a program: all its safety rules, as bounds on when each phase ends.

The *lag* of a phase is the seconds by which it ends later than the program alone would end it.
"""

import itertools
import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sumo_busberth.control.settings import SignalSettings
from sumo_busberth.control.signals.program import Program
from sumo_busberth.predict.greens import GREEN, YELLOW

RED, RED_YELLOW, TURN_ON_RED = "r", "u", "s"
WALKING_SPEED = 1.2
"""m/s."""
RED_ALLOWANCE = 15.0
"""Seconds by which a red may grow that the program itself makes longer than `max_red`."""

Lag = Any
"""Seconds: one number, or an array with one for each of several plans."""


@dataclass(frozen=True)
class Red:
    """The phases in which some links wait, and the seconds by which that wait may grow."""

    phases: frozenset[int]
    slack: float


@dataclass(frozen=True)
class Limits:
    """A phase that is in neither `cut` nor `stretch` keeps its duration."""

    program: Program
    cycle: float
    cut: Mapping[int, float]
    stretch: Mapping[int, float]
    """By phase: the seconds by which it may be shorter, and longer."""
    early: float
    late: float
    """The bounds of the lag, each of which one cycle can make good."""
    reds: tuple[Red, ...]

    def adjustable(self, phase: int) -> bool:
        return phase in self.cut or phase in self.stretch

    def around(self, durations: Sequence[float]) -> "Limits":
        """The same bounds on each phase, counted from other durations than the program's."""
        more = {i: durations[i] - self.program.durations[i] for i in (*self.cut, *self.stretch)}
        cut = {i: max(0.0, self.cut.get(i, 0.0) + longer) for i, longer in more.items()}
        stretch = {i: max(0.0, self.stretch.get(i, 0.0) - longer) for i, longer in more.items()}
        return replace(self, cycle=self.cycle + sum(more.values()), cut=cut, stretch=stretch)

    def window(self, phase: int, lag: Lag, red_lags: Sequence[Lag]) -> tuple[Lag, Lag]:
        """The least and the most lag of a phase that began with `lag`, as each red did with its own.

        It always holds `lag`, so a signal that gets no further command stays safe.
        """
        most = np.minimum(lag + self.stretch.get(phase, 0.0), self.late)
        for red, began in zip(self.reds, red_lags, strict=True):
            if phase in red.phases:
                most = np.minimum(most, began + red.slack)
        return np.maximum(lag - self.cut.get(phase, 0.0), -self.early), most

    def after(self, phase: int, lag: Lag, red_lags: Sequence[Lag]) -> list[Lag]:
        """The lag with which each red began, once this phase has ended with `lag`."""
        return [began if phase in red.phases else lag for red, began in zip(self.reds, red_lags, strict=True)]


def _greens(state: str) -> set[int]:
    return {link for link, letter in enumerate(state) if letter in GREEN}


def _room(
    program: Program, before: int, index: int, crossings: Mapping[int, float], min_green: float
) -> tuple[float, float]:
    """The seconds by which a phase may be shorter, and longer."""
    phase, previous, duration = program.phases[index], program.phases[before].state, program.durations[index]
    green, was_green = _greens(phase.state), _greens(previous)
    if not green - crossings.keys() or any(letter in YELLOW + RED_YELLOW for letter in phase.state):
        return 0.0, 0.0
    walks = [crossings[link] / WALKING_SPEED for link in (green | was_green) & crossings.keys()]
    least = max([min_green, *walks])
    # A green that ends without a yellow is a pedestrians', who clear the road while the others go on.
    clears = green & was_green and any(phase.state[link] in RED + TURN_ON_RED for link in was_green)
    if program.kind == "actuated" or any(other.least < other.most for other in program.phases):
        if phase.least >= phase.most:
            return 0.0, 0.0
        spare = duration - max(least, phase.least)
        return min(spare, 0.0) if clears else spare, phase.most - duration
    if green - was_green:
        return 0.0 if clears else duration - least, math.inf
    # A phase that starts no green may be an all-red beside a green that goes on, so it is never cut.
    return 0.0, math.inf if duration >= min_green else 0.0


def _reds(program: Program, cycle: Sequence[int], max_red: float) -> set[Red]:
    found = set()
    halts = RED + RED_YELLOW, RED + RED_YELLOW + TURN_ON_RED
    for link, letters in itertools.product(range(len(program.phases[0].state)), halts):
        waits = frozenset(index for index in cycle if program.phases[index].state[link] in letters)
        if 0 < len(waits) < len(cycle):
            runs = itertools.groupby([*cycle, *cycle], waits.__contains__)
            longest = max(sum(program.durations[index] for index in run) for red, run in runs if red)
            found.add(Red(waits, max_red - longest if longest <= max_red else RED_ALLOWANCE))
    return found


def limits_of(
    program: Program,
    phase: int,
    pinned: Container[int],
    crossings: Mapping[int, float],
    settings: SignalSettings,
    step: float,
) -> Limits | str:
    """The limits of a fixed or an actuated program that is now in `phase`, or why it has no room.

    `pinned` are the phases whose minDur equals their maxDur in the file, and `crossings` has the length in
    metres of each link for pedestrians.
    """

    def steps(seconds: float) -> float:
        return math.floor(min(seconds, 1e6) / step + 1e-6) * step

    cycle = program.cycle(phase)
    if len({program.phases[index].state for index in cycle}) < 2:
        return "its program never changes"
    rooms = {
        index: _room(program, before, index, crossings, math.ceil(settings.min_green / step - 1e-6) * step)
        for before, index in itertools.pairwise([cycle[-1], *cycle])
        if index not in pinned
    }
    cut, stretch = (
        {i: steps(room[side]) for i, room in rooms.items() if room[side] >= step} for side in (0, 1)
    )
    early = late = steps(settings.max_shift)
    reds: list[Red] = []
    if program.kind == "actuated":  # a phase that we end may have to outlast its `duration`
        cut = {i: steps(rooms[i][0]) for i in rooms if i in cut or i in stretch}
    if program.kind == "fixed":  # an actuated program has no offset, and its maxDur bound its reds
        reds = [Red(red.phases, steps(red.slack)) for red in _reds(program, cycle, settings.max_red)]
        regained = (min([s, *(red.slack for red in reds if i in red.phases)]) for i, s in stretch.items())
        early, late = min(early, max(regained, default=0.0)), min(late, sum(cut.values()))
    if not (cut and early) and not (stretch and late):
        return "none of its greens can be changed within the limits"
    length = sum(program.durations[index] for index in cycle)
    return Limits(
        program, length, cut, stretch, early, late, tuple(r for r in reds if r.slack < early + late)
    )
