"""`solve`: one static problem from a CSV file, without SUMO."""

import argparse
import json
import os
from dataclasses import replace
from pathlib import Path
from typing import get_args

from sumo_busberth.control.settings import POLICY_ALIASES
from sumo_busberth.errors import BusBerthError, InputError, option
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.problem_csv import MAX_DURATION, MAX_TIME, read_buses
from sumo_busberth.inputs.suggest import nearest
from sumo_busberth.scheduling import (
    InfeasibleError,
    Layout,
    Occupant,
    Policy,
    Problem,
    Schedule,
    SolverError,
    StopModel,
    solve,
)

FORMAT_VERSION = 1
"""The version of the JSON that `--json` prints."""
MAX_BERTHS = 20
MAX_MILP_BUSES = 50
PLOT_SUFFIXES = (".png", ".svg", ".pdf")

_DP_WORK = 300_000
_MILP_WORK = 20_000_000
"""Nodes times buses cubed, since a node of a larger model takes longer."""
_CONSTANTS = {
    "headway": "T_safe, between two arrivals",
    "exit_headway": "T_safe between two departures (default: as --headway)",
    "berth_time": "t_b, to traverse one berth",
    "accel_time": "t_acc, to brake into or pull out of a berth",
    "tolerance": "T_punc, the acceptable schedule delay",
    "berth_lag": "the stop clears this much later for each berth that its last bus stood from the front",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE.csv", help="bus,service,passengers,earliest,latest,scheduled")
    add(
        "--policy",
        type=lambda word: POLICY_ALIASES.get(word.lower(), word.lower()),
        choices=get_args(Policy),
        default="punctual",
        help="also m0, m1, m2 (default: punctual)",
    )
    add("--solver", type=str.lower, choices=("milp", "dp"), default="milp", help="default: milp")
    add("--backend", type=str.lower, choices=("cbc", "highs", "gurobi"), default="cbc", help="default: cbc")
    add("--work-limit", type=int, metavar="N", help="nodes (milp) or partial schedules (dp); 0 for no limit")
    add("--json", action="store_true", help="print JSON instead of a table")
    add("--plot", type=Path, metavar="FILE", help=f"draw the berth-time diagram ({', '.join(PLOT_SUFFIXES)})")

    model = parser.add_argument_group("model", "Times are in seconds. The defaults are the paper's.")
    add = model.add_argument
    add("--berths", type=int, default=StopModel.berths, metavar="N", help="P (default: %(default)s)")
    add(
        "--layout",
        type=str.lower,
        choices=get_args(Layout),
        default=StopModel.layout,
        help="buses overtake never (linear, the default), on leaving (exit) or on entering too (open); "
        "independent is sawtooth or drive-through berths",
    )
    for name, meaning in _CONSTANTS.items():
        default = getattr(StopModel, name)
        text = meaning if default is None else f"{meaning} (default: {default:g})"
        add(option(name), type=float, default=default, metavar="S", help=text)
    add(
        "--hold",
        action=argparse.BooleanOptionalAction,
        help="keep an early bus until its scheduled departure (default: only under punctual)",
    )
    add(
        "--occupant",
        type=float,
        nargs=3,
        action="append",
        metavar=("ARRIVAL", "DEPARTURE", "BERTH"),
        help="omega, a bus that is already in the stop; repeatable",
    )
    add("--before", nargs=2, action="append", metavar=("M", "N"), help="bus M arrives before N; repeatable")


def execute(args: argparse.Namespace) -> int:
    problem = _problem(args)
    work_limit = _work_limit(args, len(problem.buses))
    if args.plot:
        _check_plot(args.plot)
    try:
        schedule = solve(problem, args.policy, args.solver, backend=args.backend, work_limit=work_limit)
    except (InfeasibleError, SolverError) as error:
        raise BusBerthError(f"{args.file}: {error}") from None
    show = print_json if args.json else print_schedule
    show(problem, schedule, args.policy, args.solver)
    if args.plot:
        from sumo_busberth.report.plots.schedule import save_schedule

        save_schedule(args.plot, problem, schedule, summary(problem, schedule, args.policy))
    return 0


def _stop(args: argparse.Namespace) -> StopModel:
    arguments.whole_number("berths", args.berths, 1, MAX_BERTHS)
    constants = {name: getattr(args, name) for name in _CONSTANTS}
    for name, value in constants.items():
        if value is not None:
            arguments.seconds(name, value, 0.1 if name == "headway" else 0, MAX_DURATION)
    return StopModel(args.berths, layout=args.layout, **constants)


def _occupant(args: argparse.Namespace, arrival: float, departure: float, berth: float) -> Occupant:
    if berth not in range(1, args.berths + 1):
        raise InputError(f"--occupant: the berth must be one of 1 to {args.berths}, not {berth:g}")
    if not -MAX_TIME <= arrival <= departure <= MAX_TIME:
        raise InputError(f"--occupant: give the arrival, then the departure, both within {MAX_TIME:,} s of 0")
    return Occupant(arrival, departure, int(berth))


def _problem(args: argparse.Namespace) -> Problem:
    stop = _stop(args)
    occupants = tuple(_occupant(args, *values) for values in args.occupant or ())
    buses = read_buses(args.file)
    if args.hold or (args.hold is None and args.policy == "punctual"):
        buses = tuple(replace(bus, hold=bus.scheduled) for bus in buses)
    precedence = tuple(map(tuple, args.before or ()))
    ids = [bus.id for bus in buses]
    if unknown := [name for pair in precedence for name in pair if name not in ids]:
        raise InputError(f"--before: {args.file} has no bus {unknown[0]!r}.{nearest(unknown[0], ids)}")
    try:
        return Problem(buses, stop, precedence=precedence, occupants=occupants)
    except ValueError as error:
        raise InputError(f"--before: {error}") from None


def _work_limit(args: argparse.Namespace, buses: int) -> int | None:
    if args.solver == "milp" and args.policy != "fcfs" and buses > MAX_MILP_BUSES:
        raise InputError(f"{args.file}: {buses} buses, but milp takes {MAX_MILP_BUSES}; add --solver dp")
    if args.work_limit is None:
        return _DP_WORK if args.solver == "dp" else _MILP_WORK // buses**3
    if args.work_limit < 0:
        raise InputError(f"--work-limit must not be negative, but is {args.work_limit}")
    return int(args.work_limit) or None


def _check_plot(path: Path) -> None:
    if path.suffix.lower() not in PLOT_SUFFIXES:
        raise InputError(f"--plot: {path} must end in one of {', '.join(PLOT_SUFFIXES)}")
    if not path.parent.is_dir():
        raise InputError(f"--plot: there is no folder {path.parent}")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"--plot: cannot write to the folder {path.parent}")
    if path.exists():
        raise InputError(f"--plot: {path} exists; results are never overwritten, so name another file")


def print_json(problem: Problem, schedule: Schedule, policy: Policy, solver: str) -> None:
    """The buses are in the problem's order."""
    slots = {slot.bus: slot for slot in schedule.slots}
    result = {
        "format_version": FORMAT_VERSION,
        "policy": policy,
        "layout": problem.stop.layout,
        "solver": None if policy == "fcfs" else solver,
        "optimal": schedule.optimal,
        "weighted_delay": round(schedule.weighted_delay, 6),
        "lateness": round(schedule.lateness, 6),
        "solve_seconds": schedule.solve_seconds,
        "buses": [
            {
                "bus": slot.bus,
                "arrival": round(slot.arrival, 6),
                "departure": round(slot.departure, 6),
                "berth": slot.berth,
            }
            for slot in (slots[bus.id] for bus in problem.buses)
        ],
    }
    print(json.dumps(result, indent=2))


def summary(problem: Problem, schedule: Schedule, policy: Policy) -> str:
    """The policy, the layout unless it is the paper's, and the totals."""
    layout = "" if problem.stop.layout == "linear" else f", {problem.stop.layout} layout"
    totals = f"total weighted delay {schedule.weighted_delay:.2f} s, lateness {schedule.lateness:.2f} s"
    return f"{policy}{layout}: {totals}"


def print_schedule(problem: Problem, schedule: Schedule, policy: Policy, solver: str) -> None:
    """A table in order of arrival, the totals, and whether they are proven optimal."""
    from sumo_busberth.cli.display import print_table

    buses = {bus.id: bus for bus in problem.buses}
    rows = []
    for slot in schedule.slots:
        bus = buses[slot.bus]
        times = (slot.arrival, slot.departure, slot.departure - bus.earliest - bus.service)
        late = "-"
        if bus.scheduled is not None:
            late = f"{max(0, slot.departure - bus.scheduled - problem.stop.tolerance):.1f}"
        rows.append([slot.bus, str(slot.berth), *(f"{time:.1f}" for time in times), late])
    print_table(["Bus", "Berth", "Arrival (s)", "Departure (s)", "Delay (s)", "Lateness (s)"], rows)
    print(f"\nPolicy {summary(problem, schedule, policy)}.")
    if policy == "fcfs":
        if queued := [slot.bus for slot in schedule.slots if slot.arrival > buses[slot.bus].latest + 1e-6]:
            print(f"Queued past their latest arrival: {', '.join(queued)}.")
    elif schedule.optimal:
        print(f"Proven optimal by {solver} in {1000 * schedule.solve_seconds:,.1f} ms.")
    else:
        other = " or try --solver dp" if solver == "milp" else ""
        print(f"Not proven optimal: this is the best that {solver} found. Raise --work-limit{other}.")
