"""Gives advice to SUMO's buses, and takes it back. No other package changes how a vehicle drives."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from sumo_busberth.control.snapshot import Advice, BusState, Decision
from sumo_busberth.cosim.actuate.berth import BerthOrder
from sumo_busberth.cosim.actuate.driving import Driving, UserCommands
from sumo_busberth.cosim.actuate.guard import Guard
from sumo_busberth.cosim.actuate.hold import Hold
from sumo_busberth.cosim.actuate.stall import Stalls
from sumo_busberth.cosim.observe.bus import Call
from sumo_busberth.cosim.observe.calls import Fleet
from sumo_busberth.cosim.sumo import Sumo, was_removed
from sumo_busberth.results.records import Visit


@dataclass(slots=True)
class AdviceRecord:
    """Only `actuate` writes to it."""

    plan: Advice | None = None
    """The advice at the time when the berth was fixed."""
    advised: bool = False
    left_alone: str = ""
    held: float = 0.0
    """Seconds that it lost for the sake of its headway, on the approach and in the berth."""
    held_in_berth: float = 0.0

    @property
    def berth(self) -> int | None:
        return self.plan.berth if self.plan else None

    def added_to(self, visit: Visit) -> Visit:
        plan = self.plan
        return replace(
            visit,
            planned_berth=self.berth,
            planned_arrival=plan.arrival if plan else None,
            planned_departure=plan.departure if plan else None,
            advised=self.advised,
            held=self.held + visit.held_in_berth - self.held_in_berth,  # with any hold by the user's code
            left_alone="" if self.advised else self.left_alone or "it needed no advice",
        )


if TYPE_CHECKING:
    from sumo_busberth.cosim.actuate.signals import SignalActuator

USER_DRIVES = "your own TraCI commands drive it"
STALLED = "the bus that it stood for could not pass it"


@dataclass(slots=True)
class _Advised:
    """An approaching bus, and the advice that is in force."""

    advice: Advice
    record: AdviceRecord
    guard: Guard
    driving: Driving
    berth: BerthOrder


class Actuator:
    """Leaves SUMO's safety checks, speed mode and lane change mode as they are."""

    def __init__(self, sumo: Sumo, fleet: Fleet, shared: bool, max_hold: float) -> None:
        """`shared` says that the user's code commands vehicles too."""
        self._sumo, self._fleet, self._shared = sumo, fleet, shared
        self._step = sumo.simulation.getDeltaT()
        self._advised: dict[Call, _Advised] = {}
        self._holds: dict[Call, Hold] = {}
        self._user = UserCommands(sumo) if shared else None
        self._stalls = Stalls()
        self._to_hold: Container[BusState] = ()
        self._max_hold = max_hold
        self.log: dict[tuple[str, str, int], AdviceRecord] = {}
        """By `Call.key`."""
        self.signals: SignalActuator | None = None
        """Given where the user has chosen priority."""

    def advice_for(self, call: Call) -> Advice | None:
        """The advice that is in force."""
        advised = self._advised.get(call)
        return advised.advice if advised else None

    def is_held(self, call: Call) -> bool:
        """Whether the bus is losing time for the sake of its headway, on the approach or in its berth."""
        advice, hold = self.advice_for(call), self._holds.get(call)
        return advice.held if advice else bool(hold and hold.active)

    def actuate(self, decision: Decision | None, now: float) -> None:
        """Call after every step; without a decision, the last one stays in force."""
        if self.signals:
            self.signals.actuate(decision.signals if decision else {})
        if self._user:
            self._user.advance(now + self._step, self._fleet.arrived)
        for call in self._fleet.opened:
            reason = call.state.exempt if call.state.connected else "it is not connected"
            self.log[call.key] = AdviceRecord(left_alone=reason)
        if decision:
            self._follow(decision.advice)
        else:
            self._keep_on()
        for call in self._fleet.closed:
            if call in self._advised:
                self._release(call)
        if decision:
            self._to_hold = decision.holds | decision.red_waits
            for call in self._stalls.to_free(self._fleet.calls, decision.advice, now):
                self._leave_alone(call, STALLED)
        for call in self._stalls.beside_bays:
            if (advised := self._advised.get(call)) and (lane := advised.guard.lane_aside()) is not None:
                advised.driving.ask_for_lane(lane)
        if self._to_hold or self._holds:
            self._hold()

    def _follow(self, new_advice: Mapping[BusState, Advice]) -> None:
        """Most buses have neither a speed nor a lane and are far from their berth, and must cost little."""
        for over in [c for c in self._advised if c.state not in new_advice or c.state.phase != "approaching"]:
            self._release(over)
        for bus, advice in new_advice.items():
            call = self._fleet.newest.get(bus.id)
            if call is None or call.state is not bus or bus.phase != "approaching":
                continue
            advised = self._advised.get(call)
            if bus.exempt:
                if advised:
                    self._release(call)
                continue
            advised = advised or self._take_on(call, advice)
            advised.advice, record, berth = advice, advised.record, advised.berth
            if self._shared and self._user_drives(call, advised):
                continue
            if advice.speed is not None or advice.lane is not None or advised.driving.speed is not None:
                self._drive(bus, advised, advice)
            if berth.is_far_off(advice) or berth.follow(advice):
                record.plan = advice
            if berth.imposed is not None:
                record.advised = True
            if advice.withheld:
                record.left_alone = advice.withheld

    def _keep_on(self) -> None:
        """Puts the advice that is in force to the guard again."""
        for call, advised in tuple(self._advised.items()):
            advice = advised.advice
            if call.state.phase != "approaching" or call.ending:
                self._release(call)
            elif self._shared and self._user_drives(call, advised):
                continue
            elif advice.speed is not None or advice.lane is not None:
                self._drive(call.state, advised, advice)

    def _leave_alone(self, call: Call, reason: str) -> None:
        self._fleet.leave_alone(call, reason)
        self.log[call.key].left_alone = reason
        if call in self._advised:
            self._release(call)

    def _hold(self) -> None:
        calls = (c for c in self._fleet.calls if c.state in self._to_hold and c.state.phase == "serving")
        before, self._holds = self._holds, {}
        for call in calls:
            record = self.log[call.key]
            hold = self._holds[call] = before.get(call) or Hold(
                self._sumo.vehicle, call.state.id, self._guard_of(call), call.profile.action_step
            )
            if seconds := hold.keep(self._max_hold - record.held):
                record.held += seconds
                record.held_in_berth += seconds
                record.advised = True

    def _guard_of(self, call: Call) -> Guard:
        return Guard(self._sumo.vehicle, call.state, self._step, call.profile.action_step)

    def _take_on(self, call: Call, advice: Advice) -> _Advised:
        ask, guard = self._sumo.vehicle, self._guard_of(call)
        driving = Driving(ask, call.state.id, self._user)
        berth = BerthOrder(ask, call, guard, self._shared)
        advised = self._advised[call] = _Advised(advice, self.log[call.key], guard, driving, berth)
        return advised

    def _user_drives(self, call: Call, advised: _Advised) -> bool:
        advised.driving.check_user()
        advised.berth.check_user()
        if advised.driving.overruled:
            self._leave_alone(call, USER_DRIVES)
        return advised.driving.overruled

    def _drive(self, bus: BusState, advised: _Advised, advice: Advice) -> None:
        record, driving, speed = advised.record, advised.driving, None
        if advice.speed is not None and not (advice.held and record.held + self._step > self._max_hold):
            speed = advised.guard.speed(advice)
            if advice.held:
                record.held += self._step * (max(0.0, 1 - bus.speed / bus.free_speed) if bus.speed else 1.0)
            record.advised |= advice.held or speed is not None
        if advice.lane is not None and advised.guard.at_lane_end():
            speed = 0.0
        if speed != driving.speed:
            driving.set_speed(speed)
        if advice.lane is not None and (lane := advised.guard.lane(advice)) is not None:
            driving.ask_for_lane(lane)
            record.advised |= lane != bus.lane

    def release_all(self) -> None:
        """Hands every bus back to its driver, and sends every signal back to its program."""
        if self.signals:
            self.signals.release_all()
        self._to_hold, self._holds = (), {}
        for call in list(self._advised):
            try:
                self._release(call)
            except Exception:
                if not was_removed(self._sumo, call.state.id):
                    raise

    def _release(self, call: Call) -> None:
        advised = self._advised.pop(call)
        if not call.gone:
            advised.driving.check_user()
            advised.driving.set_speed(None)
            advised.berth.release()
