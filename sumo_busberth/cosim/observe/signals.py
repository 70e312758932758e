"""Predicts the greens that lie ahead of a bus."""

import math
from functools import cache

from sumo_busberth.control.road import Signal
from sumo_busberth.control.snapshot import BusState, Light
from sumo_busberth.cosim.sumo import Sumo

HORIZON = 400.0
"""Seconds."""
DISCHARGE = 2.0
"""Seconds of green that each queued vehicle takes."""
MAY_DRIVE = "GgsoOyY"
"""A bus at speed drives on through yellow."""

Periods = list[tuple[float, float]]


class Signals:
    """Extends each running program by its phases' nominal durations."""

    def __init__(self, sumo: Sumo) -> None:
        self._sumo = sumo
        self._phases = cache(self._program)
        self._known: dict[tuple[str, int], tuple[float, Periods]] = {}

    def _program(self, light: str, program: str) -> list[tuple[float, str]]:
        logics = self._sumo.trafficlight.getAllProgramLogics(light)
        return [(p.duration, p.state) for logic in logics if logic.programID == program for p in logic.phases]

    def _greens(self, signal: Signal, now: float) -> Periods:
        lights, key = self._sumo.trafficlight, (signal.light, signal.link)
        switch = lights.getNextSwitch(signal.light)
        if key in self._known and self._known[key][0] == switch:
            return self._known[key][1]
        phases = self._phases(signal.light, lights.getProgram(signal.light))
        greens: Periods = [(now, math.inf)]
        if len(phases) > 1:
            greens, index, start, end = [], lights.getPhase(signal.light), now, switch
            while start < switch + HORIZON:
                if phases[index % len(phases)][1][signal.link] in MAY_DRIVE:
                    greens.append((greens.pop()[0] if greens and greens[-1][1] == start else start, end))
                index += 1
                start, end = end, end + max(1.0, phases[index % len(phases)][0])
        self._known[key] = switch, greens
        return greens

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
                greens = []
                for start, end in self._greens(signal, now):
                    start = max(start, now)
                    if start + queue < end:
                        greens.append((start + queue, end))
                    queue = max(0.0, queue - max(0.0, end - start))
                lights.append(Light(signal.distance, tuple(greens)))
        return tuple(lights)
