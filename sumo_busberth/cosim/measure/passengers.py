"""Times each person's wait and ride as SUMO's personinfo does, asking about a person only once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sumo_busberth.cosim.measure.left_behind import Departures, Wish
from sumo_busberth.cosim.measure.places import Places
from sumo_busberth.cosim.observe.passengers.persons import RIDING
from sumo_busberth.cosim.sumo import Stage, Sumo
from sumo_busberth.results.travel import BusTrip, Ride


@dataclass(slots=True)
class _Rider:
    ride: Ride
    bus: str
    stages: int
    """How many were left of the person's plan, this ride included."""


class Passengers:
    """A ride that ends a plan ends with the person's arrival. Others are watched while their bus stops."""

    def __init__(self, sumo: Sumo, places: Places) -> None:
        self._sumo, self._places = sumo, places
        self._rides: list[tuple[Ride, Wish | None]] = []
        self._riders: dict[str, _Rider] = {}
        self._aboard: dict[str, set[str]] = {}
        self._changing: dict[str, set[str]] = {}
        """By stopped bus: its riders whose plan goes on after the ride."""
        self._waiting: list[tuple[Ride, Wish | None]] = []
        self.exist = False
        """Whether the simulation has had a person."""
        self.entry_wait = 0.0
        """Seconds that persons spent aboard a bus which could not enter yet."""
        self._loaded: dict[str, float] = {}
        """Since when each person of a loaded state has waited, as that state drops when stages ended."""
        now = sumo.simulation.getTime()
        for person in sumo.person.getIDList():
            stage = sumo.person.getStage(person)
            if stage.type == RIDING and not 0 <= self._waits_since(person) < now:
                until = stage.depart if stage.travelTime >= 0 else now
                self._loaded[person] = until - sumo.person.getWaitingTime(person)

    def step(self, now: float) -> None:
        if not self.exist:
            self.exist = self._sumo.person.getIDCount() > 0
        if self._riders:
            for person in self._sumo.simulation.getArrivedPersonIDList():
                if person in self._riders:
                    self._alight(person, now)

    def watch(self, bus: str, now: float) -> None:
        """Call after each step for the buses in `watched`."""
        changing = self._changing[bus]
        for person in changing.difference(self._sumo.vehicle.getPersonIDList(bus)):
            self._alight(person, now)

    @property
    def watched(self) -> list[str]:
        return [bus for bus, changing in self._changing.items() if changing]

    def enter(self, trip: BusTrip, aboard: Sequence[str], departing: bool) -> None:
        self._aboard[trip.bus] = set()
        for person in aboard:
            stage, since = self._sumo.person.getStage(person), self._waits_since(person)
            boarded = trip.departed if departing else stage.depart
            if boarded >= since:  # otherwise it has just got on, and the bus has yet to move off
                self._board(person, trip.bus, Ride("", since, trip.measured, boarded), None)
            if departing:
                self.entry_wait += max(0.0, min(since, boarded) - trip.due)

    def halt(self, bus: str) -> None:
        self._changing[bus] = {person for person in self._aboard[bus] if self._riders[person].stages > 1}

    def move_off(self, trip: BusTrip, stop: str, started: float, ended: float) -> None:
        if not self.exist:
            return
        persons, before = self._sumo.person, self._aboard[trip.bus]
        aboard = self._sumo.vehicle.getPersonIDList(trip.bus)
        for person in before.difference(aboard):
            self._alight(person, ended)
        for person in self._changing.pop(trip.bus, ()):
            if persons.getRemainingStages(person) < self._riders[person].stages:  # got off and on again
                self._alight(person, self._waits_since(person))
        for person in aboard:
            if person not in before:
                ride = Ride(stop, self._waits_since(person), trip.measured, ended)
                self._board(person, trip.bus, ride, _wish(persons.getStage(person), started))

    def leave(self, bus: str, now: float | None) -> None:
        """Without a time, the bus was removed, and its riders never arrive."""
        for person in list(self._aboard[bus]):
            self._alight(person, now)
        del self._aboard[bus]
        self._changing.pop(bus, None)

    def _waits_since(self, person: str) -> float:
        """The end of the stage before the ride. Every plan opens with a wait for its departure."""
        if person in self._loaded:
            return self._loaded[person]
        before = self._sumo.person.getStage(person, -1)
        # SUMO 1.20 gives that opening wait no start, and times it from a millisecond before 0.
        return round(max(before.depart, -0.001) + before.travelTime, 3)

    def _board(self, person: str, bus: str, ride: Ride, wish: Wish | None) -> None:
        if person in self._riders:  # a change of buses that fell between two looks
            self._alight(person, ride.since)
        self._riders[person] = _Rider(ride, bus, self._sumo.person.getRemainingStages(person))
        self._aboard[bus].add(person)
        self._loaded.pop(person, None)
        self._rides.append((ride, wish))

    def _alight(self, person: str, time: float | None) -> None:
        rider = self._riders.pop(person)
        rider.ride.ended = time
        self._aboard[rider.bus].discard(person)
        if rider.bus in self._changing:
            self._changing[rider.bus].discard(person)

    def count_waiting(self, trips: Iterable[BusTrip], now: float) -> None:
        """Finds those who wait at a busStop, or have boarded a bus that still stands at one."""
        persons, self._waiting = self._sumo.person, []
        served = self._places.chosen.union(*(trip.planned for trip in trips if trip.measured))
        for person in persons.getIDList() if self.exist else ():
            if person in self._riders or (stage := persons.getStage(person)).type != RIDING:
                continue
            vehicle = persons.getVehicle(person)
            if vehicle and vehicle not in self._aboard:
                continue
            if stop := self._places.stop_at(persons.getRoadID(person), persons.getLanePosition(person)):
                ride = Ride(stop, self._waits_since(person), stop in served, now if vehicle else None)
                self._waiting.append((ride, None if vehicle else _wish(stage, now)))

    def rides(self, trips: Iterable[BusTrip], with_waiting: bool) -> list[Ride]:
        departures = Departures(trips)
        return [
            Ride(r.stop, r.since, r.measured, r.boarded, r.ended, bool(wish and departures.left(r, wish)))
            for r, wish in self._rides + self._waiting * with_waiting
        ]


def _wish(stage: Stage, until: float) -> Wish:
    return Wish(stage.line, stage.destStop, stage.edges[-1], until)
