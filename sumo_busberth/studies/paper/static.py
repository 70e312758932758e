"""The three static scenarios: the numbers of Tables 3 and 4 and of Figures 6 and 7."""

from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

from sumo_busberth.scheduling import Problem, Schedule, solve
from sumo_busberth.studies.paper.published import MODELS, SCENARIOS, TABLE_3_MS, TABLE_4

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
        """As the cells of Table 4."""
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
        | {f"{name}_ms": round(own[count], 2) for name, own in times.items()}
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
