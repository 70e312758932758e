"""What `solve` prints."""

import json

from sumo_busberth.scheduling import Policy, Problem, Schedule

FORMAT_VERSION = 1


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
