"""The policy `corridor`: every stop is planned with the targets and weights of the whole line."""

from sumo_busberth.control.line.berth_holds import blocked_by
from sumo_busberth.control.line.cost import delay_cost
from sumo_busberth.control.line.tracker import Tracked, Tracker, can_be_held
from sumo_busberth.control.settings import Settings
from sumo_busberth.control.snapshot import Advice, BusState, Decision, Snapshot, StopState
from sumo_busberth.control.stop import windows
from sumo_busberth.control.stop.aim import Aim
from sumo_busberth.control.stop.each_stop import EachStop
from sumo_busberth.control.stop.planner import PlanningStats

REVIEW_PERIOD = 10.0
"""Seconds for which the cost of delaying a bus holds. Headways change slowly."""
USUAL_DELAY = 10.0
"""Seconds of delay at which a bus's cost is taken as its weight: half of what a place in the queue costs."""
SHORTEST_HOLD = 15.0
"""Seconds below which a hold is left to the berth, and not driven on the approach."""


class Corridor:
    """Minimises the time of those who ride and those who wait."""

    def __init__(self, settings: Settings, stats: PlanningStats) -> None:
        self._max_hold = settings.control.max_hold
        self._tracker, self._stops = Tracker(settings), EachStop(settings, stats, self._aim)
        self._weights: dict[str, float] = {}
        self._advice: dict[BusState, Advice] = {}

    def decide(self, snapshot: Snapshot) -> Decision:
        self._tracker.update(snapshot)
        decision = self._stops.decide(snapshot)
        self._advice = decision.advice
        for state in snapshot.stops:
            for bus in state.buses + state.parked:
                if bus.phase == "serving" and self._holds(bus, state, snapshot):
                    decision.holds.add(bus)
                elif bus.served and not bus.onward:
                    self._weights.pop(bus.id, None)
        decision.weights = self._weights
        return decision

    def _review(self, bus: BusState, own: Tracked, ready: float, now: float) -> None:
        """Works out what delaying the bus costs, and so when it is to leave."""
        trip, own.reviewed = own.trip, now
        trip.ready = ready
        own.cost = delay_cost(self._tracker.forecast, trip, now)
        trip.due = max(ready, min(self._target(bus, own), (own.free_from or ready) + self._max_hold))
        self._weights[bus.id] = max(0.0, own.cost.at(trip.due, _staying(bus)))

    def _target(self, bus: BusState, own: Tracked) -> float:
        return own.cost.target(_staying(bus)) if can_be_held(bus) else 0.0

    def _aim(self, bus: BusState, now: float) -> Aim:
        """On the approach, a hold also delays those who are about to alight."""
        own = self._tracker.buses[bus]
        if now >= own.reviewed + REVIEW_PERIOD:
            ready, advice = windows.earliest(bus, now) + bus.service, self._advice.get(bus)
            if own.free_from is not None:
                ready = own.free_from
            elif advice:
                ready = max(ready, advice.departure)
            self._review(bus, own, ready, now)
        if not can_be_held(bus):
            return Aim(bus.passengers + bus.boarding)
        trip, cost = own.trip, own.cost
        leave = min(cost.target(bus.passengers), trip.due)
        if own.free_from is None and leave > trip.ready + SHORTEST_HOLD:
            own.free_from = trip.ready
        load = bus.passengers if cost.slope else bus.passengers + bus.boarding
        weight = max(1.0, cost.at(max(leave, trip.ready) + USUAL_DELAY, load))
        return Aim(weight, None if own.free_from is None else leave)

    def _holds(self, bus: BusState, state: StopState, snapshot: Snapshot) -> bool:
        """Whether a serving bus is to stay, because that gains more than it costs the buses it blocks."""
        own, now = self._tracker.buses[bus], snapshot.now
        if own.reviewed < bus.started or now >= own.reviewed + REVIEW_PERIOD:
            snapshot.survey(state)
            ready = max(bus.started + bus.service, bus.hold or 0.0)
            if not state.stop.passable:
                ahead = (self._tracker.buses.get(b) for b in state.buses if b.distance < bus.distance)
                ready = max([ready, *(other.trip.ready + 1 for other in ahead if other)])
            self._review(bus, own, ready, now)
        if own.trip.due <= max(now, own.trip.ready):
            return False
        if bus in state.parked:
            return True
        loss = sum(self._loss(other, now) for other in blocked_by(bus, state, self._advice, now))
        return loss < -own.cost.at(now, _staying(bus)) and not snapshot.holds_up_traffic(bus)

    def _loss(self, bus: BusState, now: float) -> float:
        """The persons who lose a second for each second that this bus is blocked."""
        own = self._tracker.buses.get(bus)
        if own is None:
            return max(0.0, self._weights.get(bus.id, bus.passengers))
        load = bus.passengers if bus.phase == "approaching" else _staying(bus)
        return max(0.0, own.cost.at(max(now, own.trip.ready), load))


def _staying(bus: BusState) -> float:
    return max(0.0, bus.passengers - bus.alighting)
