"""Puts a price on each coming departure of a bus: what riders, those who wait and the operator lose."""

import math

from sumo_busberth.control.line.cost import Price
from sumo_busberth.control.line.forecast import Forecast
from sumo_busberth.control.line.knobs import K
from sumo_busberth.control.line.outlook import Departure, Outlook
from sumo_busberth.control.settings import HoldingSettings

TIMED_FROM, TIMED_FULLY = 600.0, 900.0
"""Seconds of headway between which passengers change from coming at random to coming for the timetable."""


def prices_of(outlook: Outlook, forecast: Forecast, holding: HoldingSettings) -> list[Price]:
    bus, per_person, variance = outlook.bus, forecast.stops.dwells.per_person, forecast.running.variance
    prices, lap_cost, untimed = [], 0.0, []
    kg, kd, kk, kc, kb, kr = K["growth"], K["doubt"], K["knock"], K["couple"], K["block"], K["ride"]
    for index, own in enumerate(outlook.departures):
        at, trip, time = own.at, own.trip, own.unheld
        own_line, any_line, headway, growth = at.own_line, at.any_line, at.headway, 1.0
        marginal = slope = 0.0
        if own.room is not None:
            marginal = holding.wait_weight * own.room
        elif own.takes_passengers and at.rate and headway:
            if headway > TIMED_FROM and trip.departure is not None:
                timed = min(1.0, (headway - TIMED_FROM) / (TIMED_FULLY - TIMED_FROM))
                own_line, any_line = own_line * (1 - timed), any_line * (1 - timed)
                marginal = holding.wait_weight * timed * at.rate * headway
            weight = kk * at.rate * (holding.wait_weight + kr * per_person * own.through / headway)
            doubt = kd * index * variance
            boarding = min(0.5, kg * per_person * at.rate * own_line) if own.rest is None else 0.0
            if (behind := own.behind) and own.ahead > -math.inf and not _timetabled_gap(own, behind):
                part = own_line * weight * math.exp(-doubt / headway**2)
                marginal += part * (2 * time - max(own.ahead, time - 4 * headway) - behind.soon)
                marginal -= kc * boarding * behind.dwell_price
                slope, lap_cost, growth = 2 * part, lap_cost + part * headway**2 / 2, 1 + boarding
            if any_line and at.other_buses:
                gap = 1 / (at.other_buses + 1 / headway)
                part = K["any"] * any_line * weight * math.exp(-4 * (doubt + variance) / gap**2)
                if part > weight / 20 and (middle := _middle_of_all_lines(own)) is not None:
                    marginal, slope = marginal + 2 * part * (time - middle), slope + 2 * part
        standing, operator = own.through * (1 + kb * at.other_buses) * K["future"], 0.0
        needed_again = trip.last < len(bus.calls) - 1
        if own.number == trip.first and trip.departure is not None:
            late_slope = holding.bus_price / K["late"]
            marginal, slope = marginal + late_slope * (time - trip.departure), slope + late_slope
        elif needed_again:
            operator = holding.bus_price
        may_hold = own.takes_passengers and at.stop in forecast.hold_stops
        prices.append(
            Price(marginal + operator * (not index), slope, standing + operator, growth, own.slack, may_hold)
        )
        if needed_again and bus.trips[trip.last + 1].departure is None:
            untimed.append(prices[-1])
    if untimed and (span := outlook.departures[-1].usual - outlook.departures[0].usual):
        frequency = K["freq"] * lap_cost / span
        for price in untimed:
            price.standing += frequency
        prices[0].marginal += frequency * (untimed[0] is prices[0])
    return prices


def _middle_of_all_lines(own: Departure) -> float | None:
    """The time midway between the buses of any line that leave before and after this one."""
    ahead, behind = own.ahead, own.behind.planned if own.behind else math.inf
    for line in own.at.other_lines:
        ahead = max(ahead, line.left)
        for other in line.departures:
            if other.usual <= own.usual:
                ahead = max(ahead, other.planned)
            else:
                behind = min(behind, other.planned)
    return (ahead + behind) / 2 if behind - ahead < math.inf else None


def _timetabled_gap(own: Departure, behind: Departure) -> bool:
    """Whether the timetable has a pause between two buses, or a trip by a bus that has not entered yet."""
    first, second = own.trip.stops[0], behind.trip.stops[0]
    if first.until is None or second.until is None or first.stop != second.stop or not behind.bus.id:
        return False
    return second.until - first.until > 1.6 * own.at.headway
