"""The one place where SUMO's record of a vehicle's stop is read."""

from collections.abc import Iterator
from typing import NamedTuple

from sumo_busberth.cosim.sumo import StopData, Vehicles
from sumo_busberth.service.trips import END_OF_TRIP, TIMEPOINT, PlannedStop

PARKING, PERSON_TRIGGERED, TRIGGERED, BUS_STOP, OTHER_PLACES = 1, 2, 2 | 4, 8, 16 | 32 | 64 | 128
"""Bits of SUMO's stop flags."""
STOPPED = 1
"""The bit of a vehicle's stop state that says that it has reached its stop."""
HALTED = 0.11
"""m/s above which a vehicle that has reached its stop is driving through it."""


class StopRecord(NamedTuple):
    """A stop on a vehicle's route. A time is None where it is not set."""

    place: str
    """The busStop's id; empty for any other stop."""
    lane: str
    duration: float
    """The least stay; once the stop has started, what remains of it."""
    until: float | None
    started: float | None
    """When the vehicle reached it in this run."""
    ended: float | None
    """Of a stop that is not over, the time that the input recorded in another run."""
    parking: bool
    triggered: bool
    """Whether the vehicle waits for a person or a container."""
    waypoint: bool
    """Whether the vehicle drives through."""
    due: float | None
    """The timetable's `arrival`."""
    end: float
    """Metres along the lane: the busStop's end, unless the stop has its own or has been moved to a berth."""

    def reached(self, time: float) -> "StopRecord":
        """The record of a coming stop as it reads once the vehicle has reached it at that time."""
        place, lane, duration, until, _, *others = self
        remains = duration if until is None or until - time < duration else until - time
        return StopRecord(place, lane, remains, until, time, *others)  # type: ignore[arg-type]

    @property
    def scheduled(self) -> float | None:
        """The timetabled departure, while `duration` is whole. Of the two, only `until` holds a vehicle."""
        return self.due + self.duration if self.until is None and self.due is not None else self.until


class StopTerms(NamedTuple):
    """The rarer attributes of a vehicle's next stop, which cost a call each."""

    start: float = 0.0
    """Metres along the lane: the busStop's start, unless the stop has its own."""
    line: str = ""
    """The line that the vehicle takes on there, if it changes."""
    couples: bool = False
    """Whether vehicles are split or joined there."""
    repeated: bool = False
    """Whether the stop after it is at the same place, with no other in between."""
    following: str = ""
    """The place or the lane of the stop after it, if there is one."""
    extension: float | None = None
    """Seconds by which boarding may lengthen the stay."""
    permitted: frozenset[str] = frozenset()
    """If not empty, the only persons who may board."""
    expected: frozenset[str] = frozenset()
    awaits_persons_only: bool = False
    """Whether it is triggered, and by nothing but persons."""


def seconds(text: str) -> float:
    """Reads seconds, or the days:hours:minutes:seconds of --human-readable-time."""
    parts = reversed(text.split(":"))
    return sum(float(part) * unit for part, unit in zip(parts, (1, 60, 3600, 86400), strict=False))


def _place(ask: Vehicles, vehicle: str, index: int, stop: StopData, flags: int) -> str:
    """The record names one place, and prefers a charging station or any other to the busStop."""
    if not flags & BUS_STOP:
        return ""
    return ask.getStopParameter(vehicle, index, "busStop") if flags & OTHER_PLACES else stop.stoppingPlaceID


def _record(ask: Vehicles, vehicle: str, index: int, stop: StopData) -> StopRecord:
    flags, started, ended = stop.stopFlags, stop.arrival, stop.depart
    until, due = stop.until, stop.intendedArrival
    if started >= 0 and index >= 0 and (index > 0 or not ask.getStopState(vehicle) & STOPPED):
        started = -1.0  # the input recorded it in another run
    return StopRecord(
        _place(ask, vehicle, index, stop, flags),
        stop.lane,
        max(0.0, stop.duration),
        until if until >= 0 else None,
        started if started >= 0 else None,
        ended if ended >= 0 else None,
        bool(flags & PARKING),
        bool(flags & TRIGGERED),
        stop.speed > 0,
        due if due >= 0 else None,
        stop.endPos,
    )


def coming_stops(ask: Vehicles, vehicle: str) -> list[StopRecord]:
    """All that are not over, in order."""
    return [_record(ask, vehicle, index, stop) for index, stop in enumerate(ask.getStops(vehicle, 0))]


def first_stops(ask: Vehicles, vehicle: str, count: int) -> list[StopRecord]:
    """So many of those."""
    return [_record(ask, vehicle, index, stop) for index, stop in enumerate(ask.getStops(vehicle, count))]


def coming_places(ask: Vehicles, vehicle: str) -> Iterator[tuple[str, str]]:
    """Only the `place` and the `lane` of those."""
    for index, stop in enumerate(ask.getStops(vehicle, 0)):
        yield _place(ask, vehicle, index, stop, stop.stopFlags), stop.lane


def calls_at_a_bus_stop(ask: Vehicles, vehicle: str) -> bool:
    """Whether any of those is a busStop, which makes the vehicle a bus."""
    return any(stop.stopFlags & BUS_STOP for stop in ask.getStops(vehicle, 0))


def numbered_stops(ask: Vehicles, vehicle: str) -> dict[int, PlannedStop]:
    """The coming calls at busStops, by their place among all the vehicle's coming stops. The next has 0.

    A change of line or trip at any other kind of stop, such as a waypoint, counts at the next busStop.
    """
    calls, line, trip = {}, "", ""
    for index, stop in enumerate(ask.getStops(vehicle, 0)):
        flags, line, trip = stop.stopFlags, stop.line or line, stop.tripId or trip
        if stop.speed <= 0 and (place := _place(ask, vehicle, index, stop, flags)):
            started = index == 0 and stop.arrival >= 0
            duration = given_duration(ask, vehicle) if started else max(0.0, stop.duration)
            until, due = (time if time >= 0 else None for time in (stop.until, stop.intendedArrival))
            parks, kind = bool(flags & PARKING), stop.actType
            ends, timepoint = kind == END_OF_TRIP, kind == TIMEPOINT
            calls[index] = PlannedStop(place, duration, until, due, line, trip, parks, ends, timepoint)
            line = trip = ""
    return calls


def planned_stops(ask: Vehicles, vehicle: str) -> list[PlannedStop]:
    """The vehicle's roster from here on: its coming calls at busStops, the one that it is at included."""
    return list(numbered_stops(ask, vehicle).values())


def next_stop(ask: Vehicles, vehicle: str) -> StopRecord | None:
    """The one that the vehicle is at, or bound for."""
    stops = ask.getStops(vehicle, 1)
    return _record(ask, vehicle, 0, stops[0]) if stops else None


def remaining(ask: Vehicles, vehicle: str) -> float:
    """The seconds that remain of the stop that the vehicle is at."""
    stops = ask.getStops(vehicle, 1)
    return stops[0].duration if stops else 0.0


def next_place(ask: Vehicles, vehicle: str) -> str:
    """Only the `place` of the next stop, for a vehicle that has one."""
    return ask.getStopParameter(vehicle, 0, "busStop")


def set_remaining(ask: Vehicles, vehicle: str, seconds: float) -> None:
    """Sets what remains of the stop that the vehicle is at.

    Giving the same stop again does that. Setting its `duration` would also change SUMO's route output.
    """
    stop = ask.getStops(vehicle, 1)[0]
    edge, _, lane = stop.lane.rpartition("_")
    ask.setStop(
        vehicle, edge, stop.endPos, int(lane), seconds, stop.stopFlags & PARKING, stop.startPos, stop.until
    )


def stop_after_next(ask: Vehicles, vehicle: str) -> tuple[str, float] | None:
    """Its lane and the position of its end."""
    stops = ask.getStops(vehicle, 2)
    return (stops[1].lane, stops[1].endPos) if len(stops) > 1 else None


def last_stop(ask: Vehicles, vehicle: str) -> StopRecord | None:
    """The one that the vehicle has left most recently."""
    stops = ask.getStops(vehicle, -1)
    return _record(ask, vehicle, -1, stops[0]) if stops else None


def given_duration(ask: Vehicles, vehicle: str, index: int = 0) -> float:
    """The `duration` that a stop was given, even if it has started. The next has index 0, the last -1."""
    text = ask.getStopParameter(vehicle, index, "duration")
    return 0.0 if text.startswith("-") else seconds(text)


def is_on_demand(ask: Vehicles, vehicle: str, index: int = 0) -> bool:
    return ask.getStopParameter(vehicle, index, "onDemand") in ("1", "true")


def unwanted(ask: Vehicles, vehicle: str, stop: StopRecord, over: bool) -> bool:
    """Whether the vehicle drives through a stop on demand that has just started, and may be `over` already.

    SUMO starts and ends such a stop like any other, but allots it no time.
    """
    index = -1 if over else 0
    if not is_on_demand(ask, vehicle, index):
        return False
    if stop.started is None:  # it never reached the stop, since it drove past in another lane
        return over
    stay = (stop.ended or 0.0) - stop.started if over else stop.duration
    moving = not over and ask.getSpeed(vehicle) > HALTED
    return moving or stay <= 0 or stay < given_duration(ask, vehicle, index) - 1e-3


def next_end(ask: Vehicles, vehicle: str) -> float | None:
    """The `endPos` of the next stop."""
    stops = ask.getStops(vehicle, 1)
    return stops[0].endPos if stops else None


def stops_made(ask: Vehicles, vehicle: str) -> int:
    """Of a vehicle that has a next stop."""
    return int(ask.getStopParameter(vehicle, 0, "index"))


def next_terms(ask: Vehicles, vehicle: str) -> StopTerms:
    """Of a vehicle that has a next stop."""
    (stop, *after), read = ask.getStops(vehicle, 2), ask.getStopParameter
    extension, triggers = read(vehicle, 0, "extension"), stop.stopFlags & TRIGGERED
    following = (after[0].stoppingPlaceID or after[0].lane) if after else ""
    couples = bool(stop.split or stop.join)
    return StopTerms(
        stop.startPos,
        stop.line,
        couples,
        bool(after) and following == stop.stoppingPlaceID,
        following,
        None if extension.startswith("-") else seconds(extension),
        frozenset(read(vehicle, 0, "permitted").split()),
        frozenset(read(vehicle, 0, "expected").split() if triggers else ()),
        triggers == PERSON_TRIGGERED and not couples,
    )
