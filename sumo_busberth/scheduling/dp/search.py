"""Builds schedules bus by bus, keeping only those that may still lead to the best one."""

from typing import Any

from sumo_busberth.scheduling.instance import Instance
from sumo_busberth.scheduling.problem import Problem
from sumo_busberth.scheduling.timing import ROUNDING, Plan


def search(problem: Problem, punctual: bool, work_limit: int | None) -> Plan | None:
    """The best plan, or None if there is none."""
    instance = Instance(problem, punctual)
    stop = instance.stop
    layer: dict[int, list[Any]] = {(1 << len(instance.jobs)) - 1: [(0.0, *instance.start, (), ())]}
    for _ in instance.jobs:
        children: dict[int, list[Any]] = {}
        for rest, labels in layer.items():
            for cost, arrival, departure, berth, order, waiting in labels:
                empty = departure + (berth - 1) * stop.berth_lag
                for job in instance.jobs:
                    if not rest & job.bit or rest & job.after:
                        continue
                    ready = max(job.earliest, arrival + stop.headway)
                    options = [(max(ready, empty), 1, (*waiting, job.id))]
                    if berth < stop.berths and ready < empty - ROUNDING:
                        options.append((ready, berth + 1, waiting))
                    for enter, place, waited in options:
                        if enter <= job.latest:
                            leave = max(enter + job.stay, job.soonest, departure + stop.departure_headway)
                            added = job.weight * leave + instance.price * max(0, leave - job.due)
                            added += sum(fee for bit, fee in job.penalties if rest & bit)
                            child = (cost + added, enter, leave, place, (*order, job.id), waited)
                            children.setdefault(rest ^ job.bit, []).append(child)
        layer = {}
        for rest, labels in children.items():
            kept = layer[rest] = []
            for new in sorted(labels):
                if not any(old[1] <= new[1] and old[2] <= new[2] and old[3] <= new[3] for old in kept):
                    kept.append(new)
    return Plan(layer[0][0][4], layer[0][0][5], True) if layer else None
