"""Lower bounds on what the buses still to come will cost, in any layout.

No stop does better than berths that work side by side, and take their first buses a headway apart.

In a row, a bus that enters also keeps each berth behind its own empty for a headway. It does so once for
each stay, so a berth with k behind it adds at most (1 - headway / longest stay) ^ k to the stop's rate.
"""

import math
from collections.abc import Sequence
from heapq import heapreplace
from itertools import accumulate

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
        self._own = weight = alone = 0.0
        self._ratios: list[tuple[float, float, float, float]] = []
        """By falling weight per second: that, the stay, and of this bus and all after it their weight and
        the weighted middles of their stays, were they served one by one from time 0."""
        for ratio, stay in sorted([(job.weight / job.stay, job.stay) for job in jobs if job.stay > 1e-3]):
            own = ratio * stay * stay / 2
            self._own, weight, alone = self._own + own, weight + ratio * stay, alone + weight * stay + own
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
        level, used, rate, count, total = starts[0], 1, rates[0], len(starts), self._own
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
