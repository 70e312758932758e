"""Keeps one bus in its berth, by topping up what remains of its stop."""

from sumo_busberth.cosim.actuate.guard import Guard
from sumo_busberth.cosim.observe.stop_record import next_stop, set_remaining
from sumo_busberth.cosim.sumo import Vehicles


class Hold:
    """Adds one step at a time, so the bus leaves at once when the hold is lifted, and none is left behind."""

    def __init__(self, ask: Vehicles, bus: str, guard: Guard, action_step: float) -> None:
        """SUMO counts a stop down by the driver's `action_step`."""
        self._ask, self._bus, self._guard, self._step = ask, bus, guard, action_step
        self.active = False
        """Whether the bus would have left but for the hold."""

    def keep(self, allowed: float) -> float:
        """Call after each step for which the bus is to stay. Returns the seconds added, up to `allowed`."""
        stop, step = next_stop(self._ask, self._bus), self._step
        if stop is None or stop.started is None or stop.triggered:
            return 0.0
        if stop.duration > step + 1e-6:  # a latecomer is boarding, who would have missed the bus
            return 0.0
        self.active = step <= allowed + 1e-6 and self._guard.may_hold()
        if self.active:
            set_remaining(self._ask, self._bus, 2 * step)
        return step * self.active
