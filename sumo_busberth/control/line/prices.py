"""Puts a price on each coming departure of a bus: what riders, those who wait and the operator lose."""

import math

from sumo_busberth.control.line.cost import Price
from sumo_busberth.control.line.forecast import Forecast
from sumo_busberth.control.line.knobs import K
from sumo_busberth.control.line.outlook import Departure, Outlook
from sumo_busberth.control.settings import Settings

TIMED_FROM, TIMED_FULLY = 600.0, 900.0
"""Seconds of headway between which passengers change from coming at random to coming for the timetable."""


class Pricing:
    def __init__(self, settings: Settings, forecast: Forecast) -> None:
        self._holding, self._forecast = settings.holding, forecast

    def of(self, outlook: Outlook) -> list[Price]:
        forecast, bus, holding = self._forecast, outlook.bus, self._holding
        each, variance = forecast.service.slope, forecast.running.variance
        prices, scale, lap_cost = [], 1.0, 0.0
        operator = []
        for index, own in enumerate(outlook.departures):
            own_line, any_line = forecast.demand.shares(own.stop)
            trip, rate, time = bus.trips[own.number], own.rate, own.unheld
            marginal = slope = 0.0
            if trip.departure is not None and own.headway > TIMED_FROM:
                timed = min(1.0, (own.headway - TIMED_FROM) / (TIMED_FULLY - TIMED_FROM))
                own_line, any_line = own_line * (1 - timed), any_line * (1 - timed)
                marginal += (
                    holding.wait_weight * timed * rate * own.headway if own.headway < math.inf else 0.0
                )
            doubt = K["doubt"] * index * variance
            growth = 1.0
            if own.room < math.inf:
                marginal += holding.wait_weight * own.room
            elif rate and own.headway < math.inf:
                weight = K["knock"] * rate * (holding.wait_weight + 4 * each * own.through / own.headway)
                if own.ahead is not None and own.behind and not _timetabled_gap(own, own.behind):
                    part = own_line * weight * math.exp(-doubt / own.headway**2)
                    ahead = max(own.ahead, time - 4 * own.headway)
                    marginal, slope = marginal + part * (2 * time - ahead - own.behind.planned), 2 * part
                    lap_cost += part * own.headway**2 / 2
                if own.any_ahead is not None and own.any_behind is not None:
                    gap = 1 / (own.other_buses + 1 / own.headway)
                    part = K["any"] * any_line * weight * math.exp(-(doubt + variance) * 4 / gap**2)
                    marginal += part * (2 * time - own.any_ahead - own.any_behind)
                    slope += 2 * part
                if index and scale < K["cap"]:
                    growth = 1 + K["growth"] * min(0.5, K["lump"] * each * rate * own_line)
                    scale *= growth
            needed_again = trip.last < len(bus.calls) - 1
            standing = own.through + K["block"] * own.other_buses * own.through
            price = 0.0
            if bus.starts_trip(own.number) and trip.departure is not None:
                late_slope = holding.bus_price / K["late"]
                marginal, slope = marginal + late_slope * (time - trip.departure), slope + late_slope
            elif needed_again:
                price = holding.bus_price
            operator.append((price, needed_again and bus.trips[trip.last + 1].departure is None))
            may_hold = own.stop in forecast.hold_stops and not bus.ends_service(own.number)
            prices.append(Price(marginal, slope, standing * K["future"], growth, own.slack, may_hold))
        span = outlook.departures[-1].usual - outlook.departures[0].usual
        frequency = K["freq"] * lap_cost / span if span else 0.0
        costs = [price + frequency * free for price, free in operator]
        prices = [p._replace(standing=p.standing + cost) for p, cost in zip(prices, costs, strict=True)]
        prices[0] = prices[0]._replace(marginal=prices[0].marginal + costs[0])
        return prices


def _timetabled_gap(own: Departure, behind: Departure) -> bool:
    """Whether the timetable has a pause between two buses, or a trip by a bus that has not entered yet."""
    first, second = own.bus.trips[own.number], behind.bus.trips[behind.number]
    if (
        first.departure is None
        or second.departure is None
        or first.origin != second.origin
        or not behind.bus.id
    ):
        return False
    return second.departure - first.departure > 1.6 * own.headway
