"""Lower bounds on what the buses still to come will cost.

All rest on one fact. A bus and the P-th bus after it are in different platoons, so the later one
arrives at least P - 1 gaps after the earlier one departs, a gap being the lesser of the two headways.
The stop therefore does no better than P independent berths on which each stay is P - 1 gaps longer.
"""

import math

from sumo_busberth.scheduling.instance import Instance


class Bounds:
    """The jobs of one instance, sorted in each of the ways that the bounds need."""

    def __init__(self, instance: Instance) -> None:
        stop, jobs = instance.stop, instance.jobs
        self.price, self.berths = instance.price, stop.berths
        self.gap = min(stop.headway, stop.departure_headway, *(job.stay for job in jobs))
        self.extra = (stop.berths - 1) * self.gap
        self.stays = sorted((job.stay, job.bit) for job in jobs)
        self.dues = sorted((job.due, job.bit) for job in jobs if job.due < math.inf)
        self.latests = sorted((job.latest, job.bit) for job in jobs if job.latest < math.inf)
        self.by_ratio = sorted(
            ((job.bit, job.weight, job.stay, job.soonest, job.due) for job in jobs),
            key=lambda job: -self.ratio(job[1], job[2]),
        )

    def ratio(self, weight: float, stay: float) -> float:
        """Weight per second of berth time."""
        return weight / max(stay + self.extra, 1e-9)


class Remainder:
    """Bounds for one set of buses, whatever came before it."""

    def __init__(self, bounds: Bounds, rest: int) -> None:
        berths, gap, extra = bounds.berths, bounds.gap, bounds.extra
        self._bounds = bounds
        self._jobs = jobs = [job for job in bounds.by_ratio if rest & job[0]]

        # P berths do no better than one that is P times as fast and serves by falling ratio.
        total = elapsed = finished = own = 0.0
        for _, weight, stay, _, _ in jobs:
            total += weight
            elapsed += stay + extra
            finished += weight * elapsed
            own += weight * (stay + extra)
        self._weight = total
        self._top_ratio = bounds.ratio(jobs[0][1], jobs[0][2]) if jobs else 0.0
        # The berths open one gap apart. That counts by its mean, less a term in its variance.
        stagger = total * extra / 2 - self._top_ratio * berths * (berths * berths - 1) * gap * gap / 24
        self._delay_from_zero = (finished + own * (berths - 1) / 2) / berths - total * extra + stagger

        # The k-th departure is no sooner than that of the k shortest stays, grouped into full platoons.
        self._finishes = finishes = [stay for stay, bit in bounds.stays if rest & bit]
        for k in range(1, len(finishes)):
            finishes[k] += k * gap if k < berths else finishes[k - berths] + extra
        self._dues = [due for due, bit in bounds.dues if rest & bit]
        self._latests = [latest for latest, bit in bounds.latests if rest & bit]

    def to_come(self, departure: float, ready: float, empty: float, room: int, ceiling: float) -> float:
        """The least that these buses add to the cost. Infinite if they must miss a window or cost `ceiling`.

        The last bus so far leaves at `departure`, the next may arrive at `ready`, `room` more can join
        the platoon, and if none does, the stop is empty at `empty`.
        """
        bounds, finishes, latests = self._bounds, self._finishes, self._latests
        berths, gap = bounds.berths, bounds.gap
        delay = self._delay_from_zero + self._weight * empty
        if room:
            wait = empty - ready
            unevenness = (berths - room) * (wait / berths + gap) / 2
            delay -= room * wait * (self._weight / berths + self._top_ratio * unevenness)
        if delay >= ceiling:
            return math.inf
        if latests and (ready > latests[0] or (len(latests) > room and empty + room * gap > latests[room])):
            return math.inf

        # Match the k-th departure with the k-th due time, and with the latest arrival P places on.
        lateness = 0.0
        dues, next_platoon = self._dues, empty + room * gap
        for k, leave in enumerate(finishes):
            leave += ready
            if room:
                behind = departure + (k + 1) * gap if k < room else next_platoon + finishes[k - room]
                if behind > leave:
                    leave = behind
            if k < len(dues) and leave > dues[k]:
                lateness += leave - dues[k]
            if k + berths < len(latests) and leave + bounds.extra > latests[k + berths]:
                return math.inf
        if lateness * bounds.price + delay >= ceiling:
            return math.inf

        # Each bus as if it were the next: the better bound when arrivals or holds are far apart.
        delay_alone = lateness_alone = 0.0
        for _, weight, stay, soonest, due in self._jobs:
            leave = ready + stay
            if leave < soonest:
                leave = soonest
            delay_alone += weight * leave
            if leave > due:
                lateness_alone += leave - due
        return max(lateness, lateness_alone) * bounds.price + max(delay, delay_alone)
