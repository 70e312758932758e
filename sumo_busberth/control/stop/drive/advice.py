"""Turns a timed plan into speed, lane and berth advice."""

from collections.abc import Mapping, Sequence

from sumo_busberth.control.settings import ControlSettings
from sumo_busberth.control.snapshot import Advice, BusState
from sumo_busberth.control.stop.drive import speed, waiting
from sumo_busberth.control.stop.drive.lanes import at_open_stop, close_ahead, lane_for
from sumo_busberth.control.stop.drive.waiting import Gate, Halt, waiting_gates, yield_gates
from sumo_busberth.control.stop.margins import (
    CALM_PERIOD,
    EARLY_SHARE,
    FREE_PERIOD,
    STEADY_UNTIL,
    STREET_EARLY_SHARE,
    TIMING_PERIOD,
)
from sumo_busberth.control.stop.plan.timeline import Passage
from sumo_busberth.control.stop.plan.windows import Window


class Adviser:
    """Drives one timed plan. Each bus is advised again when its own advice runs out."""

    def __init__(
        self,
        in_stop: Sequence[Passage],
        passages: Sequence[Passage],
        window_of: Mapping[BusState, Window],
        control: ControlSettings,
        now: float,
        unadvised: bool = False,
    ) -> None:
        """`passages` are those of the approaching buses, in the planned order. If they are to go
        `unadvised`, their advice only says when they are expected."""
        self._in_stop, self._passages, self._window_of, self._control = in_stop, passages, window_of, control
        self._order = [passage.bus for passage in passages]
        self._everyone = [passage.bus for passage in in_stop] + self._order
        self.advice: dict[BusState, Advice] = {}
        """For each connected bus."""
        self.review_at = now + FREE_PERIOD
        """When the plan must be timed again."""
        self._runs_out = {index: now for index, bus in enumerate(self._order) if bus.connected}
        self._next_due = now
        if unadvised:
            self._runs_out = {}
            self.advice = {p.bus: _as_planned(p, send=False) for p in passages if p.bus.connected}
        self.renew(now)

    @property
    def is_idle(self) -> bool:
        """Whether every bus is left to its driver."""
        return all(a.speed is None and a.lane is None and not a.send for a in self.advice.values())

    def renew(self, now: float) -> None:
        if now < self._next_due:
            return
        runs_out = self._runs_out
        for index, time in runs_out.items():
            if time <= now:
                advice = self.advice[self._order[index]] = self._advise(index, now)
                runs_out[index] = now + advice.lasts
        self._next_due = min(runs_out.values(), default=self.review_at)

    def _advise(self, index: int, now: float) -> Advice:
        passage, order, everyone = self._passages[index], self._order, self._everyone
        bus, earlier, later = passage.bus, order[:index], order[index + 1 :]
        to_pass = close_ahead(bus, later) if later else []
        yields = yield_gates(bus, earlier, now) if earlier else []
        street = self._control.conditions == "street"
        early_share = STREET_EARLY_SHARE if street else EARLY_SHARE
        waits = (
            waiting_gates(passage, everyone[: len(self._in_stop) + index], early_share)
            if passage.gate
            else []
        )
        entry, window = at_open_stop(passage, everyone, now), self._window_of[bus]
        gates, slowest = yields + waits, window.slowest
        pace, withheld, halt, ceiling = None, "", None, entry.ceiling if entry else None
        if bus.lights:
            ceiling = speed.for_room(bus, [*self._in_stop, *self._passages[:index]], now) or ceiling
        if gates or ceiling:
            wanted = speed.pace(bus, gates, now, slowest)
            if wanted.speed <= slowest and window.has_standing_place:
                halt = waiting.halt(bus, waits[:1], yields, now, slowest)
            if halt:
                to_pass = [other for other in to_pass if other.distance > halt.passes_until]
                wanted = speed.Pace(0.0, bus.vehicle.decel) if halt.now else wanted
            floors = speed.floors(bus, order, to_pass, bool(yields))
            pace, withheld = speed.combine(bus, wanted, floors, ceiling)
        if to_pass or entry or ceiling:
            lasts = 0.0
        elif withheld:
            lasts = CALM_PERIOD - 1
        elif pace:
            lasts = _pace_lasts(bus, gates, halt, now)
        else:
            catches_up = any(other.distance < bus.distance for other in later)
            lasts = CALM_PERIOD if gates or catches_up else FREE_PERIOD
        if bus.lights and not (pace or to_pass or street):  # a green that comes early would be lost
            pace = speed.for_green(bus, now, self._control.min_speed)
            lasts = min(lasts, CALM_PERIOD - 1 if pace else CALM_PERIOD if len(everyone) > 2 else FREE_PERIOD)
        # Early buses wait in a row for their timetable. A late bus that misses its moment to pass them is
        # stuck for minutes, so such a plan is timed again whenever the advice runs out.
        timed_closely = entry or bus.lights or (not street and (bus.hold or 0.0) > now)
        self._note_review(now + (lasts if timed_closely else max(lasts, TIMING_PERIOD)))
        if waits and pace:  # a bus in the stop that does not leave in time moves this one's gate
            for other in self._in_stop:
                if other.bus.phase == "serving":
                    self._note_review(other.ready + 0.5)
        advice = _as_planned(passage, passage.must_be_sent)
        advice.lane = lane_for(bus, to_pass, earlier, bool(pace or yields))
        advice.passing, advice.lasts, advice.withheld = bool(to_pass), lasts, withheld
        if pace:
            advice.speed, advice.decel, advice.held = pace.speed, pace.decel, window.held
        if entry:
            advice.lane, advice.rounding = advice.lane if entry.lane is None else entry.lane, entry.rounding
        return advice

    def _note_review(self, time: float) -> None:
        if time < self.review_at:
            self.review_at = time


def _as_planned(passage: Passage, send: bool) -> Advice:
    bus, times = passage.bus, (passage.arrival, passage.move_off)
    return Advice(bus.road, bus.segment, passage.berth, *times, passage.position, send)


def _pace_lasts(bus: BusState, gates: Sequence[Gate], halt: Halt | None, now: float) -> float:
    """Seconds for which the speed of a slowed bus will do."""
    if bus.lights or speed.in_junction(bus, CALM_PERIOD):
        return 0.0
    for _, time in gates:
        if 0 < time - now < STEADY_UNTIL:
            return 0.0
    return min(FREE_PERIOD, halt.lasts) if halt else CALM_PERIOD
