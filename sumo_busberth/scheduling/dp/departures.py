"""Fixes the departures of the buses that stand in a partial schedule, in every order that may be best."""

import math
from operator import itemgetter

from sumo_busberth.scheduling.dp.trail import LEAVES, Trail
from sumo_busberth.scheduling.instance import Instance, Job
from sumo_busberth.scheduling.occupancy import first_gap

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
