"""Makes the snapshot that a policy is given, and brings it up to date only where that is needed."""

import math
from collections.abc import Sequence

from sumo_busberth.control.road import Road
from sumo_busberth.control.snapshot import BusState, Decision, Phase, Snapshot, StopState
from sumo_busberth.cosim.observe.buses.call import Call
from sumo_busberth.cosim.observe.buses.cautions import ON_DEMAND
from sumo_busberth.cosim.observe.observer import Observer

TRAFFIC_RANGE = 60.0
"""Metres behind a bus within which it can hold up traffic."""
NEARLY_READY = 2.0
"""Seconds before the predicted end of its service from which the traffic behind a bus is watched."""

Situation = list[tuple[BusState, Phase, Road]]


class Snapshots:
    """Predicting dwells, greens and traffic is costly. So it is done for a stop only when a bus has entered,
    stopped, left or changed its route there, or when the last decision asked for another look."""

    def __init__(self, observer: Observer, holds: bool) -> None:
        """`holds` says that the policy may hold buses, and so must know of the traffic behind them."""
        self._observer, self._holds, self._ask = observer, holds, observer.scene.sumo.vehicle
        self._situations: dict[str, Situation] = {}

    def take(self, last: Decision) -> Snapshot:
        """`last` is the decision that is in force."""
        observer = self._observer
        now, before = observer.now, self._situations
        stops: dict[str, StopState] = {}
        situations = self._situations = {}
        for call in observer.fleet.calls:
            name, bus = call.platform.id, call.state
            if (state := stops.get(name)) is None:
                state = stops[name] = StopState(name, observer.areas[name].stop, [], [], False)
                situations[name] = []
            situations[name].append((bus, bus.phase, bus.road))
            if not (bus.exempt or call.terms.on_demand) or self._is_in_the_plan(call):
                state.buses.append(bus)
            else:
                situations[name].append((bus, bus.phase, bus.road))  # listed twice while it is left alone
                if call.stop.parking:
                    state.parked.append(bus)
            if self._holds and bus.phase == "serving":
                watched = bus.holds_up_traffic or bus in last.holds or bus in last.red_waits
                if watched or bus.ready <= now + NEARLY_READY:
                    bus.holds_up_traffic = not call.stop.parking and self._holds_up_traffic(call)
        due = {
            name
            for name, situation in situations.items()
            if situation != before.get(name) or last.review_at.get(name, math.inf) <= now
        }
        parts = {stop: part for split in observer.splits for stop, part in split.parts().items()}
        for name in due - parts.keys() if parts else due:
            self._refresh([stops[name]])
        for front in {part.front for part in parts.values()}:
            members = [name for name, part in parts.items() if part.front == front]
            if last.review_at.get(front, math.inf) <= now or any(
                name in due or (name in before and name not in stops) for name in members
            ):
                self._refresh([stops[name] for name in members if name in stops])
        return Snapshot(now, list(stops.values()), parts)

    def _holds_up_traffic(self, call: Call) -> bool:
        """Looks past the buses that queue for the stop. A bus that is bound elsewhere counts as traffic."""
        queueing, vehicle = {c.state.id for c in self._observer.areas[call.platform.id].calls}, call.state.id
        while vehicle in queueing:
            queueing.remove(vehicle)
            vehicle, gap = self._ask.getFollower(vehicle, TRAFFIC_RANGE)
            if not vehicle or gap >= TRAFFIC_RANGE:
                return False
        return True

    def _is_in_the_plan(self, call: Call) -> bool:
        """A bus that is left alone on its way is in the way of others once it stands in a berth."""
        bus, observer = call.state, self._observer
        if bus.phase != "approaching":
            return not (bus.exempt and call.stop.parking)
        if call.terms.on_demand and observer.knowledge.exact and bus.exempt in ("", ON_DEMAND):
            observer.fleet.dwells[call.platform.id].refresh(observer.now)
            bus.exempt = "" if bus.boarding or bus.alighting else ON_DEMAND
        return not bus.exempt

    def _refresh(self, parts: Sequence[StopState]) -> None:
        """Takes one stop, or all the parts of a split stop."""
        observer, now = self._observer, self._observer.now
        buses = [bus for state in parts for bus in state.buses]
        if not (self._holds or any(bus.phase == "approaching" for bus in buses)):
            return
        bound_here = {bus.id for bus in buses}
        for state in parts:
            state.fresh = True
            observer.fleet.dwells[state.id].refresh(now)
            for call in observer.areas[state.id].calls:
                bus = call.state
                if bus.phase != "leaving":
                    bus.exit_light = observer.exits.light(call, now)
                if bus.phase != "approaching" or bus.exempt:
                    continue
                bus.berth_free_to_set = call.can_be_sent(observer.lag)
                if bus.road.signals:
                    bus.lights = observer.signals.ahead_of(bus, now)
                if len(bound_here) > 1 or bus.hold is not None or bus.lights or self._holds:
                    follower, gap = self._ask.getFollower(bus.id, TRAFFIC_RANGE)
                    bus.followed = bool(follower) and gap < TRAFFIC_RANGE and follower not in bound_here
