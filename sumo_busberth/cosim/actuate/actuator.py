"""Gives advice to SUMO's buses, and takes it back. The only code that changes how a vehicle drives."""

from dataclasses import dataclass

from sumo_busberth.control.snapshot import Advice, BusState, Decision
from sumo_busberth.cosim.actuate.advice_log import AdviceRecord
from sumo_busberth.cosim.observe.call import Call
from sumo_busberth.cosim.observe.fleet import Fleet
from sumo_busberth.cosim.sumo import Sumo, was_removed

BRAKING_RESERVE = 2.5
"""Seconds of driving, beyond its braking distance, at which a bus's berth is fixed."""
STOP_LINE_GAP = 1.0
"""Metres before a signal at which SUMO's drivers stop."""


@dataclass
class _Imposed:
    advice: Advice
    speed: float | None = None
    last_speed: float = 0.0
    lane: int | None = None
    lane_until: float = 0.0
    position: float | None = None
    fixed: float | None = None
    """The position that was planned when the bus came within braking distance."""


class Actuator:
    """Speed and lane advice leave SUMO's safety checks, speed mode and lane change mode as they are."""

    def __init__(self, sumo: Sumo, fleet: Fleet, step: float, period: float) -> None:
        self._sumo, self._ask, self._fleet = sumo, sumo.vehicle, fleet
        self._step, self._period = step, period
        self._signal_decel = float(sumo.simulation.getOption("tls.yellow.min-decel"))
        self._imposed: dict[Call, _Imposed] = {}
        self.log: dict[tuple[str, str, int], AdviceRecord] = {}
        """By `Call.key`."""

    def advice_for(self, call: Call) -> Advice | None:
        """The advice that is in force."""
        imposed = self._imposed.get(call)
        return imposed.advice if imposed else None

    def actuate(self, decision: Decision | None, now: float) -> None:
        """Call after every step; without a decision, the last one stays in force."""
        for call in self._fleet.opened:
            reason = call.state.exempt if call.state.connected else "it is not connected"
            self.log[call.key] = AdviceRecord(left_alone=reason)
        for call in [call for call in self._imposed if call.ending or call.state.phase != "approaching"]:
            self._release(call, now)
        if decision is None:
            for call, imposed in self._imposed.items():
                if imposed.advice.speed is not None:
                    self._pace(call, imposed)
            return
        for call in self._fleet.calls:
            if advice := decision.advice.get(call.state):
                self._apply(call, advice, now)

    def _apply(self, call: Call, advice: Advice, now: float) -> None:
        bus, record = call.state, self.log[call.key]
        imposed = self._imposed.get(call) or self._imposed.setdefault(call, _Imposed(advice))
        imposed.advice = advice
        if imposed.fixed is not None and advice.position < imposed.fixed - bus.vehicle.length / 2:
            imposed.fixed = None  # a berth farther on has come free, and can always be reached
            if imposed.position is not None:
                self._send(call, imposed, advice.position)
        if imposed.fixed is None:
            record.berth, record.arrival, record.departure = advice.berth, advice.arrival, advice.departure
        if advice.lane is not None:
            self._ask.changeLane(bus.id, advice.lane, self._period + self._step)
            imposed.lane, imposed.lane_until = advice.lane, now + self._period + self._step
            record.advised |= advice.lane != bus.lane
        braking = bus.speed**2 / (2 * bus.vehicle.decel) + bus.speed * self._step
        room = bus.distance - advice.position - braking
        if advice.rounding or room < BRAKING_RESERVE * max(bus.speed, 2.0):
            imposed.fixed = advice.position if imposed.fixed is None else imposed.fixed
            if room >= 0 and (advice.send or imposed.position is not None):
                self._send(call, imposed, advice.position)
        record.advised |= advice.speed is not None or imposed.position is not None
        record.left_alone = advice.withheld or record.left_alone
        self._pace(call, imposed)

    def _pace(self, call: Call, imposed: _Imposed) -> None:
        """Called every step, to bring the speed down gently."""
        advice, bus = imposed.advice, call.state
        speed = advice.speed and max(advice.speed, bus.speed - advice.decel * self._step)
        slowed_by, imposed.last_speed = imposed.last_speed - bus.speed, bus.speed
        if speed is not None and (self._at_signal(bus) or self._brakes_hard(bus, slowed_by, imposed.speed)):
            speed = None  # under a set speed, SUMO lets no bus brake harder than its `decel`
        if speed != imposed.speed:
            self._ask.setSpeed(bus.id, -1 if speed is None else speed)
            imposed.speed = speed

    def _brakes_hard(self, bus: BusState, slowed_by: float, asked: float | None) -> bool:
        """Whether its driver has just braked fully, and not because of the advice."""
        own_choice = asked is None or bus.speed < asked - 1e-6
        return own_choice and slowed_by > bus.vehicle.decel * self._step - 1e-6

    def _at_signal(self, bus: BusState) -> bool:
        """Whether it is about to need the braking that SUMO allows for at signals, beyond its `decel`."""
        if not bus.lights or bus.vehicle.decel >= self._signal_decel:
            return False
        speed = bus.speed + bus.vehicle.accel * self._step
        reach = speed**2 / (2 * bus.vehicle.decel) + speed * self._step + STOP_LINE_GAP
        return any(0 <= bus.distance - light.distance < reach for light in bus.lights)

    def _send(self, call: Call, imposed: _Imposed, position: float | None) -> None:
        if position != imposed.position:
            self._ask.setStopParameter(call.state.id, 0, "endPos", str(call.platform.end - (position or 0.0)))
            imposed.position = position

    def release_all(self, now: float) -> None:
        """Hands every bus back to its driver."""
        for call in list(self._imposed):
            try:
                self._release(call, now)
            except Exception:
                if not was_removed(self._sumo, call.state.id):
                    raise

    def _release(self, call: Call, now: float) -> None:
        imposed = self._imposed.pop(call)
        if call.gone:
            return
        if imposed.speed is not None:
            self._ask.setSpeed(call.state.id, -1)
        if imposed.lane is not None and imposed.lane_until > now:
            self._ask.changeLane(call.state.id, imposed.lane, 0)
        if call.stop_pending:
            self._send(call, imposed, None)
