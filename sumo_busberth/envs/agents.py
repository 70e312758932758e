"""Makes a policy of a trained agent, so that it is judged like any other."""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import cloudpickle
import gymnasium
from gymnasium import wrappers

from sumo_busberth.control.policies.holding_rule import HoldingRule, ReadyBus
from sumo_busberth.control.policies.user_policy import hold_seconds
from sumo_busberth.envs.holding import BusHolding
from sumo_busberth.errors import ArgumentError

_WITH_MEMORY = (wrappers.DelayObservation, wrappers.TimeAwareObservation, wrappers.StickyAction)
"""These depend on earlier steps, which a policy does not replay."""


@dataclass
class _AgentRule:
    agent: Any
    before: list[Callable[[Any], Any]]
    """These lead from the bus to what the agent sees."""
    after: list[Callable[[Any], Any]]
    """These lead from the agent's action to the environment's."""

    def __deepcopy__(self, memo: object) -> Any:
        """PyTorch refuses a deep copy of a network that keeps tensors from training, but pickles it."""
        return cloudpickle.loads(cloudpickle.dumps(self))

    @property
    def __wrapped__(self) -> Any:
        """An error about an unusable action names the agent's code, and not this class."""
        return self.agent

    def __call__(self, bus: ReadyBus) -> float:
        value: Any = bus
        for change in self.before:
            value = change(value)
        if hasattr(self.agent, "predict"):
            value = self.agent.predict(value, deterministic=True)[0]
        else:
            value = self.agent(value)
        for change in self.after:
            value = change(value)
        return hold_seconds(value)


def _detached(wrapper: Any) -> Any:
    """A copy that has no environment inside it, and that has stopped learning how to normalise."""
    inner, wrapper.env = wrapper.env, None
    try:
        alone = copy.deepcopy(wrapper)
    finally:
        wrapper.env = inner
    if isinstance(alone, wrappers.NormalizeObservation):
        alone.update_running_mean = False
    return alone


def as_policy(agent: Any, env: gymnasium.Env[Any, Any], name: str = "agent") -> HoldingRule:
    """A holding rule for `run`, `compare`, `batch`, `benchmark` and `attach`.

    `agent` is a model of Stable-Baselines3, or a function from an observation to an action. `env` is the
    environment in which it was trained: its observation, its `berths`, and its wrappers of observations and
    actions are taken over. Its scenario and settings are not.
    """
    if not callable(agent) and not hasattr(agent, "predict"):
        raise ArgumentError("agent", f"must be a function or have a method `predict`, unlike {agent!r:.60}")
    if not isinstance(getattr(env, "unwrapped", None), BusHolding):
        raise ArgumentError("env", f"must be one environment BusHolding-v0, not {env!r:.60}")
    for space in ("observation_space", "action_space"):
        if (trained := getattr(agent, space, None)) is not None and trained != getattr(env, space):
            raise ArgumentError("env", f"must have the agent's {space}, {trained}; give it the same wrappers")
    before: list[Callable[[Any], Any]] = []
    after: list[Callable[[Any], Any]] = []
    while not isinstance(env, BusHolding):
        assert isinstance(env, gymnasium.Wrapper)
        if isinstance(env, gymnasium.ObservationWrapper) and not isinstance(env, _WITH_MEMORY):
            before.insert(0, _detached(env).observation)
        elif isinstance(env, gymnasium.ActionWrapper) and not isinstance(env, _WITH_MEMORY):
            after.append(_detached(env).action)
        elif isinstance(env, _WITH_MEMORY) or (env.observation_space, env.action_space) != (
            env.env.observation_space,
            env.env.action_space,
        ):
            cause = (
                f"has the wrapper {type(env).__name__}, which a policy cannot repeat; write a holding_rule"
            )
            raise ArgumentError("env", cause)
        env = env.env
    # A model of Stable-Baselines3 holds its environments and logs. Its `policy` is the network alone.
    network = getattr(agent, "policy", None)
    decides = network if hasattr(network, "predict") else agent
    rule = HoldingRule(_AgentRule(decides, [env.view, *before], after), env.berths)
    rule.__name__ = name
    return rule
