"""Five named scenarios on which policies can be compared, and whose results can be cited by version.

Whatever changes what they draw for a seed needs a new VERSION. A test holds their buses and passengers.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from sumo_busberth.control.settings import BASELINE_RULES
from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.generate import generate, with_seed
from sumo_busberth.scenarios.parameters import CorridorParams, ScenarioParams
from sumo_busberth.scenarios.sources.tables.plan import CorridorSpec
from sumo_busberth.scenarios.sources.tables.reading import Counts, LineRow, Siting, StopRow, Tables

VERSION = 1
SEEDS = range(7001, 7009)
"""They are apart from the low seeds on which a policy is usually tuned."""
_OF_SHARED_STOPS = ("punctual", "even-headway", "two-way", "corridor")
_OF_ONE_LINE = (*BASELINE_RULES, "corridor")


@dataclass(frozen=True)
class Benchmark:
    name: str
    description: str
    scenario: Callable[[], ScenarioParams | CorridorSpec]
    baselines: tuple[str, ...]
    """The policies that are always scored on it, beside plain SUMO."""
    stops: tuple[str, ...] = ()
    """The stops to control, where that is not all of them."""
    score: str = "passenger_hours"
    """The figure that ranks the policies. Unlike a mean journey, it counts those who never arrive."""
    signals: bool = False

    def write(self, folder: Path, seed: int = 1) -> Path:
        """Returns the .sumocfg. `writer.redraw` gives the same files for another seed, more cheaply."""
        return generate(with_seed(self.scenario(), seed), folder)


def _counts(stops: int, per_hour: float) -> Counts:
    """`per_hour` board at each stop but the last, and at each stop a quarter of those aboard get off."""
    boarding, alighting, aboard = (per_hour,) * (stops - 1) + (0.0,), [], 0.0
    for on in boarding:
        alighting.append(aboard / 4 if on else aboard)
        aboard += on - alighting[-1]
    return Counts(boarding, tuple(alighting))


def _through_lines(lines: int, stops: int, headway: float, per_hour: float) -> tuple[LineRow, ...]:
    counts = _counts(stops, per_hour)
    return tuple(
        LineRow(f"L{number}", headway, headway / 2, 0, counts.boarding, counts.alighting, 120)
        for number in range(1, lines + 1)
    )


def _busway() -> CorridorSpec:
    stops = tuple(StopRow(f"S{number}", 500, 2, "open") for number in range(1, 9))
    params = CorridorParams(step_length=1, running_spread=0.1)
    return CorridorSpec(Tables(stops, _through_lines(6, 8, 300, 60)), params)


def _two_way_line(headway: float, per_hour: float, timepoints: bool) -> CorridorSpec:
    stops = tuple(
        StopRow(
            f"S{number}", 400, 2, "open", travel_time=65 if number > 1 else None, timepoint=number % 4 == 1
        )
        for number in range(1, 17)
    )
    counts = _counts(len(stops), per_hour)
    line = LineRow(
        "L1", headway, 0, 0, counts.boarding, counts.alighting, route="return", back=counts, rest=90
    )
    line = replace(line, timetable="timepoints" if timepoints else "terminus")
    params = CorridorParams(5400, boarding_time=2.5, step_length=1, running_spread=0.25, driver_spread=0.04)
    return CorridorSpec(Tables(stops, (line,)), params)


def _arterial() -> CorridorSpec:
    sitings: tuple[Siting, ...] = ("near-side", "far-side", "near-side", "mid-block", "far-side", "near-side")
    stops = tuple(StopRow(f"S{number}", 450, 2, signal=siting) for number, siting in enumerate(sitings, 1))
    params = CorridorParams(step_length=1, cars_per_hour=500, cross_per_hour=150, wave_speed=12.5)
    return CorridorSpec(Tables(stops, _through_lines(3, 6, 240, 90)), params)


BENCHMARKS = {
    entry.name: entry
    for entry in (
        Benchmark(
            "stop",
            "The paper's stop with two berths and about 70 buses an hour in bunches, for two hours.",
            lambda: ScenarioParams(duration=7200),
            ("fcfs", "punctual"),
            (STOP,),
            score="weighted_delay",
        ),
        Benchmark(
            "busway",
            "Six lines share eight two-berth stops, with 72 buses an hour, for an hour.",
            _busway,
            _OF_SHARED_STOPS,
        ),
        Benchmark(
            "fleet",
            "A fleet runs 16 stops out and back every 4 minutes, timed only at its termini, for 90 minutes.",
            lambda: _two_way_line(240, 90, timepoints=False),
            _OF_ONE_LINE,
        ),
        Benchmark(
            "timetabled",
            "The same street with a bus every 6 minutes, which waits for its time at every fourth stop.",
            lambda: _two_way_line(360, 60, timepoints=True),
            _OF_ONE_LINE,
        ),
        Benchmark(
            "arterial",
            "Three lines, six stops and six fixed-time signals, with cars, for an hour.",
            _arterial,
            _OF_SHARED_STOPS,
            signals=True,
        ),
    )
}
