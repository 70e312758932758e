"""Follows one signal: its program, its phase, its changes of program, and whether others command it."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from lxml import etree

from sumo_busberth.control.signals.program import Kind, Phase, Program
from sumo_busberth.cosim.observe.files import InputFiles
from sumo_busberth.cosim.observe.stop_record import seconds
from sumo_busberth.cosim.sumo import Logic, TrafficLights
from sumo_busberth.predict.greens import GreenHistory


class Switch(NamedTuple):
    time: float
    program: str
    gradual: bool
    """Whether SUMO waits for a fitting phase or stretches phases, instead of switching at once."""


def _seconds(element: etree._Element, name: str) -> float:
    """Not a number where the attribute holds a word, such as the offset `begin`."""
    try:
        return seconds(element.get(name, "0"))
    except ValueError:
        return math.nan


class ProgramSwitches:
    """Read from the additional files."""

    def __init__(self, files: InputFiles) -> None:
        self._offsets: dict[tuple[str, str], float] = {}
        self._switches: dict[str, list[tuple[Switch, float]]] = defaultdict(list)
        plans: dict[str, list[tuple[float, str, float]]] = {}
        for element in files.additional("tlLogic", "WAUT", "wautJunction"):
            name = element.get("id", "")
            if element.tag == "tlLogic":
                self._offsets[name, element.get("programID", "")] = _seconds(element, "offset")
            elif element.tag == "WAUT":
                start, period = _seconds(element, "refTime"), _seconds(element, "period")
                switches = element.iter("wautSwitch")
                plans[name] = [(start + _seconds(s, "time"), s.get("to", ""), period) for s in switches]
            else:
                gradual = element.get("procedure") in ("GSP", "Stretch")
                self._switches[element.get("junctionID", "")] += [
                    (Switch(time, program, gradual), period)
                    for time, program, period in plans.get(element.get("wautID", ""), ())
                ]

    def first_from(self, light: str, time: float) -> Switch | None:
        """The signal's first switch at or after `time`."""
        coming = [
            switch._replace(time=time + (switch.time - time) % period) if period > 0 else switch
            for switch, period in self._switches.get(light, ())
        ]
        return min((switch for switch in coming if switch.time >= time), default=None)

    def offset(self, light: str, program: str) -> float | None:
        """None unless an additional file gives it as a time."""
        offset = self._offsets.get((light, program), math.nan)
        return None if math.isnan(offset) else offset


OFF = 13
KINDS: dict[int, Kind] = {0: "fixed", OFF: "fixed", 3: "actuated", 4: "NEMA", 5: "delay-based"}
KINDS |= {1: "for trains", 2: "for trains"}
"""By SUMO's number for the type of a program."""
ONLINE = "online"
"""The program that SUMO makes for setRedYellowGreenState."""
USER_DRIVES = "your own TraCI commands drive it"
TRANSITION = 600.0
"""Seconds that SUMO is given for a gradual switch of programs."""


def program_of(logic: Logic) -> Program:
    """TraCI gives a negative minDur or maxDur where a condition sets it, so that bound is unknown."""
    phases = tuple(
        Phase(p.state, p.duration, max(0.0, p.minDur), p.maxDur if p.maxDur >= 0 else math.inf, tuple(p.next))
        for p in logic.phases
    )
    kind: Kind = "set by TraCI" if logic.programID == ONLINE else KINDS.get(logic.type, "of an unknown type")
    return Program(logic.programID, kind, phases)


class SignalClock:
    """Times are SUMO's own: a phase that ends at 30 s shows last in the step before the one dated 30 s."""

    def __init__(
        self, ask: TrafficLights, light: str, switches: ProgramSwitches, step: float, time: float
    ) -> None:
        self._ask, self.light, self._switches, self._step = ask, light, switches, step
        self._histories: dict[str, GreenHistory] = defaultdict(GreenHistory)
        self.programs: dict[str, Program] = {}
        self.program = self._read(ask.getProgram(light))
        self.time, self.phase, self._told = time, ask.getPhase(light), ask.getNextSwitch(light)
        self.end = self._exact_end()
        """`end` is when SUMO next looks at the phase; only a fixed one is sure to end then."""
        self.switch = switches.first_from(light, time)
        """The next change of program."""
        self.settled = -math.inf
        """When the last change of program is over."""
        self.commanded_at = -math.inf
        """When a command that was not ours last came to light."""
        self.plan: Sequence[float] = ()
        """The ends that priority intends for this phase and those after it."""
        self.leeway = 0.0
        """Seconds by which priority is apt to move its coming changes."""
        self.revision = 0
        """Rises whenever the coming phases are no longer those that were expected."""
        self._enter()

    @property
    def history(self) -> GreenHistory:
        return self._histories[self.program.id]

    def _read(self, running: str) -> Program:
        self.programs = {
            logic.programID: program_of(logic) for logic in self._ask.getAllProgramLogics(self.light)
        }
        return self.programs[running]

    def _exact_end(self) -> float:
        """SUMO keeps the fractions of a step by which durations add up, but does not tell them."""
        program, told = self.program, self._told
        if program.kind != "fixed" or all(
            abs(math.remainder(d, self._step)) < 1e-6 for d in program.durations
        ):
            return told
        offset = seconds(self._ask.getParameter(self.light, "offset") or "0")
        hidden = (offset + sum(program.durations[: self.phase + 1]) - told + 1e-6) % sum(program.durations)
        return round(told + hidden, 3) if hidden < self._step else told

    def is_unchanged(self) -> bool:
        """Whether nobody has commanded the signal since the last look, within the same step."""
        ask, light = self._ask, self.light
        shown = ask.getProgram(light), ask.getPhase(light), ask.getNextSwitch(light)
        return shown == (self.program.id, self.phase, self._told)

    def take_own_command(self) -> None:
        self.end = self._told = self._ask.getNextSwitch(self.light)
        self.revision += not self.plan or abs(self.plan[0] - self.end) > self._step

    def intend(self, plan: Sequence[float]) -> None:
        pairs = zip(plan, self.plan, strict=False)
        self.revision += bool(plan) != bool(self.plan) or any(abs(new - old) > 1e-3 for new, old in pairs)
        self.plan = plan

    def _enter(self) -> None:
        """Takes note of a phase that has begun."""
        ask, light = self._ask, self.light
        self.state = ask.getRedYellowGreenState(light)
        if self.program.kind == "NEMA":  # its phase index and its spent time mean nothing
            self.started = self.time - self._step
            self.history.add(self.started, ask.getPhaseName(light), self.state)
        else:
            self.started = self.time - ask.getSpentDuration(light)
            self.history.add(self.started, self.phase, self.state)

    def look(self, time: float) -> None:
        """Brings it up to `time`, which is what SUMO's getTime gives."""
        if time == self.time:
            return
        ask, light, kind = self._ask, self.light, self.program.kind
        before, self.time = self.time, time
        name, phase, end = ask.getProgram(light), ask.getPhase(light), ask.getNextSwitch(light)
        due = self.switch is not None and self.switch.time < time
        if self.switch and due:
            self.settled = self.switch.time + (TRANSITION if self.switch.gradual else 0.0)
            self.switch = self._switches.first_from(light, time)
        if name != self.program.id:
            self.program, by_itself = self._read(name), False
        elif kind == "NEMA":
            self.phase, self.end, self._told = phase, end, end
            if ask.getRedYellowGreenState(light) != self.state:
                self.revision += 1
                self._enter()
            return
        elif (phase, end) == (self.phase, self._told) and kind != "set by TraCI":
            return
        else:
            by_itself = self._explains(phase, end, before) & self._same_program(phase)
        if not by_itself and not due and before > self.settled:
            self.commanded_at = time
        self.revision += not by_itself or kind != "fixed"
        if not by_itself or phase != self.phase:
            self.plan = self.plan[1:] if by_itself and phase == self.program.after(self.phase) else ()
        follows = by_itself and kind == "fixed" and name != "off"
        expected = self.program.end_near(self.phase, self.end, phase, end) if follows else None
        self.phase, self._told = phase, end
        self.end = self._exact_end() if expected is None else max(end, round(expected, 3))
        self._enter()

    def _explains(self, phase: int, end: float, before: float) -> bool:
        """Whether the program alone can have come to this since the last look, at time `before`."""
        program = self.program
        if program.kind == "fixed":
            miss = program.end_near(self.phase, self.end, phase, end) - end
            return self.end < self.time and (program.id == "off" or abs(miss) < self._step - 1e-6)
        if program.kind not in ("actuated", "delay-based"):
            return True
        if self.end >= self.time:
            return False
        if self.time - max(before, self.end) > self._step + 1e-6:  # whole phases may have gone by unseen
            return True
        return phase in (self.phase, program.after(self.phase), *program.phases[self.phase].successors)

    def _same_program(self, index: int) -> bool:
        """setProgramLogic can put other phases under the same name. If so, they are read."""
        program, ask = self.program, self._ask
        if program.kind not in ("fixed", "actuated", "delay-based") or program.id == "off":
            return True
        shown = ask.getRedYellowGreenState(self.light), ask.getPhaseDuration(self.light)
        if any((phase.state, phase.duration) == shown for phase in program.phases[index : index + 1]):
            return True
        self.program = self._read(program.id)
        self._histories.pop(program.id, None)
        return False
