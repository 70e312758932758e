"""What each bus was advised: the columns of a visit that are not measured."""

from dataclasses import dataclass, replace

from sumo_busberth.control.snapshot import Advice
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
