"""One step of the search in the paper's case: add a bus to every partial schedule, then drop the hopeless.

Partial schedules are plain tuples and `max` is spelled out, because these loops are the solver's run time.
"""

import math
from collections import defaultdict
from operator import itemgetter

from sumo_busberth.scheduling.dp.trail import Trail
from sumo_busberth.scheduling.instance import Instance
from sumo_busberth.scheduling.timing import ROUNDING


class SortedJobs:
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


class PlatoonBound:
    """Lower bounds on what one set of buses will cost, whatever came before it.

    All rest on one fact. A bus and the P-th bus after it are in different platoons, so the later one
    arrives at least P - 1 gaps after the earlier one departs, a gap being the lesser of the two headways.
    The stop therefore does no better than P independent berths on which each stay is P - 1 gaps longer.
    """

    def __init__(self, bounds: SortedJobs, rest: int) -> None:
        berths, gap, extra = bounds.berths, bounds.gap, bounds.extra
        self._bounds = bounds
        self._jobs = jobs = [job for job in bounds.by_ratio if rest & job[0]]

        # P berths do no better than one that is P times as fast and serves by falling ratio.
        total = elapsed = finished = weighted_stays = 0.0
        for _, weight, stay, _, _ in jobs:
            total += weight
            elapsed += stay + extra
            finished += weight * elapsed
            weighted_stays += weight * (stay + extra)
        self._weight = total
        self._top_ratio = bounds.ratio(jobs[0][1], jobs[0][2]) if jobs else 0.0
        # The berths open one gap apart. That counts by its mean, less a term in its variance.
        stagger = total * extra / 2 - self._top_ratio * berths * (berths * berths - 1) * gap * gap / 24
        self._delay_from_zero = (
            (finished + weighted_stays * (berths - 1) / 2) / berths - total * extra + stagger
        )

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


Step = tuple[float, float, float, int, Trail]
"""Cost so far; the last bus's arrival, departure and berth; the trail."""

Label = tuple[float, int, float, float, float, float, int, Trail]
"""Bound on the final cost; buses to come; cost so far; `departure`, `ready`, `empty`, `room`; the trail.

The four named values are those of `PlatoonBound.to_come`: all that the future depends on.
"""


class Platoons:
    """The partial schedules of a linear stop at which every bus may use every berth."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._bounds = instance, SortedJobs(instance)

    def first(self, ceiling: float) -> list[Label]:
        everyone = (1 << len(self._instance.jobs)) - 1
        return prune(self._instance, self._bounds, {everyone: [(0.0, *self._instance.start, None)]}, ceiling)

    def grow(self, layer: list[Label], ceiling: float) -> tuple[list[Label], int]:
        steps = extend(self._instance, layer)
        return prune(self._instance, self._bounds, steps, ceiling), sum(map(len, steps.values()))


def extend(instance: Instance, layer: list[Label]) -> dict[int, list[Step]]:
    """Every way to serve one more bus, by the set of buses then left."""
    berths, price = instance.stop.berths, instance.price
    exit_headway = instance.stop.departure_headway
    margin = instance.stop.headway + exit_headway
    steps: dict[int, list[Step]] = defaultdict(list)
    for _, rest, cost, departure, ready, empty, room, trail in layer:
        too_late = math.inf
        first_exit = departure + exit_headway
        for bit, earliest, latest, stay, soonest, due, weight, after, penalties, name in instance.jobs:
            if not rest & bit or rest & after:
                continue
            if earliest >= too_late:
                break  # another bus could come and go first, at no cost to anyone
            fees = sum(fee for other, fee in penalties if rest & other) if penalties else 0.0
            if soonest < first_exit:
                soonest = first_exit
            enter = earliest if earliest > ready else ready
            options = [(enter if enter > empty else empty, 1)]
            if enter < empty - ROUNDING:
                options.insert(0, (enter, berths - room + 1))
            for enter, berth in options:
                leave = enter + stay
                if leave < soonest:
                    leave = soonest
                if enter <= latest:
                    total = cost + fees + weight * leave
                    if leave > due:
                        total += price * (leave - due)
                    steps[rest ^ bit].append((total, enter, leave, berth, (name, berth, trail)))
            if not fees and leave + margin < too_late:
                too_late = leave + margin
    return steps


def prune(
    instance: Instance, bounds: SortedJobs, steps: dict[int, list[Step]], ceiling: float
) -> list[Label]:
    """Keeps the steps that no other step dominates and that may still end below `ceiling`."""
    berths, headway, lag = instance.stop.berths, instance.stop.headway, instance.stop.berth_lag
    layer: list[Label] = []
    for rest, rivals in steps.items():
        to_come = PlatoonBound(bounds, rest).to_come
        rivals.sort(key=itemgetter(0))
        cheaper: list[tuple[float, float, float, int]] = []
        for cost, arrival, departure, berth, trail in rivals:
            ready, empty, room = arrival + headway, departure + (berth - 1) * lag, berths - berth
            if empty <= ready:
                empty, room = ready, 0
            elif not room:
                ready = empty
            for its_departure, its_ready, its_empty, its_room in cheaper:
                if (
                    its_departure <= departure
                    and its_empty <= empty
                    and (its_empty <= ready or (its_room >= room and its_ready <= ready))
                ):
                    break
            else:
                cheaper.append((departure, ready, empty, room))
                bound = cost + to_come(departure, ready, empty, room, ceiling - cost)
                if bound < ceiling:
                    layer.append((bound, rest, cost, departure, ready, empty, room, trail))
    return layer
