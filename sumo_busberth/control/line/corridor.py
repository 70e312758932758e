"""The policy `corridor`: every stop is planned with the targets and weights of the whole line."""

from sumo_busberth.control.line.berth_holds import CLEARING, blocked_by
from sumo_busberth.control.line.cost import delay_cost
from sumo_busberth.control.line.tracker import Tracked, Tracker, can_be_held
from sumo_busberth.control.settings import Settings
from sumo_busberth.control.snapshot import Advice, BusState, Decision, Snapshot, StopState
from sumo_busberth.control.stop.each_stop import EachStop
from sumo_busberth.control.stop.margins import USUAL_DELAY
from sumo_busberth.control.stop.plan import exit_light, windows
from sumo_busberth.control.stop.plan.aim import Aim
from sumo_busberth.control.stop.plan.ordering import SolverOrder
from sumo_busberth.control.stop.plan.planner import PlanningStats

REVIEW_PERIOD = 20.0
"""Seconds for which the cost of delaying a bus holds. Headways change slowly."""
LATE_BOARDERS = 5.0
"""The persons who gain a second, by catching it, for each second that a bus spends in its berth and not at a
red light. Only this weighs against the buses that it blocks."""
SHORTEST_HOLD = 15.0
"""Seconds below which a hold is left to the berth, and not driven on the approach."""


class Corridor:
    """Minimises the time of those who ride and those who wait."""

    holds = True

    def __init__(self, settings: Settings, stats: PlanningStats) -> None:
        self._max_hold = settings.control.max_hold
        self._tracker = Tracker(settings)
        self._stops = EachStop(settings, stats, SolverOrder("punctual", settings.control))
        self._weights: dict[str, float] = {}
        self._advice: dict[BusState, Advice] = {}

    def decide(self, snapshot: Snapshot) -> Decision:
        self._tracker.update(snapshot)
        coming = (b for s in snapshot.stops if s.fresh for b in s.buses if b.phase == "approaching")
        decision = self._stops.decide(snapshot, {bus: self._aim(bus, snapshot.now) for bus in coming})
        self._advice = decision.advice
        for state in snapshot.stops:
            for bus in state.buses + state.parked:
                if bus.phase == "serving":
                    self._hold(bus, state, snapshot, decision)
                elif bus.served and not bus.onward:
                    self._weights.pop(bus.id, None)
        decision.weights = self._weights
        return decision

    def _review(self, bus: BusState, own: Tracked, ready: float, now: float) -> None:
        """Works out what delaying the bus costs, and so when it is to leave."""
        trip, own.reviewed = own.trip, now
        trip.ready = ready
        own.cost = delay_cost(self._tracker.forecast, trip, now)
        trip.due = self._departure(bus, own, _staying(bus))[0]
        self._weights[bus.id] = max(0.0, own.cost.at(trip.due, _staying(bus)))

    def _departure(self, bus: BusState, own: Tracked, load: float) -> tuple[float, float]:
        """The best time to leave with `load` on board, and the first that the next signal makes as good."""
        ready = own.trip.ready
        wanted = own.cost.target(load) if can_be_held(bus) else ready
        return exit_light.nearest(bus, ready, wanted, (own.trip.free_from or ready) + self._max_hold)

    def _aim(self, bus: BusState, now: float) -> Aim:
        """On the approach, a hold also delays those who are about to alight."""
        own = self._tracker.buses[bus]
        if now >= own.reviewed + REVIEW_PERIOD:
            ready, advice = windows.earliest(bus, now) + bus.service, self._advice.get(bus)
            if own.trip.free_from is not None:
                ready = own.trip.free_from
            elif advice:
                ready = max(ready, advice.departure)
            self._review(bus, own, ready, now)
        if not can_be_held(bus):
            return Aim(bus.passengers + bus.boarding)
        trip, cost = own.trip, own.cost
        leave = self._departure(bus, own, bus.passengers)[1]
        if own.trip.free_from is None and leave > trip.ready + SHORTEST_HOLD:
            own.trip.free_from = trip.ready
        load = bus.passengers if cost.slope else bus.passengers + bus.boarding
        weight = max(1.0, cost.at(max(leave, trip.ready) + USUAL_DELAY / 2, load))
        return Aim(weight, None if own.trip.free_from is None else leave)

    def _hold(self, bus: BusState, state: StopState, snapshot: Snapshot, decision: Decision) -> None:
        """Keeps a serving bus in its berth while that gains more than it costs the buses it blocks."""
        own, now = self._tracker.buses[bus], snapshot.now
        if own.reviewed < bus.started or now >= own.reviewed + REVIEW_PERIOD:
            ready = bus.ready
            if not state.stop.passable:
                ahead = (self._tracker.buses.get(b) for b in state.buses if b.distance < bus.distance)
                ready = max([ready, *(other.trip.ready + 1 for other in ahead if other)])
            self._review(bus, own, ready, now)
        decision.review(state.id, own.reviewed + REVIEW_PERIOD)
        due, ready = own.trip.due, max(now + 1, own.trip.ready)
        if due <= ready or not can_be_held(bus):
            return
        unheld = exit_light.effective(bus, ready)
        if unheld < due - 1:
            gain, kind = -own.cost.between(unheld, due, _staying(bus)) / (due - ready), decision.holds
            if bus.exit_light is None:  # it can go at any moment, so only the next second counts
                gain = -own.cost.at(ready, _staying(bus))
        elif bus.exit_light and not bus.exit_light.shared:
            gain, kind = LATE_BOARDERS, decision.red_waits
        else:
            return
        if bus not in state.parked:
            loss = sum(self._loss(other, now) for other in blocked_by(bus, state, self._advice, now))
            if loss >= gain or bus.holds_up_traffic:
                return
        kind.add(bus)

    def _loss(self, bus: BusState, now: float) -> float:
        """The persons who lose a second for each second that this bus is blocked."""
        own, alighting = self._tracker.buses.get(bus), 0
        if own is None:
            ready, loss = now, self._weights.get(bus.id, bus.passengers)
        else:
            ready = max(now, own.trip.ready)
            loss = max(0.0, own.cost.at(ready, _staying(bus)))
            alighting = bus.alighting if bus.phase == "approaching" else 0
        at_red = exit_light.effective(bus, ready) > ready + CLEARING * (bus.phase == "approaching")
        return alighting + (0.0 if at_red else loss * max(1.0, exit_light.urgency(bus, ready)))


def _staying(bus: BusState) -> float:
    return max(0.0, bus.passengers - bus.alighting)
