"""`baseline`: one of the field's holding rules, as a function that can be called, tuned or built upon."""

from sumo_busberth.control.policies import baselines
from sumo_busberth.control.policies.holding_rule import HoldingRule
from sumo_busberth.control.settings import BASELINE_RULES, HoldingSettings
from sumo_busberth.inputs import arguments


def baseline(name: str, **parameters: float) -> HoldingRule:
    """The rule behind the policy of that name. Called with a `ReadyBus`, it returns the seconds of hold.

    `parameters` are the rule's settings of `[holding]`, such as `gain=0.5`.
    """
    name = arguments.choice("rule", name, (*BASELINE_RULES, "holding"))
    known = ("headway_share", "reach") if name == "holding" else ("gain", "slack", "rule_reach")
    for parameter in parameters:
        arguments.choice(f"parameter of {name}", parameter, known)
    rule = HoldingRule(baselines.baseline(name, arguments.record(HoldingSettings, parameters)))
    rule.__name__ = " ".join([name, *(f"{key}={value}" for key, value in parameters.items())])
    return rule
