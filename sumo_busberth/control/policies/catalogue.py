"""Every policy, baselines included, behind one interface."""

from typing import Protocol

from sumo_busberth.control.policies.own import OwnPolicy
from sumo_busberth.control.settings import Settings
from sumo_busberth.control.snapshot import Decision, Snapshot
from sumo_busberth.control.stop.each_stop import EachStop
from sumo_busberth.control.stop.fixed import FixedBerths
from sumo_busberth.control.stop.plan.ordering import SolverOrder, UsersOrder
from sumo_busberth.control.stop.plan.planner import PlanningStats


class Policy(Protocol):
    holds: bool
    """Whether it may hold buses, and so must be told of the traffic behind them."""

    def decide(self, snapshot: Snapshot) -> Decision:
        """Called about once a second while a bus is near a chosen stop."""


def make_policy(settings: Settings, stats: PlanningStats) -> Policy | None:
    """None for plain SUMO. The policies for whole lines are loaded only when chosen."""
    if settings.control.policy == "corridor":
        from sumo_busberth.control.line.corridor import Corridor

        return Corridor(settings, stats)
    if settings.control.policy == "holding":
        from sumo_busberth.control.line.holding import Holding

        return Holding(settings)
    if settings.control.policy == "fixed":
        return FixedBerths(settings)
    if isinstance(name := settings.control.policy, OwnPolicy):
        return EachStop(settings, stats, UsersOrder(name))
    return None if name == "none" else EachStop(settings, stats, SolverOrder(name, settings.control))
