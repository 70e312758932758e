"""Tells the user what was built from the tables, what had to be assumed, and what had no effect."""

from collections.abc import Collection, Iterator

from sumo_busberth.inputs.fields import clock
from sumo_busberth.inputs.suggest import count, some_of
from sumo_busberth.scenarios.parameters import CorridorParams
from sumo_busberth.scenarios.plan import OUTSIDE
from sumo_busberth.scenarios.sources.tables.reading import ANY, LineRow, Tables
from sumo_busberth.scenarios.sources.tables.service import CorridorService

MISMATCH = 0.05
"""The share of a line's passengers by which its alightings may differ from the table without a note."""


def _line(line: LineRow, service: CorridorService) -> str:
    headway, fleet = line.headway, ""
    if line.name in service.fleets:
        buses, shortest = service.fleets[line.name]
        headway = shortest / buses if line.timetable == "none" else headway
        fleet = f"; {count(buses, 'bus')}, for a round of {shortest / 60:.0f} min with the shortest rests"
    every = f"{headway:.0f} s" if headway < 120 else f"{headway / 60:.3g} min"
    load = service.load(line, headway)
    aboard = f"; its counts put {load:.1f} riders in a bus on the busiest link" if load else ""
    return f"Line {line.name}: a bus every {every} ({3600 / headway:.3g} an hour){aboard}{fleet}."


def summary(tables: Tables, service: CorridorService) -> Iterator[str]:
    street, ways = service.roads.streets[0], " each way" * (len(service.roads.streets) > 1)
    length = (street.platforms[-1].end - street.platforms[0].end) / 1000
    signals = count(len(street.signalled), "signal")
    yield f"The street has {count(len(tables.stops), 'stop')} over {length:.1f} km, and {signals}{ways}."
    yield from (_line(line, service) for line in tables.lines)
    if service.counted:
        yield f"After a warm-up, figures count from {' to '.join(map(clock, service.counted))}."


def assumptions(service: CorridorService, params: CorridorParams) -> Iterator[str]:
    """Where the passengers differ from the counts in the table."""
    invented, staying = {}, {}
    for (name, back), demand in service.demand.items():
        who = ("any line" if name == ANY else f"line {name}") + " on the way back" * back
        beyond = sum(rate for (_, destination), rate in demand.journeys.items() if destination == OUTSIDE)
        if demand.invented >= 0.5:
            invented[name] = demand.invented
        if beyond >= 0.5:
            staying[name] = beyond
        if demand.unmatched > max(0.5, MISMATCH * sum(demand.journeys.values())):
            yield (
                f"On {who}, the alightings do not match the boardings. The boardings were kept, so the "
                f"alightings at its stops differ from the table by {demand.unmatched:,.0f} an hour in all."
            )
        if demand.dropped >= 0.5:
            yield f"On {who}, {demand.dropped:,.0f} boardings an hour were left out: no bus goes on."
    for persons, sentence in (
        (invented, "More get off than have got on, so riders were invented who are aboard on entering"),
        (staying, "More get on than get off, so some stay aboard beyond the last stop"),
    ):
        each = (
            f"{rate * params.demand_factor:,.0f} an hour on line {name}" for name, rate in persons.items()
        )
        if persons and params.demand_factor:
            yield f"{sentence}: {', '.join(each)}."


def _idle_columns(tables: Tables) -> Iterator[str]:
    lines = tables.lines
    through = [line for line in lines if line.passes_through]
    from_terminus = [line for line in lines if not line.passes_through]
    untimed = [line for line in lines if line.timetable == "none"]
    for column, reason, idle in (
        ("headway_spread", "starts at a terminus", [x.name for x in from_terminus if x.headway_spread]),
        ("through", "starts at a terminus", [x.name for x in from_terminus if x.through]),
        ("rest", "has no terminus", [x.name for x in through if x.rest]),
        ("headway", "has a fleet and no timetable", [x.name for x in untimed if x.fleet]),
    ):
        if idle:
            yield f"{column} has no effect on a line that {reason}: {some_of('line', idle)}."
    if any(stop.timepoint for stop in tables.stops) and all(line.timetable != "timepoints" for line in lines):
        yield "timepoint has no effect, because no line has the timetable 'timepoints'."
    first, loops_back = tables.stops[0], any(line.route == "loop" and not line.first for line in lines)
    if (first.travel_time or first.travel_spread) and not loops_back:
        yield f"travel_time and travel_spread have no effect at {first.name!r}, which has no stop before it."


def _idle_parameters(tables: Tables, params: CorridorParams) -> Iterator[tuple[str, str]]:
    """Each parameter that makes no difference here, with the reason."""
    stops, lines = tables.stops, tables.lines
    signalled = [stop for stop in stops if stop.signal != "none"]
    spreads = [stop.travel_spread for stop in stops[1:]]
    for names, idle, reason in (
        ("cycle green_share signal_type wave_speed cross_per_hour", not signalled, "no stop has a signal"),
        ("wave_speed", all(stop.offset is not None for stop in signalled), "every signal has an offset"),
        ("layout", all(stop.layout for stop in stops), "every stop has a layout"),
        ("mixed_traffic", not params.cars_per_hour, "there are no cars on the main road"),
        ("passing_lane", params.lanes == 1, "the road has one lane"),
        ("capacity", all(line.capacity for line in lines), "every line has a capacity"),
        ("duration", any(line.hours for line in lines), "first_trip and last_trip give the hours"),
        ("start_delay", all(line.passes_through for line in lines), "no line has a terminus"),
        ("through_load", all(x.through or not x.passes_through for x in lines), "no line leaves it open"),
        ("running_spread", None not in spreads, "every link has a travel_spread"),
    ):
        yield from ((name, reason) for name in names.split() if idle)


def notes(
    tables: Tables, service: CorridorService, params: CorridorParams, given: Collection[str]
) -> Iterator[str]:
    """`given` names the parameters that the user set."""
    reasons = dict(reversed(list(_idle_parameters(tables, params))))
    yield from (f"{name} has no effect, because {reasons[name]}." for name in given if name in reasons)
    yield from _idle_columns(tables)
    for line in tables.lines:
        if line.headway <= 60 and 0 < service.demand[line.name, False].busiest * line.headway / 3600 < 5:
            yield (
                f"Line {line.name} has a nearly empty bus every {line.headway:g} seconds. "
                "If that is in minutes, write 'headway (min)' in the header."
            )
        if line.route == "return" and not line.back.boarding and not tables.any_line[1].boarding:
            yield f"Nobody rides line {line.name} on the way back: no row of demand has the direction 'back'."
