"""Puts a price on each coming departure of a bus: what riders, those who wait and the operator lose.

A price is a number of persons who each lose a second. docs/corridor.md writes the model out.
"""

import math
from collections.abc import Mapping

from sumo_busberth.control.line.cost import Price
from sumo_busberth.control.line.forecast import Forecast
from sumo_busberth.control.line.outlook import Departure, Outlook
from sumo_busberth.control.settings import HoldingSettings
from sumo_busberth.predict.demand import PAUSE

TIMED_FROM, TIMED_FULLY = 600.0, 900.0
"""Seconds of headway between which passengers change from coming at random to coming for the timetable."""
LATENESS_UNIT = 60.0
"""Each second of delay costs `bus_price` once more for every so many seconds behind the timetable."""
BLOCKING_TIME = 40.0
"""Seconds for which a bus of another line needs the berths, and would be blocked by a hold."""
GROWTH_STOPS = 25
"""With no signal to gather buses into platoons, a gap grows at each stop by the boarding time that it causes.
Waiting then counts for its growth over so many stops, and at most double. This is fitted in simulations."""
MISSING_TRIP = 1.6
"""A timetabled gap of so many headways is a pause, or hides a trip by a bus that has not entered yet."""
GUESS_ERROR = 60.0
"""Seconds by which the forecast may err for each link that no bus has driven yet: about a link and its stop.
These errors share their sign, so they add up. Early in a run they keep a bus from being held on a guess."""
FIRST_BUS = 1.0
"""Under headway running, the first bus of a line has no headway to keep. It is held near its timetable, by so
many persons for each second that it is off it. If it ran early, the next bus would get a double load."""
SHARED_LATENESS = 2 / 3
"""The share of its follower's lateness with which a bus may start a trip. That spreads a gap over three
headways. Without it, the gap before a very late bus would make that bus later in every round."""


def prices_of(outlook: Outlook, forecast: Forecast, holding: HoldingSettings) -> list[Price]:
    """One for each departure of the outlook, which has just been laid out."""
    bus, departures = outlook.bus, outlook.departures
    per_person, variance = forecast.stops.dwells.per_person, forecast.running.variance
    late_slope, last_call = holding.bus_price / LATENESS_UNIT, len(bus.calls) - 1
    prices, untimed, lap_cost, errors = [], [], 0.0, _forecast_errors(departures, forecast)
    full = {departure: 1.0 for departure in departures if departure.room is not None}
    only_next_full = {
        departure: _trust(error, departure.at.headway)
        for departure, error in zip(departures, errors, strict=True)
        if departure.behind
        and departure.behind.room is not None
        and departure.room is None
        and departure.at.headway
    }
    displacing, relieving = _still_aboard(departures, full), _still_aboard(departures, only_next_full)
    for index, departure in enumerate(departures):
        at, trip = departure.at, departure.trip
        may_hold = departure.takes_passengers and at.stop in forecast.hold_stops
        standing = departure.through * (1 + BLOCKING_TIME * at.other_buses)
        price = Price(0.0, 0.0, standing, 1.0, departure.slack, may_hold)
        if (
            departure.room is not None
        ):  # a full bus takes no more for being held, and its boarders wait longer
            price.marginal = holding.wait_weight * departure.room
        elif departure.takes_passengers and at.rate and at.headway:
            _add_waiting(price, departure, holding.wait_weight, per_person, errors[index], variance)
            boarders = holding.wait_weight * at.rate * at.headway
            if share := displacing.get(
                departure
            ):  # so many gain nothing by it, and their wait is a plain loss
                price.marginal += share * (boarders - price.marginal)
                price.slope *= 1 - share
            if share := relieving.get(
                departure
            ):  # each of them frees a place on the next bus, and saves a headway
                price.marginal -= share * boarders
            lap_cost += price.slope * at.headway**2 / 4
        is_timed_start = departure.number == trip.first and departure.earliest > -math.inf
        if departure.earliest > -math.inf:
            price.marginal += late_slope * (departure.unheld - departure.earliest)
            price.slope += late_slope
        elif (
            departure.behind
            and departure.ahead == -math.inf
            and (until := bus.calls[departure.number].until) is not None
        ):
            price.marginal += FIRST_BUS * (departure.unheld - until)
            price.slope += FIRST_BUS
        if is_timed_start:
            price.most = departure.earliest + _lateness_allowed(departure, holding) - departure.unheld
        elif trip.last < last_call:  # the hold comes out of the rest
            _add_for_operator(price, holding.bus_price, not index)
        if trip.last < last_call and bus.trips[trip.last + 1].departure is None:
            untimed.append(price)
        prices.append(price)
    if untimed and (seconds := departures[-1].usual - departures[0].usual):
        for price in untimed:  # without a timetable to return to, a hold comes out of the frequency
            _add_for_operator(price, lap_cost / seconds, price is prices[0])
    return prices


def _lateness_allowed(start: Departure, holding: HoldingSettings) -> float:
    """The seconds by which holds may make a timetabled trip start late."""
    behind = start.behind
    late = behind.unheld - behind.earliest if behind and behind.earliest > -math.inf else 0.0
    return max(holding.latest_start, SHARED_LATENESS * late)


def _forecast_errors(departures: list[Departure], forecast: Forecast) -> list[float]:
    """The variance of each departure's forecast time, in s²."""
    running, errors, guessed = forecast.running, [0.0], 0
    variance = running.variance
    for index, departure in enumerate(departures[1:], 1):
        guessed += not departure.link.count
        errors.append(index * variance + (guessed * GUESS_ERROR) ** 2)
    return errors


def _still_aboard(departures: list[Departure], weights: Mapping[Departure, float]) -> dict[Departure, float]:
    """The share of those who board at each stop who are aboard at the next of the weighted departures,
    times its weight."""
    shares, share = {}, 0.0
    for departure in reversed(departures) if weights else ():
        share = weights.get(departure, share)
        if share:
            shares[departure] = share
            share *= (1 - departure.at.alighting) * (departure.takes_passengers and departure.rest is None)
    return shares


def _add_for_operator(price: Price, persons: float, is_next_stop: bool) -> None:
    """At the next stop, the riders' part of `standing` is left to the caller, who knows the load."""
    price.standing += persons
    price.marginal += persons * is_next_stop


def _trust(variance: float, headway: float) -> float:
    """How much of a forecast gap counts, from 1 if it is certain to 0 if it errs by several headways."""
    return math.exp(-2 * variance / headway**2)


def _add_waiting(
    price: Price,
    departure: Departure,
    wait_weight: float,
    per_person: float,
    variance: float,
    link_variance: float,
) -> None:
    """Those who come at the rate r wait r h² / 2 in a headway h. This adds the derivative of that, for
    the gaps ahead of and behind the bus. `variance` is that of the forecast, in s²: the less we know of
    the gaps, the less a departure can do for them."""
    at, time, headway = departure.at, departure.unheld, departure.at.headway
    at_random = 1.0
    if headway > TIMED_FROM and departure.trip.departure is not None:
        at_random = max(0.0, (TIMED_FULLY - headway) / (TIMED_FULLY - TIMED_FROM))
        price.marginal += wait_weight * (1 - at_random) * at.rate * headway
    # A long gap also brings more riders, who sit through more boarding and alighting.
    weight = (
        (1.0 if at.signal_beyond else 1 + min(1.0, GROWTH_STOPS * per_person * at.rate))
        * at_random
        * at.rate
        * (wait_weight + 4 * per_person * departure.through / headway)
    )
    if (
        (behind := departure.behind)
        and departure.ahead > -math.inf
        and not _trip_is_missing(departure, behind)
    ):
        part = at.own_line * weight * _trust(variance, headway)
        price.marginal += part * (2 * time - max(departure.ahead, time - PAUSE * headway) - behind.likely)
        price.slope += 2 * part
        if departure.rest is None:  # halved, since the bus ahead is held to close half of the gap that opens
            price.growth += min(0.5, per_person * at.rate * at.own_line / 2)
    if at.any_line and at.other_buses:
        share = at.any_line * math.exp(-8 * (variance + link_variance) * (at.other_buses + 1 / headway) ** 2)
        if share > 0.05 and (middle := _middle_of_all_lines(departure)) is not None:
            price.marginal += 2 * share * weight * (time - middle)
            price.slope += 2 * share * weight


def _middle_of_all_lines(departure: Departure) -> float | None:
    """The time midway between the buses of any line that leave before and after this one."""
    ahead, behind = departure.ahead, departure.behind.likely if departure.behind else math.inf
    for line in departure.at.other_lines:
        ahead = max(ahead, line.left)
        for other in line.departures:
            if other.bus is departure.bus:
                continue
            if other.usual <= departure.usual:
                ahead = max(ahead, other.planned)
            else:
                behind = min(behind, other.likely)
    return (ahead + behind) / 2 if behind - ahead < math.inf else None


def _trip_is_missing(departure: Departure, behind: Departure) -> bool:
    first, second = departure.trip.stops[0], behind.trip.stops[0]
    if first.until is None or second.until is None or first.stop != second.stop or not behind.bus.id:
        return False
    latest = first.until + MISSING_TRIP * departure.at.headway
    if second.until <= latest:
        return False
    return not any(
        first.until < (other.trip.departure or -math.inf) <= latest for other in departure.at.departures
    )
