"""Tells a policy of the stops that it attends to, and of the buses that are ready to leave."""

import math
import random
from collections.abc import Callable, Sequence

from sumo_busberth.control.snapshot import Decision, Departing, Snapshot, StopState
from sumo_busberth.cosim.observe.bus import Call
from sumo_busberth.cosim.observe.cautions import ON_DEMAND
from sumo_busberth.cosim.observe.observer import Observer
from sumo_busberth.cosim.observe.stop_area import StopArea
from sumo_busberth.cosim.observe.stop_record import remaining

TRAFFIC_RANGE = 60.0
"""Metres behind a bus within which it can hold up traffic."""

CLEAR_ROAD, CLEAR_TIME = 200.0, 10.0
"""A bus that has no vehicle within so many metres behind it holds up nobody for so many seconds."""


class Readiness:
    """Finds the step in which a bus is ready to leave its stop, which is the last chance to hold it.

    SUMO lengthens what remains of a stop before the next person gets on or off. So a bus with no more than
    one of its driver's steps left has closed its doors, as anyone at the stop could see.
    """

    def __init__(self, observer: Observer, compliance: float) -> None:
        """`compliance` is the share of drivers who follow a hold."""
        scene, self._tracker, self._compliance = observer.scene, observer.tracker, compliance
        self._ask, self._shared, self._step = scene.sumo.vehicle, scene.shared, scene.step
        self._seed = scene.knowledge.seed
        self._next_look: dict[Call, float] = {}
        self.due = math.inf
        """`ready` is needed from this time on."""
        self._tracker.calls.on_opened.append(self._open)
        self._tracker.calls.on_arrived.append(self._arrive)

    def _open(self, call: Call) -> None:
        bus = call.state
        bus.takes_holds = bus.connected and (
            self._compliance >= 1
            or random.Random(f"{self._seed} complies {bus.id}").random() < self._compliance
        )

    def _arrive(self, call: Call) -> None:
        if stop := call.bus.stop:
            ends, now = call.bus.stop_ends, self._tracker.now
            self._look_after(call, stop.duration if ends is None else ends - now, now)

    def _look_after(self, call: Call, seconds_left: float, now: float) -> None:
        """Looks again when the stop could be down to its last step. The user's code can end it any time."""
        wait = 0.0 if self._shared else seconds_left - 2 * call.bus.profile.action_step + self._step - 1e-3
        self.ask_again(call, now + wait)

    def ask_again(self, call: Call, time: float) -> None:
        """Reports the bus at that time, if it is ready then and has not left."""
        self._next_look[call] = time
        if time < self.due:
            self.due = time

    def ready(self, now: float) -> list[Call]:
        """The buses that have just closed their doors, and those that were to be reported again."""
        found = []
        for call in [call for call, time in self._next_look.items() if time <= now]:
            del self._next_look[call]
            bus = call.state
            if bus.phase != "serving" or call.ending:
                continue
            if bus.doors_closed is None:
                seconds_left = remaining(self._ask, bus.id)
                if seconds_left > call.bus.profile.action_step + 1e-6 or self._awaits_trigger(call):
                    self._look_after(call, seconds_left, now)
                    continue
                self._close_doors(call, now)
            found.append(call)
        self.due = min(self._next_look.values(), default=math.inf)
        return found

    def _awaits_trigger(self, call: Call) -> bool:
        """SUMO does not tell whether a trigger has come. That of a container or a join cannot be seen."""
        if not call.stop.triggered:
            return False
        aboard = set(self._ask.getPersonIDList(call.state.id))
        has_come = not aboard.issubset(call.bus.riders) and call.terms.expected <= aboard
        return not (has_come and call.terms.awaits_persons_only)

    def _close_doors(self, call: Call, now: float) -> None:
        bus, riders = call.state, call.bus.riders
        aboard = self._ask.getPersonIDList(bus.id)
        gone = len(riders.keys() - aboard)
        bus.doors_closed, bus.aboard = now, self._ask.getPersonNumber(bus.id)
        bus.boarding, bus.alighting = len(aboard) - len(riders) + gone, gone + call.bus.alighted


class Snapshots:
    """Following buses, and predicting dwells, greens and traffic, is costly.

    So a stop is followed only while the policy attends to it. Its predictions are renewed only when a bus
    has entered, stopped, left or changed its route there, or when the last decision asked for another look.
    """

    def __init__(self, observer: Observer, attends: Callable[[StopState, float], bool] | None) -> None:
        """`attends` says whether the policy has advice to give at a stop. None stands for never."""
        self._observer, self._attends, self._ask = observer, attends, observer.scene.sumo.vehicle
        self._calls = calls = observer.tracker.calls
        self._states: dict[str, StopState] = {}
        self._fresh: list[StopState] = []
        self._planned: set[Call] = set()
        self._changed: dict[str, bool] = {}
        """The stops whose buses have changed since the last snapshot, and whether that bears on a plan."""
        self._on_demand: set[str] = set()
        """The stops with a bus that calls only if it is wanted, which can change at any time."""
        self._in_splits = {stop for split in observer.splits for stop in split.parts()}
        self._coming = self.busy = False
        """Whether a snapshot is wanted even if no bus is ready to leave."""
        if attends:
            calls.on_opened.append(self.note_change)
            calls.on_changed.append(self.note_change)
            calls.on_closed += self.note_change, self._planned.discard

    def note_change(self, call: Call) -> None:
        name = call.platform.id
        if name in self._states:
            self._changed[name] = call.ending != "cleared" or self._changed.get(name, False)
            self.busy = True
        elif call.state.phase == "approaching" and not call.ending:
            assert self._attends
            area = self._observer.areas[name]
            state = StopState(name, area.stop, [other.state for other in area.calls], [], False, area.entries)
            if name in self._in_splits or self._attends(state, self._observer.tracker.now):
                self._changed[name] = self.busy = True

    def take(self, last: Decision, ready: Sequence[Call]) -> Snapshot:
        """`last` is the decision that is in force. The buses that are `ready` could leave their stops."""
        observer, now = self._observer, self._observer.tracker.now
        snapshot = Snapshot(now, [], step=observer.scene.step)
        if self.busy or self._states:
            self._bring_up_to_date(snapshot, last, now)
        snapshot.ready = [self._departing(call, now) for call in ready]
        return snapshot

    def _bring_up_to_date(self, snapshot: Snapshot, last: Decision, now: float) -> None:
        states = self._states
        for state in self._fresh:
            state.fresh = False
        self._fresh = []
        changed, self._changed = self._changed, {}
        for name in last.settled.difference(changed, self._on_demand, self._in_splits).intersection(states):
            self._let_go(self._observer.areas[name])
        due = {name for name, time in last.review_at.items() if time <= now}
        for name in sorted(changed.keys() | self._on_demand) if self._on_demand else changed:
            before = states.get(name)
            self._attend_to(self._observer.areas[name], now)
            if changed.get(name) or (name not in changed and before != states.get(name)):
                due.add(name)
        parts = {stop: part for split in self._observer.splits for stop, part in split.parts().items()}
        for name in {parts[name].front if name in parts else name for name in due} if parts else due:
            members = [stop for stop, part in parts.items() if part.front == name] if parts else ()
            self._refresh([states[stop] for stop in members or (name,) if stop in states], now)
        snapshot.stops, snapshot.parts = list(states.values()), parts
        if changed or last.settled:
            self._coming = any(bus.phase == "approaching" for state in snapshot.stops for bus in state.buses)
        self.busy = self._coming or bool(self._changed or self._on_demand)

    def _attend_to(self, area: StopArea, now: float) -> None:
        """Lists the stop's buses anew. A stop is followed until it is settled, or its last bus has served."""
        name, calls = area.platform.id, self._calls
        self._on_demand.discard(name)
        if name not in self._states:
            calls.followed[area] = None
            for call in tuple(area.calls):
                if call.state.phase != "serving":
                    calls.follow(call, now)
        if not (area.calls if name in self._in_splits else any(c.stay is None for c in area.calls)):
            self._let_go(area)
            return
        if any(call.on_demand for call in area.calls):
            self._on_demand.add(name)
        self._states[name] = self._listed(area, now)

    def _let_go(self, area: StopArea) -> None:
        self._states.pop(area.platform.id, None)
        del self._calls.followed[area]

    def _listed(self, area: StopArea, now: float) -> StopState:
        state = StopState(area.platform.id, area.stop, [], [], False, area.entries)
        for call in area.calls:
            if not (call.state.exempt or call.on_demand) or self._is_in_the_plan(area, call, now):
                state.buses.append(call.state)
            elif call.stop.parking:
                state.parked.append(call.state)
        return state

    def _is_in_the_plan(self, area: StopArea, call: Call, now: float) -> bool:
        """A bus that is left alone on its way is in the way of others once it stands in a berth."""
        bus, observer = call.state, self._observer
        if bus.phase != "approaching":
            return not (bus.exempt and call.stop.parking)
        if call.on_demand and observer.scene.knowledge.exact and bus.exempt in ("", ON_DEMAND):
            observer.dwells.refresh(area, now)
            bus.exempt = "" if bus.boarding or bus.alighting else ON_DEMAND
        return not bus.exempt

    def _departing(self, call: Call, now: float) -> Departing:
        """A bus that is ready to leave, with what is needed to tell whom a hold would block."""
        observer, bus = self._observer, call.state
        area = observer.areas[call.platform.id]
        if len(area.calls) > 1:
            for other in area.calls:
                if other.state.phase != "serving":
                    self._calls.locate(other, now)
            observer.dwells.refresh(area, now)
        if observer.exits:
            for other in area.calls:
                if other is call or (other.state.exit_light is None and other.stay is None):
                    other.state.exit_light = observer.exits.light(other, now)
        gap = math.inf if call.stop.parking else self._gap_to_traffic(call)
        bus.holds_up_traffic = gap < TRAFFIC_RANGE
        return Departing(bus, self._listed(area, now), CLEAR_TIME if gap >= CLEAR_ROAD else 0.0)

    def _gap_to_traffic(self, call: Call) -> float:
        """The metres behind the queue for the stop at which other traffic follows.

        A bus that is bound elsewhere counts as traffic. The gap is infinite if none is near.
        """
        buses, queue, length = self._observer.tracker.buses, [call.state.id], 0.0
        while length < CLEAR_ROAD:
            vehicle, gap = self._ask.getFollower(queue[-1], CLEAR_ROAD)
            if not vehicle or vehicle in queue:
                break
            other = vehicle in buses and (buses[vehicle].call or buses[vehicle].leaving)
            if not other or other.platform is not call.platform:
                return length + gap
            length += gap if gap >= TRAFFIC_RANGE else 0.0
            queue.append(vehicle)
        return math.inf

    def _refresh(self, parts: Sequence[StopState], now: float) -> None:
        """Takes one stop, or all the parts of a split stop."""
        observer, scene = self._observer, self._observer.scene
        self._fresh += parts
        bound_here = [bus.id for state in parts for bus in state.buses]
        for state in parts:
            state.fresh, area = True, observer.areas[state.id]
            observer.dwells.refresh(area, now)
            for call in area.calls:
                bus = call.state
                if observer.exits and bus.phase != "leaving":
                    bus.exit_light = observer.exits.light(call, now)
                if bus.phase != "approaching" or bus.exempt:
                    continue
                if call not in self._planned:
                    self._planned.add(call)
                    observer.cautions.note_plan(call)
                    observer.dwells.doors(call).to_alight(now)
                bus.berth_free_to_set = call.can_be_sent(observer.lag, scene.knowledge.exact)
                if bus.road.signals:
                    bus.lights = observer.signals.ahead_of(bus, now)
                follower, gap = self._ask.getFollower(bus.id, TRAFFIC_RANGE)
                bus.followed = bool(follower) and gap < TRAFFIC_RANGE and follower not in bound_here
