"""Sends one bus to a berth, through the `endPos` of its stop."""

from sumo_busberth.control.snapshot import Advice
from sumo_busberth.cosim.actuate.guard import Guard
from sumo_busberth.cosim.observe.bus import Call
from sumo_busberth.cosim.observe.stop_record import coming_stops, next_end
from sumo_busberth.cosim.sumo import Vehicles

BRAKING_RESERVE = 2.5
"""Seconds of driving, beyond its braking distance, at which a bus's berth is fixed."""


class BerthOrder:
    """The berth is fixed shortly before the bus must brake, and imposed only if its driver would miss it."""

    def __init__(self, ask: Vehicles, call: Call, guard: Guard, shared: bool) -> None:
        """`shared` says that the user's code commands vehicles too."""
        self._ask, self._call, self._guard, self._shared = ask, call, guard, shared
        self._fixed: float | None = None
        self._lead = BRAKING_RESERVE + call.bus.profile.action_step
        self._stops_ahead = 0
        self._users_end = False
        """Whether the user has given the stop an `endPos`, which is then left as it is."""
        self._narrowed = False
        self.imposed: float | None = None
        """The distance to which the stop has been moved."""

    def is_far_off(self, advice: Advice) -> bool:
        """Whether the bus is clearly too far away for its berth to be fixed, so `follow` can be skipped."""
        bus = self._call.state
        braking = bus.speed * (bus.speed / (2 * bus.vehicle.decel) + self._lead) + 2.0 * BRAKING_RESERVE
        open_still = self._fixed is None and not (advice.rounding or advice.own_berth)
        return open_still and bus.distance - advice.position > braking

    def follow(self, advice: Advice) -> bool:
        """Fixes and imposes the advised berth when that is due. Returns False if it was fixed before."""
        bus, position = self._call.state, advice.position
        if advice.own_berth:
            return self._keep_to(position)
        if self._fixed is not None and position < self._fixed - bus.vehicle.length / 2:
            self._fixed = None  # a berth farther on has come free, and can always be reached
            if self.imposed is not None:
                self._send(position)
        was_open = self._fixed is None
        if advice.rounding or not self._guard.can_stop(position, BRAKING_RESERVE * max(bus.speed, 2.0)):
            self._fixed = position if was_open else self._fixed
            if (advice.send or self.imposed is not None) and self._guard.can_stop(position):
                self._send(position)
        return was_open

    def _keep_to(self, position: float) -> bool:
        """Narrows the stop to one berth, since a bus that is held up serves anywhere past its `startPos`."""
        call, was_open = self._call, self._fixed is None
        if was_open and self._guard.can_stop(position):
            self._send(position)
            if self.imposed is not None:
                self._set_start(call.platform.end - position - 1.25 * call.state.vehicle.length)
        self._fixed = position
        return was_open

    def _set_start(self, start: float | None) -> None:
        call, self._narrowed = self._call, start is not None
        self._ask.setStopParameter(call.state.id, 0, "startPos", str(max(start or 0.0, call.terms.start)))

    def _send(self, position: float | None) -> None:
        if position == self.imposed:
            return
        call = self._call
        if call.alights_by_position or not self._end_is_ours():
            return
        if self._shared:
            self._stops_ahead = len(coming_stops(self._ask, call.state.id))
        self._ask.setStopParameter(call.state.id, 0, "endPos", str(call.platform.end - (position or 0.0)))
        self.imposed = position

    def _end_is_ours(self) -> bool:
        end = next_end(self._ask, self._call.state.id)
        if end is None or abs(self._call.platform.end - (self.imposed or 0.0) - end) > 1e-6:
            self._users_end, self.imposed = True, None
        return not self._users_end

    def check_user(self) -> None:
        """SUMO knows a stop by its `endPos`, so the user's `setBusStop` duplicates a stop that we moved.

        This merges the two as SUMO would have: the second updates the first, or removes it if it has no
        duration.
        """
        if not self._shared or self.imposed is None:
            return
        ask, bus, place = self._ask, self._call.state.id, self._call.platform.id
        stops = coming_stops(ask, bus)
        if len(stops) > self._stops_ahead and stops[0].place == stops[1].place == place:
            twin = stops[1]
            for key in ("triggered", "parking"):
                if value := ask.getStopParameter(bus, 1, key):
                    ask.setStopParameter(bus, 0, key, value)
            ask.replaceStop(bus, 1, "")
            if twin.duration or twin.until is not None or twin.triggered:
                ask.setStopParameter(bus, 0, "duration", str(twin.duration))
                ask.setStopParameter(bus, 0, "until", str(-1 if twin.until is None else twin.until))
            else:
                ask.replaceStop(bus, 0, "")
                self.imposed, self._narrowed = None, False
        else:
            self._stops_ahead = len(stops)

    def release(self) -> None:
        """Sets the stop back, so that persons anywhere on the platform can board."""
        if self._call.stop_pending:
            self.check_user()
            if self._narrowed:
                self._set_start(None)
            self._send(None)
