"""Gives advice to SUMO's buses, and takes it back. No other package changes how a vehicle drives."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sumo_busberth.control.snapshot import Advice, BusState, Decision
from sumo_busberth.cosim.actuate.berth import BerthOrder
from sumo_busberth.cosim.actuate.driving import Driving, UserCommands
from sumo_busberth.cosim.actuate.expiry import GIVES_WAY, PERIOD, REASONS, Expiry
from sumo_busberth.cosim.actuate.guard import Drivers, Guard, locks_a_bay
from sumo_busberth.cosim.actuate.holds import Holds
from sumo_busberth.cosim.actuate.stranded import Courtesy, StrandedBuses, would_wedge
from sumo_busberth.cosim.observe.bus import Call
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.observe.tracker import Tracker
from sumo_busberth.cosim.sumo import was_removed
from sumo_busberth.results.records import Visit

if TYPE_CHECKING:
    from sumo_busberth.cosim.actuate.signals import SignalActuator


@dataclass(slots=True)
class AdviceRecord:
    """What advice one bus was given at one stop, for the results. Only the actuator writes to it."""

    plan: Advice | None = None
    """The advice at the time when the berth was fixed."""
    advised: bool = False
    left_alone: str = ""
    held: float = 0.0
    """Seconds that it lost for the sake of its headway, on the approach and in the berth."""
    held_in_berth: float = 0.0
    held_until: float = -math.inf
    """When the part of its hold that SUMO has been given is over."""

    @property
    def berth(self) -> int | None:
        return self.plan.berth if self.plan else None

    def add_to(self, visit: Visit) -> None:
        if plan := self.plan:
            visit.planned_berth = plan.berth
            visit.planned_arrival, visit.planned_departure = plan.arrival, plan.departure
        visit.held = self.held + visit.held_in_berth - self.held_in_berth  # with any hold by the user's code
        visit.advised = self.advised
        if self.advised and self.left_alone not in REASONS:
            visit.left_alone = ""
        else:
            visit.left_alone = self.left_alone or NO_NEED


NO_NEED = "it needed no advice"
NOT_CONNECTED = "it is not connected"
TRIGGER = "it left as soon as the trigger of its stop allowed, so it could not be held"
USER_DRIVES = "your own TraCI commands drive it"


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

    def __init__(self, scene: Scene, tracker: Tracker, max_hold: float, holds: bool) -> None:
        """`holds` says that the policy may hold buses."""
        self._sumo, self._tracker, self._shared, self._step = scene.sumo, tracker, scene.shared, scene.step
        self._advised: dict[Call, _Advised] = {}
        self._holds = Holds(scene, self._hold_allowed, self._count_hold)
        self._user = UserCommands(scene.sumo) if scene.shared else None
        self._expiry, self._check_due = Expiry(), -math.inf
        self._expired: dict[Call, _Advised] = {}
        """The approaching buses whose advice has expired. Advice may have left them in the second lane."""
        self._beside_bays: dict[Call, _Advised] = {}
        """The buses that must keep to the second lane until the parked bus beside them has left."""
        self._stranded, self._gives_advice = StrandedBuses(), False
        """A policy that only holds buses, or only moves greens, leaves a stranded bus to the drivers."""
        self._courteous: dict[Call, tuple[Courtesy, Guard, Driving]] = {}
        """The buses that make room for a stranded one."""
        self._drivers = Drivers.of(scene)
        self._max_hold, self._may_hold = max_hold, holds
        self.log: dict[tuple[str, str, int], AdviceRecord] = {}
        """By `Call.key`, of the calls that had advice or a hold, or were refused them for a reason."""
        self.signals: SignalActuator | None = None
        """It is set only in a run with priority at signals."""
        self.on_left_alone: list[Callable[[Call], None]] = []
        self.busy = scene.shared
        """Whether `actuate` is needed after the next step even without a decision."""
        if scene.controlled:
            tracker.calls.on_opened.append(self._open)
            tracker.calls.on_closed.append(self._close)

    def _record(self, call: Call) -> AdviceRecord:
        return self.log.get(key := call.key) or self.log.setdefault(key, AdviceRecord())

    def _open(self, call: Call) -> None:
        if reason := call.state.exempt if call.state.connected else NOT_CONNECTED:
            self._record(call).left_alone = reason

    def _close(self, call: Call) -> None:
        self._expiry.forget(call)
        if call in self._advised:
            self._release(call)
        if call in self._courteous:
            self._end_courtesy(call)
        if call.ending == "withdrawn":
            self.log.pop(call.key, None)
        elif call.stop.triggered and self._may_hold and call.stay and call.state.doors_closed is None:
            self._record(call).left_alone = TRIGGER

    def advice_for(self, call: Call) -> Advice | None:
        """The advice that is in force."""
        advised = self._advised.get(call)
        return advised.advice if advised else None

    def is_held(self, call: Call) -> bool:
        """Whether the bus is losing time for the sake of its headway, on the approach or in its berth."""
        if advice := self.advice_for(call):
            return advice.held
        return call.key in self.log and self._tracker.now < self.log[call.key].held_until - 1e-6

    def actuate(self, decision: Decision | None, ready: Iterable[Call], now: float) -> None:
        """Without a decision, the last one stays in force. `ready` are the buses that it could hold."""
        if self.signals:
            self.signals.actuate(decision.signals if decision else {})
        if self._user:
            self._user.advance(now + self._step, self._tracker.events.arrived)
        if not decision:
            self._keep_on()
        elif decision.advice or self._advised:
            self._follow(decision.advice)
        if now >= self._check_due:
            self._check_progress(now)
        if self._drivers.change_time:
            for call, advised in (self._advised | self._expired).items():
                self._keep_to_kerb(call, advised)
        if self._drivers.sublanes and self._gives_advice:
            for call, advised in self._advised.items():
                if advised.advice.lane is None or advised.advice.segment is not call.state.segment:
                    advised.driving.take_back_lane()
            self._prevent_wedges(now)
        for call, advised in tuple(self._beside_bays.items()):
            self._move_aside(call, advised)
        for call in tuple(self._courteous):
            self._make_room(call, now)
        if decision:
            for call in ready:
                self._holds.order(call, decision.holds.get(call.state))
        if self._holds.unset:
            self._holds.keep(now)
        watches_buses = self._advised or self._expired or self._courteous
        self.busy = bool(watches_buses or self._holds.unset or self.signals or self._shared)

    def _check_progress(self, now: float) -> None:
        """Leaves each bus whose advice has expired to its driver, for the rest of its approach."""
        self._check_due, calls = now + PERIOD, self._tracker.calls.open
        in_force = {call: advised.advice for call, advised in self._advised.items()}
        held = {call: advised.record.held for call, advised in self._advised.items()}
        for call, reason in self._expiry.expired(calls, in_force, held, now).items():
            self._expired[call] = self._advised[call]
            self._leave_alone(call, reason)
        self._expired = {
            call: advised
            for call, advised in self._expired.items()
            if call.state.phase == "approaching" and not call.ending
        }
        for call in self._expired:
            self._tracker.calls.locate(call, now)
        self._beside_bays = {
            call: advised
            for call, advised in (self._advised | self._expired).items()
            if call.stop.parking and locks_a_bay(call, calls)
        }
        if self._gives_advice:
            for call, courtesy in self._stranded.courtesies(calls, in_force, now).items():
                self._begin_courtesy(call, courtesy)

    def _begin_courtesy(self, call: Call, courtesy: Courtesy) -> None:
        """It takes the place of the policy's advice."""
        if call in self._courteous:
            self._end_courtesy(call)
        if call in self._advised:
            self._expired[call] = self._advised[call]
        if call.state.phase == "approaching":
            self._leave_alone(call, GIVES_WAY)
        self._courteous[call] = courtesy, self._guard(call), self._driving(call)

    def _make_room(self, call: Call, now: float) -> None:
        courtesy, guard, driving = self._courteous[call]
        driving.check_user()
        located = not courtesy.stranded.ending and all(
            self._tracker.calls.locate(each, now) for each in (call, courtesy.stranded)
        )
        if driving.overruled or not located or courtesy.is_over(call.state, now):
            self._end_courtesy(call)
        else:
            driving.set_speed(guard.speed(courtesy.advice(call.state, now)))

    def _end_courtesy(self, call: Call) -> None:
        _, _, driving = self._courteous.pop(call)
        if not call.gone:
            driving.check_user()
            driving.set_speed(None)

    def _prevent_wedges(self, now: float) -> None:
        for call, stranded in would_wedge(self._tracker.calls.open):
            if call.state.in_kerb_lane:
                driving = self._driving(call)
                driving.check_user()
                if not driving.overruled:
                    driving.ask_for_lane(call.state.lane)
            elif courtesy := self._stranded.ask(call, stranded, now):
                self._begin_courtesy(call, courtesy)

    def _keep_to_kerb(self, call: Call, advised: _Advised) -> None:
        if call not in self._advised:
            if call.ending or call.state.phase != "approaching":
                return
            self._tracker.calls.locate(call, self._tracker.now)
            advised.driving.check_user()
        if not advised.driving.overruled and (lane := advised.guard.lane_to_keep()) is not None:
            advised.driving.ask_for_lane(lane)

    def _move_aside(self, call: Call, advised: _Advised) -> None:
        if call.ending or call.state.phase != "approaching":
            return
        driving = advised.driving
        driving.check_user()
        if not locks_a_bay(call, self._tracker.calls.open):
            del self._beside_bays[call]
            driving.take_back_lane()
        elif not driving.overruled and (lane := advised.guard.lane_aside(self._tracker.now)) is not None:
            stays = self._drivers.sublanes and lane == call.state.lane
            (driving.straighten if stays else driving.ask_for_lane)(lane)

    def notes(self) -> list[str]:
        counts = Counter(record.left_alone for record in self.log.values() if record.left_alone in REASONS)
        return [
            f"Visits at which the advice expired and the bus was left to its driver, {count:,}: {reason}."
            for reason, count in counts.items()
        ]

    def _hold_allowed(self, call: Call) -> float:
        return self._max_hold - self._record(call).held

    def _count_hold(self, call: Call, seconds: float, now: float) -> None:
        record = self._record(call)
        record.held += seconds
        record.held_in_berth += seconds
        record.advised, record.held_until = True, now + seconds

    def _follow(self, new_advice: Mapping[BusState, Advice]) -> None:
        """Puts new advice in force. Most buses are far from their berth and need no command to SUMO."""
        for over in [c for c in self._advised if c.state not in new_advice or c.state.phase != "approaching"]:
            self._release(over)
        for bus, advice in new_advice.items():
            call = tracked.call if (tracked := self._tracker.buses.get(bus.id)) else None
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
            if call.state.phase != "approaching":
                self._release(call)
            elif self._shared and self._user_drives(call, advised):
                continue
            elif advice.speed is not None or advice.lane is not None:
                self._drive(call.state, advised, advice)

    def _leave_alone(self, call: Call, reason: str) -> None:
        """For the rest of its approach no advice reaches the bus, so no other is to wait for it."""
        call.state.exempt = self._record(call).left_alone = reason
        if call in self._advised:
            self._release(call)
        for listener in self.on_left_alone:
            listener(call)

    def _guard(self, call: Call) -> Guard:
        action_step = call.bus.profile.action_step
        return Guard(self._sumo.vehicle, call.state, self._step, action_step, self._drivers)

    def _driving(self, call: Call) -> Driving:
        return Driving(self._sumo.vehicle, call.state.id, self._user, self._drivers.sublanes)

    def _take_on(self, call: Call, advice: Advice) -> _Advised:
        guard, driving, self._gives_advice = self._guard(call), self._driving(call), True
        berth = BerthOrder(self._sumo.vehicle, call, guard, self._shared)
        advised = self._advised[call] = _Advised(advice, self._record(call), guard, driving, berth)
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
        if advice.lane is not None and (lane := advised.guard.lane(advice, self._tracker.now)) is not None:
            driving.ask_for_lane(lane)
            record.advised |= lane != bus.lane

    def release_all(self) -> None:
        """Hands every bus back to its driver, and sends every signal back to its program."""
        if self.signals:
            self.signals.release_all()
        self._holds.unset, self._expired, self._beside_bays = {}, {}, {}
        for call in [*self._advised, *self._courteous]:
            try:
                (self._release if call in self._advised else self._end_courtesy)(call)
            except Exception:
                if not was_removed(self._sumo, call.state.id):
                    raise

    def _release(self, call: Call) -> None:
        advised = self._advised.pop(call)
        if not call.gone:
            advised.driving.check_user()
            advised.driving.set_speed(None)
            advised.berth.release()
            advised.driving.take_back_lane()
