"""The one place that commands a signal. All that it ever does is to move the end of the present phase."""

import math
from collections.abc import Mapping

from sumo_busberth.control.signals.limits import Limits
from sumo_busberth.control.signals.state import SignalPlan
from sumo_busberth.cosim.observe.signals.shift import GapControl, SignalShift
from sumo_busberth.cosim.observe.signals.watch import RETURNING, SignalWatch
from sumo_busberth.cosim.sumo import Sumo, TrafficLights

CROSSING_MARGIN = 1.0
"""Seconds for which an actuated green is kept after a bus is due at the stop line."""


class SignalGuard:
    """Whatever is wished, a phase ends within its `Limits`. SUMO alone decides which phase follows."""

    def __init__(self, lights: TrafficLights, signal: SignalShift) -> None:
        self._lights, self._signal = lights, signal

    def end_phase(self, wish: float | None, needed_until: float = -math.inf) -> None:
        """Ends the present phase as near to `wish` as is safe. None heads back to the program's own timing.

        An actuated phase outlasts its gap control only for a bus that needs it until `needed_until`.
        Call it in each step, once the signal has been followed up to that step.
        """
        signal, limits = self._signal, self._signal.limits
        if limits is None or not limits.adjustable(signal.clock.phase):
            return
        if not signal.may_shift(limits):
            wish, needed_until = None, -math.inf
        if signal.gaps:
            self._end_actuated(limits, signal.gaps, wish, needed_until + CROSSING_MARGIN)
        else:
            self._end_fixed(limits, wish)

    def _end_fixed(self, limits: Limits, wish: float | None) -> None:
        signal, set_end = self._signal, self._signal.clock.end
        change = -signal.lag if wish is None else wish - set_end
        if abs(change) < signal.step / 2:
            return
        soonest, latest = signal.window(limits)
        end = min(max(set_end + signal.whole_steps(change - signal.step / 2), soonest), latest)
        if abs(end - set_end) > 1e-6 and self._command(end):
            signal.lag = round(signal.lag + end - set_end, 3)

    def _end_actuated(self, limits: Limits, gaps: GapControl, wish: float | None, needed: float) -> None:
        """SUMO's gap control is off after our first command in a phase, so from then on we apply its rule."""
        signal, clock = self._signal, self._signal.clock
        now, taken_over = clock.time, signal.commanded_end is not None
        to_cut = wish is not None and max(wish, needed) <= now
        if not (taken_over or to_cut or clock.end <= now < needed):
            return
        called, natural_end = gaps.called_for(clock.phase), signal.own_end
        if natural_end is None and not called and (taken_over or clock.end <= now):
            natural_end = now
        soonest, latest = signal.window(limits)
        latest = min(latest, (now if natural_end is None else natural_end) + limits.late)
        end = now + signal.whole_steps(called)
        # How long gap control would have kept a green that we cut can only be estimated.
        uncut = max(end, clock.started + signal.usual_duration(clock.phase)) if called else clock.end
        if now < needed <= latest:
            end = max(end, now + signal.whole_steps(needed - now))
        elif to_cut and natural_end is None and max(soonest, uncut - limits.early) <= now < latest:
            end, natural_end = now, min(uncut, latest)
        elif not taken_over:
            return
        elif to_cut and natural_end is not None:
            end = now
        end = min(max(end, soonest), latest)
        if (taken_over and abs(end - clock.end) < 1e-6) or self._command(end):
            signal.own_end = natural_end

    def _command(self, end: float) -> bool:
        """False if someone else has changed the signal, which then gets no command."""
        signal, clock = self._signal, self._signal.clock
        if not signal.is_as_we_left_it():
            return False
        self._lights.setPhaseDuration(clock.light, max(0.0, end - clock.time))
        clock.take_own_command()
        signal.commanded_end = end
        return True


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
