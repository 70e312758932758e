"""Sees persons on and off the buses, and times each ride as SUMO's personinfo does."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from sumo_busberth.control.settings import MeasureSettings
from sumo_busberth.cosim.measure.places import Places
from sumo_busberth.cosim.measure.rides import RideRequest
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.observe.waits import Person, Waits
from sumo_busberth.results.travel import Bus, Ride, RideState


class Passengers:
    """A ride that ends a plan ends with the person's arrival. Others are watched while their bus stops."""

    def __init__(self, scene: Scene, places: Places, measures: MeasureSettings) -> None:
        self._vehicles, self._ask = scene.sumo.vehicle, scene.sumo.person
        self._places, self._shared = places, scene.shared
        self._aboard: dict[str, dict[str, Person]] = {}
        """By running bus: who was aboard when it last moved off."""
        self.changing: dict[str, list[Person]] = {}
        """By stopped bus: its riders whose plan goes on after the ride, if it has any."""
        self.waits = Waits(scene, places, measures, self._aboard)
        self._just_boarded: dict[str, str] = {}
        self._not_begun: list[Ride] = []
        """These two hold what `take_stock` found: the bus of each person aboard one that has yet to move off,
        and the rides of those who walk to a stop or sit in a bus that cannot enter."""

    def enter(self, bus: Bus) -> None:
        self._aboard[bus.id] = {}
        for name in self._vehicles.getPersonIDList(bus.id):
            if (boarded := self._ask.getStage(name).depart) >= 0:  # or else the bus has yet to move off
                self._board(name, bus, "", boarded, boarded)

    def _riders(self, bus: str) -> list[Person]:
        return [person for person in self._aboard[bus].values() if person.ride and person.ride.bus == bus]

    def halt(self, bus: str) -> None:
        riders = self._aboard[bus].values()
        if changing := [p for p in riders if p.ride and p.ride.bus == bus and (p.stages > 1 or self._shared)]:
            self.changing[bus] = changing

    def watch(self, bus: str, now: float) -> None:
        """Call after each step for the buses in `changing`."""
        aboard = set(self._vehicles.getPersonIDList(bus))
        for person in self.changing[bus]:
            if person.id not in aboard:
                self._alight(person, bus, now)

    def move_off(self, bus: Bus, stop: str, started: float, ended: float) -> None:
        if not self.waits.persons:
            return
        aboard, before = self._vehicles.getPersonIDList(bus.id), self._aboard[bus.id]
        for name in sorted(before.keys() - aboard):
            self._alight(before[name], bus.id, ended)
        for person in self.changing.pop(bus.id, ()):
            if person.id in before and person.ride and not self.waits.still_waits(person):  # off and on again
                self._alight(person, bus.id, self.waits.stage_began(person.id))
        for name in aboard:
            if name not in before:
                self._board(name, bus, stop, started, ended)

    def drive_off(self, car: str, now: float) -> None:
        """Those who waited at a busStop for a lift or a taxi are no bus passengers, and have not given up."""
        for name in self._vehicles.getPersonIDList(car):
            self.waits.look(self.waits.person(name), now)

    def leave(self, bus: str, now: float, removed: bool) -> None:
        """SUMO lets the riders of a removed bus go on with their plans, though they never arrived."""
        for person in self._riders(bus) if bus in self._aboard else ():
            self._alight(person, bus, now, "removed" if removed else "arrived")
        self._aboard.pop(bus, None)
        self.changing.pop(bus, None)

    def _board(self, name: str, bus: Bus, stop: str, bus_came: float, time: float) -> None:
        waits = self.waits
        person = waits.person(name)
        if person.ride and (self._shared or person.stages > 1) and not waits.still_waits(person):
            # That wait or ride ended between two looks.
            waits.close(person, waits.stage_began(name), "arrived" if person.ride.bus else "gave up")
        ride = person.ride or waits.open(person, stop, waits.stage_began(name), self._ask.getStage(name))
        ride.stop, ride.bus, ride.measured = stop or ride.stop, bus.id, bus.measured
        ride.state, ride.boarded = "under way", time
        assert person.request
        person.request.bus_came = bus_came
        self._aboard[bus.id][name] = person

    def _alight(self, person: Person, bus: str, time: float, state: RideState = "arrived") -> None:
        self._aboard[bus].pop(person.id, None)
        if person.ride and person.ride.bus == bus:
            self.waits.close(person, time, state)
            self.waits.wake(person, time)

    def take_stock(self, now: float, end: float, pending: Iterable[Bus]) -> None:
        """Looks at everyone who is not known to be in a bus, after the step from `now` to `end`."""
        waits = self.waits
        waits.find_removed(end)
        self._just_boarded, self._not_begun = {}, []
        for person in list(waits.persons.values()):
            waits.look(person, now)
            if person.ride and not person.ride.bus and (bus := self._ask.getVehicle(person.id)):
                self._just_boarded[person.id] = bus
            elif person.bound_for:
                ride = waits.new_ride(person, "", end, person.bound_for)
                self._not_begun.append(replace(ride, state="not entered"))
        for due in pending:
            for name in self._vehicles.getPersonIDList(due.id):
                stage, since = self._ask.getStage(name), waits.stage_began(name)
                ride = waits.new_ride(waits.person(name), "", since, stage.destStop or stage.edges[-1])
                self._not_begun.append(
                    replace(ride, state="not entered", measured=due.measured, bus=due.id, boarded=since)
                )

    def seconds(self, time: float, with_stock: bool) -> float:
        """All waits and rides of the counted persons up to `time`."""
        not_begun = sum(time - ride.since for ride in self._not_begun if ride.counted)
        return self.waits.seconds(time) + not_begun * with_stock

    def rides(self, end: float, with_stock: bool) -> Sequence[tuple[Ride, RideRequest | None]]:
        """In the order in which their waits began. Those that are not over are copies."""
        rides = list(self.waits.rides)
        for person in self.waits.persons.values():
            if person.ride and with_stock and (bus := self._just_boarded.get(person.id)):
                rides.append((replace(person.ride, state="under way", bus=bus, boarded=end), person.request))
            elif person.ride:
                rides.append((replace(person.ride), person.request))
        rides += [(ride, None) for ride in self._not_begun * with_stock]
        return sorted(rides, key=lambda pair: pair[0].since)
