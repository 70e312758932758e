"""The policy that asks a holding rule about each bus that is ready to leave."""

from array import array
from collections.abc import Iterator

from sumo_busberth.control.line.forecast import Forecast
from sumo_busberth.control.line.ready import Briefing
from sumo_busberth.control.policies.holding_rule import ReadyBus, RuleFunction
from sumo_busberth.control.settings import Settings
from sumo_busberth.control.snapshot import BusState, Decision, Snapshot
from sumo_busberth.control.stop.each_stop import EachStop
from sumo_busberth.control.stop.plan.planner import PlanningStats


class RulePolicy:
    """Without a rule, whoever runs the simulation answers the `questions` before each decision."""

    holds = True

    def __init__(
        self,
        settings: Settings,
        rule: RuleFunction | None,
        stops: EachStop | None = None,
    ) -> None:
        """`stops` plans the berths, if the rule is to run on top of that."""
        self._rule, self._stops, self.stats = rule, stops, stops.stats if stops else PlanningStats()
        self._name, self._max_hold = str(settings.control.policy), settings.control.max_hold
        self._forecast = Forecast(settings)
        self._briefing = Briefing(self._forecast)
        self._until: dict[BusState, float] = {}
        """The buses that have been asked about, with the end of their hold."""
        self._asking: BusState | None = None
        self._seen: Snapshot | None = None
        self._capped = 0

    def questions(self, snapshot: Snapshot) -> Iterator[ReadyBus]:
        """The buses that have become ready to leave. Call `answer` for each before taking the next."""
        if snapshot is self._seen:
            return
        self._seen, forecast, now = snapshot, self._forecast, snapshot.now
        for outlook in forecast.update(snapshot.service, now):
            forecast.lay_out(outlook, now)
        if snapshot.service.calls_made or snapshot.service.changed:
            known = snapshot.service.buses
            self._until = {bus: end for bus, end in self._until.items() if not bus.served and bus.id in known}
        for state in snapshot.stops:
            for bus in state.buses + state.parked:
                if bus.doors_closed is None or bus.served or bus in self._until:
                    continue
                self._until[bus] = now
                if (own := forecast.outlook_at(bus.id, state.id)) is None:
                    continue
                if own.bus.ends_service(own.bus.next) and own.bus.trips[own.bus.next].first < own.bus.next:
                    continue  # it takes nobody on from here, unless this is the only stop that we know of
                own.ready = now + snapshot.step
                forecast.lay_out(own, now)
                if bus.connected and state.id in forecast.hold_stops:
                    self._asking = bus
                    self.stats.replans += 1
                    yield self._briefing.describe(bus, state, own, own.ready)

    def answer(self, hold: float | None) -> None:
        """Holds the bus that was last asked about for so many seconds."""
        bus = self._asking
        assert bus is not None and self._seen is not None
        if hold and hold > 0 and bus.takes_holds:
            self._capped += hold > self._max_hold
            # Agents answer in single precision. So does every rule, and one that copies it holds alike.
            self._until[bus] += array("f", [min(hold, self._max_hold)])[0]
            outlook = self._forecast.outlooks[bus.id]
            outlook.ready = self._until[bus] + self._seen.step
            self._forecast.lay_out(outlook, self._seen.now)

    def decide(self, snapshot: Snapshot) -> Decision:
        for ready in self.questions(snapshot):
            self.answer(self._rule(ready) if self._rule else None)
        decision = self._stops.decide(snapshot) if self._stops else Decision()
        soon = snapshot.now + snapshot.step / 2
        decision.hold_ends = {bus: end for bus, end in self._until.items() if end > soon}
        decision.holds = set(decision.hold_ends)
        return decision

    def notes(self) -> list[str]:
        cut = f"{self._capped:,} of the holds had to be cut to max_hold = {self._max_hold:g} s."
        never = (
            f"Rule {self._name} was never asked: no connected bus was ready to leave a stop at which it may "
            "be held. The last stop of a bus is no such stop."
        )
        return [cut] * bool(self._capped) + [never] * (self._asking is None)
