"""A planner's changes, each a function from a plan to a plan. Nothing here simulates."""

from pathlib import Path

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.changes import Changes
from sumo_busberth.scenarios.plan import Plan
from sumo_busberth.scenarios.writer import redraw, write_scenario
from sumo_busberth.scenarios.writer.recipe import stored_plan


def changed(plan: Plan, changes: Changes) -> Plan:
    """The plan with the changes made. Raises InputError with the name of what is wrong."""
    if changes.changes_service:
        raise InputError("the service cannot be changed yet")
    return plan


def write_changed(config: Path, changes: Changes, folder: Path, seed: int) -> Path:
    """Writes a scenario of ours into `folder` with the changes made, and returns the new .sumocfg."""
    if not changes.changes_service:
        return redraw(config, seed, folder)
    return write_scenario(changed(stored_plan(config), changes), folder, seed).config
