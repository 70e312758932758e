"""One step of the search in any layout: a partial schedule keeps a time for each berth.

Where buses overtake on leaving, a bus may do best to give way to one that arrives after it. Its departure
therefore stays open until another bus needs its berth, or until no bus still to come can compete with it.
"""

import math
from collections import defaultdict
from operator import itemgetter, le

from sumo_busberth.scheduling.dp.berth_bounds import BerthBounds, Relaxation
from sumo_busberth.scheduling.dp.trail import LEAVES, Trail
from sumo_busberth.scheduling.instance import Instance, Job
from sumo_busberth.scheduling.timing import first_gap

Standing = tuple[float, int, Job]
"""A bus whose departure is still open: when it is ready to depart, its berth, and the bus."""

State = tuple[float, float, tuple[float, ...], tuple[Standing, ...], Trail]
"""Cost so far; `gate` and `free` as in `Occupancy`; the standing buses; the trail.

The cost counts each standing bus as if it departed when ready.
"""

Opening = tuple[int, float, State]
"""A berth, from when a bus can enter it, and the state once the buses in the way have left."""

_READY = itemgetter(0)


class Departures:
    """The exit of one stop."""

    def __init__(self, instance: Instance) -> None:
        stop = instance.stop
        self._price, self._fixed = instance.price, instance.departures
        self._headway, self._lag, self._in_row = stop.departure_headway, stop.lag, not stop.overtakes_in
        self._in_line = stop.layout == "linear"
        self._chosen = not self._in_line and self._headway > 0
        """Whether the order of departure is a decision."""

    def reach(self, state: State, ready: float) -> list[float]:
        """From when each berth can be reached, if no standing bus has to give way."""
        reach = [time if time > ready else ready for time in state[2]]
        for done, berth, _ in state[3]:
            gone = done + (berth - 1) * self._lag
            for blocked in range(0 if self._in_row else berth - 1, berth):
                if reach[blocked] < gone:
                    reach[blocked] = gone
        return reach

    def reach_in_turn(self, state: State, reach: list[float]) -> list[float]:
        """Tightens `reach` in a row of berths: the buses that bar the way to one leave a headway apart."""
        standing, tighter = sorted(state[3], key=_READY), reach[:]
        for berth in range(1, len(reach) + 1):
            gate = state[1]
            for done, taken, _ in standing:
                if taken >= berth:
                    if done < gate:
                        done = gate
                    if tighter[berth - 1] < done:
                        tighter[berth - 1] = done
                    gate = done + self._headway
        return tighter

    def settle(self, state: State, ready: float, shortest: float) -> list[State]:
        """Lets those depart whom no bus can hinder that arrives from `ready` on and stays `shortest`."""
        if not self._chosen:
            return [self._depart(state, state[3][0], self._first_time(state, state[3][0]))]
        horizon = min(self.reach(state, ready)) + shortest - self._headway
        settled, unsettled = [], [state]
        while unsettled:
            state = unsettled.pop()
            if state[3] and self._first_time(state, min(state[3], key=_READY)) <= horizon:
                unsettled += self._next(state)
            else:
                settled.append(state)
        return settled

    def openings(self, state: State, ready: float, alike: bool) -> list[Opening]:
        """The ways to a berth, by rising berth. Of berths that are `alike`, only the first to be free."""
        _, _, free, standing, _ = state
        if not alike:
            return [
                (berth, max(ready, cleared[2][berth - 1]), cleared)
                for berth in range(1, len(free) + 1)
                for cleared in self._clear(state, berth)
            ]
        taken = [berth for _, berth, _ in standing]
        time, berth = min(
            ((max(time, ready), berth) for berth, time in enumerate(free, 1) if berth not in taken),
            default=(math.inf, 0),
        )
        openings = [(berth, time, state)] if berth else []
        if standing and time > max(ready, min(standing, key=_READY)[0]):
            for bus, departure in self._contenders(state):
                openings.append((bus[1], max(ready, departure), self._depart(state, bus, departure)))
        return openings

    def _clear(self, state: State, berth: int) -> list[State]:
        for _, taken, _ in state[3]:
            if taken == berth or (self._in_row and taken > berth):
                return [cleared for after in self._next(state) for cleared in self._clear(after, berth)]
        return [state]

    def _next(self, state: State) -> list[State]:
        return [self._depart(state, bus, time) for bus, time in self._contenders(state)]

    def _contenders(self, state: State) -> list[tuple[Standing, float]]:
        """Who may depart next, and when. Not a bus before which another can leave without delaying it."""
        times = [(bus, self._first_time(state, bus)) for bus in state[3]]
        if len(times) == 1:
            return times
        limit = min(time for _, time in times) + self._headway
        return [pair for pair in times if pair[1] < limit]

    def _first_time(self, state: State, bus: Standing) -> float:
        time = bus[0] if bus[0] > state[1] else state[1]
        return first_gap(time, self._fixed, self._headway) if self._fixed else time

    def _depart(self, state: State, bus: Standing, time: float) -> State:
        cost, gate, free, standing, trail = state
        done, berth, job = bus
        if time > done:
            cost += job.weight * (time - done)
            if time > job.due:
                cost += self._price * (time - max(done, job.due))
        if self._in_row:
            gone = time + (berth - 1) * self._lag
            free = (*[was if was > gone else gone for was in free[:berth]], *free[berth:])
        else:
            free = (*free[: berth - 1], time, *free[berth:])
        if self._chosen:
            trail = (job.id, LEAVES, trail)
        if self._chosen or self._in_line:
            gate = time + self._headway
        index = standing.index(bus)
        return cost, gate, free, standing[:index] + standing[index + 1 :], trail


Label = tuple[float, int, float, State, Trail]
"""Bound on the final cost; buses to come; the earliest next arrival; the state; its trail."""

Step = tuple[float, float, list[float], State]
"""Cost so far; the earliest next arrival; from when each berth can be reached at best; the state."""


class Berths:
    """The partial schedules of any stop."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._departures = instance, Departures(instance)
        self._remainders = BerthBounds(instance)
        self._relaxation: Relaxation | None = None

    def look_ahead(self, ceiling: float, width: int, limit: int) -> Relaxation:
        """From now on, partial schedules are judged by a new `Relaxation`. For the `exit` layout only."""
        self._relaxation = Relaxation(self._instance, self._remainders, ceiling, width, limit)
        return self._relaxation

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
            if self._relaxation:
                reach = self._departures.reach_in_turn(state, reach) if standing else reach
                if (bound := cost + self._relaxation.to_come(rest, reach)) >= ceiling:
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
                # A bus that is ready sooner may still depart no sooner, so its cost must not decide.
                spent = cost - sum(
                    job.weight * done + instance.price * max(0.0, done - job.due) for done, _, job in standing
                )
                times = [
                    spent,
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
