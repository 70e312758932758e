"""Follows a signal that may give priority: how far it is off its program, and how far it may yet go."""

import math
import statistics
from collections import deque
from collections.abc import Container, Mapping

from sumo_busberth.control.settings import SignalSettings
from sumo_busberth.control.signals.limits import Limits, limits_of
from sumo_busberth.control.signals.program import Program
from sumo_busberth.control.signals.state import SignalPlan
from sumo_busberth.control.signals.timing import Timing
from sumo_busberth.cosim.observe.signals.clock import USER_DRIVES, SignalClock, program_of
from sumo_busberth.cosim.observe.signals.program_files import CHANGED, ProgramFiles, WrittenProgram
from sumo_busberth.cosim.observe.signals.traffic import crossings
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.predict.greens import CHANGES_KEPT, GREEN
from sumo_busberth.results.records import SignalPriority

DEFAULT_MAX_GAP, DEFAULT_DETECTOR_GAP = 3.0, 2.0
"""SUMO's defaults, in seconds."""
MOST_LANES_UPSTREAM = 12
"""SUMO puts a detector on an earlier lane if the one before the stop line is too short."""


def links_by_lane(sumo: Sumo, light: str) -> dict[str, list[int]]:
    """The signal's links that start on each lane."""
    found: dict[str, list[int]] = {}
    for index, links in enumerate(sumo.trafficlight.getControlledLinks(light)):
        for link in links:
            found.setdefault(link[0], []).append(index)
    return found


def _lanes_served(sumo: Sumo, detector: str, controlled: Container[str]) -> list[str]:
    """The nearest of the `controlled` lanes at or after a detector."""
    lanes = {sumo.inductionloop.getLaneID(detector)}
    for _ in range(MOST_LANES_UPSTREAM):
        if reached := sorted(lane for lane in lanes if lane in controlled):
            return reached
        lanes = {link[0] for lane in lanes for link in sumo.lane.getLinks(lane)}
    return []


class GapControl:
    """Tells whether the traffic at an actuated signal calls for more green, from its own detectors.

    One command turns SUMO's gap control off for the rest of the phase, so priority has to carry it on. As in
    SUMO, a detector counts in a phase in which all links of its lane are green.
    """

    def __init__(self, sumo: Sumo, light: str, program: Program, parameters: Mapping[str, str]) -> None:
        self._loops, links = sumo.inductionloop, links_by_lane(sumo, light)
        known = self._loops.getIDList()
        detectors = [(parameters[lane], lane) for lane in links if parameters.get(lane) in known]
        for name in known:
            if name.startswith(f"{light}_{program.id}_D"):
                detectors += [(name, lane) for lane in _lanes_served(sumo, name, links)]
        max_gap = parameters.get("max-gap", DEFAULT_MAX_GAP)
        to_the_line = float(parameters.get("detector-gap", DEFAULT_DETECTOR_GAP))
        self._detectors = [
            [
                (name, max(to_the_line, float(parameters.get(f"max-gap:{lane}", max_gap))))
                for name, lane in detectors
                if all(phase.state[link] in GREEN for link in links[lane])
            ]
            for phase in program.phases
        ]
        """By phase: each detector, and the seconds of green that a vehicle on it calls for."""

    def called_for(self, phase: int) -> float:
        """The seconds for which the vehicles detected so far keep this phase green. It is 0 after a gap."""
        since = self._loops.getTimeSinceDetection
        return max([0.0, *(gap - since(name) for name, gap in self._detectors[phase])])


USUAL_SHIFT = 1 / 3
"""The share of `max_shift` by which the planned greens may yet move, for buses that are still to come."""
RETURN_CYCLES = 2.5
"""So many cycles before a change of program, a signal starts back to its offset."""
DISOBEYED = "it did not end a phase when it was told to"


class SignalShift:
    """Changes nothing in the simulation. Its `record` counts phases that are over, as they really ended."""

    def __init__(self, sumo: Sumo, clock: SignalClock, files: ProgramFiles, settings: SignalSettings) -> None:
        self._sumo, self.clock, self._files, self._settings = sumo, clock, files, settings
        self.step = sumo.simulation.getDeltaT()
        self.record = SignalPriority(clock.light)
        self._changed_starts: deque[float] = deque(maxlen=CHANGES_KEPT)
        """When the latest actuated phases began whose end priority has changed."""
        self._take_up_program()

    def _written(self) -> WrittenProgram | str:
        sumo, light, program = self._sumo, self.clock.light, self.clock.program
        logic = next(
            one for one in sumo.trafficlight.getAllProgramLogics(light) if one.programID == program.id
        )
        if program_of(logic).phases != program.phases:
            return CHANGED
        return self._files.understood(light, logic, links_by_lane(sumo, light))

    def _take_up_program(self) -> None:
        """A program that is new to us is on its own offset."""
        sumo, clock = self._sumo, self.clock
        self._program = program = clock.program
        self.adopt(SignalPlan())
        self.limits: Limits | None = None
        """None for a signal that is left alone."""
        self.gaps: GapControl | None = None
        """Given for an actuated program."""
        if isinstance(written := self._written(), str):
            self.leave_alone(written)
        else:
            walks = crossings(sumo, clock.light)
            limits = limits_of(program, clock.phase, written.pinned, walks, self._settings, self.step)
            if isinstance(limits, str):
                self.leave_alone(limits)
            else:
                self.limits, clock.leeway = limits, self._settings.max_shift * USUAL_SHIFT
                clock.revision += 1
                if program.kind == "actuated":
                    self.gaps = GapControl(sumo, clock.light, program, written.parameters)
        self.lag = 0.0
        """Of a fixed program: the seconds by which the present phase is now set to end late."""
        self._red_lags = [0.0] * len(self.limits.reds if self.limits else ())
        self._take_up_phase()

    def _take_up_phase(self) -> None:
        self._phase, self._started, self._lag_at_start = self.clock.phase, self.clock.started, self.lag
        self.commanded_end: float | None = None
        """When we have told the present phase to end."""
        self.own_end: float | None = None
        """When gap control would have ended an actuated phase that we have extended or cut."""

    def leave_alone(self, cause: str) -> None:
        self.limits, self.record.left_alone, self.clock.leeway = None, cause, 0.0
        self.adopt(SignalPlan())
        self.clock.revision += 1

    def adopt(self, plan: SignalPlan) -> None:
        """Puts a plan in force, so that the forecasts of greens follow it."""
        self.plan = plan
        self.clock.intend(plan.ends)

    def is_as_we_left_it(self) -> bool:
        """Call before a command. The signal is left alone from now on if someone else has changed it."""
        if not self.clock.is_unchanged():
            self.leave_alone(USER_DRIVES)
        elif self.commanded_end is None and isinstance(cause := self._written(), str):
            self.leave_alone(cause)
        return self.limits is not None

    @property
    def shifted(self) -> bool:
        """Whether it takes further commands to bring the signal back to its offset."""
        return self.limits is not None and abs(self.lag) > 1e-6

    @property
    def at_rest(self) -> bool:
        """Whether it can go unwatched: it has no plan, and needs no command to keep to its program."""
        return self.limits is None or not (self.shifted or self.plan.phases or self.commanded_end is not None)

    @property
    def gives_priority(self) -> bool:
        """Whether the present phase began, or is set to end, off its program for the sake of a bus."""
        early, later = min(self._lag_at_start, self.lag) < -1e-6, self.lag > max(self._lag_at_start, 0) + 1e-6
        return self.limits is not None and (early or later or self.own_end is not None)

    def follow(self, time: float) -> None:
        """Brings it up to `time`, which is what SUMO's getTime gives."""
        clock = self.clock
        clock.look(time)
        if clock.commanded_at > -math.inf:
            if self.limits or not self.record.left_alone:
                self.leave_alone(USER_DRIVES)
        elif clock.program is not self._program:
            self._take_up_program()
        elif self.limits and clock.started != self._started:
            self._count_phase()
            self._pass_phases(self.limits)
            self._take_up_phase()
            self.plan = self.plan.once_in(clock.phase)
        elif self.limits and self.commanded_end is not None and time > self.commanded_end + self.step + 1e-6:
            self.leave_alone(DISOBEYED)
        if self.limits and self.plan.phases and not self.may_shift(self.limits):
            self.adopt(SignalPlan())

    def _pass_phases(self, limits: Limits) -> None:
        """Notes the lag with which each red began. Several phases may have gone by since the last look."""
        program, phase = self._program, self._phase
        end = self._started + program.durations[phase] + self.lag - self._lag_at_start
        for _ in program.phases:
            self._red_lags = limits.after(phase, self.lag, self._red_lags)
            phase = program.after(phase)
            end += program.durations[phase]
            if phase == self.clock.phase and end > self.clock.started:
                break

    def _count_phase(self) -> None:
        """Adds the phase that has ended to the record. A move back towards the offset is no priority.

        The clock has checked that a fixed phase ended at its lag, and `follow` that an actuated one obeyed.
        """
        record, lag, before = self.record, self.lag, self._lag_at_start
        if self.own_end is not None and self.commanded_end is not None:
            lag = min(self.commanded_end, self.clock.started) - self.own_end
            if abs(lag) > 1e-6:
                self._changed_starts.append(self._started)
        if (later := lag - max(before, 0.0)) > 1e-6:
            record.extensions += 1
            record.extension_seconds += later
        if (sooner := min(before, 0.0) - lag) > 1e-6:
            record.early_greens += 1
            record.early_seconds += sooner
        record.largest_shift = max(record.largest_shift, abs(lag))

    def may_shift(self, limits: Limits) -> bool:
        """Not around a change of program, which counts on finding the signal at its offset."""
        clock = self.clock
        if clock.switch and clock.time > clock.switch.time - RETURN_CYCLES * limits.cycle - limits.late:
            return False
        return clock.time > clock.settled + limits.cycle

    def whole_steps(self, seconds: float) -> float:
        """Rounds up."""
        return math.ceil(seconds / self.step - 1e-6) * self.step

    def usual_duration(self, phase: int) -> float:
        """Of an actuated phase: the median of the latest ones that gap control has ended."""
        past = self.clock.history.durations(phase, set(self._changed_starts))
        return statistics.median_low(past) if past else self._program.durations[phase]

    def window(self, limits: Limits) -> tuple[float, float]:
        """The soonest and the latest end that a command may give the present phase."""
        clock, index = self.clock, self.clock.phase
        if not limits.adjustable(index):
            return clock.end, clock.end
        duration = clock.program.durations[index]
        shortest = clock.started + duration - limits.cut.get(index, 0.0)
        if self.gaps:
            latest = clock.started + duration + limits.stretch.get(index, 0.0)
            return max(shortest, clock.time), max(latest, clock.time)
        nominal = clock.end - self.lag
        least, most = map(float, limits.window(index, self._lag_at_start, self._red_lags))
        # A run can begin in the middle of a phase, which has then been shown for less than the program says.
        shown = min(self.whole_steps(shortest - nominal), self._lag_at_start)
        least = max(least, shown, self.whole_steps(clock.time - nominal))
        return nominal + min(least, self.lag), nominal + most

    def timing(self) -> Timing | None:
        """None while the signal is to have no priority."""
        clock, limits = self.clock, self.limits
        if limits is None or not self.may_shift(limits):
            return None
        durations, nominal = list(clock.program.durations), clock.end - self.lag
        soonest, latest = self.window(limits)
        if self.gaps:
            durations = [
                self.usual_duration(i) if limits.adjustable(i) else d for i, d in enumerate(durations)
            ]
            nominal = max(clock.started + durations[clock.phase], self.own_end or clock.end)
            soonest, latest = max(soonest, nominal - limits.early), min(latest, nominal + limits.late)
            limits = limits.around(durations)
        window = soonest - nominal, max(soonest, latest) - nominal
        lags = self._lag_at_start, tuple(self._red_lags)
        times = clock.started, nominal, clock.end
        return Timing(limits, clock.time, clock.phase, *times, *lags, window, durations)
