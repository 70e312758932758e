"""The model of Ou, Ma and Yu (2022) and its solvers. Knows no SUMO."""

from sumo_busberth.scheduling.checker import check
from sumo_busberth.scheduling.errors import InfeasibleError, SolverError
from sumo_busberth.scheduling.problem import (
    Bus,
    Layout,
    Occupant,
    Policy,
    Preference,
    Problem,
    Schedule,
    Slot,
    StopModel,
)
from sumo_busberth.scheduling.solving import REPLAN_WORK_LIMIT, best_in_order, solve
from sumo_busberth.scheduling.timing import schedule_in_order

__all__ = [
    "REPLAN_WORK_LIMIT",
    "Bus",
    "InfeasibleError",
    "Layout",
    "Occupant",
    "Policy",
    "Preference",
    "Problem",
    "Schedule",
    "Slot",
    "SolverError",
    "StopModel",
    "best_in_order",
    "check",
    "schedule_in_order",
    "solve",
]
