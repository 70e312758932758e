"""Lower bounds on what the buses still to come will cost, in any layout.

No stop does better than berths that work side by side, and take their first buses a headway apart.

In a row, a bus that enters also keeps each berth behind its own empty for a headway. It does so once for
each stay, so a berth with k behind it adds at most (1 - headway / longest stay) ^ k to the stop's rate.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from heapq import heapreplace
from itertools import accumulate
from operator import attrgetter, itemgetter, le

from sumo_busberth.scheduling.instance import Instance


class BerthBounds(dict[int, "BerthBound"]):
    """By set of buses, made on demand."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    def __missing__(self, rest: int) -> "BerthBound":
        return self.setdefault(rest, BerthBound(self._instance, rest))


class BerthBound:
    """Bounds for one set of buses, whatever came before it."""

    def __init__(self, instance: Instance, rest: int) -> None:
        self._price, self._headway = instance.price, instance.stop.headway
        jobs = [job for job in instance.jobs if rest & job.bit]
        self.earliest = jobs[0].earliest if jobs else math.inf
        self.shortest = min([job.stay for job in jobs], default=math.inf)
        self._alone = [(job.weight, job.stay, job.soonest, job.due) for job in jobs]
        self._latests = sorted([job.latest for job in jobs if job.latest < math.inf])
        self._dues = sorted([(job.due, job.stay) for job in jobs if job.due < math.inf])
        self._half_stays = weight = alone = 0.0
        self._ratios: list[tuple[float, float, float, float]] = []
        """By falling weight per second: that, the stay, and of this bus and all after it their weight and
        the weighted middles of their stays, were they served one by one from time 0."""
        for ratio, stay in sorted([(job.weight / job.stay, job.stay) for job in jobs if job.stay > 1e-3]):
            half_stay = ratio * stay * stay / 2
            self._half_stays, weight, alone = (
                self._half_stays + half_stay,
                weight + ratio * stay,
                alone + weight * stay + half_stay,
            )
            self._ratios.append((ratio, stay, weight, alone))
        self._ratios.reverse()
        berths = instance.stop.berths
        self._full_rates, self._row_rates = [*range(1, berths + 1)], None
        if not instance.stop.overtakes_in and len(jobs) > berths > 1:
            kept = 1 - self._headway / max(self._headway, *[job.stay for job in jobs])
            self._row_rates = [*accumulate([kept**behind for behind in range(berths)])]

    def to_come(self, free: list[float], ceiling: float) -> float:
        """The least that these buses add to the cost, given the sorted times from which berths are free."""
        in_row = self._shared(free, self._row_rates) if self._row_rates else 0.0
        if in_row >= ceiling:
            return math.inf
        starts = free[: len(self._alone)]
        for k in range(1, len(starts)):
            if starts[k] < starts[k - 1] + self._headway:
                starts[k] = starts[k - 1] + self._headway
        for start, latest in zip(starts, self._latests, strict=False):
            if start > latest and starts[0] + self.shortest > latest:
                return math.inf
        delay = in_row if in_row and starts == free else max(in_row, self._shared(starts, self._full_rates))
        if delay >= ceiling:
            return math.inf
        ready = starts[0]
        delay_alone = lateness = 0.0
        for weight, stay, soonest, due in self._alone:
            leave = ready + stay
            if leave < soonest:
                leave = soonest
            delay_alone += weight * leave
            if leave > due:
                lateness += leave - due
        if delay_alone > delay:
            delay = delay_alone
        if self._dues and lateness * self._price + delay < ceiling:
            lateness = max(lateness, self._lateness(starts))
        return lateness * self._price + delay

    def _shared(self, starts: list[float], rates: Sequence[float]) -> float:
        """The delay if all free berths could share each bus's stay, by falling weight per second.

        `rates` are the seconds of stay that one, two and more berths get through in a second.
        """
        level, used, rate, count, total = starts[0], 1, rates[0], len(starts), self._half_stays
        for ratio, stay, weight, alone in self._ratios:
            if used == count:
                return total + weight * level + alone / rate
            while used < count and level + stay / rate > starts[used]:
                part = (starts[used] - level) * rate
                total += ratio * part * (level + starts[used]) / 2
                stay, level, rate, used = stay - part, starts[used], rates[used], used + 1
            rise = stay / rate
            total += ratio * stay * (level + rise / 2)
            level += rise
        return total

    def _lateness(self, starts: list[float]) -> float:
        """Any group of buses is as late in total as if served shortest first. Grows one by due time."""
        best = dues = 0.0
        group: list[float] = []
        for due, stay in self._dues:
            trial = sorted([*group, stay])
            ends, total = starts[:], -dues - due
            for each in trial:
                end = ends[0] + each
                total += end
                heapreplace(ends, end)
            if total > best:
                best, dues, group = total, dues + due, trial
        return best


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


class Relaxation:
    """Guides the search at an `exit` stop, by first searching an easier stop of nearly the same cost.

    There no bus gives way on leaving, though a berth still opens no sooner than the buses in its way could
    leave a headway apart. A partial schedule is then no more than its cost and the time from which each berth
    can be reached, so few are left undominated. Going back through them gives the least that the buses still
    to come cost from each, which also bounds the real stop from any later times.

    The sweep follows at most `width` partial schedules that may end below `ceiling`.
    """

    def __init__(
        self, instance: Instance, remainders: BerthBounds, ceiling: float, width: int, limit: int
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
                lower, successors = math.inf, steps[rest ^ bit]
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
                    successors.append((cost, (*then, *(enter,) * (berths - berth)), node))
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
