"""Random small problems, and their optimum by trying every order with every choice of berths."""

import math
import random
from collections import defaultdict
from itertools import combinations, permutations, product
from operator import le

import pytest

from sumo_busberth.scheduling import (
    Bus,
    InfeasibleError,
    Occupant,
    Preference,
    Problem,
    Schedule,
    StopModel,
    check,
    solve,
)


def random_problem(seed: int, size: int) -> Problem:
    """Mixes every feature of the model. Whole seconds on even seeds give ties and exact fits."""
    rng = random.Random(seed)

    def draw(low: float, high: float) -> float:
        return rng.uniform(low, high) if seed % 2 else float(round(rng.uniform(low, high)))

    def maybe(chance: float, value: float) -> float | None:
        return value if rng.random() < chance else None

    stop = StopModel(
        berths=rng.randint(1, 4),
        headway=draw(1, 8),
        berth_time=rng.choice([0, draw(0, 5)]),
        accel_time=rng.choice([0, draw(0, 5)]),
        tolerance=draw(0, 40),
        exit_headway=maybe(0.6, draw(0, 9)),
        berth_lag=rng.choice([0, draw(0, 8)]),
    )
    now = rng.choice([0, 86_000, 1_700_000])
    spread, loads = rng.choice([10, 30, 150]), rng.choice([0, 3, 40, 40, 40])
    buses = []
    for i in range(size):
        earliest, passengers = now + draw(0, spread), draw(0, loads)
        bus = Bus(
            id=f"b{i}",
            service=draw(0, rng.choice([5, 40, 40])),
            passengers=passengers,
            earliest=earliest,
            latest=earliest + rng.choice([math.inf, draw(0, 30), draw(20, 150)]),
            scheduled=maybe(0.7, earliest + draw(-60, 80)),
            hold=maybe(0.25, earliest + draw(0, 120)),
            boarding=draw(0, loads / 2),
            alighting=draw(0, passengers),
        )
        buses.append(bus)
    ids = [bus.id for bus in buses]
    pairs = list(combinations(rng.sample(ids, size), 2))
    occupant = Occupant(now - draw(0, 6), now + draw(0, 40), rng.randint(1, stop.berths))
    return Problem(
        tuple(buses),
        stop,
        (occupant,) if rng.random() < 0.5 else (),
        tuple(pair for pair in pairs if rng.random() < 0.12),
        tuple(Preference(*pair, draw(0, 30)) for pair in permutations(ids, 2) if rng.random() < 0.15),
    )


def queue(seed: int, size: int, berths: int = 2) -> Problem:
    """Buses that come faster than the stop serves them, with open windows: the hardest kind to prove."""
    rng = random.Random(seed)
    buses = (
        Bus(
            f"b{i}",
            rng.uniform(5, 40),
            rng.randint(5, 30),
            rng.uniform(0, 5 * size),
            scheduled=rng.uniform(-290, -100),
        )
        for i in range(size)
    )
    return Problem(tuple(buses), StopModel(berths))


def objective(problem: Problem, schedule: Schedule, punctual: bool) -> tuple[float, float]:
    """(lateness, delay plus preference costs), with no lateness unless `punctual`."""
    order = [slot.bus for slot in schedule.slots]
    return schedule.lateness * punctual, schedule.weighted_delay + fees(problem, order)


def reached(problem, policy, solver, **options):
    """The proven optimum, or None for an infeasible problem."""
    try:
        schedule = solve(problem, policy, solver, **options)
    except InfeasibleError:
        return None
    assert schedule.optimal
    assert check(problem, schedule) == []
    return objective(problem, schedule, policy == "punctual")


def equals(expected):
    return None if expected is None else pytest.approx(expected, abs=1e-3)


def optimum(problem: Problem, punctual: bool) -> tuple[float, float] | None:
    """The least `objective`, or None if the problem is infeasible."""
    results = []
    for buses in permutations(problem.buses):
        order = [bus.id for bus in buses]
        if all(order.index(first) < order.index(second) for first, second in problem.precedence):
            for berths in product(range(1, problem.stop.berths + 1), repeat=len(buses)):
                if totals := _serve(problem, buses, berths):
                    results.append((totals[0] * punctual, totals[1] + fees(problem, order)))
    return least(results)


def least(results: list[tuple[float, float]]) -> tuple[float, float] | None:
    if not results:
        return None
    least = min(results)[0]
    return least, min(delay for lateness, delay in results if lateness < least + 1e-6)


def fees(problem: Problem, order: list[str]) -> float:
    return sum(p.cost for p in problem.preferences if order.index(p.second) < order.index(p.first))


def _serve(problem: Problem, buses: tuple[Bus, ...], berths: tuple[int, ...]) -> tuple[float, float] | None:
    stop, omega = problem.stop, next(iter(problem.occupants), None)
    served = [(omega.arrival, omega.departure, omega.berth)] if omega else []
    total = sum(bus.load for bus in buses)
    lateness = delay = 0.0
    for bus, berth in zip(buses, berths, strict=True):
        arrival, departure = bus.earliest, -math.inf if bus.hold is None else bus.hold
        for came, left, place in served:
            arrival = max(arrival, came + stop.headway)
            if place >= berth:
                arrival = max(arrival, left + (place - 1) * stop.berth_lag)
            departure = max(departure, left + stop.departure_headway)
        if arrival > bus.latest + 1e-6:
            return None
        departure = max(departure, arrival + stop.crossing + bus.service)
        served.append((arrival, departure, berth))
        delay += (len(buses) * bus.load / total if total else 1) * (departure - bus.earliest - bus.service)
        if bus.scheduled is not None:
            lateness += max(0, departure - bus.scheduled - stop.tolerance)
    return lateness, delay


def optimum_by_subsets(problem: Problem, punctual: bool) -> tuple[float, float] | None:
    """As `optimum`, for more buses: no bounds, and only a start that is worse in every way is dropped."""
    stop = problem.stop
    omega = next(iter(problem.occupants), None)
    start = (omega.arrival, omega.departure, omega.berth) if omega else (-math.inf, -math.inf, 1)
    layer = {frozenset(): [(0.0, 0.0, *start)]}
    for _ in problem.buses:
        grown = defaultdict(list)
        for (done, states), (bus, weight) in product(
            layer.items(), zip(problem.buses, problem.weights, strict=True)
        ):
            if bus.id in done or any(n == bus.id and m not in done for m, n in problem.precedence):
                continue
            fees = sum(p.cost for p in problem.preferences if p.second == bus.id and p.first not in done)
            for lateness, delay, came, left, place in states:
                for berth in {1, min(place + 1, stop.berths)}:
                    free = left + (place - 1) * stop.berth_lag if berth <= place else -math.inf
                    arrival = max(bus.earliest, came + stop.headway, free)
                    if arrival > bus.latest + 1e-6:
                        continue
                    departure = max(arrival + stop.crossing + bus.service, left + stop.departure_headway)
                    departure = departure if bus.hold is None else max(departure, bus.hold)
                    late = 0 if bus.scheduled is None else max(0, departure - bus.scheduled - stop.tolerance)
                    cost = delay + fees + weight * (departure - bus.earliest - bus.service)
                    grown[done | {bus.id}].append(
                        (lateness + late * punctual, cost, arrival, departure, berth)
                    )
        layer = {done: _undominated(states) for done, states in grown.items()}
    return least([state[:2] for states in layer.values() for state in states])


def _undominated(states: list[tuple]) -> list[tuple]:
    kept = []
    for state in sorted(states):
        if not any(all(map(le, other, state)) for other in kept):
            kept.append(state)
    return kept
