"""What is set side by side: policies, each with or without priority at signals."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sumo_busberth.control.settings import PriorityMode, RunPolicy, Settings


class Arm(NamedTuple):
    name: str
    policy: RunPolicy
    priority: PriorityMode

    def applied_to(self, settings: Settings) -> Settings:
        return settings.with_policy(self.policy).with_priority(self.priority)


PLAIN = Arm("none", "none", "none")


def arms(policies: Mapping[str, RunPolicy], priorities: Sequence[PriorityMode]) -> list[Arm]:
    """Each policy, given by its name, under each priority. `none` is always plain SUMO.

    It also runs with priority, as `none+basic`, if it is the only policy or there are several priorities.
    """
    found: list[Arm] = []
    for name, policy in policies.items():
        found += [PLAIN] * (policy == "none")
        if policy == "none" and len(policies) > 1 and len(priorities) == 1:
            continue
        for priority in priorities:
            named = priority != "none" and (policy == "none" or len(priorities) > 1)
            found.append(Arm(f"{name}+{priority}" if named else name, policy, priority))
    return list(dict.fromkeys(found))
