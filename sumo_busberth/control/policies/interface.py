"""What the simulation needs of a policy, whether it is ours or the user's."""

from typing import Protocol

from sumo_busberth.control.snapshot import Decision, Snapshot
from sumo_busberth.control.stop.plan.planner import PlanningStats


class Policy(Protocol):
    holds: bool
    """Whether it may hold buses, and so must be told of their rosters and of the traffic behind them."""
    stats: PlanningStats

    def decide(self, snapshot: Snapshot) -> Decision:
        """Called about once a second while a bus is near a chosen stop, and when one is ready to leave."""

    def notes(self) -> list[str]:
        """What the user should know about the run so far, a sentence each."""
