"""Predicts how long each bus will serve at one stop, and for how many passengers."""

import math
from dataclasses import dataclass
from statistics import NormalDist

from sumo_busberth.cosim.observe.buses.call import Call
from sumo_busberth.cosim.observe.buses.stop_record import next_stop
from sumo_busberth.cosim.observe.knowledge import Knowledge
from sumo_busberth.cosim.observe.network.stop_area import StopArea
from sumo_busberth.cosim.observe.passengers.exchange import Boarders, Queue
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.predict.dwell import Circumstances, Expectation, History
from sumo_busberth.predict.estimators import Ratio

PERIOD, EXACT_PERIOD = 5.0, 10.0
"""Seconds between predictions while no bus enters; those from plans alone change least."""
PRIOR_VISITS = 3.0
"""How many visits it takes for what was learned to count as much as what was assumed."""
HISTORY_ERROR = 0.5
"""The spread of a prediction from past visits, as a share of it, until errors have been seen."""
PRIOR_LOOK_AHEAD = 100.0
"""Seconds of approach in which nobody is assumed to have come to the stop."""
TOP_UP = 3.0
"""Seconds of stay that may remain only because the bus is being held."""
NORMAL = NormalDist()


@dataclass(slots=True)
class _Forecast:
    """What was said of a call when it opened, to be set against the outcome."""

    service: float
    usual: float
    """What past visits suggested."""
    noisy: float | None
    """The prediction before it was drawn towards `usual`."""
    door_seconds: float
    """For the persons who were known then."""
    look_ahead: float


class DwellPredictor:
    """The only writer of a bus's `service`, `service_spread`, `passengers`, `boarding` and `alighting`."""

    def __init__(self, scene: Scene, area: StopArea, knowledge: Knowledge, everywhere: History) -> None:
        """`everywhere` holds the visits to all stops, which stand in until this one has had a visit."""
        self._scene, self._area, self._knowledge, self._everywhere = scene, area, knowledge, everywhere
        self._queue, self._history = Queue(scene, area.platform), History()
        self._due = -math.inf
        self._period = EXACT_PERIOD if knowledge.exact and not knowledge.settings.dwell_error else PERIOD
        self._forecasts: dict[Call, _Forecast] = {}
        self._left: dict[str | None, float] = {}
        """When the last bus of each line left; under None, that of any line."""
        self._load, self._error, self._trust = Ratio(), Ratio(), Ratio()
        self._newcomers, self._newcomer_error = Ratio(), Ratio()

    def admit(self, call: Call, now: float) -> None:
        """Gives a first prediction without counting those who wait."""
        call.state.passengers, self._due = call.load, -math.inf
        self._predict(call, Boarders(), self._left, now)

    def expire(self) -> None:
        """The stop of a bus has been changed."""
        self._due = -math.inf

    def forget(self, call: Call) -> None:
        self._forecasts.pop(call, None)

    def learn(self, call: Call) -> None:
        """Takes in a service that is over."""
        service, bus = call.service, call.state
        assert service is not None
        actual = bus.service = service.needed
        bus.service_spread = 0.0
        seen = self._circumstances(call, self._left, service.ended - actual)
        for history in (self._history, self._everywhere):
            history.add(seen, actual, service.boarded, service.alighted)
        self._left[call.profile.line] = self._left[None] = service.ended
        self._load.add(call.load)
        if (said := self._forecasts.pop(call, None)) is None:
            return
        self._error.add((actual - said.service) ** 2, self._size(said.service))
        if said.noisy is not None:
            self._trust.add((said.noisy - said.usual) * (actual - said.usual), (said.noisy - said.usual) ** 2)
        more = call.door_seconds - said.door_seconds
        self._newcomer_error.add((more - self._newcomers.value() * said.look_ahead) ** 2, said.look_ahead)
        self._newcomers.add(more, said.look_ahead)

    def refresh(self, now: float) -> None:
        if now < self._due:
            return
        self._due = now + self._period
        calls = sorted(self._area.calls, key=lambda call: call.state.distance)
        for call in calls:
            if call.state.phase == "serving":
                call.count_doors(now)
        boarders = self._queue.share_out(calls, now) if self._knowledge.exact else {}
        left = dict(self._left)
        for call in calls:
            if (bus := call.state).phase != "leaving":
                forecast = self._predict(call, boarders.get(call, Boarders()), left, now)
                if bus.phase == "approaching" and bus.connected:
                    self._forecasts.setdefault(call, forecast)
                leaves = max(call.arrival(now) + bus.service, bus.hold or 0.0, now)
                left[call.profile.line] = left[None] = leaves

    def _circumstances(self, call: Call, left: dict[str | None, float], arrival: float) -> Circumstances:
        line = call.profile.line
        line_gap, gap = (max(0.0, arrival - left[key]) if key in left else None for key in (line, None))
        return Circumstances(line, len(call.aboard) + call.unnamed, line_gap, gap)

    def _usual(self, call: Call, left: dict[str | None, float], now: float) -> Expectation:
        history = self._history if self._history.visits else self._everywhere
        return history.expect(self._circumstances(call, left, call.arrival(now)), call.profile.capacity)

    def _spread(self, service: float, assumed: float) -> float:
        """`assumed` is its share of a usual service, until errors have been seen."""
        usual = max(1.0, self._history.mean_service)
        size = self._size(usual)
        return math.sqrt(
            self._size(service) * self._error.value((assumed * usual) ** 2 / size, PRIOR_VISITS * size)
        )

    def _size(self, service: float) -> float:
        """What the variance of an error grows with: `dwell_error` is a factor, and persons are a count."""
        return service**2 if self._knowledge.exact and self._knowledge.settings.dwell_error else service

    def _predict(
        self, call: Call, boarders: Boarders, left: dict[str | None, float], now: float
    ) -> _Forecast:
        bus, exact, error = call.state, self._knowledge.exact, self._knowledge.settings.dwell_error
        given = self._area.overrides(call.profile.line).service
        look_ahead = max(0.0, call.arrival(now) - now)
        said = _Forecast(0.0, 0.0, None, call.door_seconds + boarders.seconds, look_ahead)
        known = self._from_plans(call, boarders, look_ahead, now) if exact else None
        if exact:
            bus.boarding, bus.alighting = call.boarded_so_far + boarders.persons, len(call.alighting)
        if given is not None:
            known = given, 0.0 if exact else self._spread(given, HISTORY_ERROR)
        if known is None or (exact and error):
            usual = self._usual(call, left, now)
            said.usual = usual.service
            if not exact:
                bus.boarding, bus.alighting = round(usual.boarding), round(usual.alighting)
        if not bus.connected and self._history.visits:
            service, bus.passengers = self._history.mean_service, self._load.value()
            spread = service * HISTORY_ERROR
        elif known is None:
            service, spread = said.usual, self._spread(said.usual, HISTORY_ERROR)
        elif exact and error:
            service = noisy = known[0] * call.dwell_factor
            if self._history.visits:
                trust = self._trust.value(1.0, PRIOR_VISITS * (error * self._history.mean_service) ** 2)
                said.noisy, service = noisy, said.usual + min(1.0, max(0.0, trust)) * (noisy - said.usual)
            spread = self._spread(service, error)
        else:
            service, spread = known
        said.service = service
        if bus.phase == "serving" and spread:
            service, spread = self._given_elapsed(call, service, spread, now)
        bus.service, bus.service_spread = service, spread
        return said

    def _from_plans(
        self, call: Call, boarders: Boarders, look_ahead: float, now: float
    ) -> tuple[float, float] | None:
        """The service and its spread. None if the bus will wait for someone who is not there yet."""
        bus, least, doors = call.state, call.stop.duration, call.door_seconds + boarders.seconds
        spread = math.sqrt(self._newcomer_error.value(0.0, PRIOR_LOOK_AHEAD) * look_ahead)
        doors += max(0.0, self._newcomers.value(0.0, PRIOR_LOOK_AHEAD)) * look_ahead
        if bus.phase == "serving" and boarders.persons:  # they may have come after the doors stood idle
            doors = max(doors, now - bus.started + boarders.seconds)
        if call.terms.extension is not None:
            doors = min(doors, max(call.boarding_window(now), call.door_seconds + boarders.seconds))
        if call.stop.triggered and not (boarders.complete or call.boarded_so_far):
            return None if call.terms.extension is None else (least + call.terms.extension, 0.0)
        if bus.phase == "serving" and (stop := next_stop(self._scene.sumo.vehicle, bus.id)):
            stay = now + stop.duration - bus.started
            for_timetable = bus.hold is not None and bus.started + stay <= bus.hold + self._scene.step
            least = stay if stop.duration > TOP_UP and not for_timetable else min(least, stay)
        return max(least, doors), spread if doors + spread > least else 0.0

    def _given_elapsed(self, call: Call, service: float, spread: float, now: float) -> tuple[float, float]:
        """Anyone can see whether a bus is still serving. If it is, the shorter services are ruled out."""
        elapsed = now - call.state.started
        over_after = max(call.stop.duration, call.doors_so_far)
        if over_after < elapsed and not (call.doors_busy or call.stop.triggered):
            return over_after, 0.0
        cut = min(5.0, (elapsed - service) / spread)
        hazard = NORMAL.pdf(cut) / (1 - NORMAL.cdf(cut))
        mean = max(service, elapsed - cut * spread) + spread * hazard
        return mean, spread * math.sqrt(max(0.0, 1 + cut * hazard - hazard**2))
