"""One step of the search in the paper's case: add a bus to every partial schedule, then drop the hopeless.

Partial schedules are plain tuples and `max` is spelled out, because these loops are the solver's run time.
"""

import math
from collections import defaultdict
from operator import itemgetter

from sumo_busberth.scheduling.dp.platoon_bounds import Bounds, Remainder
from sumo_busberth.scheduling.dp.trail import Trail
from sumo_busberth.scheduling.instance import Instance
from sumo_busberth.scheduling.occupancy import ROUNDING

Step = tuple[float, float, float, int, Trail]
"""Cost so far; the last bus's arrival, departure and berth; the trail."""

Label = tuple[float, int, float, float, float, float, int, Trail]
"""Bound on the final cost; buses to come; cost so far; `departure`, `ready`, `empty`, `room`; the trail.

The four named values are those of `Remainder.to_come`: all that the future depends on.
"""


class Platoons:
    """The partial schedules of a linear stop at which every bus may use every berth."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._bounds = instance, Bounds(instance)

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


def prune(instance: Instance, bounds: Bounds, steps: dict[int, list[Step]], ceiling: float) -> list[Label]:
    """Keeps the steps that no other step dominates and that may still end below `ceiling`."""
    berths, headway, lag = instance.stop.berths, instance.stop.headway, instance.stop.berth_lag
    layer: list[Label] = []
    for rest, rivals in steps.items():
        to_come = Remainder(bounds, rest).to_come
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
