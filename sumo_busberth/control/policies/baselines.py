"""The field's holding rules, written on the interface that users get. Holds and headways are in seconds.

Each takes the `[holding]` settings, in which `gain`, `slack` and `reach` replace the rule's own defaults.
"""

from dataclasses import dataclass, replace
from typing import Self

from sumo_busberth.control.policies.holding_rule import ReadyBus, RuleFunction
from sumo_busberth.control.settings import HoldingSettings


@dataclass(frozen=True)
class Baseline:
    """A rule that holds within the first `reach` of a trip's stops, and not so long that it blocks a bus."""

    gain: float = 1.0
    slack: float = 0.0
    reach: float = 1.0

    def tuned(self, settings: HoldingSettings) -> Self:
        given = {"gain": settings.gain, "slack": settings.slack, "reach": settings.rule_reach}
        return replace(self, **{name: value for name, value in given.items() if value is not None})

    def __call__(self, bus: ReadyBus) -> float:
        if not within(bus, self.reach) or bus.headway_ahead is None or bus.planned_headway is None:
            return 0.0
        behind = bus.planned_headway if bus.headway_behind is None else bus.headway_behind
        return without_blocking(bus, self.hold(bus, bus.headway_ahead, behind, bus.planned_headway))

    def hold(self, bus: ReadyBus, ahead: float, behind: float, planned: float) -> float:
        raise NotImplementedError


def without_blocking(bus: ReadyBus, hold: float) -> float:
    """The part of a hold that keeps neither another bus nor other traffic waiting."""
    if bus.queue_behind or bus.traffic_behind:
        return 0.0
    return hold if bus.clear_for is None else min(hold, bus.clear_for)


def within(bus: ReadyBus, reach: float) -> bool:
    """A bus with no stop left is never held, as its headway matters to nobody further on."""
    stops = bus.stop_index + bus.stops_left + 1
    return bus.stops_left > 0 and (bus.at_terminus or bus.stop_index < reach * stops)


@dataclass(frozen=True)
class EvenHeadway(Baseline):
    """Cats and others (2011): leave midway between the buses ahead and behind. On the way, do so in part."""

    gain: float = 0.35
    reach: float = 0.85

    def hold(self, bus: ReadyBus, ahead: float, behind: float, planned: float) -> float:
        return (1.0 if bus.at_terminus else self.gain) * (behind - ahead) / 2 + self.slack


@dataclass(frozen=True)
class TwoWay(Baseline):
    """Daganzo and Pilachowski (2011): look at both gaps, and offset the boardings that a short gap saves."""

    gain: float = 0.2
    reach: float = 0.85

    def hold(self, bus: ReadyBus, ahead: float, behind: float, planned: float) -> float:
        return (
            self.slack + (self.gain + bus.boarding_share) * (planned - ahead) - self.gain * (planned - behind)
        )


@dataclass(frozen=True)
class SimpleControl(Baseline):
    """Xuan, Argote and Daganzo (2011): of its lateness, a bus keeps the share `1 - gain` to the next stop.

    A trip without a timetable is due one planned headway after the bus ahead.
    """

    gain: float = 0.3
    reach: float = 0.85

    def hold(self, bus: ReadyBus, ahead: float, behind: float, planned: float) -> float:
        late, late_ahead = (
            (ahead - planned, 0.0) if bus.lateness is None else (bus.lateness, bus.lateness_ahead)
        )
        return self.slack - (self.gain + bus.boarding_share) * late + bus.boarding_share * (late_ahead or 0.0)


@dataclass(frozen=True)
class SelfEqualising(Baseline):
    """Bartholdi and Eisenstein (2012): at a control point, wait for a share of the gap to the bus behind.

    They hold for `gain` times that gap. Here the part that every bus would wait, at the planned headway, is
    replaced by `slack`, since the rest at a terminus already provides it.
    """

    gain: float = 0.5
    reach: float = 0.0

    def hold(self, bus: ReadyBus, ahead: float, behind: float, planned: float) -> float:
        return self.slack + self.gain * (behind - planned)


@dataclass(frozen=True)
class DispatchRule(Baseline):
    """Berrebi, Watkins and Laval (2015): leave at the smallest headway that all the buses behind can keep."""

    reach: float = 0.0

    def hold(self, bus: ReadyBus, ahead: float, behind: float, planned: float) -> float:
        due = sorted(other.due_in for other in bus.others if other.due_in is not None)
        if not due or behind < due[0]:  # the fleet is still coming out, so those in service do not come next
            due = [behind]
        headway = max((ahead + seconds) / (place + 1) for place, seconds in enumerate(due, 1))
        return self.gain * (headway - ahead) + self.slack


@dataclass(frozen=True)
class ForwardHeadway:
    """Stay until the bus ahead has been gone for a share of the headway, or until a bus needs the berth."""

    settings: HoldingSettings

    def __call__(self, bus: ReadyBus) -> float:
        if bus.headway_ahead is None or not self.settings.reach or not within(bus, self.settings.reach):
            return 0.0
        wanted_gap = self.settings.headway_share * (bus.planned_headway or 0.0)
        return without_blocking(bus, wanted_gap - bus.headway_ahead)


_RULES = {
    "even-headway": EvenHeadway(),
    "two-way": TwoWay(),
    "simple-control": SimpleControl(),
    "self-equalising": SelfEqualising(),
    "dispatch": DispatchRule(),
}


def baseline(name: str, settings: HoldingSettings) -> RuleFunction:
    """The rule of that name, as a function from a bus that is ready to leave to its hold."""
    return ForwardHeadway(settings) if name == "holding" else _RULES[name].tuned(settings)
