"""The dwell model: how long a bus will serve at one stop, and for how many passengers. Times are seconds."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from statistics import NormalDist

from sumo_busberth.predict.dwell_history import Circumstances, Expectation, History
from sumo_busberth.predict.estimators import Ratio


@dataclass(slots=True)
class Plans:
    """What only exact knowledge gives: the stop's own duration, and who means to get on and off."""

    shortest: float
    """The shortest stay."""
    door_seconds: float | None = None
    """For those who alight, and those who have boarded. None for a bus that is too far off to tell."""
    waiting_seconds: float = 0.0
    """For those who wait, and will board."""
    boarding: int = 0
    alighting: int = 0
    boarding_window: float = math.inf
    """Nobody boards later than this after the bus arrives."""
    gives_up_after: float | None = None
    """If the bus waits for someone who is not there yet, the longest that it waits. It may be infinite."""


@dataclass(slots=True)
class DwellFacts:
    """All but `plans` are things that an operator knows."""

    line: str
    """The line that persons board here."""
    load: int
    """The persons aboard before the stop."""
    capacity: float
    per_person: float
    """The time that one person takes to get on or off."""
    arrival: float
    """When its service began, or roughly when it will."""
    serving: bool = False
    until: float = 0.0
    """It does not leave before this time."""
    stated: float | None = None
    """The service that the settings give it."""
    connected: bool = True
    error_factor: float = 1.0
    """Under `dwell_error`, the predicted service over the true one."""
    plans: Plans | None = None
    finished_after: float | None = None
    """Of a bus that stands with idle doors: the time that its service took."""


PRIOR_VISITS = 3.0
"""The number of visits after which what was learned counts as much as what was assumed."""
HISTORY_ERROR = 0.5
"""The error of a prediction from past visits, as a share of it, until errors have been measured."""
PRIOR_LOOK_AHEAD = 100.0
"""We start as if buses had approached for this long, and nobody had come to the stop meanwhile."""
NORMAL = NormalDist()

Departures = dict[str | None, float]
"""When the last bus of each line left the stop. The key None stands for any line."""


@dataclass(slots=True)
class Dwell:
    """A prediction. The fields after `alighting` are kept only to measure its error later."""

    service: float = 0.0
    spread: float = 0.0
    """The standard deviation of the error in `service`."""
    boarding: int = 0
    alighting: int = 0
    door_seconds: float = 0.0
    """The time at the doors of the persons who were known."""
    usual: float = 0.0
    """The service that past visits suggested."""
    noisy: float | None = None
    """The service with `dwell_error`, before it was shrunk towards `usual`."""
    look_ahead: float = 0.0
    """The time that was left until the bus would arrive."""


class DwellModel:
    """For one stop. It uses the persons' plans where it is given them, and past visits otherwise."""

    def __init__(self, dwell_error: float, all_stops: History) -> None:
        """`dwell_error` is the relative error that is put on a service that is known from plans. The visits
        to `all_stops` stand in until this stop has had one."""
        self._dwell_error, self._all_stops, self._history = dwell_error, all_stops, History()
        self._departures: Departures = {}
        self._variance, self._trust = Ratio(), Ratio()
        self._latecomers, self._latecomer_variance = Ratio(), Ratio()
        """For each second of a bus's approach: the door time of those who come to the stop meanwhile."""

    def predict(self, bus: DwellFacts, now: float) -> Dwell:
        """For a bus that is the next to come."""
        return self._predict(bus, self._departures, now)

    def predict_in_turn(self, buses: Iterable[DwellFacts], now: float) -> Iterator[Dwell]:
        """For buses in the order in which they come, so that each finds those who came after the last."""
        departures = dict(self._departures)
        for bus in buses:
            yield (dwell := self._predict(bus, departures, now))
            departures[bus.line] = departures[None] = max(bus.arrival + dwell.service, bus.until, now)

    def learn(self, line: str, load: int, served: Dwell, ended: float, first: Dwell | None = None) -> None:
        """Takes in what a bus that brought this `load` really `served`, and the `first` prediction of it."""
        actual, seen = served.service, _circumstances(line, load, self._departures, ended - served.service)
        for history in (self._history, self._all_stops):
            history.add(seen, actual, served.boarding, served.alighting)
        self._departures[line] = self._departures[None] = ended
        if first is None:
            return
        self._variance.add((actual - first.service) ** 2, self._error_scale(first.service))
        if first.noisy is not None:
            deviation = first.noisy - first.usual
            self._trust.add(deviation * (actual - first.usual), deviation**2)
        extra, look_ahead = served.door_seconds - first.door_seconds, first.look_ahead
        self._latecomer_variance.add((extra - self._latecomers.value() * look_ahead) ** 2, look_ahead)
        self._latecomers.add(extra, look_ahead)

    def _usual(self, bus: DwellFacts, departures: Departures) -> Expectation:
        history = self._history if self._history.visits else self._all_stops
        return history.expect(_circumstances(bus.line, bus.load, departures, bus.arrival), bus.capacity)

    def _spread(self, service: float, assumed: float) -> float:
        """`assumed` is the spread as a share of a usual service, until errors have been measured."""
        usual = max(1.0, self._history.mean_service)
        scale = self._error_scale(usual)
        variance = self._variance.value((assumed * usual) ** 2 / scale, PRIOR_VISITS * scale)
        return math.sqrt(self._error_scale(service) * variance)

    def _error_scale(self, service: float) -> float:
        """The variance of an error grows with this: `dwell_error` is a factor, while persons are a count."""
        return service**2 if self._dwell_error else service

    def _predict(self, bus: DwellFacts, departures: Departures, now: float) -> Dwell:
        plans, history = bus.plans, self._history
        dwell, known = Dwell(look_ahead=max(0.0, bus.arrival - now)), None
        if plans is None or plans.door_seconds is None or plans.gives_up_after or self._dwell_error:
            usual = self._usual(bus, departures)
            dwell.usual, dwell.door_seconds = usual.service, bus.per_person * sum(usual[1:])
            dwell.boarding, dwell.alighting = round(usual.boarding), round(usual.alighting)
        if plans and plans.door_seconds is not None:
            dwell.boarding, dwell.alighting = plans.boarding, plans.alighting
            dwell.door_seconds = plans.door_seconds + plans.waiting_seconds
            known = self._from_plans(plans, dwell, now - bus.arrival if bus.serving else None)
        elif plans and (plans.shortest or self._all_stops.visits):
            service = max(plans.shortest, dwell.door_seconds)
            known = service, min(self._spread(service, HISTORY_ERROR), dwell.door_seconds)
        if bus.stated is not None:
            known = bus.stated, 0.0 if plans else self._spread(bus.stated, HISTORY_ERROR)
        if not bus.connected and history.visits:
            known = history.mean_service, history.mean_service * HISTORY_ERROR
        elif known is None:
            known = dwell.usual, self._spread(dwell.usual, HISTORY_ERROR)
        elif self._dwell_error:
            known = self._with_error(known[0] * bus.error_factor, dwell)
        dwell.service, dwell.spread = _given_elapsed(bus, *known, now) if bus.serving and known[1] else known
        return dwell

    def _with_error(self, noisy: float, dwell: Dwell) -> tuple[float, float]:
        """Shrinks a noisy prediction towards the usual service, as far as such predictions were wrong."""
        service, error = noisy, self._dwell_error
        if self._history.visits:
            trust = self._trust.value(1.0, PRIOR_VISITS * (error * self._history.mean_service) ** 2)
            dwell.noisy, service = noisy, dwell.usual + min(1.0, max(0.0, trust)) * (noisy - dwell.usual)
        return service, self._spread(service, error)

    def _from_plans(self, plans: Plans, dwell: Dwell, elapsed: float | None) -> tuple[float, float] | None:
        """The service and its spread. None if the bus will wait for someone who is not there yet."""
        if plans.gives_up_after is not None:
            return None if plans.gives_up_after == math.inf else (plans.gives_up_after, 0.0)
        spread = math.sqrt(self._latecomer_variance.value(0.0, PRIOR_LOOK_AHEAD) * dwell.look_ahead)
        doors = dwell.door_seconds + max(0.0, self._latecomers.value(0, PRIOR_LOOK_AHEAD)) * dwell.look_ahead
        if elapsed is not None and plans.waiting_seconds:  # they may have come after the doors stood idle
            doors = max(doors, elapsed + plans.waiting_seconds)
        doors = min(doors, max(plans.boarding_window, dwell.door_seconds))
        return max(plans.shortest, doors), spread if doors + spread > plans.shortest else 0.0


def _circumstances(line: str, load: int, departures: Departures, arrival: float) -> Circumstances:
    line_gap = max(0.0, arrival - departures[line]) if line in departures else None
    return Circumstances(line, load, line_gap, max(0.0, arrival - departures[None]) if departures else None)


def _given_elapsed(bus: DwellFacts, service: float, spread: float, now: float) -> tuple[float, float]:
    """Anyone can see whether a bus is still serving. If it is, the shorter services are ruled out."""
    if bus.finished_after is not None:
        return bus.finished_after, 0.0
    elapsed = now - bus.arrival
    cut = min(5.0, (elapsed - service) / spread)  # the mean and spread of a normal that is cut off here
    hazard = NORMAL.pdf(cut) / (1 - NORMAL.cdf(cut))
    mean = max(service, elapsed - cut * spread) + spread * hazard
    return mean, spread * math.sqrt(max(0.0, 1 + cut * hazard - hazard**2))
