"""The policy `corridor`: every stop is planned with the targets and weights of the whole service."""

from collections.abc import Container
from dataclasses import dataclass

from sumo_busberth.control.line.berth_holds import CLEARING, blocked_by, blocks_nobody_for
from sumo_busberth.control.line.cost import DelayCost
from sumo_busberth.control.line.forecast import Forecast
from sumo_busberth.control.line.outlook import Outlook
from sumo_busberth.control.line.prices import prices_of
from sumo_busberth.control.settings import Settings
from sumo_busberth.control.snapshot import BusState, Decision, Departing, Hold, Snapshot, StopState
from sumo_busberth.control.stop.controller import may_block_unseen_buses
from sumo_busberth.control.stop.each_stop import EachStop
from sumo_busberth.control.stop.margins import USUAL_DELAY
from sumo_busberth.control.stop.plan import exit_light, windows
from sumo_busberth.control.stop.plan.windows import Aim
from sumo_busberth.service.progress import ServiceState

LATER_HOLDS = 0.5
"""The share of a bus's holds at later stops with which the bus ahead of it reckons. With all of them, the
buses would each wait for the other's holds, and the whole line would run late for nothing."""


class Horizon:
    """The rolling horizon: each bus in turn gets the holds that are best among the plans of the others.

    A bus is planned again at every stop. Only the hold at the stop where it stands is carried out.
    """

    def __init__(self, settings: Settings) -> None:
        self.forecast = Forecast(settings)
        self._holding = settings.holding
        self._max_hold = settings.control.max_hold

    def update(self, service: ServiceState, now: float, planned_anyway: Container[str] = ()) -> None:
        """Plans the buses that have moved on or are overdue, but for those that the caller will plan."""
        for outlook in self.forecast.update(service, now):
            if outlook.bus.id not in planned_anyway:
                cost = self.cost(outlook, now)
                target = cost.target(outlook.departures[0].through)
                self.adopt(outlook, cost, min(target, self.latest(outlook, cost, cost.ready)))

    def cost(self, outlook: Outlook, now: float) -> DelayCost:
        """Of delaying the bus at its next stop. Call `adopt` after it."""
        self.forecast.lay_out(outlook, now)
        return DelayCost(outlook.departures[0].unheld, prices_of(outlook, self.forecast, self._holding))

    def latest(self, outlook: Outlook, cost: DelayCost, ready: float) -> float:
        """The end of the longest hold at the bus's next stop, if that begins at `ready`."""
        first = outlook.departures[0]
        if not first.takes_passengers or first.at.stop not in self.forecast.hold_stops:
            return ready
        return max(ready, min(ready + self._max_hold, cost.latest))

    def adopt(self, outlook: Outlook, cost: DelayCost, leaves: float) -> None:
        """The bus is to leave its next stop at `leaves`. The other buses now reckon with its later holds."""
        delays = cost.delays(leaves, self._max_hold)
        firm = delays[0]
        for departure, delay in zip(outlook.departures, delays, strict=True):
            if delay:
                likely = delay if delay < firm else firm + LATER_HOLDS * (delay - firm)
                departure.planned = max(departure.unheld + delay, departure.ahead)
                departure.likely = max(departure.unheld + likely, departure.ahead)


REVIEW_PERIOD = 20.0
"""Seconds after which a bus that is held, or followed on its way, is planned again."""

LOOK_AGAIN = 1.0
"""Seconds between two decisions on a hold that may come to block another vehicle at any time."""
SHORTEST_HOLD = 15.0
"""Seconds below which a hold is left to the berth. A smaller change in a bus's times needs no new plan."""


@dataclass(slots=True)
class _Visit:
    """A bus on its way through one stop, as it was last planned."""

    outlook: Outlook
    cost: DelayCost
    reviewed: float
    ready: float
    """When it could leave."""
    latecomers: float
    """The passengers who gain a second, by catching it, for each second that it waits in its berth."""
    held_since: float | None
    """`ready` at the time when a hold on the approach began. The longest hold counts from then."""
    leaves: float = 0.0
    """When it is to leave. It may go sooner, if it then waits as long at the signal beyond."""
    aim: Aim | None = None
    phase: str = ""
    """That of the bus when it was last looked at."""


class CorridorPolicy:
    """Minimises the time of those who ride and those who wait, and what the operator loses."""

    holds = True

    def __init__(self, settings: Settings, stops: EachStop) -> None:
        self._horizon, self._stops, self.stats = Horizon(settings), stops, stops.stats
        self._holds_on_approach = settings.control.conditions == "ideal"
        self._waits_out_reds = settings.control.priority == "none"
        """Under priority a bus drives up to a red light, so that it can use an early green at once."""
        self._max_hold = settings.control.max_hold
        self._visits: dict[BusState, _Visit] = {}
        self._weights: dict[str, float] = {}
        self._holds: dict[BusState, Hold] = {}
        self._decision = Decision()

    def attends(self, state: StopState, now: float) -> bool:
        """Priority weighs every bus on its way. A lone one may also be held there, out of others' way."""
        if not self._waits_out_reds or self._stops.may_advise(state, now):
            return True
        stay = self._max_hold + USUAL_DELAY
        return self._holds_on_approach and may_block_unseen_buses(state.stop, state.flow(now), stay)

    def decide(self, snapshot: Snapshot) -> Decision:
        now, service = snapshot.now, snapshot.service
        if service.calls_made or service.changed:
            running = service.buses
            self._visits = {b: v for b, v in self._visits.items() if b.phase != "leaving" and b.id in running}
            self._holds = {bus: hold for bus, hold in self._holds.items() if bus in self._visits}
        if service.changed:
            self._weights = {name: weight for name, weight in self._weights.items() if name in service.buses}
        fresh = [state for state in snapshot.stops if state.fresh]
        coming = [(bus, state.id) for state in fresh for bus in state.buses if bus.phase == "approaching"]
        planned_below = {bus.id for bus, _ in coming if bus not in self._visits}
        planned_below.update(
            departing.bus.id for departing in snapshot.ready if departing.bus.doors_closed == now
        )
        self._horizon.update(service, now, planned_below)
        aims = {bus: self._aim(bus, stop, now) for bus, stop in coming}
        decision = self._decision = self._stops.decide(snapshot, aims)
        decision.weights, decision.holds = self._weights, self._holds
        for state in fresh:
            if state.id in decision.settled and (self.attends(state, now) or self._is_holding_back(state)):
                decision.settled.remove(state.id)
            for bus in state.buses + state.parked:
                if bus.phase == "serving" and bus.doors_closed is None:
                    self._begin_service(bus, state, now)
        for departing in snapshot.ready:
            self._holds.pop(departing.bus, None)
            decision.ask_again[departing.bus] = now + LOOK_AGAIN
            if hold := self._hold(departing, now, snapshot.step):
                self._holds[departing.bus] = hold
                decision.ask_again[departing.bus] = hold.until - snapshot.step
        return decision

    def _is_holding_back(self, state: StopState) -> bool:
        return any(bus in self._visits and self._visits[bus].held_since is not None for bus in state.buses)

    def notes(self) -> list[str]:
        return []

    def _plan(self, bus: BusState, stop: str, ready: float, now: float) -> _Visit | None:
        """Works out what delaying the bus costs, and so when it is to leave. None if it is in no roster."""
        horizon, before = self._horizon, self._visits.get(bus)
        outlook = horizon.forecast.outlook_at(bus.id, stop)
        if outlook is None:
            return None
        outlook.ready = exit_light.effective(bus, ready)
        outlook.red_wait = outlook.ready - ready
        cost, first = horizon.cost(outlook, now), outlook.departures[0]
        first.at.signal_beyond |= bus.exit_light is not None
        latecomers = first.at.rate * first.at.headway * (first.takes_passengers and first.room is None)
        held_since = before.held_since if before else None
        visit = self._visits[bus] = _Visit(outlook, cost, now, ready, latecomers, held_since, phase=bus.phase)
        visit.leaves = self._departure(bus, visit, _staying(bus))[0]
        horizon.adopt(outlook, cost, visit.leaves)
        at_next_signal = bus.passengers if bus.phase == "approaching" and bus.lights else _staying(bus)
        self._weights[bus.id] = max(0.0, cost.at(visit.leaves, at_next_signal))
        return visit

    def _latest(self, bus: BusState, visit: _Visit) -> float:
        if not bus.takes_holds:
            return visit.ready
        return self._horizon.latest(visit.outlook, visit.cost, visit.held_since or visit.ready)

    def _departure(self, bus: BusState, visit: _Visit, load: float) -> tuple[float, float]:
        """The best time to leave with `load` on board, and the first that the next signal makes as good."""
        wanted = visit.cost.target(load)
        wanted = wanted if wanted > visit.cost.ready else visit.ready
        return exit_light.nearest(bus, visit.ready, wanted, self._latest(bus, visit))

    def _aim(self, bus: BusState, stop: str, now: float) -> Aim:
        """The weight and the target that the stop's plan gets for an approaching bus."""
        visit = self._visits.get(bus)
        if visit is None or now >= visit.reviewed + REVIEW_PERIOD:
            ready = max(windows.earliest(bus, now) + bus.service, bus.hold or 0.0)
            if visit and visit.held_since is not None:
                ready = visit.held_since
            elif advice := self._decision.advice.get(bus):
                ready = max(ready, advice.departure)
            if visit and visit.held_since is None and abs(ready - visit.ready) < SHORTEST_HOLD:
                visit.reviewed = now
            else:
                visit = self._plan(bus, stop, ready, now)
        if visit is None or not visit.latecomers or not bus.connected:
            return Aim(bus.passengers + bus.boarding)
        if visit.aim is None:  # on the approach, a hold also delays those who are about to alight
            leaves = self._departure(bus, visit, bus.passengers)[1]
            # Where it can be held only in its berth, an early bus gladly lets the others go first.
            due = max(leaves, visit.ready) if self._holds_on_approach else visit.ready
            weight = max(1.0, visit.cost.at(due + USUAL_DELAY / 2, bus.passengers))
            if visit.held_since is None and self._holds_on_approach and leaves > visit.ready + SHORTEST_HOLD:
                visit.held_since = visit.ready
            visit.aim = Aim(weight, None if visit.held_since is None else leaves)
        return visit.aim

    def _begin_service(self, bus: BusState, state: StopState, now: float) -> None:
        visit, ready = self._visits.get(bus), bus.ready
        if visit and visit.phase == "serving":
            return
        if visit and visit.held_since is not None:
            visit.outlook.lost_by_advice += max(0.0, ready - visit.held_since)
        if not state.stop.passable:
            ahead = (self._visits.get(other) for other in state.buses if other.distance < bus.distance)
            ready = max([ready, *(other.ready + 1 for other in ahead if other)])
        if visit and abs(ready - visit.ready) < SHORTEST_HOLD:
            visit.phase = "serving"
        else:
            self._plan(bus, state.id, ready, now)

    def _hold(self, departing: Departing, now: float, step: float) -> Hold | None:
        """Keeps a bus in its berth while that gains more than it costs the buses that it blocks."""
        bus, state, clear_for = departing
        visit, closed = self._visits.get(bus), bus.doors_closed or 0.0
        if visit is None or closed == now or now >= visit.reviewed + REVIEW_PERIOD:
            visit = self._plan(bus, state.id, closed + step, now)
        if visit is None:
            return None
        ready = now + step
        unheld = visit.outlook.leaves = exit_light.effective(bus, ready)
        if (ends := min(visit.leaves, self._latest(bus, visit))) <= ready or bus.holds_up_traffic:
            return None
        if for_headway := unheld < visit.leaves - step / 2:
            gain = -visit.cost.at(ready, _staying(bus))
            if bus.exit_light:  # it cannot go at any moment, so the whole hold counts and not the next second
                gain = -visit.cost.between(unheld, visit.leaves, _staying(bus)) / (visit.leaves - ready)
        elif self._waits_out_reds and bus.exit_light and not bus.exit_light.shared:
            gain = visit.latecomers
        else:
            return None
        blocked = () if bus in state.parked else blocked_by(bus, state, self._decision.advice, now)
        if sum(self._loss(other, state.id, now) for other in blocked) >= gain:
            return None
        if bus.exit_light and (bus.exit_light.shared or not self._waits_out_reds):
            clear_for = 0.0  # the hold ends as soon as the red light would do the rest
        elif bus not in state.parked:
            clear_for = min(clear_for, blocks_nobody_for(bus, state, self._decision.advice, now))
        return Hold(min(ends, ready + max(LOOK_AGAIN, clear_for)), ends, for_red=not for_headway)

    def _loss(self, bus: BusState, stop: str, now: float) -> float:
        """The persons who lose a second for each second that this bus is blocked."""
        visit, alighting = self._visits.get(bus), 0
        if visit is None and bus.phase != "leaving":
            ready = bus.ready if bus.phase == "serving" else windows.earliest(bus, now) + bus.service
            visit = self._plan(bus, stop, max(now, ready, bus.hold or 0.0), now)
        if visit is None:
            ready, loss = now, self._weights.get(bus.id, bus.passengers)
        else:
            ready = max(now, visit.ready)
            loss = max(0.0, visit.cost.at(ready, _staying(bus)))
            alighting = bus.alighting if bus.phase == "approaching" else 0
        at_red = exit_light.effective(bus, ready) > ready + CLEARING * (bus.phase == "approaching")
        return alighting + (0.0 if at_red else loss * max(1.0, exit_light.urgency(bus, ready)))


def _staying(bus: BusState) -> float:
    return max(0.0, bus.passengers - bus.alighting)
