"""Gathers what there is to know about a bus that enters a control area."""

from sumo_busberth.control.snapshot import BusState
from sumo_busberth.cosim.observe.buses.call import Call
from sumo_busberth.cosim.observe.buses.detector import Detection
from sumo_busberth.cosim.observe.buses.journey import Journey
from sumo_busberth.cosim.observe.buses.profile import Profile
from sumo_busberth.cosim.observe.buses.stop_record import next_terms, own_duration
from sumo_busberth.cosim.observe.network.stop_area import StopArea
from sumo_busberth.cosim.observe.scene import Scene


def check_in(scene: Scene, seen: Detection, area: StopArea, journey: Journey, now: float) -> Call:
    ask, bus, platform, road = scene.sumo.vehicle, seen.bus, seen.platform, seen.road
    knowledge = scene.knowledge
    given = seen.stop if seen.stop.started is None else seen.stop._replace(duration=own_duration(ask, bus))
    profile, stop = Profile.of(scene, bus), scene.in_force(given)
    count, load = ask.getPersonNumber(bus), area.overrides(profile.line).passengers
    state = BusState(bus, profile.vehicle, road, profile.limits(road), road.segments[0], 0.0, 0.0)
    state.hold, state.scheduled = stop.until, area.stated.timetable.get(bus, given.scheduled)
    state.connected = knowledge.connected(bus)
    number, load = area.visits[bus] + 1, max(1.0, count if load is None else load)
    call = Call(
        scene, platform, profile, state, stop, next_terms(ask, bus), journey, number, now, seen.lost, load
    )
    call.locate()
    call.route = ask.getRouteID(bus)
    call.dwell_factor = knowledge.dwell_factor(bus, platform.id, number)
    call.take_riders(now)
    call.unnamed = count - len(call.aboard)
    state.line = profile.line
    if knowledge.exact and scene.controlled:
        call.later_stops = journey.goals(call.route)
    return call
