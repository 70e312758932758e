"""Makes the snapshot that a policy is given, and brings it up to date only where that is needed."""

import random
from collections.abc import Sequence

from sumo_busberth.control.snapshot import Decision, Snapshot, StopState
from sumo_busberth.cosim.observe.bus import Call
from sumo_busberth.cosim.observe.calls import Fleet
from sumo_busberth.cosim.observe.cautions import ON_DEMAND
from sumo_busberth.cosim.observe.observer import Observer
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.observe.stop_record import next_stop


class Readiness:
    """SUMO lengthens what remains of a stop before the next person gets on or off. So a bus with no more
    than one of its driver's steps left has closed its doors, as anyone at the stop could see."""

    def __init__(self, scene: Scene, fleet: Fleet, compliance: float) -> None:
        """`compliance` is the share of drivers who follow a hold."""
        self._compliance, self._seed = compliance, scene.knowledge.seed
        self._ask, self._shared, self._fleet = scene.sumo.vehicle, scene.shared, fleet
        self._step = scene.step
        self._busy_until: dict[Call, float] = {}

    def observe(self, now: float) -> bool:
        """Call after every step. Sets `doors_closed`, and says whether any bus has just become ready."""
        for call in self._fleet.opened:
            bus = call.state
            bus.takes_holds = bus.connected and (
                self._compliance >= 1
                or random.Random(f"{self._seed} complies {bus.id}").random() < self._compliance
            )
        for call in self._fleet.closed:
            self._busy_until.pop(call, None)
        found = False
        newest = self._fleet.newest
        for name in self._fleet.standing:
            if name not in newest:
                continue
            call = newest[name]
            if (bus := call.state).phase != "serving" or bus.doors_closed is not None:
                continue
            if (self._shared or now >= self._busy_until.get(call, now)) and (
                stop := next_stop(self._ask, name)
            ):
                step = call.profile.action_step
                self._busy_until[call] = now + stop.duration - 2 * step + self._step - 1e-3
                if stop.started is not None and stop.duration <= step + 1e-6 and not stop.triggered:
                    bus.doors_closed, bus.aboard, found = now, self._ask.getPersonNumber(name), True
        return found


TRAFFIC_RANGE = 60.0
"""Metres behind a bus within which it can hold up traffic."""


class Snapshots:
    """Predicting dwells, greens and traffic is costly. So it is done for a stop only when a bus has entered,
    stopped, left or changed its route there, or when the last decision asked for another look."""

    def __init__(self, observer: Observer, holds: bool) -> None:
        """`holds` says that the policy may hold buses, and so must know of the traffic behind them."""
        self._observer, self._holds, self._ask = observer, holds, observer.scene.sumo.vehicle
        self._states: dict[str, StopState] = {}
        self._fresh: list[StopState] = []
        self._on_demand: set[str] = set()
        """The stops with a bus that calls only if it is wanted, which can change at any time."""

    def take(self, last: Decision) -> Snapshot:
        """`last` is the decision that is in force."""
        observer, states, now = self._observer, self._states, self._observer.now
        for state in self._fresh:
            state.fresh = False
        self._fresh = []
        changed = observer.fleet.take_changes()
        due = {name for name, time in last.review_at.items() if time <= now}
        for name in sorted(changed.keys() | self._on_demand) if self._on_demand else changed:
            before = states.get(name)
            self._list_buses(name)
            if changed.get(name) or (name not in changed and before != states.get(name)):
                due.add(name)
        parts = {stop: part for split in observer.splits for stop, part in split.parts().items()}
        for name in {parts[name].front if name in parts else name for name in due} if parts else due:
            members = [stop for stop, part in parts.items() if part.front == name] or [name]
            self._refresh([states[stop] for stop in members if stop in states])
        if self._holds:
            self._watch_traffic(last, now)
        return Snapshot(now, list(states.values()), parts)

    def _list_buses(self, name: str) -> None:
        area = self._observer.areas[name]
        self._on_demand.discard(name)
        if not area.calls:
            self._states.pop(name, None)
            return
        state = self._states[name] = StopState(name, area.stop, [], [], False)
        for call in area.calls:
            if call.terms.on_demand:
                self._on_demand.add(name)
            if not (call.state.exempt or call.terms.on_demand) or self._is_in_the_plan(call):
                state.buses.append(call.state)
            elif call.stop.parking:
                state.parked.append(call.state)

    def _is_in_the_plan(self, call: Call) -> bool:
        """A bus that is left alone on its way is in the way of others once it stands in a berth."""
        bus, observer = call.state, self._observer
        if bus.phase != "approaching":
            return not (bus.exempt and call.stop.parking)
        if call.terms.on_demand and observer.knowledge.exact and bus.exempt in ("", ON_DEMAND):
            observer.fleet.dwells[call.platform.id].refresh(observer.now)
            bus.exempt = "" if bus.boarding or bus.alighting else ON_DEMAND
        return not bus.exempt

    def _watch_traffic(self, last: Decision, now: float) -> None:
        fleet = self._observer.fleet
        for name in fleet.standing:
            if (call := fleet.newest.get(name)) and (bus := call.state).phase == "serving":
                watched = bus.holds_up_traffic or bus in last.holds or bus in last.red_waits
                if watched or bus.doors_closed == now:
                    bus.holds_up_traffic = not call.stop.parking and self._holds_up_traffic(call)

    def _holds_up_traffic(self, call: Call) -> bool:
        """Looks past the buses that queue for the stop. A bus that is bound elsewhere counts as traffic."""
        newest, queue = self._observer.fleet.newest, [call.state.id]
        while True:
            vehicle, gap = self._ask.getFollower(queue[-1], TRAFFIC_RANGE)
            if not vehicle or gap >= TRAFFIC_RANGE or vehicle in queue:
                return False
            if vehicle not in newest or newest[vehicle].platform is not call.platform:
                return True
            queue.append(vehicle)

    def _refresh(self, parts: Sequence[StopState]) -> None:
        """Takes one stop, or all the parts of a split stop."""
        observer, now, lag = self._observer, self._observer.now, self._observer.lag
        buses = [bus for state in parts for bus in state.buses]
        if not (self._holds or any(bus.phase == "approaching" for bus in buses)):
            return
        self._fresh += parts
        bound_here = [bus.id for bus in buses]
        for state in parts:
            state.fresh = True
            observer.fleet.dwells[state.id].refresh(now)
            for call in observer.areas[state.id].calls:
                bus = call.state
                if observer.has_signals and bus.phase != "leaving":
                    bus.exit_light = observer.exits.light(call, now)
                if bus.phase != "approaching" or bus.exempt:
                    continue
                bus.berth_free_to_set = call.can_be_sent(lag)
                if bus.road.signals:
                    bus.lights = observer.signals.ahead_of(bus, now)
                if len(buses) > 1 or bus.hold is not None or bus.lights or self._holds:
                    follower, gap = self._ask.getFollower(bus.id, TRAFFIC_RANGE)
                    bus.followed = bool(follower) and gap < TRAFFIC_RANGE and follower not in bound_here
