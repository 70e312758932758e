"""Sees persons on and off the buses, and times each ride as SUMO's personinfo does."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from sumo_busberth.control.settings import MeasureSettings
from sumo_busberth.cosim.observe.bus import TrackedBus
from sumo_busberth.cosim.observe.places import Places
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.observe.waits import Person, RideRequest, Waits
from sumo_busberth.results.travel import BusRecord, Ride, RideState


class Passengers:
    """A ride that ends a plan ends with the person's arrival. Others are watched while their bus stops."""

    def __init__(
        self, scene: Scene, places: Places, measures: MeasureSettings, buses: Mapping[str, TrackedBus]
    ) -> None:
        self._vehicles, self._ask = scene.sumo.vehicle, scene.sumo.person
        self._scene, self._shared = scene, scene.shared
        self._any_transfer = scene.shared
        self.changing: dict[TrackedBus, list[Person]] = {}
        """By stopped bus: its riders whose plan goes on after the ride, if it has any."""
        self.waits = Waits(scene, places, measures, buses)
        self._just_boarded: dict[str, str] = {}
        self._not_begun: list[Ride] = []
        """These two hold what `take_stock` found: the bus of each person aboard one that has yet to move off,
        and the rides of those who walk to a stop or sit in a bus that cannot enter."""

    def enter(self, bus: TrackedBus) -> None:
        """Takes in those who are aboard as the bus enters, or as it is first seen."""
        for name in self._vehicles.getPersonIDList(bus.id):
            if (boarded := self._ask.getStage(name).depart) >= 0:  # or else the bus has yet to move off
                self._board(name, bus, "", boarded, boarded)
        bus.boarded, bus.door_turns = 0, 0.0

    def halt(self, bus: TrackedBus) -> None:
        if self._any_transfer and (
            changing := [p for p in bus.riders.values() if p.rides(bus.id) and (p.stages > 1 or self._shared)]
        ):
            self.changing[bus] = changing

    def watch(self, now: float) -> None:
        """Call after each step while any rider is `changing`."""
        for bus, persons in self.changing.items():
            aboard = set(self._vehicles.getPersonIDList(bus.id))
            for person in persons:
                if person.id not in aboard and person.id in bus.riders:
                    self._alight(person, bus, now)

    def move_off(self, bus: TrackedBus, stop: str, started: float, ended: float) -> None:
        aboard, before = self._vehicles.getPersonIDList(bus.id), bus.riders
        for name in sorted(before.keys() - aboard):
            self._alight(before[name], bus, ended)
        for person in self.changing.pop(bus, ()):
            if person.id in before and person.ride and not self.waits.still_waits(person):  # off and on again
                self._alight(person, bus, self.waits.stage_began(person.id))
        if len(aboard) > len(before):
            for name in aboard:
                if name not in before:
                    self._board(name, bus, stop, started, ended)

    def drive_off(self, car: str, now: float) -> None:
        """Those who waited at a busStop for a lift or a taxi are no bus passengers, and have not given up."""
        for name in self._vehicles.getPersonIDList(car):
            self.waits.look(self.waits.person(name), now)

    def leave(self, bus: TrackedBus, now: float, removed: bool) -> None:
        """SUMO lets the riders of a removed bus go on with their plans, though they never arrived."""
        for person in list(bus.riders.values()):
            self._alight(person, bus, now, "removed" if removed else "arrived")
        self.changing.pop(bus, None)

    def _board(self, name: str, bus: TrackedBus, stop: str, bus_came: float, time: float) -> None:
        waits = self.waits
        person = waits.person(name)
        if person.ride and (self._shared or person.stages > 1) and not waits.still_waits(person):
            # That wait or ride ended between two looks.
            waits.close(person, waits.stage_began(name), "arrived" if person.ride.bus else "gave up")
        ride = person.ride or waits.open(person, stop, waits.stage_began(name), self._ask.getStage(name))
        ride.stop, ride.bus, ride.state, ride.boarded = stop or ride.stop, bus.id, "under way", time
        assert person.request
        person.request.bus_came, person.slowness = bus_came, self._scene.slowness(name)
        bus.riders[name] = person
        bus.boarded += 1
        bus.door_turns += person.slowness
        if person.stages > 1:
            self._any_transfer = True

    def _alight(self, person: Person, bus: TrackedBus, time: float, state: RideState = "arrived") -> None:
        del bus.riders[person.id]
        if not person.removed:
            bus.alighted += 1
            bus.door_turns += person.slowness
        if person.ride and person.ride.bus == bus.id:
            self.waits.close(person, time, state)
            self.waits.wake(person, time)

    def take_stock(self, now: float, end: float, not_entered: Iterable[BusRecord]) -> None:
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
        for due in not_entered:
            for name in self._vehicles.getPersonIDList(due.id):
                stage, since = self._ask.getStage(name), waits.stage_began(name)
                ride = waits.new_ride(waits.person(name), "", since, stage.destStop or stage.edges[-1])
                self._not_begun.append(
                    replace(ride, state="not entered", measured=due.measured, bus=due.id, boarded=since)
                )

    def seconds(self, time: float, with_stock: bool) -> float:
        """All waits and rides of the counted persons up to `time`."""
        not_begun = sum(time - ride.since for ride in self._not_begun if ride.counted) if with_stock else 0.0
        return self.waits.seconds(time) + not_begun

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
