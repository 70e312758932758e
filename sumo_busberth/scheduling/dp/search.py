"""Narrow sweeps find a good schedule; its cost then prunes the full sweep, which gives the proof."""

import gc
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from operator import itemgetter
from typing import Any, Protocol

from sumo_busberth.scheduling.dp.berths import Berths
from sumo_busberth.scheduling.dp.platoons import Platoons
from sumo_busberth.scheduling.dp.trail import unwind
from sumo_busberth.scheduling.instance import RULES, Instance, Score, best_by_rule, score
from sumo_busberth.scheduling.problem import Problem
from sumo_busberth.scheduling.timing import Decisions

_IMPROVEMENT = 1e-7
"""A schedule must be this much cheaper to replace the one found before it."""
_FEW = 8
_NARROW_SWEEPS = ((14, (1, 40, 400)), (9, (4, 40)), (6, (2,)), (0, ()))
"""From so many buses on, the widths of the sweeps before the full one."""
_GUIDED = range(7, 17)
"""The numbers of buses for which a `Relaxation` saves more than it costs."""
_RELAXATION_WIDTHS, _GUIDED_WIDTH = (6, 50), 8
"""The widths of the relaxations before the full one, and of the sweep that follows each."""
_START_WIDTH = 4


@contextmanager
def _no_cycle_collection() -> Iterator[None]:
    """A relaxation keeps many small objects and no cycle. Searching them takes a quarter of its time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def search(problem: Problem, instance: Instance, work_limit: int | None) -> tuple[Decisions | None, bool]:
    """The best plan found in about `work_limit` partial schedules, if any, and whether that is proven.

    A sweep that runs out of work ends with one partial schedule a step, so the limit is exceeded by
    little: at most N (N + 1) at a linear stop.
    """
    state = _Search(problem, instance, work_limit or sys.maxsize)
    size = len(problem.buses)
    if problem.stop.layout == "exit" and size in _GUIDED:
        with _no_cycle_collection():
            proven = state.guided_sweeps()
    else:
        proven = state.sweeps(next(widths for least, widths in _NARROW_SWEEPS if size >= least))
    return state.plan and state.plan._replace(optimal=proven), proven


def first_plan(problem: Problem, instance: Instance) -> tuple[Decisions, Score] | None:
    """A good plan to start the MILP from, by the sorting rules and one narrow sweep. It proves nothing."""
    state = _Search(problem, instance, sys.maxsize)
    state.sweep(_START_WIDTH)
    return state.plan and (state.plan, score(problem, instance, state.plan))


class _Layers(Protocol):
    """Makes partial schedules: tuples that start with a bound on their final cost and end with a trail."""

    def first(self, ceiling: float) -> list[Any]:
        """The one without buses, unless it must cost `ceiling`."""

    def grow(self, layer: list[Any], ceiling: float) -> tuple[list[Any], int]:
        """Those with one more bus that may end below `ceiling`, and how many were examined."""


class _Search:
    def __init__(self, problem: Problem, instance: Instance, work: int) -> None:
        self.work_left = work
        self.plan: Decisions | None = None
        self._instance = instance
        self._layers: _Layers = Platoons(instance) if instance.in_platoons else Berths(instance)
        self._cost = math.inf
        # On a few buses, trying every rule takes longer than the sweep that it would shorten.
        rules = RULES if len(problem.buses) > _FEW else RULES[:1]
        if known := best_by_rule(problem, self._instance, rules):
            self.plan, self._cost = known[0], known[1].value(self._instance)

    def sweeps(self, narrow: tuple[int, ...]) -> bool:
        """Sweeps of these widths and then a full one, as far as the work lasts. True on a proof."""
        for width in (*narrow, sys.maxsize):
            if self.sweep(width):
                return True
            if self.work_left <= 0:
                break
        return False

    def guided_sweeps(self) -> bool:
        """The same at an `exit` stop, where the bounds of the other layouts are too weak."""
        assert isinstance(self._layers, Berths)
        for width in (*_RELAXATION_WIDTHS, sys.maxsize):
            relaxation = self._layers.look_ahead(self._cost, width, self.work_left)
            self.work_left -= relaxation.work
            if relaxation.complete:
                return self.sweeps((_GUIDED_WIDTH,))
            self.sweep(_GUIDED_WIDTH)
            if self.work_left <= 0:
                break
        return False

    def sweep(self, width: int) -> bool:
        """Looks for a better plan along at most `width` partial schedules. True if that was all of them."""
        instance, ceiling = self._instance, self._cost - _IMPROVEMENT
        layer = self._layers.first(ceiling)
        complete = True
        for left in range(len(instance.jobs), 0, -1):
            # A label has up to 2 * left successors. A step may spend about four times its even share.
            affordable = max(1, self.work_left // (left * max(2, left // 2)))
            if len(layer) > (kept := min(width, affordable)):
                layer = sorted(layer, key=itemgetter(0))[:kept]
                complete = False
            layer, work = self._layers.grow(layer, ceiling)
            self.work_left -= work
        if layer:
            self._cost, *_, trail = min(layer, key=itemgetter(0))
            self.plan = unwind(trail)
        return complete
