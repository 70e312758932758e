"""The paper's policies: every stop is planned on its own."""

from dataclasses import dataclass, field

from sumo_busberth.control.road import Road
from sumo_busberth.control.settings import Settings
from sumo_busberth.control.snapshot import Advice, BusState, Decision, Phase, Snapshot, Stop
from sumo_busberth.control.stop.controller import StopController
from sumo_busberth.control.stop.plan.aim import Aims, own_load
from sumo_busberth.control.stop.plan.planner import PlanningStats
from sumo_busberth.control.stop.split import SplitStops


@dataclass
class _Standing:
    """A stop's controller, and the advice that it gave last."""

    stop: Stop
    controller: StopController
    advice: dict[BusState, Advice] = field(default_factory=dict)
    situation: list[tuple[BusState, Phase, Road]] = field(default_factory=list)
    calm_until: float = 0.0


class EachStop:
    """Looks at a stop again when a bus enters, stops or leaves, and else as often as its advice needs."""

    def __init__(self, settings: Settings, stats: PlanningStats, aims: Aims = own_load) -> None:
        self._settings, self._stats, self._splits = settings, stats, SplitStops()
        self._aims: Aims = lambda bus, now: aims(self._splits.original(bus), now)
        self._stops: dict[str, _Standing] = {}

    def decide(self, snapshot: Snapshot) -> Decision:
        decision, now, snapshot = Decision(), snapshot.now, self._splits.joined(snapshot)
        for state in snapshot.stops:
            situation, coming = [], False
            for bus in state.buses:
                situation.append((bus, bus.phase, bus.road))
                coming |= bus.phase == "approaching"
            if not coming:
                continue
            own = self._stops.get(state.id)
            if own is None or (own.stop is not state.stop and own.stop != state.stop):
                controller = StopController(state.stop, self._settings, self._stats, self._aims)
                own = self._stops[state.id] = _Standing(state.stop, controller)
            if now >= own.calm_until or situation != own.situation:
                snapshot.survey(state)
                own.advice = own.controller.update(now, state.buses)
                lasts = min([advice.lasts for advice in own.advice.values()] or [0.0])
                own.calm_until, own.situation = now + lasts, situation
            decision.advice.update(own.advice)
        decision.advice = self._splits.parted(decision.advice)
        return decision
