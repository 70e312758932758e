"""Gives advice to SUMO's buses, and takes it back. No other package changes how a vehicle drives."""

from collections.abc import Container
from dataclasses import dataclass

from sumo_busberth.control.snapshot import Advice, BusState, Decision
from sumo_busberth.cosim.actuate.advice_log import AdviceRecord
from sumo_busberth.cosim.actuate.berth import BerthOrder
from sumo_busberth.cosim.actuate.driving import Driving
from sumo_busberth.cosim.actuate.guard import Guard
from sumo_busberth.cosim.actuate.hold import Hold
from sumo_busberth.cosim.actuate.stall import Stalls
from sumo_busberth.cosim.actuate.user import UserCommands
from sumo_busberth.cosim.observe.call import Call
from sumo_busberth.cosim.observe.fleet import Fleet
from sumo_busberth.cosim.sumo import Sumo, was_removed

USER_DRIVES = "your own TraCI commands drive it"
STALLED = "the bus that it stood for could not pass it"


@dataclass(slots=True)
class _Advised:
    """An approaching bus, and the advice that is in force."""

    advice: Advice
    record: AdviceRecord
    driving: Driving
    berth: BerthOrder


class Actuator:
    """Leaves SUMO's safety checks, speed mode and lane change mode as they are."""

    def __init__(self, sumo: Sumo, fleet: Fleet, shared: bool, max_hold: float) -> None:
        """`shared` says that the user's code commands vehicles too."""
        self._sumo, self._fleet, self._shared = sumo, fleet, shared
        self._step = sumo.simulation.getDeltaT()
        self._guard = Guard(sumo.vehicle, self._step)
        self._advised: dict[Call, _Advised] = {}
        self._holds: dict[Call, Hold] = {}
        self._user = UserCommands(sumo) if shared else None
        self._stalls = Stalls()
        self._to_hold: Container[BusState] = ()
        self._max_hold = max_hold
        self.log: dict[tuple[str, str, int], AdviceRecord] = {}
        """By `Call.key`."""

    def advice_for(self, call: Call) -> Advice | None:
        """The advice that is in force."""
        own = self._advised.get(call)
        return own.advice if own else None

    def is_held(self, call: Call) -> bool:
        """Whether the bus is losing time for the sake of its headway, on the approach or in its berth."""
        advice, hold = self.advice_for(call), self._holds.get(call)
        return advice.held if advice else bool(hold and hold.active)

    def actuate(self, decision: Decision | None, now: float) -> None:
        """Call after every step; without a decision, the last one stays in force."""
        if self._user:
            self._user.advance(now + self._step, self._fleet.arrived)
        for call in self._fleet.opened:
            reason = call.state.exempt if call.state.connected else "it is not connected"
            self.log[call.key] = AdviceRecord(left_alone=reason)
        for call in self._fleet.calls:
            advice = decision.advice.get(call.state) if decision else self.advice_for(call)
            if advice and call.state.phase == "approaching" and not call.state.exempt:
                self._advise(call, advice, fresh=decision is not None)
            elif call in self._advised:
                self._release(call)
        for call in self._fleet.closed:
            if call in self._advised:
                self._release(call)
        if decision:
            self._to_hold = decision.holds
            self._end_stalls(decision, now)
        if self._to_hold or self._holds:
            self._hold(now)

    def _end_stalls(self, decision: Decision, now: float) -> None:
        waiting = {call.platform.id for call, own in self._advised.items() if own.driving.speed == 0}
        stops = [[call.state for call in self._fleet.calls if call.platform.id == stop] for stop in waiting]
        for bus in self._stalls.to_free(stops, decision.advice, now):
            self._leave_alone(next(call for call in self._fleet.calls if call.state is bus), STALLED)

    def _leave_alone(self, call: Call, reason: str) -> None:
        call.leave_alone(reason)
        self.log[call.key].left_alone = reason
        if call in self._advised:
            self._release(call)

    def _hold(self, now: float) -> None:
        calls = (c for c in self._fleet.calls if c.state in self._to_hold and c.state.phase == "serving")
        before, self._holds = self._holds, {}
        for call in calls:
            record = self.log[call.key]
            hold = self._holds[call] = before.get(call) or Hold(
                self._sumo.vehicle, call.state, self._guard, call.profile.action_step
            )
            if seconds := hold.keep(now, self._max_hold - record.held):
                record.held += seconds
                record.held_in_berth += seconds
                record.advised = True

    def _advise(self, call: Call, advice: Advice, fresh: bool) -> None:
        bus, ask, own = call.state, self._sumo.vehicle, self._advised.get(call)
        if own is None:
            driving = Driving(ask, bus.id, self._user)
            berth = BerthOrder(ask, call, self._guard, self._shared)
            own = self._advised[call] = _Advised(advice, self.log[call.key], driving, berth)
        own.advice, record = advice, own.record
        if self._shared:
            own.driving.check_user()
            own.berth.check_user()
        speed, lane = self._guard.speed(bus, advice), self._guard.lane(bus, advice)
        if advice.held and record.held + self._step > self._max_hold:
            speed = None
        own.driving.set_speed(speed)
        own.driving.ask_for_lane(lane)
        if advice.held and speed is not None and not own.driving.overruled:
            record.held += self._step * max(0.0, 1 - bus.speed / bus.free_speed)
        if own.driving.overruled:
            self._leave_alone(call, USER_DRIVES)
        elif fresh:
            if own.berth.follow(advice):
                record.berth, record.arrival, record.departure = (
                    advice.berth,
                    advice.arrival,
                    advice.departure,
                )
            changes_lane = lane is not None and lane != bus.lane
            record.advised |= speed is not None or changes_lane or own.berth.imposed is not None
            record.left_alone = advice.withheld or record.left_alone

    def release_all(self) -> None:
        """Hands every bus back to its driver."""
        self._to_hold, self._holds = (), {}
        for call in list(self._advised):
            try:
                self._release(call)
            except Exception:
                if not was_removed(self._sumo, call.state.id):
                    raise

    def _release(self, call: Call) -> None:
        own = self._advised.pop(call)
        if not call.gone:
            own.driving.check_user()
            own.driving.set_speed(None)
            own.berth.release()
