"""The baseline `fixed`: each line keeps to its own berth, and buses enter in the order in which they come."""

from collections.abc import Sequence
from dataclasses import replace

from sumo_busberth.control.kinematics import stopping_speed
from sumo_busberth.control.settings import Settings
from sumo_busberth.control.snapshot import Advice, BusState, Decision, Snapshot, Stop, StopState
from sumo_busberth.control.stop.margins import LINE_UP_REACH, PULL_OUT_TIME, SWING_ROOM
from sumo_busberth.control.stop.plan import timeline, windows
from sumo_busberth.control.stop.plan.berth_plan import BerthPlan
from sumo_busberth.control.stop.plan.passage import Passage
from sumo_busberth.control.stop.plan.planner import PlanningStats

SLACK = 0.1
"""Metres in hand, since a driver stops just short of a mark."""


def _marked(stop: Stop, buses: Sequence[BusState]) -> Stop:
    """The stop with a mark for each berth. Half of a bus in the last one must be inside the stop."""
    if stop.layout == "independent" or stop.berths == 1:
        return stop
    pitch = min(bus.vehicle.pitch for bus in buses)
    wanted = max(stop.length / stop.berths, pitch + SWING_ROOM * (stop.layout == "open")) + SLACK
    last = max(0.0, stop.length - max(bus.vehicle.length for bus in buses) / 2 - SLACK)
    return replace(stop, marks={n + 1: min(n * wanted, last) for n in range(stop.berths)})


def _halt(bus: BusState, line: float, advice: Advice) -> None:
    decel, room = bus.vehicle.decel, max(0.0, bus.distance - line)
    speed = stopping_speed(room, decel)
    if speed < bus.free_speed and bus.distance > line - bus.vehicle.length:
        advice.speed, advice.decel = speed, decel


def _bay_queue(stop: Stop, buses: Sequence[BusState]) -> float:
    """The distance at which to wait for a bay. Any nearer, a long bus could not pull out of the last one."""
    rear = max(stop.marks.values()) + max(bus.vehicle.length for bus in buses)
    gap = max(bus.vehicle.min_gap for bus in buses)
    return max(stop.length + gap / 2, rear + 1.5 * gap)


def _advice(passage: Passage, stop: Stop, now: float, taken: bool, bay_queue: float) -> Advice:
    """No more than a driver does who knows the berth. `taken` says that another bus has that first."""
    bus, kerb = passage.bus, passage.bus.road.segments[-1]
    times = passage.arrival, passage.move_off
    advice = Advice(bus.road, bus.segment, passage.berth, *times, passage.position, True, own_berth=True)
    if not bus.berth_free_to_set:
        advice.send = advice.own_berth = False
        advice.withheld = "sending it to its line's berth could have left someone behind"
    elif stop.layout == "independent":
        advice.send = advice.own_berth = False  # SUMO chooses the bay, so only the wait for it can be kept
        if taken and bus.distance > stop.length + bus.speed**2 / (2 * bus.vehicle.decel):
            _halt(bus, bay_queue, advice)
    elif passage.gate and bus.segment is kerb and kerb.passing is not None:
        rear, due = passage.gate
        if passage.pulls_round and not taken and due - now <= PULL_OUT_TIME:
            if bus.distance > rear - bus.vehicle.length:
                advice.lane = kerb.passing
        elif bus.distance < rear + LINE_UP_REACH:
            advice.lane, line = kerb.kerb, stop.length + 2 * bus.vehicle.min_gap
            if not bus.in_kerb_lane and line + bus.vehicle.length < kerb.start:
                _halt(bus, line, advice)
    return advice


class FixedBerths:
    """Signs at the stop do this, so it holds for buses that are not connected too."""

    holds = False

    def __init__(self, settings: Settings) -> None:
        self._settings, self.stats = settings, PlanningStats()
        self._plans: dict[str, BerthPlan] = {}
        self._berths: dict[str, dict[BusState, int | None]] = {}

    def decide(self, snapshot: Snapshot) -> Decision:
        decision = Decision()
        for state in snapshot.stops:
            if any(bus.phase == "approaching" for bus in state.buses):
                decision.review(state.id, snapshot.now)
                decision.advice.update(self._at_stop(state, snapshot.now))
        return decision

    def _assign(self, state: StopState) -> dict[BusState, int]:
        if state.id not in self._plans:
            self._plans[state.id] = BerthPlan(state.id, self._settings)
        plan, known = self._plans[state.id], self._berths.get(state.id, {})
        berths = self._berths[state.id] = {
            bus: known[bus] if bus in known else plan.admit(bus.line, bus.service, state.stop.berths)
            for bus in state.buses
        }
        return {bus: min(berth, state.stop.berths) for bus, berth in berths.items() if berth}

    def _at_stop(self, state: StopState, now: float) -> dict[BusState, Advice]:
        stop, berths = _marked(state.stop, state.buses), self._assign(state)
        buses = sorted(state.buses, key=lambda bus: bus.distance)
        coming = [bus for bus in buses if bus.phase == "approaching"]
        in_stop = timeline.standing([bus for bus in buses if bus.phase != "approaching"], stop, now)
        if stop.layout == "independent":
            in_stop = [replace(passage, berth=berths.get(passage.bus, passage.berth)) for passage in in_stop]
        soonest = {bus: windows.earliest(bus, now) for bus in coming}
        taken = {passage.berth for passage in in_stop if passage.bus.phase == "serving"}
        advice, bay_queue = {}, _bay_queue(stop, buses)
        for passage in timeline.approaching(in_stop, coming, stop, soonest, {}, berths):
            if passage.bus in berths:
                advice[passage.bus] = _advice(passage, stop, now, passage.berth in taken, bay_queue)
            taken.add(passage.berth)
        return advice

    def notes(self) -> list[str]:
        return [note for plan in self._plans.values() for note in plan.notes()]
