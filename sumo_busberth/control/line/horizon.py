"""The rolling horizon: each bus in turn gets the holds that are best among the plans of the others."""

from collections.abc import Container

from sumo_busberth.control.line.cost import DelayCost
from sumo_busberth.control.line.forecast import Forecast
from sumo_busberth.control.line.knobs import K
from sumo_busberth.control.line.outlook import Outlook
from sumo_busberth.control.line.prices import prices_of
from sumo_busberth.control.settings import Settings
from sumo_busberth.service.progress import ServiceState


class Horizon:
    """A bus is planned again at every stop. Only the hold at the stop where it stands is carried out."""

    def __init__(self, settings: Settings) -> None:
        self.forecast = Forecast(settings)
        self._holding = settings.holding
        self._max_hold, self._late_limit = settings.control.max_hold, settings.holding.latest_start

    def update(self, service: ServiceState, now: float, planned_anyway: Container[str] = ()) -> None:
        for outlook in self.forecast.update(service, now):
            if outlook.bus.id not in planned_anyway:
                cost = self.cost(outlook, now)
                target = cost.target(outlook.departures[0].through)
                self.adopt(outlook, cost, min(target, self.latest(outlook, cost.ready)))

    def cost(self, outlook: Outlook, now: float) -> DelayCost:
        """Of delaying the bus at its next stop. Call `adopt` after it."""
        self.forecast.lay_out(outlook, now)
        return DelayCost(outlook.departures[0].unheld, prices_of(outlook, self.forecast, self._holding))

    def latest(self, outlook: Outlook, ready: float) -> float:
        """The end of the longest hold at the bus's next stop, if it is ready to leave at `ready`."""
        bus, number = outlook.bus, outlook.bus.next
        if bus.calls[number].stop not in self.forecast.hold_stops or bus.ends_service(number):
            return ready
        latest = ready + self._max_hold
        if bus.starts_trip(number) and (start := bus.trips[number].departure) is not None:
            latest = min(latest, start + self._late_limit)
        return max(ready, latest)

    def adopt(self, outlook: Outlook, cost: DelayCost, leaves: float) -> None:
        """The bus is to leave its next stop at `leaves`. The other buses now reckon with its later holds."""
        plan = cost.plan(leaves, self._max_hold)
        for departure, (delay, price) in zip(outlook.departures, plan, strict=True):
            departure.planned, departure.dwell_price = departure.unheld + delay, price
            firm = min(delay, plan[0][0])
            departure.planned -= (1 - K["ls"]) * (delay - firm)
            departure.soon = departure.unheld + firm + K["fs"] * (delay - firm)
