"""Where the time of a line goes, from its records or from a run of plain SUMO."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.scenario_file import FILE_NAME, INVENTED_PASSENGERS, read_scenario_file
from sumo_busberth.inputs.suggest import count, some_of
from sumo_busberth.scenarios.diagnosis.figures import Diagnosis, Direction
from sumo_busberth.scenarios.diagnosis.findings import FROM_RECORDS, FROM_TIMETABLE, findings_of
from sumo_busberth.scenarios.diagnosis.measuring import directions_of
from sumo_busberth.scenarios.plan import Plan
from sumo_busberth.scenarios.sources.feed.fleet import CHAINED
from sumo_busberth.scenarios.sources.feed.plan import ImportedPlan
from sumo_busberth.scenarios.sources.records.check import Checked, as_recorded, simulate
from sumo_busberth.scenarios.sources.records.passages import FEWEST_TRIPS, Pattern
from sumo_busberth.scenarios.sources.records.plan import Observations
from sumo_busberth.scenarios.writer import write_scenario
from sumo_busberth.scenarios.writer.recipe import stored_plan
from sumo_busberth.service.trips import Block

MOST_CALLS = 6000
"""The calls at stops that an import simulates for its diagnosis. It takes at least one line."""
FEW_TRIPS = 10

SIMULATED = (
    "There are no records, so the figures come from one run of plain SUMO. Its delays, dwells, padding and "
    "bunching follow from our assumptions, and the findings leave them out."
)
_GAPS = {
    "dwells": "No dwells are known{}, so the time at stops is part of the driving and of the delay.",
    "timetable": "No timetable is known{}, so padding, waits for the timetable and punctuality are not.",
    "counts": "No passengers are counted{}, so loads are unknown and the buses' time ranks the findings.",
    "loads": "No alightings are counted{}, so loads are unknown and the buses' time ranks the findings.",
    "rests": "No bus is seen to start its next trip{}, so the rests are unknown.",
    "lengths": "No distances are known{}, so speeds and the spacing of stops are not.",
    "trips": f"Fewer than {FEW_TRIPS} whole trips were measured{{}}, so percentiles and spreads are rough.",
}


def _lacks(direction: Direction) -> dict[str, bool]:
    counts = any(stop.boarded for stop in direction.stops)
    return {
        "dwells": direction.dwelling is None and len(direction.stops) > 2,
        "timetable": direction.padding is None,
        "counts": not counts and not direction.loads,
        "loads": counts and not direction.loads,
        "rests": direction.rests is None,
        "lengths": not direction.lengths_known,
        "trips": direction.trips < FEW_TRIPS,
    }


def _unseen(plan: Plan, lines: Collection[str], directions: Sequence[Direction]) -> Iterator[str]:
    for gap, sentence in _GAPS.items():
        if lacking := [direction for direction in directions if _lacks(direction)[gap]]:
            some = f" for {len(lacking)} of the {len(directions)} directions"
            yield sentence.format(some * (len(lacking) < len(directions)))
    if any(stop.position is None for stop in plan.stops) and plan.imported:
        yield "The stops have no coordinates, so there is no map."
    if missing := sorted(set(lines) - {direction.line for direction in directions}):
        names = [plan.line_names.get(line, line) for line in missing]
        yield f"Too few whole trips were seen in these hours to say anything of {some_of('line', names)}."


def _diagnosis(
    plan: Plan,
    source: Literal["records", "simulation"],
    lines: Collection[str],
    directions: Sequence[Direction],
    *notes: str,
) -> Diagnosis:
    by_passengers = bool(directions) and all(direction.loads for direction in directions)
    rules = dict(FROM_RECORDS if source == "records" else FROM_TIMETABLE)
    if source == "simulation" and any(CHAINED in sentence for sentence in plan.assumptions):
        del rules["rest"]
        notes += ("The feed does not say which bus runs each trip, so the rests are those of our chaining.",)
    findings = findings_of(directions, rules, plan.line_names, by_passengers)
    return Diagnosis(
        source,
        tuple(directions),
        tuple(sorted(findings, key=lambda finding: -finding.at_stake)),
        (*notes, *_unseen(plan, lines, directions)),
        "passengers" if by_passengers else "buses",
    )


def from_records(made: ImportedPlan, seen: Observations, checked: Checked, own_demand: bool) -> Diagnosis:
    """With `own_demand`, the passengers are those of the user's table, as they rode in the check's runs."""
    patterns = dict(zip(seen.patterns, as_recorded(seen.patterns, made), strict=True))
    riders = {check.pattern: check.simulated.visits for check in checked.checks} if own_demand else None
    directions = directions_of(made.plan, seen.trips, patterns, FEWEST_TRIPS, riders)
    note = "The passengers are those of your table, as they rode in plain SUMO."
    return _diagnosis(made.plan, "records", made.plan.line_names, directions, *[note] * own_demand)


def _from_simulation(plan: Plan, config: Path, lines: Collection[str], *notes: str) -> Diagnosis:
    """Runs the plan's scenario as it is written, and measures those of its lines."""
    planned = {trip.id: trip for trip in plan.trips if trip.line in lines}
    patterns = (Pattern(trip.line, trip.pattern) for trip in planned.values())
    same, about = {pattern: pattern for pattern in patterns}, read_scenario_file(config)
    trips = simulate(config, [about.seed]) if about and same else []
    for trip in (trip for trip in trips if trip.id in planned):
        # SUMO's files give a terminus the time of the next trip, and a stop without a time has none.
        for visit, call in zip(trip.visits, planned[trip.id].stops, strict=False):
            visit.scheduled = math.nan if call.leaves is None else call.leaves
    invented = any(sentence.startswith(INVENTED_PASSENGERS) for sentence in plan.assumptions)
    directions = directions_of(plan, trips, same, 1, {} if invented else None)
    return _diagnosis(plan, "simulation", lines, directions, SIMULATED, *notes)


def _busiest_lines(plan: Plan) -> list[str]:
    """As many as fit into MOST_CALLS."""
    lines: list[str] = []
    calls = 0
    for line, _ in Counter(trip.line for trip in plan.trips).most_common():
        calls += sum(len(trip.stops) for trip in plan.trips if trip.line == line)
        if lines and calls > MOST_CALLS:
            break
        lines.append(line)
    return lines


def _with_only(plan: Plan, blocks: tuple[Block, ...]) -> Plan:
    """Of the passengers who could also take another bus, these get their share by the calls at the stop."""
    part = replace(plan, blocks=blocks)
    before, after = (Counter((t.line, c.stop) for t in of.trips for c in t.stops) for of in (plan, part))
    stops, flows = {stop for _, stop in after}, []
    for flow in plan.flows:
        if lines := tuple(
            line for line in flow.lines if after[line, flow.origin] and after[line, flow.destination]
        ):
            calls = sum(after[line, flow.origin] for line in lines)
            share = calls / sum(before[line, flow.origin] for line in flow.lines)
            rates = tuple((time, rate * share) for time, rate in flow.per_hour)
            flows.append(replace(flow, per_hour=rates, lines=lines))
    return replace(
        part,
        stops=tuple(stop for stop in plan.stops if stop.id in stops),
        links=tuple(link for link in plan.links if {link.origin, link.destination} <= stops),
        flows=tuple(flows),
    )


def from_timetable(plan: Plan, config: Path, scratch: Path) -> Diagnosis:
    """For an import without records. Of a large feed, only the buses of the busiest lines are run."""
    lines = set(_busiest_lines(plan))
    blocks = tuple(block for block in plan.blocks if any(trip.line in lines for trip in block.trips))
    if len(blocks) == len(plan.blocks):
        return _from_simulation(plan, config, plan.line_names)
    part = _with_only(plan, blocks)
    left_out = len({trip.line for trip in plan.trips} - lines)
    note = (
        f"To keep the import quick, the diagnosis leaves out {count(left_out, 'line')} with fewer trips. "
        "Import a line by itself with --routes to see it."
    )
    return _from_simulation(part, write_scenario(part, scratch / "busiest").config, lines, note)


def diagnosis_of(config: Path) -> Diagnosis:
    """The one that the import stored, or else one from a run of plain SUMO. Raises InputError."""
    about = read_scenario_file(config)
    if about is None or about.diagnosis is None:
        plan = stored_plan(config)
        return _from_simulation(plan, config, {trip.line for trip in plan.trips})
    import pydantic  # It is slow to import, and the import itself does not need it.

    try:
        return pydantic.TypeAdapter(Diagnosis).validate_python(about.diagnosis)
    except ValueError:
        raise InputError(f"{config.with_name(FILE_NAME)}: its diagnosis is damaged; import again") from None
