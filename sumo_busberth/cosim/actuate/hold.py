"""Keeps one bus in its berth, by topping up what remains of its stop."""

from sumo_busberth.cosim.observe.stop_record import next_stop
from sumo_busberth.cosim.sumo import Vehicles


class Hold:
    """Adds one step at a time, so the bus leaves at once when the hold is lifted, and none is left behind."""

    def __init__(self, ask: Vehicles, bus: str, step: float) -> None:
        self._ask, self._bus, self._step = ask, bus, step
        self._busy_until, self._load = 0.0, -1
        self.active = False
        """Whether it would have left but for the hold."""

    def keep(self, now: float) -> None:
        """Call after each step for which the bus is to stay."""
        if now < self._busy_until:
            return
        ask, step, stop = self._ask, self._step, next_stop(self._ask, self._bus)
        if stop is None or stop.started is None or stop.triggered:
            return
        load, before = ask.getPersonNumber(self._bus), self._load
        self._load = load
        if stop.duration > 1.5 * step:
            self._busy_until = now + stop.duration - 1.5 * step
            self._load = load if self._busy_until < now + step else -1
        else:
            ask.setStopParameter(self._bus, 0, "duration", str(2 * step))
            self.active = self.active or load == before
