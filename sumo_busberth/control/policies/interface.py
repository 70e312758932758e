"""What the simulation needs of a policy, whether it is ours or the user's."""

from collections.abc import Callable
from typing import Protocol

from sumo_busberth.control.snapshot import Decision, Snapshot, StopState
from sumo_busberth.control.stop.plan.planner import PlanningStats


class Policy(Protocol):
    holds: bool
    """Whether it may hold buses, and so must be told of their rosters and of the traffic behind them."""
    stats: PlanningStats

    @property
    def attends(self) -> Callable[[StopState, float], bool] | None:
        """Says whether there may be advice to give at a stop, at that time. None if there never is any.

        It is asked when a bus enters the control area, and sees neither positions nor predictions.
        """

    def decide(self, snapshot: Snapshot) -> Decision:
        """Called about once a second while a bus approaches such a stop, and when one is ready to leave."""

    def notes(self) -> list[str]:
        """What the user should know about the run so far, a sentence each."""
