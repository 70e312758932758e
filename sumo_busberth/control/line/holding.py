"""The baseline from the textbooks: forward-headway holding in the berth, and nothing else."""

from sumo_busberth.control.line.forecast import Trip
from sumo_busberth.control.line.tracker import Tracker, can_be_held
from sumo_busberth.control.settings import Settings
from sumo_busberth.control.snapshot import Decision, Snapshot


class Holding:
    """A bus stays until the last one of its line has been gone for a share of the headway."""

    def __init__(self, settings: Settings) -> None:
        self._rule, self._tracker = settings.holding, Tracker(settings)

    def decide(self, snapshot: Snapshot) -> Decision:
        self._tracker.update(snapshot)
        decision, now, tracked = Decision(), snapshot.now, self._tracker.buses
        for state in snapshot.stops:
            for bus in state.buses + state.parked:
                if bus.phase == "serving" and can_be_held(bus) and now < self._until(tracked[bus].trip, now):
                    decision.holds.add(bus)
        return decision

    def _until(self, trip: Trip, now: float) -> float:
        forecast, stop = self._tracker.forecast, trip.stops[0]
        last = forecast.demand.at.get((trip.line, stop))
        if last is None or trip.made >= self._rule.reach * (trip.made + len(trip.stops)):
            return now
        return last.left + self._rule.headway_share * (forecast.headway(trip.line, stop, now) or 0.0)
