"""The paper's policies, under which every stop is planned on its own."""

from collections.abc import Mapping

from sumo_busberth.control.settings import Settings
from sumo_busberth.control.snapshot import BusState, Decision, Snapshot, StopState
from sumo_busberth.control.stop.controller import StopController, may_block_unseen_buses
from sumo_busberth.control.stop.plan.planner import Ordering, PlanningStats
from sumo_busberth.control.stop.plan.windows import Aim
from sumo_busberth.control.stop.split import SplitStops


class EachStop:
    """Times the plan of a stop again when its state is fresh. Otherwise the buses drive the last plan."""

    holds = False

    def __init__(self, settings: Settings, stats: PlanningStats, ordering: Ordering) -> None:
        self._settings, self.stats, self._ordering = settings, stats, ordering
        self._splits = SplitStops()
        self._stops: dict[str, StopController] = {}

    def attends(self, state: StopState, now: float) -> bool:
        """Always, since the results list each bus's plan. `may_advise` decides if the plan is kept up."""
        return True

    def may_advise(self, state: StopState, now: float) -> bool:
        """Buses need advice only if they can meet, or if a lone one can gain by coming later."""
        buses, settings = state.buses, self._settings
        street = settings.control.conditions == "street"
        if len(buses) > 1:
            one_line = bool(buses[0].line) and all(bus.line == buses[0].line for bus in buses)
            # No order of one line's buses gains time if their dwells are only estimates.
            return not (street and one_line and settings.uncertainty.knowledge == "operator")
        (bus,) = buses
        early_by = (bus.hold or now) - now
        return not street and (
            bool(bus.road.signals) or may_block_unseen_buses(state.stop, state.flow(now), early_by)
        )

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
                of_doubles = self._splits.of_doubles(aims or {})
                self._controller(state).update(now, state.buses, of_doubles, state.flow(now))
            if controller := self._stops.get(state.id):
                controller.adviser.renew(now)
                decision.advice.update(controller.adviser.advice)
                decision.review_at[state.id] = controller.adviser.review_at
                if state.fresh and controller.adviser.is_idle and not self.may_advise(state, now):
                    decision.settled.add(state.id)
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
