"""What is known before solving: the range of each time, and the orders that are forced."""

from itertools import permutations

from sumo_busberth.scheduling.instance import Instance


class Ranges:
    """Bounds that every earliest-time schedule keeps. They give each big M its smallest value."""

    def __init__(self, instance: Instance) -> None:
        stop, jobs = instance.stop, instance.jobs
        exit_headway = stop.departure_headway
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
        if (
            not instance.in_platoons
        ):  # each departure may also wait for a gap, and each bus take the rear berth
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

        self.forced = {
            (m, n)
            for m, n in permutations(range(len(jobs)), 2)
            if jobs[n].after & jobs[m].bit or self.first_in[n] + stop.headway > self.last_in[m] + 1e-6
        }
        """Pairs (m, n) in which m must arrive first."""

    @property
    def contradictory(self) -> bool:
        """Whether the bounds alone prove the problem infeasible."""
        return any(
            first > last + 1e-6 for first, last in zip(self.first_in, self.last_in, strict=True)
        ) or any((n, m) in self.forced for m, n in self.forced)
