"""Keeps one bus in its berth, by topping up what remains of its stop."""

from sumo_busberth.cosim.actuate.guard import Guard
from sumo_busberth.cosim.observe.buses.stop_record import next_stop
from sumo_busberth.cosim.sumo import Vehicles


class Hold:
    """Adds one step at a time, so the bus leaves at once when the hold is lifted, and none is left behind."""

    def __init__(self, ask: Vehicles, bus: str, guard: Guard, action_step: float) -> None:
        """SUMO counts a stop down by the driver's `action_step`."""
        self._ask, self._bus, self._guard, self._step = ask, bus, guard, action_step
        self._busy_until, self._load = 0.0, -1
        self._unsure = 0.0
        """Seconds of the last top-up, if persons may have needed them anyway."""
        self.active = False
        """Whether it would have left but for the hold."""

    def keep(self, now: float, allowed: float) -> float:
        """Call after each step for which the bus is to stay. Returns the seconds added, up to `allowed`."""
        if now < self._busy_until:
            return 0.0
        ask, bus, step = self._ask, self._bus, self._step
        stop = next_stop(ask, bus)
        if stop is None or stop.started is None or stop.triggered:
            return 0.0
        load, before = ask.getPersonNumber(bus), self._load
        doors_idle = self.active or load == before
        added, self._load, self._unsure = self._unsure * doors_idle, load, 0.0
        if stop.duration > step + 1e-6:
            self._busy_until = now + stop.duration - 3 * step
        elif added + step > allowed + 1e-6 or not self._guard.may_hold():
            self.active = False
        else:
            ask.setStopParameter(bus, 0, "duration", str(2 * step))
            self.active, self._unsure = doors_idle, step * (not doors_idle)
            added += step * doors_idle
        return added
