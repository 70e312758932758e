"""The rolling horizon: each bus in turn gets the holds that are best among the plans of the others."""

from collections.abc import Container

from sumo_busberth.control.line.cost import DelayCost
from sumo_busberth.control.line.forecast import Forecast
from sumo_busberth.control.line.outlook import Outlook
from sumo_busberth.control.line.prices import prices_of
from sumo_busberth.control.settings import Settings
from sumo_busberth.service.progress import ServiceState

LATER_HOLDS = 0.5
"""The share of a bus's holds at later stops with which the bus ahead of it reckons. With all of them, the
buses would each wait for the other's holds, and the whole line would run late for nothing."""


class Horizon:
    """A bus is planned again at every stop. Only the hold at the stop where it stands is carried out."""

    def __init__(self, settings: Settings) -> None:
        self.forecast = Forecast(settings)
        self._holding = settings.holding
        self._max_hold = settings.control.max_hold

    def update(self, service: ServiceState, now: float, planned_anyway: Container[str] = ()) -> None:
        """Plans the buses that have moved on or are overdue, but for those that the caller will plan."""
        for outlook in self.forecast.update(service, now):
            if outlook.bus.id not in planned_anyway:
                cost = self.cost(outlook, now)
                target = cost.target(outlook.departures[0].through)
                self.adopt(outlook, cost, min(target, self.latest(outlook, cost, cost.ready)))

    def cost(self, outlook: Outlook, now: float) -> DelayCost:
        """Of delaying the bus at its next stop. Call `adopt` after it."""
        self.forecast.lay_out(outlook, now)
        return DelayCost(outlook.departures[0].unheld, prices_of(outlook, self.forecast, self._holding))

    def latest(self, outlook: Outlook, cost: DelayCost, ready: float) -> float:
        """The end of the longest hold at the bus's next stop, if that begins at `ready`."""
        first = outlook.departures[0]
        if not first.takes_passengers or first.at.stop not in self.forecast.hold_stops:
            return ready
        return max(ready, min(ready + self._max_hold, cost.latest))

    def adopt(self, outlook: Outlook, cost: DelayCost, leaves: float) -> None:
        """The bus is to leave its next stop at `leaves`. The other buses now reckon with its later holds."""
        delays = cost.delays(leaves, self._max_hold)
        for departure, delay in zip(outlook.departures, delays, strict=True):
            firm = min(delay, delays[0])
            departure.plan(delay, firm + LATER_HOLDS * (delay - firm))
