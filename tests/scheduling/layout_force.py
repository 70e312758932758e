"""Random problems in every layout, and their optimum by trying every order in and out with every berth."""

import math
import random
from dataclasses import replace
from itertools import permutations, product

from scheduling.brute_force import fees, least, random_problem

from sumo_busberth.scheduling import Occupant, Problem

LAYOUTS = ("linear", "exit", "open", "independent")


def layout_problem(seed: int, size: int, layout: str) -> Problem:
    """Adds allowed berths and more occupants. Only the layout differs between problems of one seed."""
    problem, rng = random_problem(seed, size), random.Random(-seed)
    berths, now = range(1, problem.stop.berths + 1), min(bus.earliest for bus in problem.buses)
    chance = rng.choice([0, 0.4, 1])
    buses = (
        replace(bus, berths=tuple(rng.sample(berths, rng.randint(1, len(berths)))))
        if rng.random() < chance
        else bus
        for bus in problem.buses
    )
    occupants = (
        Occupant(now - rng.randint(3, 20), now + rng.randint(-3, 50), rng.choice(berths))
        for _ in range(rng.choice([0, 0, 1, 2]))
    )
    return in_layout(replace(problem, buses=tuple(buses), occupants=(*occupants, *problem.occupants)), layout)


def in_layout(problem: Problem, layout: str) -> Problem:
    return replace(problem, stop=replace(problem.stop, layout=layout))


def optimum(problem: Problem, punctual: bool) -> tuple[float, float] | None:
    """The least (lateness, delay plus preference costs), or None if the problem is infeasible."""
    results = []
    every = range(1, problem.stop.berths + 1)
    for buses in permutations(problem.buses):
        order = [bus.id for bus in buses]
        if any(order.index(first) > order.index(second) for first, second in problem.precedence):
            continue
        ranks = range(len(buses))
        exits = list(permutations(ranks)) if problem.stop.layout in ("exit", "open") else [ranks]
        for berths, leaving in product(product(*(bus.berths or every for bus in buses)), exits):
            if departures := _departures(problem, buses, berths, leaving):
                lateness, delay = _totals(problem, dict(zip(order, departures, strict=True)))
                results.append((lateness * punctual, delay + fees(problem, order)))
    return least(results)


def _departures(problem, buses, berths, leaving):
    """Raises each time to what the rules ask of it, until none moves."""
    stop = problem.stop
    in_row = stop.layout in ("linear", "exit")
    gap = stop.headway if stop.exit_headway is None else stop.exit_headway
    rank = {n: k for k, n in enumerate(leaving)}

    def blocks(place, berth):
        return place >= berth if in_row else place == berth

    if any(blocks(berths[m], berths[n]) and rank[n] < rank[m] for n in rank for m in range(n)):
        return None
    fixed = [(bus.arrival, bus.departure, bus.berth) for bus in problem.occupants]
    times = [(-math.inf, -math.inf, berth) for berth in berths]
    for _ in range(len(buses) + 2):
        before = list(times)
        for n, bus in enumerate(buses):
            arrival = bus.earliest
            for came, left, place in fixed + times[:n]:
                arrival = max(arrival, came + stop.headway)
                if blocks(place, berths[n]):
                    arrival = max(arrival, left + in_row * (place - 1) * stop.berth_lag)
            if arrival > bus.latest + 1e-6:
                return None
            departure = max(
                arrival + stop.crossing + bus.service, -math.inf if bus.hold is None else bus.hold
            )
            if stop.layout != "independent":
                departure = max([departure, *(times[m][1] + gap for m in leaving[: rank[n]])])
                for left in sorted(left for _, left, _ in fixed):
                    if stop.layout == "linear" or departure > left - gap + 1e-6:
                        departure = max(departure, left + gap)
            times[n] = (arrival, departure, berths[n])
        if times == before:
            return [departure for _, departure, _ in times]
    return None  # the two orders contradict each other


def _totals(problem, departures):
    lateness = delay = 0.0
    for bus, weight in zip(problem.buses, problem.weights, strict=True):
        delay += weight * (departures[bus.id] - bus.earliest - bus.service)
        if bus.scheduled is not None:
            lateness += max(0, departures[bus.id] - bus.scheduled - problem.stop.tolerance)
    return lateness, delay
