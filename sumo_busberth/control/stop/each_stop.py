"""The paper's policies, under which every stop is planned on its own."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sumo_busberth.control.settings import Settings
from sumo_busberth.control.snapshot import Advice, BusState, Decision, Snapshot, Stop, StopState
from sumo_busberth.control.stop.controller import StopController
from sumo_busberth.control.stop.margins import FREE_PERIOD
from sumo_busberth.control.stop.plan.aim import Aim
from sumo_busberth.control.stop.plan.ordering import Ordering
from sumo_busberth.control.stop.plan.planner import PlanningStats
from sumo_busberth.control.stop.split import SplitStops


@dataclass
class _ControlledStop:
    """A stop's controller, the advice that it gave last, and the time until which that advice will do."""

    stop: Stop
    controller: StopController
    advice: dict[BusState, Advice] = field(default_factory=dict)
    review_at: float = 0.0


class EachStop:
    """Gives new advice at a stop whose state is fresh, and repeats the last advice at any other."""

    holds = False

    def __init__(self, settings: Settings, stats: PlanningStats, ordering: Ordering) -> None:
        self._settings, self._stats, self._ordering = settings, stats, ordering
        self._splits = SplitStops()
        self._stops: dict[str, _ControlledStop] = {}

    def decide(self, snapshot: Snapshot, aims: Mapping[BusState, Aim] | None = None) -> Decision:
        """Only the `aims` of the buses that approach a fresh stop are read."""
        decision, now = Decision(), snapshot.now
        for state in self._splits.joined(snapshot):
            if not any(bus.phase == "approaching" for bus in state.buses):
                continue
            if state.fresh:
                self._advise(state, now, self._splits.of_doubles(aims or {}))
            if controlled := self._stops.get(state.id):
                decision.advice.update(controlled.advice)
                decision.review_at[state.id] = controlled.review_at
        decision.advice = self._splits.parted(decision.advice)
        return decision

    def _advise(self, state: StopState, now: float, aims: Mapping[BusState, Aim]) -> None:
        controlled = self._stops.get(state.id)
        if controlled is None or (controlled.stop is not state.stop and controlled.stop != state.stop):
            controller = StopController(state.stop, self._settings, self._stats, self._ordering)
            controlled = self._stops[state.id] = _ControlledStop(state.stop, controller)
        advice = controlled.advice = controlled.controller.update(now, state.buses, aims)
        controlled.review_at = now + min([each.lasts for each in advice.values()] or [FREE_PERIOD])
