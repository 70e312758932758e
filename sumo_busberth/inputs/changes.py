"""A changes file: what a planner wants to try on a line. `scenarios.changes` applies it to a plan."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, fields, is_dataclass, replace
from itertools import groupby
from typing import Any, Literal, TypeVar

from sumo_busberth.control.settings import BuiltInPolicy
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.config import Config, read_tables
from sumo_busberth.inputs.suggest import count, fold, some_of
from sumo_busberth.inputs.toml_file import build
from sumo_busberth.ranges import FieldError, RangeChecked, within
from sumo_busberth.scheduling.problem import Layout

Fare = Literal["none", "visual", "smart_card", "ticket", "cash"]
FARES: dict[Fare, tuple[float, str]] = {
    "none": (1.75, "no fare paid at the door"),
    "visual": (2.0, "passes shown to the driver"),
    "smart_card": (2.75, "smart cards"),
    "ticket": (3.0, "tickets"),
    "cash": (4.5, "cash fares"),
}
"""The seconds for one passenger to board, from the Transit Capacity and Quality of Service Manual."""
Measure = Literal["bus_lane", "queue_jump", "priority"]
MEASURES: dict[Measure, tuple[float, str]] = {
    "bus_lane": (0.4, "a bus lane"),
    "queue_jump": (0.1, "queue jumps"),
    "priority": (0.2, "signal priority"),
}
"""The share of a stretch's delay above free flow that each is assumed to remove."""
_AT_STOP: dict[tuple[str, object], str] = {
    ("passing_lane", True): "a lane to pass in",
    ("passing_lane", False): "no lane to pass in",
    ("mixed_traffic", True): "cars in the kerb lane",
    ("mixed_traffic", False): "a bus lane",
    ("signal", "none"): "no signal",
    ("signal", None): "a signal {} it",
    ("cycle", None): "a cycle of {} s",
    ("green", None): "{} s of green",
    ("signal_distance", None): "{:g} m to the junction",
}
"""The words for each key of a stop's street and its value, or with None for any other value."""
STOPS_NAMED = 5
"""A sentence counts more removed stops than these, since their names would bury the rest of an answer."""
_ID_KEYS = ("lines", "remove", "timepoints", "stop", "between")


@dataclass(frozen=True)
class TimetableChange(RangeChecked):
    percentile: float | None = within(None, 5, 99)
    """New running times, which this percentage of buses can keep. None keeps today's."""
    recovery: float | None = within(None, 0, 3600, "s")
    """The least time that the timetable leaves between two trips of a bus."""
    timepoints: tuple[str, ...] | None = None
    """Where early buses wait, besides the termini. None keeps today's."""

    @property
    def has_new_times(self) -> bool:
        """Whether a scheduler needs a new table of running times."""
        return bool(self.percentile or self.timepoints)


@dataclass(frozen=True)
class FleetChange(RangeChecked):
    add: int = within(0, -500, 500)
    """Buses more than today's at the peak, or fewer."""
    use: Literal["frequency", "recovery"] | None = None
    """What those buses, and any time that a new timetable frees, are spent on. With buses added or taken,
    None means frequency. Without, it means that the service runs with as few buses as it can."""
    capacity: int | None = within(None, 1, 500)
    length: float | None = within(None, 5, 30, "m")


@dataclass(frozen=True)
class StopsChange(RangeChecked):
    remove: tuple[str, ...] = ()
    walk_speed: float = within(1.2, 0.3, 3, "m/s")


@dataclass(frozen=True)
class BerthsChange(RangeChecked):
    stop: str
    number: int | None = within(None, 1, 10)
    layout: Layout | None = None
    passing_lane: bool | None = None
    mixed_traffic: bool | None = None
    signal: Literal["none", "before", "after"] | None = None
    cycle: int | None = None
    green: int | None = None
    signal_distance: float | None = None
    """These six are options of the street at a stop that is studied on its own, which checks their ranges."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.number is None and self.layout is None and not self.street:
            raise ValueError(f"give a number of berths or a layout for the stop {self.stop!r}")

    @property
    def street(self) -> dict[str, Any]:
        return {key: value for key, value in _stated(self).items() if key not in ("stop", "number", "layout")}


@dataclass(frozen=True)
class BoardingChange(RangeChecked):
    factor: float = within(1.0, 0.05, 5)
    """On the seconds for each passenger who gets on or off."""
    fare: Fare | None = None
    fare_today: Fare | None = None
    """None takes today's boarding time from the scenario."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.fare_today and not self.fare:
            raise FieldError("fare_today", "needs `fare`, the system that takes its place")


ALL_DOORS = BoardingChange(factor=0.6)
"""The faster boarding that `advise` and `design` try. Boarding at all doors cut San Francisco's dwells by
38%."""


@dataclass(frozen=True)
class StreetChange(RangeChecked):
    measure: Measure
    between: tuple[str, ...] = ()
    """The first and the last stop of the stretch, in the direction of travel. None means the whole line."""
    share: float | None = within(None, 0, 1)
    """Of the delay above free flow, the share that goes. None takes it from MEASURES."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.between) not in (0, 2):
            raise FieldError("between", "must name two stops: the first of the stretch, and the last")

    @property
    def saved(self) -> float:
        return MEASURES[self.measure][0] if self.share is None else self.share


@dataclass(frozen=True)
class ControlChange:
    policy: BuiltInPolicy | None = None


@dataclass(frozen=True)
class Changes:
    """One part for each table of the file. `Changes()` changes nothing, and `a + b` makes both."""

    name: str = field(default="", compare=False)
    lines: tuple[str, ...] = ()
    """The lines that change. With none, all do."""
    timetable: TimetableChange = TimetableChange()
    fleet: FleetChange = FleetChange()
    stops: StopsChange = StopsChange()
    berths: tuple[BerthsChange, ...] = ()
    boarding: BoardingChange = BoardingChange()
    street: tuple[StreetChange, ...] = ()
    control: ControlChange = ControlChange()
    also: tuple["Changes", ...] = ()
    """Changes for other lines."""

    @property
    def parts(self) -> list["Changes"]:
        """These changes and those under `also`, each for its own lines."""
        return [replace(self, also=()), *(part for other in self.also for part in other.parts)]

    @property
    def policy(self) -> BuiltInPolicy | None:
        return next((part.control.policy for part in reversed(self.parts) if part.control.policy), None)

    @property
    def changes_service(self) -> bool:
        """False if the scenario stays as it is, whatever the control."""
        return any(replace(part, lines=(), control=ControlChange()) != Changes() for part in self.parts)

    def __add__(self, other: "Changes") -> "Changes":
        """Buses, factors, stops and stretches add up. For any other key that both give, `other` holds."""
        by_lines: dict[frozenset[str], Changes] = {}
        for part in (*self.parts, *other.parts):
            if part.changes_service:
                known = by_lines.get(lines := frozenset(part.lines))
                by_lines[lines] = _both(known, part) if known else part
        first, *others = [replace(part, name="", control=ControlChange()) for part in by_lines.values()] or [
            Changes()
        ]
        name = " + ".join(filter(None, (self.name, other.name)))
        control = ControlChange(other.policy or self.policy)
        return replace(first, name=name, control=control, also=tuple(others))

    def to_toml(self) -> str:
        """A file from which `read_changes` gives these changes again."""
        return "".join(_toml_lines(self, "")).lstrip("\n")

    def sentences(self, stop_names: dict[str, str] | None = None) -> list[str]:
        """What the changes do, in a planner's words. Stops go by their ids unless `stop_names` has them."""
        said = []
        for part in self.parts:
            where = f" on {some_of('line', part.lines)}" if part.lines else ""
            said += [f"{text[0].upper()}{text[1:]}{where}." for text in _phrases(part, stop_names or {})]
        return said + [f"Control the buses with the policy {self.policy!r}."] * bool(self.policy)


T = TypeVar("T", TimetableChange, FleetChange, StopsChange, BoardingChange)


def _stated(part: Any) -> dict[str, Any]:
    """The fields of a dataclass that differ from their defaults."""
    return {key.name: value for key in fields(part) if (value := getattr(part, key.name)) != key.default}


def _overlaid(first: T, second: T, **sums: Any) -> T:
    return replace(first, **_stated(second) | sums)


def _both(first: Changes, second: Changes) -> Changes:
    removed = tuple(dict.fromkeys(first.stops.remove + second.stops.remove))
    factor = round(first.boarding.factor * second.boarding.factor, 6)
    return replace(
        first,
        timetable=_overlaid(first.timetable, second.timetable),
        fleet=_overlaid(first.fleet, second.fleet, add=first.fleet.add + second.fleet.add),
        stops=_overlaid(first.stops, second.stops, remove=removed),
        berths=first.berths + second.berths,
        boarding=_overlaid(first.boarding, second.boarding, factor=factor),
        street=first.street + second.street,
    )


def _toml_lines(part: Any, prefix: str) -> Iterator[str]:
    tables = []
    for key, value in _stated(part).items():
        if is_dataclass(value):
            tables.append((f"[{prefix}{key}]", key, value))
        elif isinstance(value, tuple) and any(map(is_dataclass, value)):
            tables += [(f"[[{prefix}{key}]]", key, item) for item in value]
        else:
            yield f"{key} = {json.dumps(value, ensure_ascii=False)}\n"
    for header, key, table in tables:
        yield f"\n{header}\n"
        yield from _toml_lines(table, f"{prefix}{key}.")


def _phrases(part: Changes, names: dict[str, str]) -> Iterator[str]:
    def stops(*ids: str) -> str:
        return some_of("stop", list(dict.fromkeys(names.get(stop, stop) for stop in ids)))

    timetable, fleet, boarding = part.timetable, part.fleet, part.boarding
    if removed := part.stops.remove:
        yield f"remove {count(len(removed), 'stop') if removed[STOPS_NAMED:] else stops(*removed)}"
    for berths in part.berths:
        gets = [
            berths.number and count(berths.number, "berth"),
            berths.layout and f"the {berths.layout} layout",
            *(
                _AT_STOP.get((key, value)) or _AT_STOP[key, None].format(value)
                for key, value in berths.street.items()
            ),
        ]
        yield f"give {stops(berths.stop)} {' and '.join(map(str, filter(None, gets)))}"
    if boarding.fare:
        today = f" in place of {FARES[boarding.fare_today][1]}" if boarding.fare_today else ""
        yield f"board with {FARES[boarding.fare][1]}{today}"
    if boarding.factor != 1:
        verb = "cut" if boarding.factor < 1 else "raise"
        yield f"{verb} the time for each passenger to get on or off by {abs(1 - boarding.factor):.0%}"
    for (measure, saved), alike in groupby(part.street, lambda street: (street.measure, street.saved)):
        stretches = (" to ".join(map(stops, street.between)) for street in alike)
        where = " and ".join(f"from {stretch}" if stretch else "all the way" for stretch in stretches)
        yield f"give buses {MEASURES[measure][1]} {where}, assumed to save {saved:.0%} of the delay"
    if timetable.percentile is not None:
        yield f"set the timetable to running times that {timetable.percentile:g}% of buses can keep"
    if timetable.recovery is not None:
        yield f"leave at least {timetable.recovery / 60:.3g} min of recovery between trips"
    if timetable.timepoints is not None:
        also = f" and at {stops(*timetable.timepoints)}" if timetable.timepoints else ""
        yield f"let early buses wait only at the termini{also}"
    if fleet.add:
        more, use = fleet.add > 0, fleet.use or "frequency"
        effect = {"frequency": ("run less often", "run more often"), "recovery": ("rest less", "rest longer")}
        # A new timetable may free or take more time than those buses give.
        then = effect[use][more] if timetable.percentile is None else f"adjust the {use}"
        yield f"{'add' if more else 'take away'} {count(abs(fleet.add), 'bus')} and {then}"
    elif fleet.use:
        yield f"keep today's buses and spend any time that is freed on {fleet.use}"
    if fleet.capacity or fleet.length:
        size = [
            fleet.length and f"of {fleet.length:g} m",
            fleet.capacity and f"for {fleet.capacity} passengers",
        ]
        yield f"run buses {' '.join(map(str, filter(None, size)))}"


def _with_text_ids(value: Any, key: str = "") -> Any:
    """Many ids are numbers, which people write without quotes."""
    if isinstance(value, dict):
        return {name: _with_text_ids(inner, fold(name)) for name, inner in value.items()}
    if isinstance(value, list):
        return [_with_text_ids(inner, key) for inner in value]
    return str(value) if key in _ID_KEYS and type(value) is int else value


def read_changes(source: Config | Changes) -> Changes:
    """From a TOML file, or from its tables as a dictionary. A file's stem is its default name."""
    if isinstance(source, Changes):
        return source
    if source is None:
        raise InputError("changes must be the path of a TOML file or a dict of tables, not None")
    file = read_tables(source, "changes")
    changes = build(Changes, file, _with_text_ids(file.data))
    return replace(changes, name=changes.name or file.path.stem)
