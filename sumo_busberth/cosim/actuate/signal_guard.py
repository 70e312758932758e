"""The one place that commands a signal. All that it ever does is to move the end of the present phase."""

import math
import statistics
from collections.abc import Mapping

from sumo_busberth.control.settings import SignalSettings
from sumo_busberth.control.signals.limits import Limits, limits_of
from sumo_busberth.control.signals.timing import Timing
from sumo_busberth.cosim.observe.signals.clock import USER_DRIVES, SignalClock
from sumo_busberth.cosim.sumo import TrafficLights
from sumo_busberth.results.records import SignalPriority

USUAL_SHIFT = 1 / 3
"""Of `max_shift`: how far the greens that are now planned may yet move, for buses that are still to come."""
RETURN_CYCLES = 2.5
"""So many cycles before a change of program, a signal starts back to its offset."""


class SignalGuard:
    """Whatever is wished, a phase ends within its `Limits`. SUMO alone decides which phase follows."""

    def __init__(
        self,
        ask: TrafficLights,
        clock: SignalClock,
        crossings: Mapping[int, float],
        settings: SignalSettings,
        step: float,
    ) -> None:
        self._ask, self.clock, self._crossings = ask, clock, crossings
        self._settings, self._step = settings, step
        self.record = SignalPriority(clock.light)
        self._take_up()

    def _take_up(self) -> None:
        """A program that is new to us is on its own offset."""
        clock = self.clock
        self._program, self._phase, self._started = clock.program, clock.phase, clock.started
        limits = limits_of(clock.program, clock.phase, self._crossings, self._settings, self._step)
        if clock.may_switch_unseen:
            limits = "an additional file that may switch its programs could not be read"
        self.limits = limits if isinstance(limits, Limits) else None
        if isinstance(limits, str):
            self.record.left_alone = limits
        clock.leeway = self._settings.max_shift * USUAL_SHIFT if self.limits else 0.0
        clock.revision += 1
        self._lag_at_start = self._lag = 0.0
        """The latter is that of the phase's end, as SUMO has it now."""
        self._red_lags = [0.0] * len(self.limits.reds if self.limits else ())
        self._commanded = False
        """Whether the end of this phase was set by us."""

    @property
    def shifted(self) -> bool:
        """Whether it takes further commands to bring the signal back to its offset."""
        return self.limits is not None and self._program.kind == "fixed" and abs(self._lag) > 1e-6

    def follow(self, time: float) -> None:
        """Call first in each step in which the guard is used."""
        clock = self.clock
        clock.look(time)
        if clock.commanded_at > -math.inf:
            self.limits, self.record.left_alone = None, USER_DRIVES
        elif clock.program is not self._program:
            self._take_up()
        elif self.limits and clock.started != self._started:
            self._count()
            # More than one phase may have gone by since the last look.
            phase, end = self._phase, self._started + clock.program.durations[self._phase]
            end += self._lag - self._lag_at_start
            for _ in clock.program.phases:
                self._red_lags = self.limits.after(phase, self._lag, self._red_lags)
                phase = clock.program.after(phase)
                end += clock.program.durations[phase]
                if phase == clock.phase and end > clock.started:
                    break
            self._lag = self._lag if clock.program.kind == "fixed" else 0.0
            self._phase, self._started = clock.phase, clock.started
            self._lag_at_start, self._commanded = self._lag, False

    def _count(self) -> None:
        """Adds the phase that has ended to the record. A move back towards the offset is no priority."""
        record, lag, before = self.record, self._lag, self._lag_at_start
        if (later := lag - max(before, 0.0)) > 1e-6:
            record.extensions += 1
            record.extension_seconds += later
        if (sooner := min(before, 0.0) - lag) > 1e-6:
            record.early_greens += 1
            record.early_seconds += sooner
        record.largest_shift = max(record.largest_shift, abs(lag))

    def _may_shift(self, limits: Limits) -> bool:
        """Not around a change of program, which counts on finding the signal at its offset."""
        clock = self.clock
        if clock.switch and clock.time > clock.switch.time - RETURN_CYCLES * limits.cycle - limits.late:
            return False
        return clock.time > clock.settled + limits.cycle

    def _steps(self, seconds: float) -> float:
        """Rounds up."""
        return math.ceil(seconds / self._step - 1e-6) * self._step

    def _window(self, limits: Limits) -> tuple[float, float]:
        """The soonest and the latest end of the present phase."""
        clock, index = self.clock, self.clock.phase
        if not limits.adjustable(index):
            return clock.end, clock.end
        duration = clock.program.durations[index]
        shortest = clock.started + duration - limits.cut.get(index, 0.0)
        if clock.program.kind == "actuated":
            latest = clock.started + duration + limits.stretch.get(index, 0.0)
            return max(shortest, clock.time), max(latest, clock.time)
        nominal = clock.end - self._lag
        least, most = map(float, limits.window(index, self._lag_at_start, self._red_lags))
        # A run can begin in the middle of a phase, which has then been shown for less than the program says.
        shown = min(self._steps(shortest - nominal), self._lag_at_start)
        least = max(least, shown, self._steps(clock.time - nominal))
        return nominal + min(least, self._lag), nominal + most

    def timing(self) -> Timing | None:
        """None while the signal is to have no priority."""
        clock, limits = self.clock, self.limits
        if limits is None or not self._may_shift(limits):
            return None
        durations, nominal = list(clock.program.durations), clock.end - self._lag
        soonest, latest = self._window(limits)
        if clock.program.kind == "actuated":
            for index in range(len(durations)):
                if limits.adjustable(index) and (past := clock.history.durations(index)):
                    durations[index] = statistics.median_low(past)
            nominal = max(clock.started + durations[clock.phase], nominal)
            limits = limits.around(durations)
        window = soonest - nominal, latest - nominal
        lags = self._lag_at_start, self._red_lags
        return Timing(limits, clock.time, clock.phase, clock.started, nominal, *lags, window, durations)

    def end_phase(self, wish: float | None, needed_until: float = -math.inf) -> None:
        """Ends the present phase as near to `wish` as is safe. None heads back to the program's own timing.

        An actuated phase is kept from ending sooner only for a bus that needs it until `needed_until`.
        """
        clock, limits = self.clock, self.limits
        if limits is None or not limits.adjustable(clock.phase):
            return
        if not self._may_shift(limits):
            wish, needed_until = None, -math.inf
        if clock.program.kind == "fixed":
            wish = clock.end - self._lag if wish is None else wish
        elif clock.end <= clock.time < needed_until:
            timing = self.timing()
            wish = max(wish or (timing.nominal_end if timing else 0.0), needed_until + 1.0)
            if needed_until + 1.0 > clock.end - self._lag + limits.late:
                return
        elif wish is None or (wish > clock.time and not self._commanded):
            return
        if abs(wish - clock.end) < self._step / 2 and clock.program.kind == "fixed":
            return
        soonest, latest = self._window(limits)
        end = min(max(clock.end + self._steps(wish - clock.end - self._step / 2), soonest), latest)
        end = min(end, clock.end - self._lag + limits.late)
        if clock.program.kind == "actuated" and wish <= clock.time:
            if soonest > clock.time:
                return
            timing = self.timing()
            self._command(end, end - timing.nominal_end if timing else 0.0)
        elif abs(end - clock.end) > 1e-6:
            self._command(end, self._lag + end - clock.end)

    def _command(self, end: float, lag: float) -> None:
        ask, clock = self._ask, self.clock
        if not clock.is_unchanged():
            self.limits, self.record.left_alone = None, USER_DRIVES
            return
        ask.setPhaseDuration(clock.light, max(0.0, end - clock.time))
        clock.take_own_command()
        self._lag, self._commanded = round(lag, 3), True
