"""The buses' size and boarding time, and the stops' stays that follow from their passengers.

On a fitted line, a stop's stay holds whatever part of the recorded dwell SUMO's seconds for a passenger do
not give. So a change of the passengers at a call, or of their time, sets a new mean dwell for the stop, and
the stay is solved for that.
"""

from collections.abc import Callable
from dataclasses import replace

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.changes import FARES, BoardingChange, FleetChange
from sumo_busberth.inputs.suggest import some_of
from sumo_busberth.scenarios.changes.berths import rebuilt
from sumo_busberth.scenarios.changes.expected import Dwell, Expected, dwell
from sumo_busberth.scenarios.changes.names import Lines, noted
from sumo_busberth.scenarios.plan import LineBuses, Plan, Stop
from sumo_busberth.service.capacity import ALIGHTING, DOOR_TIME


def _recorded_factor(plan: Plan) -> float:
    """The seconds that a passenger really takes, as a multiple of those that SUMO is told of."""
    return plan.dwell.recorded / plan.dwell.per_passenger if plan.dwell.recorded else 1


class StopDwells:
    """The dwells at each stop of a plan, over all its lines."""

    def __init__(self, plan: Plan) -> None:
        expected, self._minimum = Expected(plan), plan.dwell.minimum
        self.persons = expected.on_all_lines(expected.persons)
        each = {key: plan.buses_of(key[0]).per_passenger for key in expected.calls}
        self.per_passenger = expected.on_all_lines(each)
        factor = _recorded_factor(plan)
        self.recorded = {stop: factor * seconds for stop, seconds in self.per_passenger.items()}
        """The seconds that a passenger really takes."""

    def at(self, stop: Stop) -> Dwell:
        each, persons = self.per_passenger[stop.id], self.persons[stop.id]
        return dwell(stop.stay, self._minimum, each, persons, stop.on_request)

    def fixed(self, stop: Stop) -> float:
        """The seconds of a bus that stops which do not go to its passengers."""
        mean, _, stopping = self.at(stop)
        return max(0.0, mean - self.recorded[stop.id] * self.persons[stop.id]) / max(stopping, 0.2)

    def solved(self, stop: Stop, wanted: float) -> Stop:
        """The stop with the stay that gives this mean dwell, as nearly as any can."""
        assert stop.stay
        mean, spread = stop.stay
        low, high = self._minimum, mean + 5 * max(wanted, 1)
        for _ in range(12):
            middle = (low + high) / 2
            stop = replace(stop, stay=(round(middle, 1), round(spread * min(1, middle / mean), 1)))
            low, high = (middle, high) if self.at(stop).mean < wanted else (low, middle)
        return stop


def _with_stays(plan: Plan, now: StopDwells, wanted: Callable[[Stop], float | None]) -> Plan:
    means = (wanted(stop) if stop.stay and stop.id in now.persons else None for stop in plan.stops)
    stops = (
        stop if mean is None else now.solved(stop, mean) for stop, mean in zip(plan.stops, means, strict=True)
    )
    return replace(plan, stops=tuple(stops))


def stays_follow(before: Plan, plan: Plan, moved: dict[str, float] | None = None) -> Plan:
    """For a plan whose calls have more or fewer passengers. `moved` has further seconds for some stops."""
    if not plan.dwell.recorded:
        return plan
    old, now = StopDwells(before), StopDwells(plan)

    def wanted(stop: Stop) -> float | None:
        more, further = now.persons[stop.id] - old.persons[stop.id], (moved or {}).get(stop.id, 0)
        if abs(more) < 0.005 and not further:
            return None
        stopping = now.at(stop).stopping - old.at(stop).stopping
        return old.at(stop).mean + now.recorded[stop.id] * more + old.fixed(stop) * stopping + further

    return _with_stays(plan, now, wanted)


def _check_own_buses(plan: Plan, lines: Lines, key: str) -> None:
    """A bus is the same all day, so lines that share buses must change together."""
    for block in plan.blocks:
        if (served := {trip.line for trip in block.trips}) & {*lines} and (others := served - {*lines}):
            raise InputError(
                f"{key}: the bus {block.bus!r} also runs {some_of('line', sorted(others))}, so that must be "
                "among `lines` too"
            )


def _with_line_buses(plan: Plan, lines: Lines, key: str, edit: Callable[[LineBuses], LineBuses]) -> Plan:
    _check_own_buses(plan, lines, key)
    kinds = {trip.line: plan.buses_of(trip.line) for trip in plan.trips}
    kinds |= {line: edit(kinds[line]) for line in lines}
    length = max(kind.length for kind in kinds.values())
    each = max(kind.per_passenger for kind in kinds.values())
    recorded = round(plan.dwell.recorded * each / (plan.dwell.per_passenger or 1), 3)
    return replace(
        plan,
        buses=replace(plan.buses, length=length),
        dwell=replace(plan.dwell, per_passenger=each, recorded=recorded),
        line_buses={line: kind for line, kind in kinds.items() if kind != LineBuses(length, each)},
    )


def _fare_factor(plan: Plan, lines: Lines, change: BoardingChange) -> tuple[float, str]:
    """SUMO has one time for getting on and off, so a fare changes the mean of the two."""
    if not change.fare:
        return 1.0, ""
    each = max(plan.buses_of(line).per_passenger for line in lines) * _recorded_factor(plan)
    known = [seconds for seconds, _ in FARES.values()]
    today = min(max(2 * each - ALIGHTING, min(known)), max(known))
    today, new = FARES[change.fare_today][0] if change.fare_today else today, FARES[change.fare][0]
    factor = (new + ALIGHTING) / (today + ALIGHTING)
    source = "with today's fares" if change.fare_today else "today, going by the scenario's dwells"
    return factor, (
        f"Boarding is taken to last {new:g} s a passenger with {FARES[change.fare][1]}, and {today:.3g} s "
        f"{source}. Getting off stays as it is, so the passengers' time changes by {factor - 1:+.0%}."
    )


def with_boarding(plan: Plan, lines: Lines, change: BoardingChange) -> Plan:
    factor, assumed = _fare_factor(plan, lines, change)
    before, factor = noted(plan, assumed), factor * change.factor
    if factor == 1:
        return before
    plan = _with_line_buses(
        before,
        lines,
        "boarding",
        lambda kind: replace(kind, per_passenger=round(kind.per_passenger * factor, 3)),
    )
    if not plan.dwell.recorded:
        return plan
    old, now = StopDwells(before), StopDwells(plan)

    def wanted(stop: Stop) -> float | None:
        mean, _, stopping = old.at(stop)
        riders = min(old.recorded[stop.id] * old.persons[stop.id], max(0.0, mean - DOOR_TIME * stopping))
        saved = 1 - now.per_passenger[stop.id] / old.per_passenger[stop.id]
        return mean - saved * riders if abs(saved) > 1e-6 else None

    return _with_stays(plan, now, wanted)


def with_size(plan: Plan, lines: Lines, change: FleetChange) -> Plan:
    if length := change.length:
        longest = plan.buses.length
        plan = _with_line_buses(plan, lines, "fleet.length", lambda kind: replace(kind, length=length))
        if plan.buses.length != longest:
            stops = (
                replace(stop, place=stop.place and replace(stop.place, start=None)) for stop in plan.stops
            )
            kept = f"Each stop keeps its number of berths, rebuilt for buses of {plan.buses.length:g} m."
            plan = noted(rebuilt(replace(plan, stops=tuple(stops))), kept)
    if not (capacity := change.capacity):
        return plan
    _check_own_buses(plan, lines, "fleet.capacity")
    return replace(
        plan,
        blocks=tuple(replace(b, capacity=capacity) if b.trips[0].line in lines else b for b in plan.blocks),
        dispatches=tuple(
            replace(d, capacity=capacity) if d.trip.line in lines else d for d in plan.dispatches
        ),
    )
