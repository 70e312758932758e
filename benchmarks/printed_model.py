"""The baseline: equations 1-16 as the paper prints them, under CBC's default settings."""

from itertools import permutations

import mip

from sumo_busberth.scheduling import Problem

BIG_M = 10_000
EPSILON = 0.1


def solve_as_printed(problem: Problem, punctual: bool) -> tuple[float, float]:
    """The least weighted delay and lateness (M2 only), for a stop that starts empty."""
    stop, buses = problem.stop, problem.buses
    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    t_in = [model.add_var(lb=bus.earliest, ub=bus.latest) for bus in buses]  # eq. 1
    t_out = [model.add_var() for _ in buses]
    berth = [model.add_var(lb=1, ub=stop.berths, var_type=mip.INTEGER) for _ in buses]  # eq. 2
    for m, n in permutations(range(len(buses)), 2):
        first = model.add_var(var_type=mip.BINARY)
        present = model.add_var(var_type=mip.BINARY)
        model += -BIG_M * first + stop.headway <= t_in[m] - t_in[n]  # eq. 3
        model += t_in[m] - t_in[n] <= BIG_M * (1 - first) - stop.headway
        model += -(1 - present) * BIG_M + EPSILON <= t_out[m] - t_in[n]  # eq. 6
        model += t_out[m] - t_in[n] <= present * BIG_M
        model += berth[m] + 1 <= berth[n] + (1 - first) * BIG_M + (1 - present) * BIG_M  # eq. 8
        model += t_out[m] + stop.headway <= BIG_M * (1 - first) + t_out[n]  # eq. 11
    tau = []
    for n, bus in enumerate(buses):
        entering = (stop.berths - berth[n]) * stop.berth_time + stop.accel_time
        leaving = stop.accel_time + berth[n] * stop.berth_time
        model += t_in[n] + entering + bus.service + leaving <= t_out[n]  # eq. 10
        if punctual and bus.scheduled is not None:
            tau.append(model.add_var())  # eq. 14
            model += bus.scheduled <= t_out[n]  # eq. 13
            model += t_out[n] <= bus.scheduled + stop.tolerance + tau[-1]
    delay = mip.xsum(
        weight * (out - bus.earliest - bus.service)  # eq. 15, with the weights of eq. 16
        for weight, out, bus in zip(problem.weights, t_out, buses, strict=True)
    )
    model.objective = delay + BIG_M * mip.xsum(tau)
    if model.optimize() != mip.OptimizationStatus.OPTIMAL:
        raise RuntimeError(f"the printed model ended with status {model.status.name}")
    return float(delay.x), float(sum(late.x for late in tau))
