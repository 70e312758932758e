"""Lower bounds on what the buses still to come will cost, in any layout.

No stop does better than berths that work side by side, and take their first buses a headway apart.
"""

import math
from heapq import heapreplace

from sumo_busberth.scheduling.instance import Instance


class Remainders(dict[int, "Remainder"]):
    """By set of buses, made on demand."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    def __missing__(self, rest: int) -> "Remainder":
        return self.setdefault(rest, Remainder(self._instance, rest))


class Remainder:
    """Bounds for one set of buses, whatever came before it."""

    def __init__(self, instance: Instance, rest: int) -> None:
        self._price, self._headway = instance.price, instance.stop.headway
        jobs = [job for job in instance.jobs if rest & job.bit]
        self.earliest = jobs[0].earliest if jobs else math.inf
        self.shortest = min([job.stay for job in jobs], default=math.inf)
        self._alone = [(job.weight, job.stay, job.soonest, job.due) for job in jobs]
        self._latests = sorted([job.latest for job in jobs if job.latest < math.inf])
        self._dues = sorted([(job.due, job.stay) for job in jobs if job.due < math.inf])
        self._ratios = sorted([(job.weight / job.stay, job.stay) for job in jobs if job.stay > 1e-3])[::-1]
        self._own = sum([ratio * stay * stay for ratio, stay in self._ratios]) / 2

    def to_come(self, free: list[float], ceiling: float) -> float:
        """The least that these buses add to the cost, given the sorted times from which berths are free."""
        starts = free[: len(self._alone)]
        for k in range(1, len(starts)):
            if starts[k] < starts[k - 1] + self._headway:
                starts[k] = starts[k - 1] + self._headway
        for start, latest in zip(starts, self._latests, strict=False):
            if start > latest and starts[0] + self.shortest > latest:
                return math.inf
        delay = self._shared(starts)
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

    def _shared(self, starts: list[float]) -> float:
        """The delay if all free berths could share each bus's stay, by falling weight per second."""
        level, used, count, total = starts[0], 1, len(starts), self._own
        for ratio, stay in self._ratios:
            while used < count and level + stay / used > starts[used]:
                part = (starts[used] - level) * used
                total += ratio * part * (level + starts[used]) / 2
                stay, level, used = stay - part, starts[used], used + 1
            rise = stay / used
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
