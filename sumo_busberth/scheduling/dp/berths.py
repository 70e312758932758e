"""One step of the search in any layout: a partial schedule keeps a time for each berth.

Where buses overtake on leaving, a bus may do best to give way to one that arrives after it. Its departure
therefore stays open until another bus needs its berth, or until no bus still to come can compete with it.
"""

import math
from collections import defaultdict
from operator import itemgetter, le

from sumo_busberth.scheduling.dp.berth_bounds import Remainders
from sumo_busberth.scheduling.dp.departures import Departures, State
from sumo_busberth.scheduling.dp.outlook import Outlook
from sumo_busberth.scheduling.dp.trail import Trail
from sumo_busberth.scheduling.instance import Instance

Label = tuple[float, int, float, State, Trail]
"""Bound on the final cost; buses to come; the earliest next arrival; the state; its trail."""

Step = tuple[float, float, list[float], State]
"""Cost so far; the earliest next arrival; from when each berth can be reached at best; the state."""


class Berths:
    """The partial schedules of any stop."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._departures = instance, Departures(instance)
        self._remainders = Remainders(instance)
        self._outlook: Outlook | None = None

    def look_ahead(self, ceiling: float, width: int, limit: int) -> Outlook:
        """From now on, partial schedules are judged by a new `Outlook`. For the `exit` layout only."""
        self._outlook = Outlook(self._instance, self._remainders, ceiling, width, limit)
        return self._outlook

    def first(self, ceiling: float) -> list[Label]:
        instance = self._instance
        state = (0.0, instance.gate, instance.free, (), None)
        return [(0.0, (1 << len(instance.jobs)) - 1, instance.ready, state, None)]

    def grow(self, layer: list[Label], ceiling: float) -> tuple[list[Label], int]:
        instance, departures, remainders = self._instance, self._departures, self._remainders
        stop, price = instance.stop, instance.price
        headway, in_row = stop.headway, not stop.overtakes_in
        steps: dict[int, list[Step]] = defaultdict(list)
        work = 0
        for _, rest, ready, state, _ in layer:
            openings = departures.openings(state, ready, not in_row and not rest & instance.restricted)
            for job, allowed in zip(instance.jobs, instance.allowed, strict=True):
                bit, earliest, latest, stay, soonest, due, weight, after, penalties, name = job
                if not rest & bit or rest & after:
                    continue
                fees = sum(fee for other, fee in penalties if rest & other) if penalties else 0.0
                left = rest ^ bit
                remainder = remainders[left]
                lower, lower_enter = None, 0.0
                for berth, enter, opened in openings:
                    if enter < earliest:
                        enter = earliest
                    if enter > latest or berth not in allowed:
                        continue
                    if in_row and opened is lower and enter >= lower_enter:
                        continue  # a lower berth is as soon within reach, and blocks fewer
                    lower, lower_enter = opened, enter
                    work += 1
                    cost, gate, free, standing, trail = opened
                    done = enter + stay
                    if done < soonest:
                        done = soonest
                    cost += fees + weight * done
                    if done > due:
                        cost += price * (done - due)
                    entered = (cost, gate, free, (*standing, (done, berth, job)), (name, berth, trail))
                    next_in = max(enter + headway, remainder.earliest)
                    for settled in departures.settle(entered, next_in, remainder.shortest):
                        steps[left].append((settled[0], next_in, departures.reach(settled, next_in), settled))
        return [label for rest in steps for label in self._prune(rest, steps[rest], ceiling)], work

    def _prune(self, rest: int, steps: list[Step], ceiling: float) -> list[Label]:
        """Keeps the steps that no other step dominates and that may still end below `ceiling`."""
        instance, remainder = self._instance, self._remainders[rest]
        alike = instance.stop.overtakes_in and not rest & instance.restricted
        steps.sort(key=itemgetter(0))
        if not rest:
            cost, _, _, state = steps[0]
            return [(cost, rest, math.inf, state, state[4])] if cost < ceiling else []
        kept: list[Label] = []
        cheaper: dict[tuple[int, ...], list[list[float]]] = defaultdict(list)
        for cost, ready, reach, state in steps:
            _, gate, free, standing, trail = state
            bound = cost
            if self._outlook:
                reach = self._departures.reach_in_turn(state, reach) if standing else reach
                if (bound := cost + self._outlook.to_come(rest, reach)) >= ceiling:
                    continue
            starts = sorted(reach)
            bound = max(bound, cost + remainder.to_come(starts, ceiling - cost))
            if bound >= ceiling:
                continue
            ready = starts[0]
            if standing:
                ranked = sorted((job.bit, done, berth) for done, berth, job in standing)
                key = tuple(bit if alike else bit * len(free) + berth for bit, _, berth in ranked)
                taken = {berth for _, _, berth in ranked} if alike else ()
                others = [max(time, ready) for berth, time in enumerate(free, 1) if berth not in taken]
                times = [
                    ready,
                    gate,
                    *(done for _, done, _ in ranked),
                    *(sorted(others) if alike else others),
                ]
            else:
                key, times = (), [max(gate, ready + remainder.shortest), *(starts if alike else reach)]
            rivals = cheaper[key]
            for rival in rivals:
                if all(map(le, rival, times)):
                    break
            else:
                rivals.append(times)
                kept.append((bound, rest, ready, state, trail))
        return kept
