"""The paper's claims on its dynamic runs (sections 4.2.2 and 4.3), each judged in the model and in SUMO."""

import math
from collections.abc import Callable
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from sumo_busberth.studies.paper.design import Design, GridCell
from sumo_busberth.studies.paper.verdicts import (
    ABOUT,
    NOT_COMPARABLE,
    PLAIN,
    SCHEDULE_DELAY,
    Claim,
    Finding,
    Sample,
    World,
    about,
    positive,
    within,
)

DELAY, LATE = "weighted_delay", "late_buses"
_NAMES = {DELAY: "Weighted delay (s)", SCHEDULE_DELAY: "Schedule delay (s)", LATE: "Late buses"}

LATE_BUSES_AVOIDED = 6
_SECONDS = "M2 minimises late seconds, not late buses, and cannot help a bus that enters the area late."

Test = Callable[[World, Design], Finding]


def _less(measure: str, better: str, *worse: str) -> Test:
    """`better` has less of the measure than each of `worse`, at every interval."""
    several = len(worse) > 1
    return lambda world, design: positive(
        f"{_NAMES[measure]} saved by {better}" + ("" if several else f" against {worse[0]}"),
        {
            f"against {model} " * several + f"at {interval:g} s": world.cut(measure, model, better, cell)
            for model in worse
            for interval, cell in design.by_interval().items()
        },
    )


def _trend(measure: str, before: str, sweep: Callable[[Design], dict[float, GridCell]], rises: bool) -> Test:
    """What M2 saves against the model `before` rises or falls from one end of the sweep to the other."""

    def test(world: World, design: Design) -> Finding:
        cells = sweep(design)
        less, more = sorted((min(cells), max(cells)), reverse=not rises)
        gap = world.cut(measure, before, "M2", cells[more]) - world.cut(measure, before, "M2", cells[less])
        what = f"{_NAMES[measure]} saved by M2 against {before}"
        return positive(what, {f"more at {more:g} s than at {less:g} s": gap})

    return test


def _levels(world: World, design: Design) -> Finding:
    printed = {60.0: 200, 180.0: 50}
    ends = {interval: cell for interval, cell in design.by_interval().items() if interval in printed}
    found = within(
        "Weighted delay (s) under M0",
        {f"at {at:g} s": about(world.sample(DELAY, "M0", cell), printed[at]) for at, cell in ends.items()},
    )
    return found if world.name == "model" and len(ends) == 2 else replace(found, verdict=NOT_COMPARABLE)


def _service_sweeps(design: Design) -> dict[str, GridCell]:
    spreads = {f"at SD {spread:g} s": cell for spread, cell in design.by_spread().items()}
    return spreads | {f"at mean {mean:g} s": cell for mean, cell in design.by_mean().items()}


def _schedule_delay_band(world: World, design: Design) -> Finding:
    cells = _service_sweeps(design).items()
    bands = {name: (world.cut(SCHEDULE_DELAY, "M1", "M2", cell), 1.0, 10.0) for name, cell in cells}
    return within("Schedule delay (s) saved by M2 against M1", bands)


def _per_three_hours(found: Finding, design: Design) -> Finding:
    """A count of buses compares with the paper's only over runs as long as its own."""
    return found if design.duration == Design.duration else replace(found, verdict=NOT_COMPARABLE)


def _late_buses_avoided(world: World, design: Design) -> Finding:
    cuts = [world.cut(LATE, "M1", "M2", cell).values for cell in set(_service_sweeps(design).values())]
    seeds = [seed for seed in cuts[0] if all(seed in cut for cut in cuts)]
    mean = Sample({seed: fmean(cut[seed] for cut in cuts) for seed in seeds})
    found = within("Late buses saved by M2 against M1", {"over both sweeps": about(mean, LATE_BUSES_AVOIDED)})
    return _per_three_hours(found, design)


def _late_buses_insensitive(world: World, design: Design) -> Finding:
    bound = ABOUT * LATE_BUSES_AVOIDED
    changes = {}
    for name, cells in (("SD", design.by_spread()), ("mean", design.by_mean())):
        first, last = (world.cut(LATE, "M1", "M2", cells[end]) for end in (min(cells), max(cells)))
        changes[f"from {name} {min(cells):g} to {max(cells):g} s"] = (last - first, -bound, bound)
    return _per_three_hours(within("Change in the late buses saved by M2 against M1", changes), design)


def _one_berth_infeasible(world: World, design: Design) -> Finding:
    if world.name != "model":
        return Finding(NOT_COMPARABLE, "A bus in traffic can always halt and wait")
    cell = GridCell(1, min(design.intervals))
    missed, plans = (world.sample(measure, "M2", cell).values for measure in ("fallbacks", "solves"))
    share = Sample({seed: 100 * missed[seed] / plans[seed] for seed in plans})
    return within(
        "Plans that cannot meet the windows (%)", {f"at {cell.fleet_interval:g} s": (share, 50, 100)}
    )


def _one_berth_gains_most(measure: str, before: str, up_to: float = math.inf) -> Test:
    """M2 saves most with one berth, at each interval but the shortest, which one berth cannot serve."""
    return lambda world, design: positive(
        f"{_NAMES[measure]} saved by M2 against {before}, extra with one berth",
        {
            f"over {berths} berths at {at:g} s": world.cut(measure, before, "M2", GridCell(1, at))
            - world.cut(measure, before, "M2", GridCell(berths, at))
            for berths in design.berths[1:]
            for at in design.intervals[1:]
            if at <= up_to
        },
    )


def _one_berth_is_better(world: World, design: Design) -> Finding:
    return positive(
        "Weighted delay (s) under M2 saved by one berth against two",
        {
            f"at {at:g} s": world.sample(DELAY, "M2", GridCell(2, at))
            - world.sample(DELAY, "M2", GridCell(1, at))
            for at in design.intervals[1:]
        },
    )


def _beats_plain_sumo(world: World, design: Design) -> Finding:
    if world.name == "model":
        return Finding(NOT_COMPARABLE, "The model has no uncontrolled traffic")
    return _less(DELAY, "M2", PLAIN)(world, design)


class _Stated(NamedTuple):
    """A `Claim` before it has been tested."""

    source: str
    text: str
    test: Test
    remark: str = ""


_TESTS = (
    _Stated(
        "Figure 8a",
        "Weighted delay falls from about 200 s to about 50 s as the fleet interval grows from 60 to 180 s.",
        _levels,
        "The levels depend on whether early buses are held, which the paper leaves open (see --hold). "
        "The measure in SUMO counts neither that hold nor crossing the stop.",
    ),
    _Stated("Figure 8a", "M1 has less weighted delay than M0 at every interval.", _less(DELAY, "M1", "M0")),
    _Stated(
        "Figure 8a",
        "M2 has less weighted delay than M0 at every interval.",
        _less(DELAY, "M2", "M0"),
        "With --hold punctual, only M2's delay in the model includes waiting for the timetable.",
    ),
    _Stated("Figure 8b", "M1 has less weighted delay than M2 at every interval.", _less(DELAY, "M1", "M2")),
    _Stated(
        "Figure 8b",
        "The delay saved shrinks as the interval grows.",
        _trend(DELAY, "M0", Design.by_interval, rises=False),
    ),
    _Stated("Figure 9a", "M2 has the least schedule delay.", _less(SCHEDULE_DELAY, "M2", "M0", "M1")),
    _Stated(
        "Figure 9a",
        "M1 has more schedule delay than M0.",
        _less(SCHEDULE_DELAY, "M0", "M1"),
        "Where early buses are held, M0 makes late buses queue behind them, and M1 lets those pass.",
    ),
    _Stated(
        "Figure 9b", "M2 has fewer late buses than M1 at every interval.", _less(LATE, "M2", "M1"), _SECONDS
    ),
    _Stated(
        "Figure 9b",
        "That lead in late buses shrinks as the interval grows.",
        _trend(LATE, "M1", Design.by_interval, rises=False),
    ),
    _Stated(
        "Figure 10a",
        "M2 saves more delay as service times vary more.",
        _trend(DELAY, "M0", Design.by_spread, rises=True),
    ),
    _Stated(
        "Figure 10b",
        "M2 saves more delay as the mean service time grows.",
        _trend(DELAY, "M0", Design.by_mean, rises=True),
    ),
    _Stated("Figure 11", "M2 saves 1 to 10 s of schedule delay against M1.", _schedule_delay_band),
    _Stated("Figure 12", "M2 avoids about 6 late buses against M1.", _late_buses_avoided, _SECONDS),
    _Stated(
        "Figure 12",
        "That number does not depend on the spread or the mean of the service time.",
        _late_buses_insensitive,
        "Taken as a change of at most a quarter of the paper's 6 buses over each sweep.",
    ),
    _Stated(
        "Figure 13",
        "With one berth and an interval of 60 s the model is infeasible.",
        _one_berth_infeasible,
        "Taken as most plans missing their windows, since a bunch can make a few do so at any demand.",
    ),
    _Stated(
        "Figure 13a",
        "At longer intervals, M2 saves the most delay with one berth.",
        _one_berth_gains_most(DELAY, "M0"),
    ),
    _Stated(
        "Figure 13b",
        "At longer intervals, M2 saves the most schedule delay with one berth.",
        _one_berth_gains_most(SCHEDULE_DELAY, "M1"),
    ),
    _Stated(
        "Figure 13c",
        "At an interval of 90 s, M2 avoids the most late buses with one berth.",
        _one_berth_gains_most(LATE, "M1", up_to=90),
        _SECONDS,
    ),
    _Stated(
        "Section 4.3.2",
        "Fewer berths may be preferable while demand is below capacity.",
        _one_berth_is_better,
        "The paper infers this from the delay saved. We test the delay that remains.",
    ),
    _Stated(
        "Not in the paper", "M2 has less weighted delay than plain SUMO at every interval.", _beats_plain_sumo
    ),
)


def dynamic_claims(model: World, sumo: World, design: Design) -> list[Claim]:
    return [
        Claim(source, text, test(model, design), test(sumo, design), remark)
        for source, text, test, remark in _TESTS
    ]
