"""Narrows an infeasible problem down to the buses that make it so."""

from collections.abc import Sequence
from dataclasses import replace

from sumo_busberth.scheduling.dp.search import search
from sumo_busberth.scheduling.problem import Bus, Problem

_WORK = 400_000
"""Partial schedules to examine over all trials."""


def conflicting_buses(problem: Problem) -> tuple[str, ...]:
    """Drops one bus after another, widest window first, as long as the rest provably still conflict."""
    kept = list(problem.buses)
    work = _WORK // len(kept)
    for bus in sorted(kept, key=lambda bus: bus.earliest - bus.latest):
        others = [other for other in kept if other is not bus]
        if _conflict(problem, others, work):
            kept = others
    return tuple(bus.id for bus in kept)


def _conflict(problem: Problem, buses: Sequence[Bus], work: int) -> bool:
    ids = {bus.id for bus in buses}
    precedence = tuple(pair for pair in problem.precedence if ids.issuperset(pair))
    part = replace(problem, buses=tuple(buses), precedence=precedence, preferences=())
    plan, complete = search(part, False, work)
    return complete and plan is None
