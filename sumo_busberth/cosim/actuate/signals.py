"""Carries out the plans for the signals, each through its guard."""

from collections.abc import Mapping

from sumo_busberth.control.signals.state import SignalPlan
from sumo_busberth.cosim.actuate.signal_guard import SignalGuard
from sumo_busberth.cosim.observe.signals.watch import RETURNING, SignalWatch
from sumo_busberth.cosim.sumo import Sumo


class SignalActuator:
    """A plan stays in force until it is replaced. A signal without one heads back to its program."""

    def __init__(self, sumo: Sumo, watch: SignalWatch) -> None:
        self._sumo, self._watch = sumo, watch

    def actuate(self, plans: Mapping[str, SignalPlan]) -> None:
        """Call after every step, with the new plans."""
        for name, signal in self._watch.active.items():
            if name in plans:
                signal.adopt(plans[name])
            SignalGuard(self._sumo.trafficlight, signal).end_phase(signal.plan.wish, signal.plan.needed_until)

    def release_all(self) -> None:
        for signal in self._watch.active.values():
            signal.adopt(SignalPlan())

    def restore(self) -> list[str]:
        """Call after every step once detached. Returns the `RETURNING` keys of the signals that need more."""
        self.release_all()
        self._watch.follow(self._sumo.simulation.getTime())
        self.actuate({})
        return [RETURNING + name for name, signal in self._watch.active.items() if not signal.at_rest]
