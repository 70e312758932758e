"""The controller of one stop: snapshot in, advice out."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from operator import attrgetter

from sumo_busberth.control.settings import Settings
from sumo_busberth.control.snapshot import Advice, BusState, StopShape
from sumo_busberth.control.stop.drive import waiting
from sumo_busberth.control.stop.drive.advice import Adviser
from sumo_busberth.control.stop.margins import (
    DRIFT,
    EARLY_SLACK,
    HELD_SPEED,
    KEPT_PASS_SPARE,
    LONGEST_WAIT,
    QUEUES,
)
from sumo_busberth.control.stop.plan import exit_light, passing, timeline, windows
from sumo_busberth.control.stop.plan.planner import Ordering, Planner, PlanningStats, StopPlan
from sumo_busberth.control.stop.plan.timeline import Passage
from sumo_busberth.control.stop.plan.windows import Aim, Window


def _rivals_needed(stop: StopShape) -> int:
    """How many other buses must arrive while one stands in its berth, before one of them is blocked."""
    return stop.berths if stop.passable else 1


def may_block_unseen_buses(stop: StopShape, flow: float, stay: float) -> bool:
    """Whether a stay of so many seconds is likely to block a bus, where `flow` buses come in a second."""
    return stay * flow >= _rivals_needed(stop)


def _berth_is_needed(
    stop: StopShape, flow: float, bus: BusState, leaves: float, soonest: Mapping[BusState, float]
) -> bool:
    """Whether another bus would be blocked if this one came at once, and stayed until it `leaves`.

    `soonest` holds the earliest arrivals of all approaching buses. Those that are still out of sight are
    expected at the recent `flow`.
    """
    arrives = soonest[bus]
    rivals = sum(
        arrives - other.service < time < leaves for other, time in soonest.items() if other is not bus
    )
    return rivals + (leaves - arrives) * flow >= _rivals_needed(stop)


def worth_delaying_riders(bus: BusState, arrival: float, soonest: Mapping[BusState, float]) -> bool:
    """Whether the buses that an early one would trap gain more than its alighting riders lose."""
    if not bus.alighting or bus.hold is None:
        return True
    trapped = (
        other.passengers * max(0.0, bus.hold - max(time + other.service, other.hold or 0.0))
        for other, time in soonest.items()
        if other is not bus
    )
    return sum(trapped) > bus.alighting * (arrival - soonest[bus])


_DISTANCE = attrgetter("distance")


def _cannot_be_told_apart(buses: Sequence[BusState]) -> bool:
    """Whether all are of one line, with dwells that are only estimates. No order of them gains time then."""
    line = buses[0].line
    return bool(line) and all(
        b.line == line and (b.service_spread or b.phase != "approaching") for b in buses
    )


class StopController:
    """Keeps a plan for one stop, and plans again when it no longer holds."""

    def __init__(self, stop: StopShape, settings: Settings, stats: PlanningStats, ordering: Ordering) -> None:
        self._settings, self._reorders = settings, ordering.reorders
        self._planner = Planner(stop, settings, stats, ordering)
        self._plan, self.stop = StopPlan(), stop
        self.adviser = Adviser((), (), {}, settings.control, 0.0)
        """Turns the plan, as it was last timed, into speeds and lanes."""
        self._planned: dict[BusState, float] = {}
        """Each bus's arrival when the plan was made."""
        self._due: dict[BusState, float] = {}
        """When each bus would arrive if it gave way to no other."""
        self._flow = 0.0
        self._queuing: set[BusState] = set()
        """The buses that would have to halt for a berth even if none let another pass. Under street
        conditions, only they may be told to wait where others can pass, and under `corridor` none."""
        self._street = settings.control.conditions == "street"
        model = settings.model
        self._drives_model_times = any(
            c is not None for c in (model.headway, model.berth_time, model.accel_time)
        )

    def update(
        self,
        now: float,
        buses: Sequence[BusState],
        aims: Mapping[BusState, Aim] | None = None,
        flow: float = 0.0,
    ) -> dict[BusState, Advice]:
        """Advice for the connected buses among those that approach. `flow` is in buses a second."""
        self._flow = flow
        coming: list[BusState] = []
        there: list[BusState] = []
        for bus in sorted(buses, key=_DISTANCE):
            (coming if bus.phase == "approaching" else there).append(bus)
        if not coming:
            self._plan, self._planned = StopPlan(), {}
            self.adviser = Adviser((), (), {}, self._settings.control, now)
            return {}
        in_stop = timeline.standing(there, self.stop, now)
        soonest = {bus: windows.earliest(bus, now) for bus in coming}
        if soonest.keys() != self._due.keys():
            self._due = {bus: self._due.get(bus, soonest[bus]) for bus in coming}
        newcomers = bool(soonest.keys() - self._planned)
        clear = in_stop[-1].move_off if len(in_stop) >= self.stop.berths else now
        if self._street and self._settings.control.policy != "corridor":
            self._note_queue(in_stop, soonest)
        window_of, on_time = {}, {}
        for bus in coming:
            aim = (aims and aims.get(bus)) or Aim(bus.passengers)
            window = window_of[bus] = self._window(bus, aim, soonest, clear, now)
            on_time[bus] = window.earliest
        if self._plan.order != coming:
            self._plan.order = [bus for bus in self._plan.order if bus in window_of]
        if unadvised := self._street and _cannot_be_told_apart(buses):
            self._plan, self._planned = StopPlan(coming), {}
        passages = [] if newcomers and not unadvised else self._timed(in_stop, soonest, on_time)
        if not unadvised and (newcomers or self._outdated(passages, window_of, now)):
            self._plan = self._planner.plan(now, in_stop, window_of, self._plan)
            passages = self._timed(in_stop, soonest, on_time)
            self._planned = {passage.bus: passage.arrival for passage in passages}
        self.adviser = Adviser(in_stop, passages, window_of, self._settings.control, now, unadvised)
        return self.adviser.advice

    def _note_queue(self, in_stop: Sequence[Passage], soonest: Mapping[BusState, float]) -> None:
        passages = timeline.approaching(in_stop, list(soonest), self.stop, soonest, {}, {})
        self._queuing = {
            p.bus for p in passages if p.bus in self._queuing or p.arrival > soonest[p.bus] + QUEUES
        }

    def _timed(
        self, in_stop: Sequence[Passage], soonest: Mapping[BusState, float], on_time: Mapping[BusState, float]
    ) -> list[Passage]:
        plan = self._plan
        not_before = plan.arrivals if self._drives_model_times else on_time
        return timeline.approaching(in_stop, plan.order, self.stop, soonest, not_before, plan.berths)

    def _window(
        self, bus: BusState, aim: Aim, soonest: Mapping[BusState, float], clear: float, now: float
    ) -> Window:
        """A bus that is held or early is given a later window. `clear` is when the stop next has room."""
        control, earliest, held = self._settings.control, soonest[bus], False
        stand_at = waiting.place(bus) if bus in self._queuing or not self._street else None
        if (
            not self._street
            and stand_at is not None
            and aim.departure is not None
            and aim.departure - bus.service > earliest
        ):
            if held := _berth_is_needed(self.stop, self._flow, bus, aim.departure, soonest):
                earliest = aim.departure - bus.service
        elif bus.hold is not None and self._reorders and not self._street:
            earliest = max(earliest, self._timetabled_arrival(bus, bus.hold, stand_at, soonest, now))
        if earliest > soonest[bus]:
            self._due[bus] = earliest
        slowest, weight = max(control.min_speed, HELD_SPEED) if held else control.min_speed, aim.weight
        if bus.lights:
            due = self._planned.get(bus, now)
            slowest = max(slowest, windows.speed_for_green(bus, now, due, len(soonest) > 1))
        if bus.exit_light:
            weight *= exit_light.urgency(bus, max(max(earliest, clear) + bus.service, bus.hold or 0.0))
        may_stand = stand_at is not None and now < self._due[bus] + LONGEST_WAIT
        return Window(earliest, slowest, may_stand, weight, held, stand_at is not None)

    def _timetabled_arrival(
        self,
        bus: BusState,
        until: float,
        stand_at: float | None,
        soonest: Mapping[BusState, float],
        now: float,
    ) -> float:
        """When a bus that is ahead of its timetable should arrive, so as not to block later ones."""
        arrival = until - bus.service - EARLY_SLACK
        if (
            arrival <= soonest[bus]
            or not bus.connected
            or bus.road.passing is None
            or bus.lights
            or bus.followed
        ):
            return now
        if not _berth_is_needed(self.stop, self._flow, bus, until, soonest):
            return now
        if stand_at is None:
            arrival = min(arrival, windows.latest(bus, self.stop, now, self._settings.control.min_speed))
        return arrival if worth_delaying_riders(bus, arrival, soonest) else now

    def _outdated(self, passages: Sequence[Passage], window_of: dict[BusState, Window], now: float) -> bool:
        """Whether an arrival has drifted from the plan, or a planned pass can no longer be driven."""
        for passage in passages:
            if abs(passage.arrival - self._planned[passage.bus]) > DRIFT:
                return True
        if self._plan.order == list(window_of):  # no bus has yet to pass another
            return False
        rank = {bus: index for index, bus in enumerate(window_of)}
        return any(
            rank[second] < rank[first]
            and not passing.can_pass(first, second, now, window_of[second], KEPT_PASS_SPARE)
            for first, second in combinations(self._plan.order[: self._settings.control.max_buses], 2)
        )
