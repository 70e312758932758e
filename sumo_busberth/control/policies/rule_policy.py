"""The policy that asks a holding rule about each bus that is ready to leave."""

from array import array
from collections.abc import Iterator

from sumo_busberth.control.line.forecast import Forecast
from sumo_busberth.control.line.ready import Briefing
from sumo_busberth.control.policies.holding_rule import ReadyBus, RuleFunction
from sumo_busberth.control.settings import Settings
from sumo_busberth.control.snapshot import BusState, Decision, Hold, Snapshot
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
        others: bool = True,
    ) -> None:
        """`stops` plans the berths, if the rule is to run on top of that. `others` says that the rule reads
        `ReadyBus.others`, which takes long to fill in."""
        self._rule, self._stops, self.stats = rule, stops, stops.stats if stops else PlanningStats()
        self.attends = stops.may_advise if stops else None
        self._name, self._max_hold = str(settings.control.policy), settings.control.max_hold
        self._forecast = Forecast(settings)
        self._briefing = Briefing(self._forecast, others)
        self._holds: dict[BusState, Hold] = {}
        self._answer: float | None = None
        self._seen: Snapshot | None = None
        self._capped, self._was_asked = 0, False

    def questions(self, snapshot: Snapshot) -> Iterator[ReadyBus]:
        """The buses that have become ready to leave. Call `answer` for each before taking the next."""
        if snapshot is self._seen:
            return
        self._seen, forecast, now, step = snapshot, self._forecast, snapshot.now, snapshot.step
        for outlook in forecast.update(snapshot.service, now):
            forecast.lay_out(outlook, now)
        for call in snapshot.service.calls_made:
            if call.passed:
                self._briefing.note_pass(call)
        if self._holds:
            self._holds = {bus: hold for bus, hold in self._holds.items() if hold.until > now}
        for bus, state, _ in snapshot.ready:
            if (found := forecast.outlook_at(bus.id, state.id)) is None:
                continue
            roster, found.ready = found.bus, now + step
            if roster.ends_service(roster.next) and roster.trips[roster.next].first < roster.next:
                continue  # it takes nobody on from here, unless this is the only stop that we know of
            if bus.connected and state.id in forecast.hold_stops:
                self._answer, self._was_asked = None, True
                self.stats.replans += 1
                yield self._briefing.describe(bus, state, found, found.ready)
                if (seconds := self._answer) and seconds > 0 and bus.takes_holds:
                    self._capped += seconds > self._max_hold
                    # Agents answer in single precision. So do rules, so that the two can hold alike.
                    found.ready += array("f", [min(seconds, self._max_hold)])[0]
                    self._holds[bus] = Hold(found.ready - step / 2, found.ready)
            forecast.lay_out(found, now)

    def answer(self, hold: float | None) -> None:
        """Holds the bus that was last asked about for so many seconds."""
        self._answer = hold

    def decide(self, snapshot: Snapshot) -> Decision:
        for ready in self.questions(snapshot):
            self.answer(self._rule(ready) if self._rule else None)
        decision = self._stops.decide(snapshot) if self._stops else Decision()
        decision.holds = self._holds
        return decision

    def notes(self) -> list[str]:
        cut = f"{self._capped:,} of the holds had to be cut to max_hold = {self._max_hold:g} s."
        never = (
            f"Rule {self._name} was never asked: no connected bus was ready to leave a stop at which it may "
            "be held. The last stop of a bus is no such stop."
        )
        return [cut] * bool(self._capped) + [never] * (not self._was_asked)
