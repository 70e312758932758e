"""What is known before solving: the range of each time, and the orders that are forced."""

import math
from itertools import combinations, permutations

from sumo_busberth.scheduling.instance import Instance, Score
from sumo_busberth.scheduling.timing import ROUNDING, first_gap

_MARGIN = 0.01
"""Seconds by which a narrowed range is widened again, so that rounding never excludes the known plan."""


def _with_order(after: list[int], m: int, n: int) -> list[int]:
    """Adds that m, and all that precede it, arrive before n and all that follow it."""
    ahead = after[m] | 1 << m
    return [own | ahead if bus == n or own >> n & 1 else own for bus, own in enumerate(after)]


def _in_turn(times: list[float], headway: float) -> float:
    """The first moment after all of these sorted times, once they are put a headway apart."""
    turn = -math.inf
    for time in times:
        turn = (time if time > turn else turn) + headway
    return turn


class Ranges:
    """A schedule whose buses go as early as they can keeps these ranges. They give each big M its value."""

    def __init__(self, instance: Instance) -> None:
        stop, jobs = instance.stop, instance.jobs
        exit_headway = stop.departure_headway
        self._instance, self._buses = instance, range(len(jobs))
        self.empty = max(instance.free)
        """When no occupant counts as present any more."""
        self.first_in = [
            max(job.earliest, instance.ready, min(instance.free[p - 1] for p in allowed))  # eq. 1, 4
            for job, allowed in zip(jobs, instance.allowed, strict=True)
        ]
        self.first_out = [
            max(start + job.stay, job.soonest, instance.gate)  # eq. 10, 12, 13
            for start, job in zip(self.first_in, jobs, strict=True)
        ]

        # No bus keeps the next one waiting longer than its step.
        steps = [max(job.stay, stop.headway, exit_headway) + stop.berth_lag for job in jobs]
        released = max(self.empty, *(out - job.stay for out, job in zip(self.first_out, jobs, strict=True)))
        horizon = released + sum(steps) + (stop.berths - 1) * stop.berth_lag
        if not instance.in_platoons:
            # Each departure may also wait for a gap, and each bus take the rear berth.
            horizon += (len(jobs) + 1) * (exit_headway + (stop.berths - 1) * stop.lag)
        self.last_in = [
            min(job.latest, horizon - step) for job, step in zip(jobs, steps, strict=True)
        ]  # eq. 1
        # Only the buses of its own platoon keep a bus in the stop after its service.
        self.last_out = [
            min(horizon, max(last + max(steps), *self.first_out) + (stop.berths - 1) * exit_headway)
            for last in self.last_in
        ]
        if not instance.in_platoons:
            self.last_out = [horizon] * len(jobs)

        self.after = [0] * len(jobs)
        """For each bus, those that must arrive first: by the precedence, the windows and chains of these."""
        for m, n in permutations(self._buses, 2):
            if jobs[n].after >> m & 1 or self.first_in[n] + stop.headway > self.last_in[m] + ROUNDING:
                self.after = _with_order(self.after, m, n)
        self.first_in, self.first_out, self.least = self._soonest(self.after)
        """No plan is less late or has less delay than `least`, which is infinite if there is no plan."""

    def _soonest(self, after: list[int]) -> tuple[list[float], list[float], Score]:
        """The first arrivals and departures if only the buses `after` hinder each, and what those cost."""
        instance, stop = self._instance, self._instance.stop
        headway, exit_headway, berths = stop.headway, stop.departure_headway, stop.berths
        first_in, first_out = self.first_in[:], self.first_out[:]
        lateness = delay = 0.0
        for n in sorted(self._buses, key=after.__getitem__):
            job, enter, leave = instance.jobs[n], first_in[n], first_out[n]
            if ahead := [m for m in self._buses if after[n] >> m & 1]:
                gone = sorted([first_out[m] for m in ahead])
                arrived = _in_turn(sorted([first_in[m] for m in ahead]), headway)  # eq. 3
                enter = max(enter, arrived, sorted([*gone, *instance.free])[-berths])  # eq. 6-9
                if stop.layout == "linear":
                    leave = max(leave, _in_turn(gone, exit_headway))  # eq. 11
                    if len(gone) >= berths:  # the P-th bus ahead is in an earlier platoon
                        enter = max(enter, gone[-berths] + (berths - 1) * min(headway, exit_headway))
            if enter > self.last_in[n] + ROUNDING or after[n] & job.bit:
                return first_in, first_out, Score(math.inf, math.inf)
            leave = first_gap(max(leave, enter + job.stay), instance.departures, exit_headway)  # eq. 10, 12
            first_in[n], first_out[n] = enter, leave
            lateness += max(0.0, leave - job.due)
            delay += job.weight * leave
            for bit, cost in job.penalties:
                if after[bit.bit_length() - 1] & job.bit:
                    delay += cost
        return first_in, first_out, Score(lateness, delay)

    def _open_pairs(self) -> list[tuple[int, int]]:
        after = self.after
        return [(m, n) for m, n in combinations(self._buses, 2) if not (after[n] >> m | after[m] >> n) & 1]

    @property
    def order_is_forced(self) -> bool:
        """Whether only one order of arrival is left. That is so for a lone bus."""
        return not self._open_pairs()

    def narrow(self, known: Score) -> None:
        """Drops the orders of two buses, and then the times, that make a plan worse than the known one."""
        before = None
        while before != self.after:
            before = self.after
            for m, n in reversed(self._open_pairs()):
                for ahead, behind in (m, n), (n, m):
                    if (self.after[n] >> m | self.after[m] >> n) & 1:
                        break
                    lateness, delay = self._soonest(_with_order(self.after, behind, ahead))[2]
                    if lateness > known.lateness + _MARGIN or (
                        lateness >= known.lateness - ROUNDING and delay > known.delay + _MARGIN
                    ):
                        self.after = _with_order(self.after, ahead, behind)
            self.first_in, self.first_out, self.least = self._soonest(self.after)
        spare_lateness, spare_delay = known.lateness - self.least.lateness, known.delay - self.least.delay
        for n, (job, first) in enumerate(zip(self._instance.jobs, self.first_out, strict=True)):
            last = max(first, job.due) + spare_lateness
            if spare_lateness <= ROUNDING and job.weight:  # no plan is more punctual, so delay decides
                last = min(last, first + spare_delay / job.weight)
            self.last_out[n] = min(self.last_out[n], last + _MARGIN)
            self.last_in[n] = min(self.last_in[n], self.last_out[n] - job.stay)
