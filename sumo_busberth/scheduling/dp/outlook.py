"""Guides the search at an `exit` stop, by first searching an easier stop of nearly the same cost.

There no bus gives way on leaving, though a berth still opens no sooner than the buses in its way could leave
a headway apart. A partial schedule is then no more than its cost and the time from which each berth can be
reached, so few are left undominated. Going back through them gives the least that the buses still to come
cost from each, which also bounds the real stop from any later times.
"""

import math
from collections import defaultdict
from operator import attrgetter, itemgetter, le

from sumo_busberth.scheduling.dp.berth_bounds import Remainders
from sumo_busberth.scheduling.instance import Instance

Reach = tuple[float, ...]
"""From when each berth can be reached. None is within reach before the one behind it."""

Step = tuple[float, Reach, "_Node"]
"""The cost and the reach after it, and where it starts."""


class _Node:
    """A partial schedule."""

    __slots__ = ("bound", "cost", "reach", "rest", "steps", "to_come")

    def __init__(self, rest: int, cost: float, reach: Reach, bound: float, ceiling: float) -> None:
        self.rest, self.cost, self.reach, self.bound = rest, cost, reach, bound
        self.to_come = ceiling - cost if rest else 0.0
        self.steps: list[Step] = []
        """The one that leads here, and those that it dominates."""


class Outlook:
    """One sweep of the easier stop, along at most `width` partial schedules that may end below `ceiling`."""

    def __init__(
        self, instance: Instance, remainders: Remainders, ceiling: float, width: int, limit: int
    ) -> None:
        """After `limit` steps it goes on with one partial schedule."""
        self._instance, self._remainders, self._ceiling = instance, remainders, ceiling
        self.work, self.complete = 0, True
        reach = tuple(max(time, instance.ready) for time in instance.free)
        layer = [_Node((1 << len(instance.jobs)) - 1, 0.0, reach, 0.0, ceiling)]
        nodes: list[_Node] = []
        for left in range(len(instance.jobs), 0, -1):
            if len(layer) > (kept := min(width, max(1, (limit - self.work) // (left * len(reach))))):
                layer, self.complete = sorted(layer, key=attrgetter("bound"))[:kept], False
            layer = [node for rest, steps in self._steps(layer).items() for node in self._prune(rest, steps)]
            nodes += layer
        self._known: dict[int, list[tuple[float, Reach]]] = defaultdict(list)
        for node in reversed(nodes):
            if self.complete or node.to_come < ceiling - node.cost:
                self._known[node.rest].append((node.to_come, node.reach))
            for cost, _, parent in node.steps:
                if (to_come := cost - parent.cost + node.to_come) < parent.to_come:
                    parent.to_come = to_come
        for known in self._known.values():
            known.sort(reverse=True)

    def to_come(self, rest: int, reach: list[float]) -> float:
        """The least that the buses `rest` add to the cost.

        That is a bound only if the sweep was `complete`. Otherwise it rules out all that the sweep left out.
        """
        for to_come, sooner in self._known.get(rest, ()):
            if all(map(le, sooner, reach)):
                return to_come
        return 0.0 if self.complete else math.inf

    def _steps(self, layer: list[_Node]) -> dict[int, list[Step]]:
        """Every way to serve one more bus, by the set of buses then left."""
        instance, stop = self._instance, self._instance.stop
        headway, lag, berths, price = stop.headway, stop.lag, stop.berths, instance.price
        gap = max(0.0, min(stop.departure_headway - (berths - 1) * lag, *(job.stay for job in instance.jobs)))
        steps: dict[int, list[Step]] = defaultdict(list)
        for node in layer:
            rest, reach = node.rest, node.reach
            for job, allowed in zip(instance.jobs, instance.allowed, strict=True):
                bit, earliest, latest, stay, soonest, due, weight, after, penalties, _ = job
                if not rest & bit or rest & after:
                    continue
                fees = sum(fee for other, fee in penalties if rest & other) if penalties else 0.0
                lower, own = math.inf, steps[rest ^ bit]
                for berth in allowed:
                    enter = reach[berth - 1]
                    if enter < earliest:
                        enter = earliest
                    if enter >= lower or enter > latest:
                        continue
                    lower, done = enter, enter + stay
                    if done < soonest:
                        done = soonest
                    cost = node.cost + fees + weight * done
                    if done > due:
                        cost += price * (done - due)
                        if cost >= self._ceiling:
                            continue
                    enter += headway
                    gone = done + (berth - 1) * lag
                    soon, late = gone - gap, gone + gap
                    # Of two departures that are less than a headway apart, one is put off.
                    then = [
                        gone if t < soon else t + gap if t < gone else late if t < late else t
                        for t in reach[:berth]
                    ]
                    if gone < enter:
                        then = [max(time, enter) for time in then]
                    own.append((cost, (*then, *(enter,) * (berths - berth)), node))
        return steps

    def _prune(self, rest: int, steps: list[Step]) -> list[_Node]:
        """Keeps the steps that no other step dominates and that may still end below the ceiling."""
        self.work += len(steps)
        steps.sort(key=itemgetter(0))
        ceiling, to_come = self._ceiling, self._remainders[rest].to_come
        kept: list[_Node] = []
        for step in steps:
            cost, reach = step[0], step[1]
            for node in kept:
                if all(map(le, node.reach, reach)):
                    node.steps.append(step)
                    break
            else:
                if (bound := cost + (to_come([*reversed(reach)], ceiling - cost) if rest else 0.0)) < ceiling:
                    kept.append(_Node(rest, cost, reach, bound, ceiling))
                    kept[-1].steps.append(step)
        return kept
