"""What is remembered of a bus from one stop to the next."""

from collections.abc import Container

from sumo_busberth.cosim.observe.buses.stop_record import coming_places, stops_made
from sumo_busberth.cosim.observe.network.roads import split_lane
from sumo_busberth.cosim.observe.passengers.persons import Group, Riders
from sumo_busberth.cosim.observe.scene import Scene


class Journey:
    """Keeps a bus's riders and stops, so that neither is read again at every stop of a long line."""

    def __init__(self, scene: Scene, bus: str) -> None:
        self._scene, self._ask, self._bus = scene, scene.sumo.vehicle, bus
        self._riders = Group(scene)
        self._route = ""
        self._last_call: dict[str, int] = {}
        self._made = 0

    def riders(self, now: float) -> Riders:
        return self._riders.update(self._ask.getPersonIDList(self._bus), now)

    def goals(self, route: str) -> Container[str]:
        """The ids and the edges of its stops that are not over."""
        self._made = stops_made(self._ask, self._bus)
        if route != self._route or self._scene.shared:
            self._route = route
            places = enumerate(coming_places(self._ask, self._bus), self._made)
            self._last_call = {
                name: number for number, (place, lane) in places for name in (place, split_lane(lane)[0])
            }
        return self

    def __contains__(self, goal: object) -> bool:
        return isinstance(goal, str) and self._last_call.get(goal, -1) >= self._made
