"""Puts a price on each coming departure of a bus: what riders, those who wait and the operator lose.

A price is a number of persons who each lose a second. docs/corridor.md has the main terms. A hold is not
free where it replaces an early driver's slow driving: on Geneva's line 3, that only gave longer trips.
"""

import math
from collections.abc import Mapping

from sumo_busberth.control.line.cost import Price
from sumo_busberth.control.line.forecast import Forecast
from sumo_busberth.control.line.outlook import Departure, Outlook
from sumo_busberth.control.settings import HoldingSettings
from sumo_busberth.predict.demand import PAUSE

NEVER = -math.inf

TIMED_FROM, TIMED_FULLY = 600.0, 900.0
"""Seconds of headway between which passengers change from coming at random to coming for the timetable."""
LATENESS_UNIT = 60.0
"""Each second of delay costs `bus_price` once more for every so many seconds behind the timetable."""
BLOCKING_TIME = 40.0
"""Seconds for which a bus of another line needs the berths, and would be blocked by a hold."""
GROWTH_STOPS, GROWTH_STOPS_WITH_SIGNALS = 25.0, 12.5
"""A gap grows at each stop by the boarding time that it causes, so waiting counts for its growth over so many
stops, and at most double. Signals gather buses into platoons, which slows that growth. Both numbers are
fitted in simulations. A timetabled trip's gap grows only to the trip's end, so on average over half of the
stops that are left."""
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
    departures, hold_stops = outlook.departures, forecast.hold_stops
    per_person, link_variance = forecast.stops.dwells.per_person, forecast.running.variance
    prices, variances, crowded, guessed = [], [], False, -(not departures[0].link.count)
    for index, departure in enumerate(departures):
        at, takes, behind = departure.at, departure.takes_passengers, departure.behind
        standing = departure.through * (1 + BLOCKING_TIME * at.other_buses)
        price = Price(0.0, 0.0, standing, 1.0, departure.slack, takes and at.stop in hold_stops)
        guessed += not departure.link.count
        variance = index * link_variance + (guessed * GUESS_ERROR) ** 2 if guessed else index * link_variance
        if departure.room is not None:
            # A full bus takes no more for being held, and its boarders wait longer.
            price.marginal, crowded = holding.wait_weight * departure.room, True
        elif takes and at.rate and at.headway:
            _add_waiting(price, departure, holding.wait_weight, per_person, variance, link_variance)
            crowded = crowded or (behind is not None and behind.room is not None)
        prices.append(price)
        variances.append(variance)
    if crowded:
        _add_crowding(prices, departures, variances, holding.wait_weight)
    _add_operating(prices, outlook, holding)
    return prices


def _add_crowding(
    prices: list[Price], departures: list[Departure], variances: list[float], wait_weight: float
) -> None:
    """Corrects the price of waiting where this bus or the next one will leave passengers behind."""
    full = {departure: 1.0 for departure in departures if departure.room is not None}
    only_next_full = {
        departure: _trust(variance, departure.at.headway)
        for departure, variance in zip(departures, variances, strict=True)
        if departure.behind and departure.behind.room is not None
        if departure.room is None and departure.at.headway
    }
    displacing, relieving = _still_aboard(departures, full), _still_aboard(departures, only_next_full)
    for price, departure in zip(prices, departures, strict=True):
        boarders = wait_weight * departure.at.rate * departure.at.headway
        if departure.room is not None or not (departure.takes_passengers and boarders):
            continue
        # Those who only take the place of others further on gain nothing, and their wait is a plain loss.
        share = displacing.get(departure, 0.0)
        price.marginal += share * (boarders - price.marginal)
        price.slope *= 1 - share
        # Each who frees a place on a full bus behind saves somebody a headway.
        price.marginal -= relieving.get(departure, 0.0) * boarders


def _add_operating(prices: list[Price], outlook: Outlook, holding: HoldingSettings) -> None:
    """Adds what a delay costs the timetable, the rest at the terminus, and the frequency."""
    bus, departures, late_slope = outlook.bus, outlook.departures, holding.bus_price / LATENESS_UNIT
    calls = bus.calls
    untimed, lap_cost, trip, next_is_timed = [], 0.0, None, True
    for price, departure in zip(prices, departures, strict=True):
        if departure.trip is not trip:
            trip = departure.trip
            next_is_timed = trip.last == len(calls) - 1 or bus.trips[trip.last + 1].departure is not None
        lap_cost += price.slope * departure.at.headway * departure.at.headway / 4
        if departure.earliest > NEVER:
            price.marginal += late_slope * max(0.0, departure.unheld - departure.punctual)
            price.slope += late_slope
        elif departure.ahead == NEVER and departure.behind and (until := calls[departure.number].until):
            price.marginal += FIRST_BUS * (departure.unheld - until)
            price.slope += FIRST_BUS
        if not departure.keeps_order:  # it starts a timetabled trip
            price.most = departure.punctual + _lateness_allowed(departure, holding) - departure.unheld
        else:  # the hold comes out of the rest, even where the bus's next trip is not in the scenario
            _add_for_operator(price, holding.bus_price, price is prices[0])
        if not next_is_timed:
            untimed.append(price)
    if untimed and (seconds := departures[-1].usual - departures[0].usual):
        for price in untimed:  # without a timetable to return to, a hold comes out of the frequency
            _add_for_operator(price, lap_cost / seconds, price is prices[0])


def _lateness_allowed(start: Departure, holding: HoldingSettings) -> float:
    """The seconds by which holds may make a timetabled trip start later than is usual."""
    behind = start.behind
    late = behind.unheld - behind.punctual if behind and behind.earliest > NEVER else 0.0
    return max(holding.latest_start, SHARED_LATENESS * late)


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
    return math.exp(-2 * variance / (headway * headway))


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
    boarding_share, behind, ahead = per_person * at.rate, departure.behind, departure.ahead
    # A long gap also brings more riders, who sit through more boarding and alighting.
    weight = at_random * at.rate * (wait_weight + 4 * per_person * departure.through / headway)
    trip, stops = departure.trip, GROWTH_STOPS_WITH_SIGNALS if at.signal_beyond else GROWTH_STOPS
    if trip.departure is not None:
        stops = min(stops, (trip.last - departure.number) / 2)
    weight *= 1 + stops * boarding_share if stops * boarding_share < 1 else 2
    if behind and ahead > NEVER and not _trip_is_missing(departure, behind):
        part, long_ago = at.own_line * weight * _trust(variance, headway), time - PAUSE * headway
        price.marginal += part * (2 * time - (ahead if ahead > long_ago else long_ago) - behind.likely)
        price.slope += 2 * part
        if departure.rest is None:  # halved, since the bus ahead is held to close half of the gap that opens
            growth = boarding_share * at.own_line
            price.growth += growth / 2 if growth < 1 else 0.5
    if at.any_line and at.other_buses:
        share = at.any_line * math.exp(-8 * (variance + link_variance) * (at.other_buses + 1 / headway) ** 2)
        if share > 0.05 and (middle := _middle_of_all_lines(departure)) is not None:
            price.marginal += 2 * share * weight * (time - middle)
            price.slope += 2 * share * weight


def _middle_of_all_lines(departure: Departure) -> float | None:
    """The time midway between the buses of any line that leave before and after this one."""
    ahead, behind = departure.ahead, departure.behind.likely if departure.behind else math.inf
    for line in departure.at.other_lines:
        if line.left > ahead:
            ahead = line.left
        for other in line.departures:
            if other.usual <= departure.usual:
                if other.planned > ahead and other.bus is not departure.bus:
                    ahead = other.planned
            elif other.likely < behind and other.bus is not departure.bus:
                behind = other.likely
    return (ahead + behind) / 2 if behind - ahead < math.inf else None


def _trip_is_missing(departure: Departure, behind: Departure) -> bool:
    """Whether the timetable has a pause between the two, or a trip whose bus has yet to enter."""
    start, next_start = departure.trip.departure, behind.trip.departure
    if start is None or next_start is None:
        return False
    latest = start + MISSING_TRIP * departure.at.headway
    if next_start <= latest or departure.trip.origin != behind.trip.origin or not behind.bus.id:
        return False
    return not any(start < (other.trip.departure or NEVER) <= latest for other in departure.at.departures)
