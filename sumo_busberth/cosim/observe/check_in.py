"""Gathers what there is to know about a bus that enters a control area."""

from sumo_busberth.control.snapshot import BusState
from sumo_busberth.cosim.observe import persons
from sumo_busberth.cosim.observe.call import Call
from sumo_busberth.cosim.observe.detector import Detection
from sumo_busberth.cosim.observe.knowledge import Knowledge
from sumo_busberth.cosim.observe.network import split_lane
from sumo_busberth.cosim.observe.profile import Profile
from sumo_busberth.cosim.observe.stop_area import StopArea
from sumo_busberth.cosim.observe.stop_record import coming_stops
from sumo_busberth.cosim.sumo import Sumo


def check_in(
    sumo: Sumo, seen: Detection, area: StopArea, knowledge: Knowledge, step: float, now: float
) -> Call:
    ask, bus, platform, road = sumo.vehicle, seen.bus, seen.platform, seen.road
    profile, until = Profile.of(sumo, bus, step), seen.stop.until
    count, load = ask.getPersonNumber(bus), area.overrides(profile.line).passengers
    state = BusState(bus, profile.vehicle, road, profile.limits(road), road.segments[0], 0.0, 0.0)
    state.hold, state.scheduled = until, area.own.timetable.get(bus, until)
    state.connected = knowledge.connected(bus)
    if seen.stop.parking:
        state.exempt = "it parks off the lane, where it blocks no other bus"
    number, load = area.visits[bus] + 1, max(1.0, count if load is None else load)
    call = Call(platform, profile, state, seen.stop, number, now, seen.lost, load)
    call.locate(ask)
    call.route = ask.getRouteID(bus)
    call.dwell_factor = knowledge.dwell_factor(bus, platform.id, number)
    call.aboard = frozenset(ask.getPersonIDList(bus))
    call.unnamed = count - len(call.aboard)
    call.alighting = persons.alighting(sumo, sorted(call.aboard), platform)
    state.alighting = len(call.alighting)
    later = coming_stops(ask, bus)[1:]
    call.later_stops = frozenset(name for stop in later for name in (stop.place, split_lane(stop.lane)[0]))
    return call
