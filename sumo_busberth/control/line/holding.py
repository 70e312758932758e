"""The baseline from the textbooks: forward-headway holding in the berth, and nothing else."""

from sumo_busberth.control.line.forecast import Trip
from sumo_busberth.control.line.tracker import Tracker, can_be_held
from sumo_busberth.control.settings import Settings
from sumo_busberth.control.snapshot import Decision, Snapshot


class Holding:
    """A bus stays until the last one of its line has been gone for a share of the headway."""

    holds = True

    def __init__(self, settings: Settings) -> None:
        self._rule, self._tracker = settings.holding, Tracker(settings)

    def decide(self, snapshot: Snapshot) -> Decision:
        self._tracker.update(snapshot)
        decision, now, tracked = Decision(), snapshot.now, self._tracker.buses
        for state in snapshot.stops:
            serving = [bus for bus in state.buses + state.parked if bus.phase == "serving"]
            last_left: dict[str, float] = {}
            for bus in sorted(serving, key=lambda bus: bus.started):
                trip = tracked[bus].trip
                if can_be_held(bus) and now < self._until(trip, last_left.get(trip.line), now):
                    decision.holds.add(bus)
                last_left[trip.line] = now
        return decision

    def _until(self, trip: Trip, left: float | None, now: float) -> float:
        """`left` is now if the bus before it is still in the stop."""
        forecast, stop = self._tracker.forecast, trip.stops[0]
        if left is None and (last := forecast.demand.at.get((trip.line, stop))):
            left = last.left
        if left is None or trip.made >= self._rule.reach * (trip.made + len(trip.stops)):
            return now
        return left + self._rule.headway_share * (forecast.headway(trip.line, stop, now) or 0.0)
