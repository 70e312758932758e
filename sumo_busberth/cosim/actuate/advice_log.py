"""What each bus was advised: the columns of a visit that are not measured."""

from dataclasses import dataclass, replace

from sumo_busberth.results.records import Visit


@dataclass(slots=True)
class AdviceRecord:
    """Only `actuate` writes to it."""

    berth: int | None = None
    arrival: float | None = None
    departure: float | None = None
    """These three are the plan at the time when the berth was fixed."""
    advised: bool = False
    left_alone: str = ""
    held: float = 0.0
    """Seconds that it lost for the sake of its headway, on the approach and in the berth."""
    held_in_berth: float = 0.0

    def added_to(self, visit: Visit) -> Visit:
        return replace(
            visit,
            planned_berth=self.berth,
            planned_arrival=self.arrival,
            planned_departure=self.departure,
            advised=self.advised,
            held=self.held,
            left_alone="" if self.advised else self.left_alone or "it needed no advice",
        )
