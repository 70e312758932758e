"""The baseline `fixed`: each line keeps to its own berth, and buses enter in the order in which they come."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

from sumo_busberth.control.kinematics import braking_distance, stopping_speed
from sumo_busberth.control.settings import Settings
from sumo_busberth.control.snapshot import Advice, BusState, Decision, Snapshot, StopShape, StopState
from sumo_busberth.control.stop.margins import LINE_UP_REACH, PULL_OUT_TIME, SWING_ROOM
from sumo_busberth.control.stop.plan import timeline, windows
from sumo_busberth.control.stop.plan.planner import PlanningStats
from sumo_busberth.control.stop.plan.timeline import Passage

PRIOR_BUSES = 4
"""Each line is credited with this many average buses, since its first few say little about its flow."""
WORTH_TELLING = 0.05
"""The share of all dwell that a better plan must take off the busiest berth, to be pointed out."""


def balance(loads: Mapping[str, float], berths: int) -> dict[str, int]:
    """A berth for each line, such that the berths' loads (flow times dwell) are about equal.

    The heaviest line goes first, each to the lightest berth. Lines are then moved or swapped for as long
    as that evens two berths out. The front berth, which no other bus has to pass, gets the heaviest group.
    """
    groups: list[list[str]] = [[] for _ in range(berths)]

    def load(group: list[str]) -> float:
        return sum(loads[line] for line in group)

    for line in sorted(loads, key=lambda line: (-loads[line], line)):
        min(groups, key=load).append(line)
    while any(_even_out(one, other, loads) for one, other in combinations(groups, 2)):
        pass
    groups.sort(key=load, reverse=True)
    return {line: berth for berth, group in enumerate(groups, 1) for line in group}


def _even_out(one: list[str], other: list[str], loads: Mapping[str, float]) -> bool:
    """Makes the move or swap that brings two groups closest, if any brings them closer."""
    gap = sum(loads[line] for line in one) - sum(loads[line] for line in other)
    offers = [[(None, 0.0), *((line, loads[line]) for line in group)] for group in (one, other)]
    trades = ((abs(gap - 2 * (out - back)), a, b) for a, out in offers[0] for b, back in offers[1])
    left, given, taken = min(trades, key=lambda trade: trade[0])
    if left >= abs(gap) - 1e-9 * max(loads.values(), default=0.0):
        return False
    for line, source, target in ((given, one, other), (taken, other, one)):
        if line is not None:
            source.remove(line)
            target.append(line)
    return True


class BerthPlan:
    """The plan of one stop. A line that the settings leave out gets its berth when its first bus comes."""

    def __init__(self, stop: str, settings: Settings) -> None:
        self._stop = stop
        self._stated = {name: line.berth for name, line in settings.lines.items() if line.berth}
        if stop in settings.stops:
            self._stated |= settings.stops[stop].line_berths
        self._berth: dict[str, int] = {}
        self._dwell: defaultdict[str, float] = defaultdict(float)
        self._berths, self._buses, self._nameless = 1, 0, 0

    def admit(self, line: str, dwell: float, berths: int) -> int | None:
        """Counts a bus in, and gives its berth. A new line gets the one with the least load so far."""
        self._berths = berths
        if not line:
            self._nameless += 1
            return None
        if line not in self._berth:
            prior = PRIOR_BUSES * sum(self._dwell.values()) / max(1, self._buses)
            lightest = min(range(1, berths + 1), key=lambda berth: self._load(self._berth, berth, prior))
            self._berth[line] = self._stated.get(line, lightest)
        self._buses += 1
        self._dwell[line] += max(dwell, 1.0)
        return min(self._berth[line], berths)

    def _load(self, plan: Mapping[str, int], berth: int, prior: float = 0.0) -> float:
        return sum(self._dwell[line] + prior for line, at in plan.items() if min(at, self._berths) == berth)

    def _busiest(self, plan: Mapping[str, int]) -> float:
        return max(self._load(plan, berth + 1) for berth in range(self._berths)) / sum(self._dwell.values())

    def notes(self) -> list[str]:
        """What the user should know about the plan that was used."""
        at, notes = f"At stop {self._stop!r}", []
        if self._nameless:
            notes.append(f"{at}, {self._nameless:,} buses had no line, and so no fixed berth.")
        if beyond := [line for line, berth in self._berth.items() if berth > self._berths]:
            notes.append(
                f"{at}, there is no berth {self._berth[beyond[0]]}, so line {beyond[0]!r} used the last."
            )
        if self._berth.keys() - self._stated.keys():
            better = balance(self._dwell, self._berths)
            if (used := self._busiest(self._berth)) > (best := self._busiest(better)) + WORTH_TELLING:
                plan = ", ".join(f'"{line}" = {berth}' for line, berth in sorted(better.items()))
                notes.append(
                    f"{at}, the busiest fixed berth had {100 * used:.0f} % of the dwell. It would have "
                    f"{100 * best:.0f} % with line_berths = {{ {plan} }} in the stop's settings."
                )
        return notes


SLACK = 0.1
"""Metres in hand, since a driver stops just short of a mark."""


def _marked(stop: StopShape, buses: Sequence[BusState]) -> StopShape:
    """The stop with a mark for each berth. Half of a bus in the last one must be inside the stop."""
    if stop.layout == "independent" or stop.berths == 1:
        return stop
    pitch = min(bus.vehicle.pitch for bus in buses)
    wanted = max(stop.length / stop.berths, pitch + SWING_ROOM * (stop.layout == "open")) + SLACK
    last = max(0.0, stop.length - max(bus.vehicle.length for bus in buses) / 2 - SLACK)
    return replace(stop, marks={n + 1: min(n * wanted, last) for n in range(stop.berths)})


def _halt(bus: BusState, line: float, advice: Advice) -> None:
    """Adds the speed that stops the bus at distance `line`, unless it is a bus length past that already."""
    decel, room = bus.vehicle.decel, max(0.0, bus.distance - line)
    speed = stopping_speed(room, decel)
    if speed < bus.free_speed and bus.distance > line - bus.vehicle.length:
        advice.speed, advice.decel = speed, decel


def _bay_queue(stop: StopShape, buses: Sequence[BusState]) -> float:
    """The distance at which to wait for a bay. Any nearer, a long bus could not pull out of the last one."""
    rear = max(stop.marks.values()) + max(bus.vehicle.length for bus in buses)
    gap = max(bus.vehicle.min_gap for bus in buses)
    return max(stop.length + gap / 2, rear + 1.5 * gap)


def _advice(passage: Passage, stop: StopShape, now: float, taken: bool, bay_queue: float) -> Advice:
    """Advises only what a driver does who knows the line's berth. `taken` says that another bus has it."""
    bus, kerb = passage.bus, passage.bus.road.segments[-1]
    times = passage.arrival, passage.move_off
    advice = Advice(bus.road, bus.segment, passage.berth, *times, passage.position, True, own_berth=True)
    if not bus.berth_free_to_set:
        advice.send = advice.own_berth = False
        advice.withheld = "sending it to its line's berth could have left someone behind"
    elif stop.layout == "independent":
        advice.send = advice.own_berth = False  # SUMO chooses the bay, so only the wait for it can be kept
        if taken and bus.distance > stop.length + braking_distance(bus.vehicle, bus.speed):
            _halt(bus, bay_queue, advice)
    elif passage.gate and bus.segment is kerb and kerb.passing is not None:
        rear, due = passage.gate
        if passage.pulls_round and not taken and due - now <= PULL_OUT_TIME:
            if bus.distance > rear - bus.vehicle.length:
                advice.lane = kerb.passing
        elif bus.distance < rear + LINE_UP_REACH + braking_distance(bus.vehicle, bus.speed):
            advice.lane, line = kerb.kerb, stop.length + 2 * bus.vehicle.min_gap
            if not bus.in_kerb_lane and line + bus.vehicle.length < kerb.start:
                _halt(bus, line, advice)
    return advice


class FixedBerths:
    """The policy `fixed`. It stands for signs at the stop, so buses that are not connected follow it too."""

    holds = False

    def __init__(self, settings: Settings) -> None:
        self._settings, self.stats = settings, PlanningStats()
        self._plans: dict[str, BerthPlan] = {}
        self._berths: dict[str, dict[BusState, int | None]] = {}

    def attends(self, state: StopState, now: float) -> bool:
        return True

    def decide(self, snapshot: Snapshot) -> Decision:
        decision = Decision()
        for state in snapshot.stops:
            if any(bus.phase == "approaching" for bus in state.buses):
                decision.review_at[state.id] = snapshot.now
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
