"""Measures a visit from what the bus did, whatever the policy."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from sumo_busberth.control.kinematics import drive
from sumo_busberth.cosim.measure.free_run import FreeRun
from sumo_busberth.cosim.observe.bus import Call, Sample
from sumo_busberth.cosim.observe.tracker import CRAWL_SPEED, HALT_SPEED
from sumo_busberth.cosim.sumo import Vehicles
from sumo_busberth.results.records import Track, Visit

STANDSTILL = 0.1
"""The m/s up to which a bus stands."""

BERTH_REACH = 3.0
"""Metres before its berth within which a slow bus is pulling in, not halted."""

STARTING_TIME = 3.0
"""Seconds after its entry into a control area in which a bus that has yet to get going is not halted."""

QUEUE_GAP = 15.0
"""Metres between two standing vehicles beyond which they are not one queue."""

WIDEST_JUNCTION = 60.0
"""Metres."""


@dataclass(slots=True)
class Readings:
    """What had to be read of one call while it went on."""

    free_run: FreeRun
    line: str
    berth: int | None = None
    approach: int | None = None
    """How many of the call's samples were taken before the bus arrived."""
    driver_extra: tuple[float, float] = (0.0, 0.0)
    """The seconds that its driver model adds to a free run to the berth, and to one out of the stop."""
    queued: list[tuple[float, float, int]] = field(default_factory=list)
    """For each step of queueing before its berth: its odometer, the seconds and the buses in the queue."""
    blocked_inside: float = 0.0
    fuel: float | None = None
    """Grams."""


def timetable_delay(call: Call) -> float:
    """How long after `until` the service ended, which is the most that the bus's travel delay can be."""
    if call.stay is None or call.stay.until is None or call.rest is None:
        return math.inf
    return call.stay.ended + call.rest / call.state.limits[-1][1] - call.stay.until


def visit_of(call: Call, readings: Readings, previous: Visit | None, step: float, tolerance: float) -> Visit:
    """The measured columns of a call, open or closed.

    `previous` is the bus's visit before, and `tolerance` the seconds of lateness that do not count.
    """
    bus, rest, stay, free = call.state, call.rest, call.stay, readings.free_run
    status = "unfinished" if call.ending is None else "skipped" if call.ending == "skipped" else "served"
    free_arrival = free.arrival(rest or 0.0)
    visit = Visit(
        call.platform.id,
        bus.id,
        call.number,
        readings.line,
        status,
        call.load,
        call.entered,
        free_arrival,
        bus.scheduled,
    )
    visit.fuel = readings.fuel
    _add_approach(visit, call, readings, step)
    if rest is None:
        return visit
    visit.arrival, visit.berth, visit.position = bus.started, readings.berth, call.platform.end - rest
    free_arrival += readings.driver_extra[0]
    if previous and previous.service_end == free.last_stop_ended:
        free_arrival += previous.dwelling_delay or 0.0  # which must not count twice
    if bus.started < call.entered:  # it was serving before it was watched
        free_arrival = min(free_arrival, bus.started)
    visit.free_arrival = free_arrival
    if stay is None:
        return visit
    visit.service_end, visit.service = stay.ended, stay.service
    visit.boarded, visit.alighted = stay.boarded, stay.alighted
    visit.travel_delay = stay.ended - free_arrival - stay.service
    if stay.until is not None:
        visit.travel_delay = min(visit.travel_delay, timetable_delay(call))
    if bus.scheduled is not None:
        late = stay.ended - bus.scheduled - tolerance
        visit.lateness = late if late > 0 else 0.0
    _add_exit(visit, call, readings, rest, stay.ended, step)
    return visit


def _add_approach(visit: Visit, call: Call, readings: Readings, step: float) -> None:
    """No bus counts as crawling or standing while a lone one would still be pulling out of its last stop."""
    free, entered, rolling = readings.free_run, call.entered, False
    pulled_out = free.set_out + (CRAWL_SPEED - free.speed) / free.vehicle.accel + step
    pulls_in = -math.inf if call.rest is None else call.origin - call.rest - BERTH_REACH
    steady: Sample | None = None
    for sample in call.samples[: readings.approach]:
        time, seconds, speed, odometer = sample
        if steady and time - seconds > steady[0] + 1e-6:
            visit.crawling += _crawled_unsampled(steady, time - seconds, pulled_out, pulls_in)
        steady = sample if HALT_SPEED <= speed < CRAWL_SPEED else None
        if speed >= HALT_SPEED:
            rolling = True
        elif odometer < pulls_in and (rolling or time - entered > STARTING_TIME):
            visit.halted = True
        if speed < CRAWL_SPEED and time >= pulled_out and time > entered:
            if speed <= STANDSTILL:
                visit.standing += seconds
            elif odometer < pulls_in:
                visit.crawling += seconds
    if steady and call.rest is not None:  # it came to rest within one step
        visit.crawling += _crawled_unsampled(steady, call.state.started - steady[1], pulled_out, pulls_in)
    for odometer, seconds, queue in readings.queued:
        if call.rest is None or odometer < pulls_in:
            visit.blocked_before, visit.queue = visit.blocked_before + seconds, max(visit.queue, queue)


def _crawled_unsampled(sample: Sample, until: float, pulled_out: float, pulls_in: float) -> float:
    """The seconds of crawling in the steps after a sample, in which the bus kept its speed."""
    time, step, speed, odometer = sample
    if odometer >= pulls_in:
        return 0.0
    first = max(1, math.ceil((pulled_out - time) / step))
    last = min(round((until - time) / step), math.ceil((pulls_in - odometer) / (speed * step)) - 1)
    return step * max(0, last - first + 1)


def _add_exit(visit: Visit, call: Call, readings: Readings, rest: float, ended: float, step: float) -> None:
    bus, samples = call.state, call.samples[readings.approach :]
    visit.blocked_inside = readings.blocked_inside
    for time, seconds, speed, _ in samples:
        if speed <= STANDSTILL:
            visit.standing += seconds
        elif visit.departure is None:
            visit.departure = time - seconds if time - seconds > ended else ended
    if call.ending is None:
        return
    clear = -bus.vehicle.length
    visit.cleared = call.closed
    if visit.departure is None:
        visit.departure = call.closed
    if call.ending != "cleared" or rest <= clear:  # it left the road, or could only halt beyond the stop
        visit.dwelling_delay = visit.departure - ended
        return
    time, seconds, _, odometer = samples[-1]
    before, after = call.origin - samples[-2][3] if len(samples) > 1 else rest, call.origin - odometer
    visit.cleared = time - seconds * (clear - after) / (before - after) if before > clear else time - seconds
    free = drive(bus.vehicle, bus.limits, rest, 0.0, clear)[0] + readings.driver_extra[1]
    visit.dwelling_delay = (
        visit.cleared - ended - free + step
    )  # SUMO moves a bus in the step that ends its stop


def track_of(call: Call, readings: Readings, step: float) -> Track:
    """Between two of its points, the bus stood or kept a steady speed."""
    origin, times = call.origin, [sample[0] for sample in call.samples]
    positions = [sample[3] - origin for sample in call.samples]
    if call.rest is not None and (place := readings.approach) is not None:
        started = call.state.started
        times[place:place] = started, max(started, call.stay.ended - step) if call.stay else started
        positions[place:place] = -call.rest, -call.rest
    return Track(call.platform.id, call.state.id, call.number, times, positions)


def blocked(ask: Vehicles, calls: Sequence[Call], now: float) -> Iterator[Call]:
    """Of the calls at one stop, those whose bus stands in a queue that is headed by a bus in the stop."""
    inside = [call for call in calls if call.rest is not None]
    queued = {call.state.id: True for call in inside}
    for call in calls if inside else ():
        if not call.samples or call.samples[-1][0] < now or (speed := call.samples[-1][2]) >= HALT_SPEED:
            continue
        distance, road = _distance(call), call.state.road
        if call.stay:
            if speed <= STANDSTILL and any(_distance(other) < distance for other in inside):
                yield call
        elif call.rest is None and _has_got_going(call, now):
            before_signal = road.signals and road.signals[-1].distance < distance
            at_stop = distance < road.stop_length + QUEUE_GAP and not before_signal
            if at_stop or _queues_for_stop(ask, call.state.id, queued):
                yield call


def _distance(call: Call) -> float:
    """Of a bus that serves, pulls out or is halted. The last two are sampled in every step."""
    return call.rest if call.rest is not None and not call.stay else call.origin - call.samples[-1][3]


def _has_got_going(call: Call, now: float) -> bool:
    return now - call.entered > STARTING_TIME or any(sample[2] >= HALT_SPEED for sample in call.samples)


def _stands_behind(ask: Vehicles, vehicle: str, leader: str, gap: float) -> bool:
    """A queue carries on across a junction that a vehicle keeps clear for want of room beyond it."""
    if gap <= QUEUE_GAP:
        return True
    if (
        gap > WIDEST_JUNCTION
        or ask.getRoadID(leader) == ask.getRoadID(vehicle)
        or ask.getSpeed(leader) > STANDSTILL
    ):
        return False
    room = ask.getLanePosition(leader) - ask.getLength(leader)
    return room < ask.getLength(vehicle) + ask.getMinGap(vehicle)


def _queues_for_stop(ask: Vehicles, vehicle: str, known: dict[str, bool]) -> bool:
    chain = []
    while vehicle not in known:
        chain.append(vehicle)
        known[vehicle] = False
        leader = ask.getLeader(vehicle, WIDEST_JUNCTION)
        if not leader or not leader[0] or not _stands_behind(ask, vehicle, *leader):
            break
        vehicle = leader[0]
    known.update(dict.fromkeys(chain, known[vehicle]))
    return known[vehicle]
