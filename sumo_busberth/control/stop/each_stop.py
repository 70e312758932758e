"""The paper's policies, under which every stop is planned on its own."""

from collections.abc import Mapping

from sumo_busberth.control.settings import Settings
from sumo_busberth.control.snapshot import BusState, Decision, Snapshot, StopState
from sumo_busberth.control.stop.controller import StopController
from sumo_busberth.control.stop.plan.ordering import Ordering
from sumo_busberth.control.stop.plan.planner import PlanningStats
from sumo_busberth.control.stop.plan.windows import Aim
from sumo_busberth.control.stop.split import SplitStops


class EachStop:
    """Times the plan of a stop again when its state is fresh. Otherwise the buses drive the last plan."""

    holds = False

    def __init__(self, settings: Settings, stats: PlanningStats, ordering: Ordering) -> None:
        self._settings, self.stats, self._ordering = settings, stats, ordering
        self._splits = SplitStops()
        self._stops: dict[str, StopController] = {}

    def decide(self, snapshot: Snapshot, aims: Mapping[BusState, Aim] | None = None) -> Decision:
        """Only the `aims` of the buses that approach a fresh stop are read."""
        decision, now = Decision(), snapshot.now
        for state in self._splits.joined(snapshot):
            for bus in state.buses:
                if bus.phase == "approaching":
                    break
            else:
                continue
            if state.fresh:
                self._controller(state).update(now, state.buses, self._splits.of_doubles(aims or {}))
            if controller := self._stops.get(state.id):
                controller.adviser.renew(now)
                decision.advice.update(controller.adviser.advice)
                decision.review_at[state.id] = controller.adviser.review_at
        if snapshot.parts:
            decision.advice = self._splits.parted(decision.advice)
        return decision

    def notes(self) -> list[str]:
        return self._ordering.notes()

    def _controller(self, state: StopState) -> StopController:
        """A stop gets a new one when its berths or its layout turn out to be different."""
        known = self._stops.get(state.id)
        if known is None or (known.stop is not state.stop and known.stop != state.stop):
            known = StopController(state.stop, self._settings, self.stats, self._ordering)
        self._stops[state.id] = known
        return known
