"""The three static scenarios: Tables 3 and 4, Figures 6 and 7, and the paper's claims about them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

from sumo_busberth.scheduling import Problem, Schedule, StopModel, solve
from sumo_busberth.studies.paper.published import MODELS, SCENARIOS, TABLE_3_MS, TABLE_4
from sumo_busberth.studies.paper.verdicts import Claim, exact

Record = dict[str, Any]


@dataclass(frozen=True)
class Solved:
    """One scenario under one model. The three parts of the delay add up to eq. 15."""

    problem: Problem
    schedule: Schedule

    @property
    def delay(self) -> float:
        return self.schedule.weighted_delay

    @property
    def travel(self) -> float:
        arrivals = {slot.bus: slot.arrival for slot in self.schedule.slots}
        weighted = zip(self.problem.buses, self.problem.weights, strict=True)
        return sum(weight * (arrivals[bus.id] - bus.earliest) for bus, weight in weighted)

    @property
    def crossing(self) -> float:
        return len(self.problem.buses) * self.problem.stop.crossing

    @property
    def dwelling(self) -> float:
        return self.delay - self.travel - self.crossing

    @property
    def occupation(self) -> float:
        occupied = sum(slot.departure - slot.arrival for slot in self.schedule.slots)
        return sum(bus.service for bus in self.problem.buses) / occupied

    @property
    def behind_schedule(self) -> tuple[int | None, ...]:
        """Each bus's seconds behind its schedule, or None if it is on time, as Table 4 gives them."""
        departures = {slot.bus: slot.departure for slot in self.schedule.slots}
        behind = (round(departures[bus.id] - (bus.scheduled or 0)) for bus in self.problem.buses)
        return tuple(seconds if seconds > self.problem.stop.tolerance else None for seconds in behind)

    @property
    def mean_lateness(self) -> float:
        return self.schedule.lateness / len(self.problem.buses)


Static = dict[int, dict[str, Solved]]
"""By scenario, then by model."""


def solve_scenarios(solver: str) -> Static:
    return {
        number: {model: Solved(problem, solve(problem, policy, solver)) for model, policy in MODELS.items()}
        for number, problem in SCENARIOS.items()
    }


def solve_times() -> dict[str, dict[int, float]]:
    """By solver, the mean milliseconds that M2 takes for the first 1 to 6 buses of the scenarios."""

    def milliseconds(solver: str, count: int) -> float:
        problems = (replace(problem, buses=problem.buses[:count]) for problem in SCENARIOS.values())
        return 1000 * fmean(solve(problem, "punctual", solver).solve_seconds for problem in problems)

    milliseconds("milp", 2)  # A solver's first call also pays for setting it up.
    return {solver: {count: milliseconds(solver, count) for count in TABLE_3_MS} for solver in ("milp", "dp")}


def table_3(times: dict[str, dict[int, float]]) -> list[Record]:
    return [
        {"buses": count, "paper_ms": printed}
        | {f"{name}_ms": round(by_count[count], 2) for name, by_count in times.items()}
        for count, printed in TABLE_3_MS.items()
    ]


def table_4(static: Static) -> list[Record]:
    ours = {model: (solved.behind_schedule, solved.mean_lateness) for model, solved in static[3].items()}
    return [
        {
            "source": source,
            "model": model,
            **{f"bus_{bus}": seconds for bus, seconds in enumerate(cells, 1)},
            "mean_lateness": round(mean, 2),
            "reduction_percent": round(100 * (1 - mean / table["M0"][1]), 1),
        }
        for source, table in (("paper", TABLE_4), ("ours", ours))
        for model, (cells, mean) in table.items()
    ]


POINTS = 2.0
"""A printed percentage is met within this many points."""
_CROSSING = (
    "Eq. 15 counts a fixed 20 s per bus for crossing the stop, which the paper may leave out here. "
    "It does not say how it derives its percentage."
)


def _listed(values: Iterable[float], unit: str) -> str:
    return ", ".join(f"{value:.1f}{unit}" for value in values)


def _cut(models: dict[str, Solved], model: str, with_crossing: bool = True) -> float:
    before = models["M0"]
    base = before.delay - (0 if with_crossing else before.crossing)
    return 100 * (before.delay - models[model].delay) / base


def _delay_claims(static: Static) -> list[Claim]:
    cuts = [_cut(models, "M2") for models in static.values()]
    net = [_cut(models, "M2", with_crossing=False) for models in static.values()]
    travel = [models["M0"].travel - models["M2"].travel for models in static.values()]
    dwelling = [models["M0"].dwelling - models["M2"].dwelling for models in static.values()]
    gaps = [models["M2"].delay - models["M1"].delay for models in static.values()]
    m1, m1_net = _cut(static[3], "M1"), _cut(static[3], "M1", with_crossing=False)
    return [
        Claim(
            "Figure 6",
            "M2 has about 12% to 33% less weighted delay than M0.",
            exact(
                abs(min(cuts) - 12) <= POINTS and abs(max(cuts) - 33) <= POINTS,
                f"Scenarios 1 to 3: {_listed(cuts, '%')}. Without the crossing time: {_listed(net, '%')}",
            ),
            remark=_CROSSING,
        ),
        Claim(
            "Figure 6",
            "The cut is largest in scenario 3, whose service times vary most.",
            exact(cuts[-1] == max(cuts), _listed(cuts, "%")),
        ),
        Claim(
            "Figure 6",
            "In every scenario M2 cuts travel delay more than dwelling delay.",
            exact(
                all(a > b for a, b in zip(travel, dwelling, strict=True)),
                f"Cut in travel delay: {_listed(travel, ' s')}. In dwelling delay: {_listed(dwelling, ' s')}",
            ),
            remark="Eq. 15 fixes only the sum: a bus that will be blocked in its berth can as well arrive "
            "later. Here each arrives as early as it can, under M0 too.",
        ),
        Claim(
            "Figure 6",
            "M1 has less weighted delay than M2.",
            exact(min(gaps) > 0, f"By {_listed(gaps, ' s')}"),
        ),
        Claim(
            "Section 4.2.1",
            "In scenario 3, M1 has about 40% less weighted delay than M0.",
            exact(abs(m1 - 40) <= POINTS, f"{m1:.1f}%. Without the crossing time: {m1_net:.1f}%"),
            remark=_CROSSING,
        ),
    ]


def static_claims(static: Static, times: dict[str, dict[int, float]]) -> list[Claim]:
    third = static[3]
    ours = {
        model: (solved.behind_schedule, round(solved.mean_lateness, 2)) for model, solved in third.items()
    }
    on_time = [solved.behind_schedule.count(None) for solved in third.values()]
    m0, m1, m2 = (100 * solved.occupation for solved in third.values())
    slowest = {solver: max(by_count.values()) for solver, by_count in times.items()}
    return [
        *_delay_claims(static),
        Claim(
            "Table 4",
            "Mean lateness in scenario 3 is 22.17, 12.67 and 12.33 s, with 0, 3 and 4 buses on time.",
            exact(
                ours == TABLE_4,
                f"{', '.join(f'{mean} s' for _, mean in ours.values())}; "
                f"on time: {', '.join(map(str, on_time))}. Every cell of the table is compared",
            ),
        ),
        Claim(
            "Figure 7",
            "The serving occupation rate is highest under M1 (about 54%), followed by M2 (about 48%).",
            exact(
                m1 > m2 > m0 and abs(m1 - 54) <= POINTS and abs(m2 - 48) <= POINTS,
                f"M0, M1, M2: {_listed((m0, m1, m2), '%')}",
            ),
        ),
        Claim(
            "Table 3",
            "Six buses are solved fast enough for real-time use.",
            exact(
                max(slowest.values()) < 1000 * StopModel().headway,
                "; ".join(f"{solver}: {ms:.1f} ms" for solver, ms in slowest.items()),
            ),
            remark="Taken as within the 3 s between two buses of a fleet. Solver and machine differ.",
        ),
    ]
