"""Changes a stop's berths, its layout and the street at it, and builds a street of ours again to suit."""

from dataclasses import replace
from pathlib import Path

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.changes import BerthsChange
from sumo_busberth.scenarios.changes.names import Lines, stops_named
from sumo_busberth.scenarios.plan import Plan, Stop, StopStreet
from sumo_busberth.scenarios.sources.tables.plan import with_corridor_rebuilt
from sumo_busberth.scenarios.stop_street import with_options, with_streets


def _own_streets(plan: Plan) -> tuple[StopStreet, ...]:
    """Those that we built. A real street is only described."""
    return () if isinstance(plan.network, Path) else plan.streets


def rebuilt(plan: Plan) -> Plan:
    """With a street that suits its stops and the length of its buses, if we designed that street."""
    if _own_streets(plan):
        return with_streets(plan)
    return with_corridor_rebuilt(plan) if plan.corridor else plan


def _changed_stop(plan: Plan, stop: Stop, change: BerthsChange) -> Stop:
    berths, layout = change.number or stop.berths, change.layout or stop.layout
    if _own_streets(plan) or plan.corridor or not stop.place:
        return replace(stop, berths=berths, layout=layout)
    if layout not in (stop.layout, "independent"):
        raise InputError(
            f"berths.layout: the network's lanes decide where buses can pass at the stop {stop.id!r}, so it "
            f"can only be made independent. For the {layout} layout, write the scenario again with it"
        )
    room = max(stop.place.room(plan.buses.length), stop.berths or 1)
    if berths and berths > room:
        raise InputError(f"berths.number: the street at {stop.id!r} has room for {room}, not {berths}")
    place = stop.place if berths == stop.berths else replace(stop.place, start=None)
    return replace(stop, berths=berths, layout=layout, place=place)


def with_stop_berths(plan: Plan, lines: Lines, change: BerthsChange) -> Plan:
    """The stop changes for every line that calls there."""
    named = stops_named(plan, lines, "berths.stop", [change.stop])
    if change.street and not any(street.stop in named for street in _own_streets(plan)):
        raise InputError(
            f"berths.{next(iter(change.street))}: only the paper's stop and a stop that `import --around` "
            "has cut out, without --osm or --net, have a street that can be changed"
        )
    stops = tuple(_changed_stop(plan, stop, change) if stop.id in named else stop for stop in plan.stops)
    try:
        streets = tuple(
            with_options(one, change.street) if one.stop in named else one for one in plan.streets
        )
        return rebuilt(replace(plan, stops=stops, streets=streets))
    except InputError as error:
        raise InputError(f"berths: {error}") from None
