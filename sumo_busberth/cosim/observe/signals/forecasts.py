"""Predicts the greens that lie ahead of a bus, before its stop and beyond it."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from sumo_busberth.control.snapshot import BusState, Light
from sumo_busberth.cosim.observe.bus import Call
from sumo_busberth.cosim.observe.files import InputFiles
from sumo_busberth.cosim.observe.roads import split_lane
from sumo_busberth.cosim.observe.signals.clock import USER_DRIVES, ProgramSwitches, SignalClock
from sumo_busberth.cosim.observe.stop_record import stop_after_next
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.inputs.suggest import some_of
from sumo_busberth.predict.greens import HORIZON, MAY_DRIVE, GreenForecast, Showing, periods_of

DISCHARGE = 2.0
"""Seconds of green that each queued vehicle takes."""
FEW_SIGNALS = 64
"""So many signals are all followed from the start. Of more, each is followed once a bus needs it."""
DISTRUST = 300.0
"""Seconds for which a signal counts as unpredictable after someone's command."""
SOON = 120.0
"""Seconds within which a change of program bears on a bus that is near."""
KEPT, FRESH = 30.0, 3.0
"""Seconds for which a forecast is kept, of a fixed program and of any other, if nothing changes."""
ADAPTIVE = ("actuated", "delay-based", "NEMA")


class Signals:
    """A fixed program is read, and one that follows its traffic is predicted from its own past."""

    def __init__(self, sumo: Sumo) -> None:
        self._sumo, self._step = sumo, sumo.simulation.getDeltaT()
        self._clocks: dict[str, SignalClock] = {}
        self._adaptive: dict[str, SignalClock] = {}
        self._known: dict[tuple[str, int], tuple[int, float, GreenForecast]] = {}
        self._unpredictable: dict[str, str] = {}
        lights, time = sumo.trafficlight.getIDList(), sumo.simulation.getTime()
        for light in lights if len(lights) <= FEW_SIGNALS else ():
            self.clock(light, time)

    @cached_property
    def _switches(self) -> ProgramSwitches:
        return ProgramSwitches(InputFiles(self._sumo))

    def clock(self, light: str, time: float) -> SignalClock:
        """Brought up to `time`, which is what SUMO's getTime gives."""
        clock = self._clocks.get(light)
        if clock is None:
            clock = SignalClock(self._sumo.trafficlight, light, self._switches, self._step, time)
            self._clocks[light] = clock
        clock.look(time)
        if clock.program.kind in ADAPTIVE:
            self._adaptive[light] = clock
        return clock

    def observe(self, now: float) -> None:
        """Call after every step, so that no change of an adaptive signal is missed."""
        time = now + self._step
        for clock in self._adaptive.values():
            if clock.end < time - 1e-6:
                clock.look(time)

    def notes(self) -> list[str]:
        """One for each cause that kept a signal ahead of a bus from being predicted."""
        causes: dict[str, list[str]] = {}
        for light, cause in self._unpredictable.items():
            causes.setdefault(cause, []).append(light)
        return [
            f"The greens of {some_of('signal', lights)} could not be predicted: {cause}."
            for cause, lights in causes.items()
        ]

    def forecast(self, light: str, link: int, now: float) -> GreenForecast:
        """Its first greens may have begun, or even ended, before `now`."""
        clock = self.clock(light, now + self._step)
        known = self._known.get((light, link))
        if known is None or known[0] != clock.revision or now >= known[1]:
            lasts = KEPT if clock.program.kind == "fixed" else FRESH
            known = self._known[light, link] = clock.revision, now + lasts, self._predict(clock, link, now)
        return known[2]

    def _predict(self, clock: SignalClock, link: int, now: float) -> GreenForecast:
        program, switch = clock.program, clock.switch
        as_it_is = GreenForecast([(now, math.inf)] if clock.state[link] in MAY_DRIVE else [], math.inf, 0.0)
        commanded = now < clock.commanded_at + DISTRUST
        if program.kind == "set by TraCI" or commanded:
            self._unpredictable[clock.light] = USER_DRIVES
        if program.kind in ("for trains", "of an unknown type"):
            self._unpredictable[clock.light] = f"its program is {program.kind}"
        if program.kind not in ("fixed", *ADAPTIVE):
            return as_it_is
        if program.kind == "fixed" or clock.plan:
            found = self._from_program(clock, link, now, clock.plan or [clock.end], 0.0)
        elif program.kind == "NEMA":
            found = clock.history.forecast(link, now, clock.time, math.inf) or as_it_is
        else:
            phase = program.phases[clock.phase]
            latest = max(clock.end, clock.started + phase.most)
            nominal = max(clock.end, clock.started + program.durations[clock.phase])
            found = clock.history.forecast(link, now, clock.end, latest) or self._from_program(
                clock, link, now, [nominal], min(SOON, max(p.most - p.least for p in program.phases) / 2)
            )
        found = found._replace(error=max(found.error, clock.leeway))
        unknown_program = switch and switch.time < now + SOON and not self._handover(clock)
        return (
            found._replace(error=math.inf) if commanded or unknown_program or now < clock.settled else found
        )

    def _handover(self, clock: SignalClock) -> Iterator[Showing] | None:
        """What the signal shows after its next change of program, where that can be known."""
        switch = clock.switch
        if not switch or switch.gradual or clock.program.kind != "fixed":
            return None
        program, offset = (
            clock.programs.get(switch.program),
            self._switches.offset(clock.light, switch.program),
        )
        if not program or program.kind != "fixed" or offset is None:
            return None
        if len(program.cycle(0)) < len(program.phases):
            return None
        index, end = program.position(switch.time, offset)
        return program.showings(index, [end])

    def _from_program(
        self, clock: SignalClock, link: int, now: float, ends: Sequence[float], error: float
    ) -> GreenForecast:
        switch = clock.switch
        later = self._handover(clock) if switch and switch.time < now + HORIZON else None

        def showings() -> Iterator[Showing]:
            for state, end in clock.program.showings(clock.phase, ends):
                if switch and later and end >= switch.time:
                    yield state, switch.time
                    yield from later
                yield state, end

        return GreenForecast(periods_of(showings(), link, now), error, clock.program.yellow(link))

    def _vehicles_before(self, bus: BusState, line: float, start: float) -> float:
        """How many vehicles lie ahead of the bus in its lanes, from distance `start` to a stop line."""
        lanes, count = self._sumo.lane, 0.0
        for segment in bus.road.segments:
            if segment.kerb is None or not line <= segment.end < start:
                continue
            if segment is not bus.segment:
                count += lanes.getLastStepVehicleNumber(f"{segment.edge}_{segment.kerb}")
            else:  # SUMO lists a lane's vehicles from the rear
                vehicles = lanes.getLastStepVehicleIDs(f"{segment.edge}_{bus.lane}")
                count += len(vehicles) - 1 - vehicles.index(bus.id) if bus.id in vehicles else 0
        return count

    def ahead_of(self, bus: BusState, now: float) -> tuple[Light, ...]:
        lights, start_of_count = [], bus.distance
        for signal in bus.road.signals:
            if signal.distance < bus.distance:
                queue = DISCHARGE * self._vehicles_before(bus, signal.distance, start_of_count)
                start_of_count = signal.distance
                forecast, usable = self.forecast(signal.light, signal.link, now), []
                for start, end in forecast.greens:
                    start = max(start, now)
                    if start + queue < end:
                        usable.append((start + queue, end))
                    queue = max(0.0, queue - max(0.0, end - start))
                lights.append(Light(signal.distance, tuple(usable), forecast.error, forecast.yellow))
        return tuple(lights)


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
    """Finds the signal that a bus meets after its stop. It looks once for each stop and route."""

    def __init__(self, sumo: Sumo, signals: Signals) -> None:
        self._sumo, self._signals = sumo, signals
        self._exits: dict[tuple[str, str, str], _Exit | None] = {}

    def light(self, call: Call, now: float) -> Light | None:
        """None if there is none, or if the bus stops again before it."""
        key = call.platform.id, call.route_id, call.terms.following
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
