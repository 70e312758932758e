"""Finds the signal that a bus meets after its stop."""

from typing import NamedTuple

from sumo_busberth.control.snapshot import Light
from sumo_busberth.cosim.observe.buses.call import Call
from sumo_busberth.cosim.observe.buses.stop_record import stop_after_next
from sumo_busberth.cosim.observe.network.roads import split_lane
from sumo_busberth.cosim.observe.signals.forecasts import Signals
from sumo_busberth.cosim.sumo import Sumo

REACH = 500.0
"""Metres beyond a stop within which the time that a bus takes to a signal can be foreseen."""
SHARED_REACH = 100.0
"""The same in a lane with cars, whose queue decides when it crosses."""


class _Exit(NamedTuple):
    distance: float
    light: str
    link: int
    shared: bool


class ExitSignals:
    """Looks once for each stop and route."""

    def __init__(self, sumo: Sumo, signals: Signals) -> None:
        self._sumo, self._signals = sumo, signals
        self._any = bool(sumo.trafficlight.getIDList())
        self._exits: dict[tuple[str, str, str], _Exit | None] = {}

    def light(self, call: Call, now: float) -> Light | None:
        """None if there is none, or if the bus stops again before it."""
        if not self._any:
            return None
        key = call.platform.id, call.route, call.terms.following
        if key not in self._exits:
            if not call.state.in_kerb_lane or call.state.segment.kerb is None:
                return None
            self._exits[key] = self._find(call)
        if (found := self._exits[key]) is None:
            return None
        forecast = self._signals.forecast(found.light, found.link, now)
        return Light(found.distance, tuple(forecast.greens), forecast.error, forecast.yellow, found.shared)

    def _find(self, call: Call) -> _Exit | None:
        sumo, bus = self._sumo, call.state
        ahead = (found for found in sumo.vehicle.getNextTLS(bus.id) if found[2] >= bus.distance - 1)
        if (first := next(ahead, None)) is None:
            return None
        light, link, metres, _ = first
        later = stop_after_next(sumo.vehicle, bus.id)
        if later and 0 <= sumo.vehicle.getDrivingDistance(bus.id, split_lane(later[0])[0], later[1]) < metres:
            return None
        lanes = [way[0] for way in sumo.trafficlight.getControlledLinks(light)[link]]
        shared = any("passenger" not in sumo.lane.getDisallowed(lane) for lane in lanes)
        beyond = max(1.0, metres - bus.distance)
        return _Exit(-beyond, light, link, shared) if beyond <= (SHARED_REACH if shared else REACH) else None
