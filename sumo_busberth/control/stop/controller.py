"""The controller of one stop: snapshot in, advice out."""

from collections import deque
from collections.abc import Sequence
from itertools import combinations

from sumo_busberth.control.settings import Settings
from sumo_busberth.control.snapshot import Advice, BusState, Stop
from sumo_busberth.control.stop import passing, standing, timeline, windows
from sumo_busberth.control.stop.advice import advise
from sumo_busberth.control.stop.margins import (
    BUSY_BUSES,
    BUSY_PERIOD,
    DRIFT,
    EARLY_SLACK,
    KEPT_PASS_SPARE,
    LONGEST_WAIT,
)
from sumo_busberth.control.stop.passage import Passage
from sumo_busberth.control.stop.planner import Plan, Planner, PlanningStats
from sumo_busberth.control.stop.windows import Window


class StopController:
    """Keeps a plan for one stop, and plans again when it no longer holds."""

    def __init__(self, stop: Stop, settings: Settings, stats: PlanningStats) -> None:
        self._stop, self._settings = stop, settings
        self._planner = Planner(stop, settings, stats)
        self._plan = Plan()
        self._planned: dict[BusState, float] = {}
        self._due: dict[BusState, float] = {}
        self._entries: deque[float] = deque(maxlen=BUSY_BUSES)
        model = settings.model
        self._drives_model_times = any(
            c is not None for c in (model.headway, model.berth_time, model.accel_time)
        )

    def update(self, now: float, buses: Sequence[BusState]) -> dict[BusState, Advice]:
        """Advice for the connected buses among those that approach."""
        by_distance = sorted(buses, key=lambda bus: bus.distance)
        coming = [bus for bus in by_distance if bus.phase == "approaching"]
        if not coming:
            self._plan, self._planned = Plan(), {}
            return {}
        in_stop = timeline.standing([b for b in by_distance if b.phase != "approaching"], self._stop, now)
        newcomers = [bus for bus in coming if bus not in self._planned]
        self._entries.extend(now for _ in newcomers)
        soonest = {bus: windows.earliest(bus, now) for bus in coming}
        on_time = {bus: time for bus in coming if (time := self._on_time(bus, now)) > soonest[bus]}
        self._due = {bus: on_time.get(bus) or self._due.get(bus, soonest[bus]) for bus in coming}
        window_of = {
            bus: Window(
                on_time.get(bus, soonest[bus]),
                self._slowest(bus, now, len(coming) > 1),
                now < self._due[bus] + LONGEST_WAIT and standing.place(bus) is not None,
            )
            for bus in coming
        }

        def timed() -> list[Passage]:
            not_before = self._plan.arrivals if self._drives_model_times else on_time
            return timeline.approaching(
                in_stop, self._plan.order, self._stop, soonest, not_before, self._plan.waiting
            )

        self._plan.order = [bus for bus in self._plan.order if bus in window_of]
        passages = [] if newcomers else timed()
        if newcomers or self._outdated(passages, window_of, now):
            self._plan = self._planner.plan(now, in_stop[-1] if in_stop else None, window_of, self._plan)
            passages = timed()
            self._planned = {passage.bus: passage.arrival for passage in passages}
        return advise(in_stop, passages, window_of, now)

    def _slowest(self, bus: BusState, now: float, queued: bool) -> float:
        for_green = windows.speed_for_green(bus, now, self._planned.get(bus, now), queued)
        return max(self._settings.control.min_speed, for_green)

    def _on_time(self, bus: BusState, now: float) -> float:
        """When an early bus should arrive, so that it does not sit in a berth ahead of later ones."""
        control = self._settings.control
        if bus.hold is None or control.policy == "fcfs" or not bus.connected:
            return now
        if len(self._entries) < BUSY_BUSES or self._entries[0] < now - BUSY_PERIOD:
            return now
        if bus.road.passing is None or bus.lights or bus.followed:
            return now
        latest = windows.latest(bus, self._stop, now, control.min_speed)
        return min(bus.hold - bus.service - EARLY_SLACK, latest)

    def _outdated(self, passages: Sequence[Passage], window_of: dict[BusState, Window], now: float) -> bool:
        if any(abs(passage.arrival - self._planned[passage.bus]) > DRIFT for passage in passages):
            return True
        rank = {bus: index for index, bus in enumerate(window_of)}
        return any(
            rank[second] < rank[first]
            and not passing.can_pass(first, second, now, window_of[second], KEPT_PASS_SPARE)
            for first, second in combinations(self._plan.order[: self._settings.control.max_buses], 2)
        )
