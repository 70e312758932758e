"""Finds the step in which a bus is ready to leave its stop, which is the last chance to hold it."""

import random

from sumo_busberth.cosim.observe.buses.call import Call
from sumo_busberth.cosim.observe.buses.fleet import Fleet
from sumo_busberth.cosim.observe.buses.stop_record import next_stop
from sumo_busberth.cosim.observe.scene import Scene


class Readiness:
    """SUMO lengthens what remains of a stop before the next person gets on or off. So a bus with no more
    than one of its driver's steps left has closed its doors, as anyone at the stop could see."""

    def __init__(self, scene: Scene, fleet: Fleet, compliance: float) -> None:
        """`compliance` is the share of drivers who follow a hold."""
        self._compliance, self._seed = compliance, scene.knowledge.seed
        self._ask, self._shared, self._fleet = scene.sumo.vehicle, scene.shared, fleet
        self._step = scene.step
        self._busy_until: dict[Call, float] = {}

    def observe(self, now: float) -> bool:
        """Call after every step. Sets `doors_closed`, and says whether any bus has just become ready."""
        for call in self._fleet.opened:
            bus = call.state
            bus.takes_holds = bus.connected and (
                self._compliance >= 1
                or random.Random(f"{self._seed} complies {bus.id}").random() < self._compliance
            )
        for call in self._fleet.closed:
            self._busy_until.pop(call, None)
        found = False
        newest = self._fleet.newest
        for name in self._fleet.standing:
            if name not in newest:
                continue
            call = newest[name]
            if (bus := call.state).phase != "serving" or bus.doors_closed is not None:
                continue
            if (self._shared or now >= self._busy_until.get(call, now)) and (
                stop := next_stop(self._ask, name)
            ):
                step = call.profile.action_step
                self._busy_until[call] = now + stop.duration - 2 * step + self._step - 1e-3
                if stop.started is not None and stop.duration <= step + 1e-6 and not stop.triggered:
                    bus.doors_closed, bus.aboard, found = now, self._ask.getPersonNumber(name), True
        return found
