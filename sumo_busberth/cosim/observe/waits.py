"""Knows every person in the simulation, and opens a ride when one begins to wait for a bus."""

import heapq
import math
from collections.abc import Callable, Container
from dataclasses import dataclass

from sumo_busberth.control.settings import MeasureSettings
from sumo_busberth.cosim.observe.places import Places
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.observe.stop_record import seconds
from sumo_busberth.cosim.sumo import Stage
from sumo_busberth.results.travel import Ride, RideState

RIDING = 3
"""SUMO's stage type for a ride, which includes the wait for it."""

UNROUTED = 5
"""SUMO's stage type for a `personTrip`, which may yet turn into rides."""
SOON, LATER = 10.0, 30.0
"""Seconds between looks at a person on the way to a stop, and at one whose plan the user's code may change.
The times come from SUMO's record of the stages, so a late look matters only if the person is gone by then."""


@dataclass(slots=True)
class RideRequest:
    """Which buses a person would take."""

    lines: str
    to_stop: bool
    """Whether the ride's destination is a stop. Otherwise it is an edge."""
    bus_came: float = math.inf
    """When the bus that the person took came in."""


@dataclass(slots=True)
class Person:
    id: str
    counted: bool | None = None
    """None until the first wait."""
    ride: Ride | None = None
    request: RideRequest | None = None
    stages: int = 0
    """How many were left of the plan when `ride` was last looked at, that ride included."""
    bound_for: str = ""
    """Of a person who is between rides: where the next one ends, if that is a busStop or its edge."""
    alarm: float = math.inf
    slowness: float = 1.0
    """The `boardingFactor` of the person's type."""
    removed: bool = False
    """Whether the user's code took the person out of a moving bus."""

    def rides(self, bus: str) -> bool:
        return self.ride is not None and self.ride.bus == bus


class Waits:
    """SUMO tells only when a person enters and leaves. The rest is looked up when it can matter.

    Where nobody can vanish from a stop, that is when the person boards, or else at the end of the run.
    """

    def __init__(
        self, scene: Scene, places: Places, measures: MeasureSettings, buses: Container[str]
    ) -> None:
        self._events, self._ask, self._shared = scene.sumo.simulation, scene.sumo.person, scene.shared
        self._places, self._counts, self._buses = places, measures.counts, buses
        patience = seconds(self._events.getOption("time-to-teleport.ride"))
        self._patience = patience if patience >= 0 else math.inf
        self._alarms: list[tuple[float, str]] = []
        self.persons: dict[str, Person] = {}
        self.rides: list[tuple[Ride, RideRequest | None]] = []
        """Those that are over."""
        self._seconds_over = self._open_since = 0.0
        self._open = 0
        """Of the counted rides: the seconds of those that are over, and the sum of the starts and the number
        of the others."""
        self.watches = scene.roads_change or self._patience < math.inf  # a calibrator can remove a bus
        """Whether every person is looked at on entering and between two rides."""
        self.due = math.inf
        """When `look_at_those_due` is next needed."""
        self._loaded: dict[str, float] = {}
        """Since when each person of a loaded state has waited, as that state drops when stages ended."""
        now = self._events.getTime()
        for name in self._ask.getIDList():
            stage = self._ask.getStage(name)
            if stage.type == RIDING and not 0 <= self.stage_began(name) < now:
                until = stage.depart if stage.travelTime >= 0 else now
                self._loaded[name] = until - self._ask.getWaitingTime(name)
            self.look(self.person(name), now - scene.step)

    @property
    def has_persons(self) -> bool:
        return bool(self.persons or self.rides)

    def watch_from_departure(self) -> None:
        """Starts to watch every person, those who are there already included."""
        if not self.watches:
            self.watches, now = True, self._events.getTime() - self._events.getDeltaT()
            for name in self._ask.getIDList():
                self.look(self.person(name), now)

    def needs_step(self) -> bool:
        """Whether a person has entered or left in the last step, as far as that matters."""
        if self.watches and (self._shared or self._events.getDepartedPersonNumber()):
            return True
        return bool(self.persons and self._events.getArrivedPersonNumber())

    def person(self, name: str) -> Person:
        return self.persons.get(name) or self.persons.setdefault(name, Person(name))

    def stage_began(self, name: str) -> float:
        """The end of the stage before the present one. Every plan opens with a wait for its departure."""
        if name in self._loaded:
            return self._loaded[name]
        before = self._ask.getStage(name, -1)
        # SUMO times a stage that never started, such as an abandoned ride, from a millisecond before 0.
        return round(max(before.depart, -0.001) + before.travelTime, 3)

    def step(self, now: float, exact: bool, bus_removed: bool, at_stop: Callable[[str], bool]) -> None:
        """`exact` says that only one step has passed, and `bus_removed` that a bus was taken out in it."""
        persons, gone = self.persons, self._events.getArrivedPersonIDList()
        for name in gone:
            person = persons.pop(name, None)
            if person and self._shared and person.ride and person.ride.bus and not at_stop(person.ride.bus):
                self._lose(person, now, "removed")  # by the user's code, from a moving bus
            elif person:
                self._left(person, now, bus_removed)
        for name in self._events.getDepartedPersonIDList() if self.watches else ():
            if name in persons:  # the user's code removed a person, and uses the id again
                self._lose(persons.pop(name), now, "removed")
            if name not in gone:
                self.look(self.person(name), now, now if exact else None)
        if self._shared:
            self.find_removed(now)
        if bus_removed:  # some may have just boarded it
            for person in persons.values():
                if person.ride:
                    self.look(person, now, bus_removed=True)

    def look_at_those_due(self, now: float) -> None:
        while self._alarms and self._alarms[0][0] <= now + 1e-6:
            time, name = heapq.heappop(self._alarms)
            if (person := self.persons.get(name)) and person.alarm == time:
                self.look(person, now)
        self.due = self._alarms[0][0] - 1e-6 if self._alarms else math.inf

    def find_removed(self, now: float) -> None:
        """SUMO reports no event for the persons whom the user's code removes, alone or with their bus."""
        present = self._ask.getIDList()  # getIDCount would include those who have yet to depart
        if len(present) != len(self.persons) or not self.watches:
            for name in sorted(self.persons.keys() - present):
                self._lose(self.persons.pop(name), now, "removed")
            for name in present:
                if name not in self.persons:
                    self.look(self.person(name), now)

    def _lose(self, person: Person, now: float, state: RideState) -> None:
        """One who was lost on the way to a bus, or before we saw them wait, has a ride of no length."""
        if person.bound_for and not person.ride:
            self._begin(person, self.new_ride(person, "", now, person.bound_for), None)
        person.removed = state == "removed"
        self.close(person, now, state)

    def _left(self, person: Person, now: float, bus_removed: bool) -> None:
        """The person's plan is over, or has gone on from a wait without our seeing them board."""
        ride = person.ride
        if ride is None:
            if self._shared:
                self._lose(person, now, "gave up")
        elif ride.bus:
            self.close(person, now, "arrived")
        elif bus_removed and abs(now - ride.since - self._patience) > 1e-6:
            self.close(person, now, "removed")
        elif now - ride.since >= self._patience - 1e-6 or self._shared:
            self.close(person, now, "gave up")
        else:  # they took a vehicle that is no bus
            self._end(person)

    def wake(self, person: Person, time: float) -> None:
        person.alarm = time
        if time < math.inf and self.watches:
            heapq.heappush(self._alarms, (time, person.id))
            self.due = min(self.due, time - 1e-6)

    def look(self, person: Person, now: float, began: float | None = None, bus_removed: bool = False) -> None:
        """Looks at a person who is not known to be in a bus. `began` is the stage's start, if known."""
        if person.ride and person.ride.bus:
            return
        ask, name = self._ask, person.id
        stage = ask.getStage(name)
        riding = stage.type == RIDING
        if person.ride and not (riding and self.still_waits(person)):
            ended = self.stage_began(name)
            self._left(person, ended, bus_removed and ended > now - 1e-6)
        if person.ride and (vehicle := ask.getVehicle(name)) and vehicle not in self._buses:
            self._end(person)
        elif riding and not person.ride and stage.depart < 0:
            edges = stage.edges
            if (stop := self._places.stop_of(name, edges[0])) and not self._in_a_car(name, began):
                self.open(person, stop, self.stage_began(name) if began is None else began, stage)
        if person.ride and (self._shared or self._patience < math.inf):
            gives_up = person.ride.since + self._patience
            self.wake(person, min(gives_up if gives_up > now else math.inf, self._next_look(now)))
        elif not person.ride:
            coming = self._next_ride(name)
            goal = (coming.destStop or coming.edges[-1]) if coming and coming.type == RIDING else ""
            person.bound_for = goal if goal in self._places.known or goal in self._places.platforms else ""
            self.wake(person, now + min(SOON, self._patience) if coming else self._next_look(now))

    def _in_a_car(self, name: str, began: float | None) -> bool:
        vehicle = self._ask.getVehicle(name) if began is None else ""
        return bool(vehicle) and vehicle not in self._buses

    def _next_look(self, now: float) -> float:
        return now + LATER if self._shared else math.inf

    def still_waits(self, person: Person) -> bool:
        """Of a person whose present stage is a ride: whether that is still the one which we opened."""
        assert person.ride
        before, person.stages = person.stages, self._ask.getRemainingStages(person.id)
        return person.stages == before or self.stage_began(person.id) <= person.ride.since

    def _next_ride(self, name: str) -> Stage | None:
        """The first stage after the present one that is, or may become, a ride."""
        later = (self._ask.getStage(name, ahead) for ahead in range(1, self._ask.getRemainingStages(name)))
        return next((stage for stage in later if stage.type in (RIDING, UNROUTED)), None)

    def new_ride(self, person: Person, stop: str, since: float, destination: str) -> Ride:
        counted = self._counts(since) if person.counted is None else person.counted
        return Ride(person.id, stop, since, counted, destination)

    def open(self, person: Person, stop: str, since: float, stage: Stage) -> Ride:
        goal = stage.destStop
        ride = self.new_ride(person, stop, since, goal or stage.edges[-1])
        self._begin(person, ride, RideRequest(stage.line, bool(goal)))
        person.counted, person.stages = ride.counted, self._ask.getRemainingStages(person.id)
        return ride

    def _begin(self, person: Person, ride: Ride, request: RideRequest | None) -> None:
        person.ride, person.request, person.bound_for = ride, request, ""
        if ride.counted:
            self._open += 1
            self._open_since += ride.since

    def _end(self, person: Person) -> None:
        if (ride := person.ride) and ride.counted:
            self._open -= 1
            self._open_since = self._open_since - ride.since if self._open else 0.0
        person.ride = None

    def close(self, person: Person, time: float, state: RideState) -> None:
        """Ends the person's ride, if there is one."""
        if ride := person.ride:
            self._end(person)
            ride.ended, ride.state = time, state
            self.rides.append((ride, person.request))
            if ride.counted:
                self._seconds_over += time - ride.since
            if self._loaded:
                self._loaded.pop(person.id, None)

    def seconds(self, time: float) -> float:
        """All waits and rides of the counted persons up to `time`."""
        return self._seconds_over + self._open * time - self._open_since
