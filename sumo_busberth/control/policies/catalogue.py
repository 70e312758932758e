"""Makes the policy object that a name in the settings stands for."""

from collections.abc import Callable
from functools import partial

from sumo_busberth.control.policies.holding_rule import HoldingRule, RuleFunction
from sumo_busberth.control.policies.interface import Policy
from sumo_busberth.control.policies.user_policy import PolicyError, UserPolicy
from sumo_busberth.control.settings import BASELINE_RULES, Settings
from sumo_busberth.control.stop.each_stop import EachStop
from sumo_busberth.control.stop.fixed import FixedBerths
from sumo_busberth.control.stop.plan.planner import PlanningStats, SolverOrder, UsersOrder
from sumo_busberth.errors import InputError
from sumo_busberth.scheduling import Policy as Objective


def berth_plans(settings: Settings, objective: Objective = "punctual") -> EachStop:
    return EachStop(settings, PlanningStats(), SolverOrder(objective, settings.control))


def rule_policy(
    settings: Settings, rule: RuleFunction | None, berths: bool = False, others: bool = True
) -> Policy:
    """The modules for whole lines are imported only when they are needed, so that other runs start sooner."""
    from sumo_busberth.control.policies.rule_policy import RulePolicy

    return RulePolicy(settings, rule, berth_plans(settings) if berths else None, others)


def _corridor(settings: Settings) -> Policy:
    from sumo_busberth.control.line.corridor import CorridorPolicy

    return CorridorPolicy(settings, berth_plans(settings))


def _baseline(settings: Settings) -> Policy:
    from sumo_busberth.control.policies.baselines import baseline

    name = settings.control.policy
    return rule_policy(settings, baseline(name, settings.holding), others=name == "dispatch")


def _users(settings: Settings, policy: UserPolicy) -> Policy:
    try:
        policy = policy.loaded()
    except PolicyError as error:
        raise InputError(str(error)) from None
    if not isinstance(rule := policy.function, HoldingRule):
        return EachStop(settings, PlanningStats(), UsersOrder(policy))
    return rule_policy(settings, policy.hold, rule.berths)


MAKERS: dict[str, Callable[[Settings], Policy | None]] = {
    "none": lambda settings: None,
    "fcfs": partial(berth_plans, objective="fcfs"),
    "delay": partial(berth_plans, objective="delay"),
    "punctual": berth_plans,
    "fixed": FixedBerths,
    "corridor": _corridor,
    **dict.fromkeys(("holding", *BASELINE_RULES), _baseline),
}


def make_policy(settings: Settings) -> Policy | None:
    """None for plain SUMO. Raises InputError if the user's code does not load."""
    name = settings.control.policy
    return _users(settings, name) if isinstance(name, UserPolicy) else MAKERS[name](settings)
