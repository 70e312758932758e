"""Gathers what there is to know about a bus that enters a control area."""

from sumo_busberth.control.snapshot import BusState
from sumo_busberth.cosim.measure.meter import Meter, Rules
from sumo_busberth.cosim.observe import dwell
from sumo_busberth.cosim.observe.call import Call, Profile, free_time, stop_time
from sumo_busberth.cosim.observe.lookout import Sighting
from sumo_busberth.cosim.observe.network import Sumo, split_lane
from sumo_busberth.cosim.observe.site import Site
from sumo_busberth.results.records import Visit


def open_call(
    sumo: Sumo, seen: Sighting, site: Site, rules: Rules, knowledge: dwell.Knowledge, now: float
) -> Call:
    """A new call, which `site` has admitted."""
    ask, bus, platform, road = sumo.vehicle, seen.bus, seen.platform, seen.road
    profile, until = Profile.of(sumo, bus, rules.step), stop_time(seen.stop.until)
    persons, load = ask.getPersonNumber(bus), site.overrides(profile.line).passengers
    state = BusState(bus, profile.vehicle, road, profile.limits(road), road.segments[0], 0.0, 0.0)
    state.passengers = max(1.0, persons if load is None else load)
    state.hold, state.scheduled = until, site.own.timetable.get(bus, until)
    state.connected = knowledge.connected(bus)
    site.visits[bus] += 1
    number = site.visits[bus]
    visit = Visit(
        platform.id, bus, number, profile.line, "unfinished", state.passengers, now, now, state.scheduled
    )
    call = Call(platform, profile, state, Meter(visit, state, rules), seen.stop)
    call.observe(ask)
    call.route = ask.getRouteID(bus)
    call.dwell_factor = knowledge.dwell_factor(bus, platform.id, number)
    call.aboard = frozenset(ask.getPersonIDList(bus))
    call.unnamed = persons - len(call.aboard)
    call.alighting = dwell.alighting(sumo, sorted(call.aboard), platform)
    state.alighting = len(call.alighting)
    later = ask.getStops(bus)[1:]
    call.later_stops = frozenset(n for s in later for n in (s.stoppingPlaceID, split_lane(s.lane)[0]))
    call.meter.enter(now + free_time(state, rules.step) - seen.lost)
    site.admit(call, road)
    return call
