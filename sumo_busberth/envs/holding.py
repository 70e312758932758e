"""The environment in which an agent decides for how long to hold each bus that is ready to leave."""

import weakref
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import gymnasium
import numpy as np

from sumo_busberth.api.result import Result
from sumo_busberth.api.scenario import ScenarioLike, scenario_spec
from sumo_busberth.control.policies.user_policy import UnusableAnswerError, UserPolicy, hold_seconds
from sumo_busberth.cosim.runner import BAD_INPUT
from sumo_busberth.envs.views import (
    Observation,
    Reward,
    Transition,
    View,
    features,
    passenger_time,
    space_of,
)
from sumo_busberth.errors import ArgumentError, BusBerthError, InputError
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.config import Config, load_settings
from sumo_busberth.results.records import RunResult
from sumo_busberth.scenarios.parameters import MAX_SEED
from sumo_busberth.studies.episode import Ending, Episodes, Question
from sumo_busberth.studies.scenario_files import check_priority, has_signals
from sumo_busberth.studies.seeds import seeding

FIRST_DRAWN_SEED = 1_000_000
"""An episode without a seed gets one from here on, so that no agent trains on the seeds that judge it."""
NEVER_READY = (
    "no bus was ever ready to be held in this scenario, so an episode has no step. The agent is asked about "
    "connected buses at the chosen stops and `[holding] stops`, but not at the last stop of a bus"
)


class BusHolding(gymnasium.Env[Any, Any]):
    """An episode is one SUMO run, and a step is one bus that is ready to leave its stop.

    The action is its hold, from 0 to `max_hold` seconds. `info["bus"]` is the `ReadyBus` that comes next.
    The last step has the run's `info["figures"]` and `info["notes"]`, and `result` then has its tables.
    An episode is truncated if the scenario's end time cuts off its traffic, and otherwise it terminates.
    The first environment runs SUMO in this process, and each further one in a worker. If another simulation
    starts here during an episode, the episode is replayed in a worker and goes on unchanged.
    """

    def __init__(
        self,
        scenario: ScenarioLike = "fleet",
        *,
        observation: Observation = features,
        observation_space: gymnasium.Space[Any] | None = None,
        reward: Reward = passenger_time,
        berths: bool = False,
        conditions: str | None = None,
        priority: str | None = None,
        solver: str | None = None,
        config: Config | None = None,
        stops: Iterable[str] = (),
        keep_demand: bool = False,
        sumo_options: Iterable[object] = (),
        render_mode: None = None,
    ) -> None:
        """`observation` is a function of a `ReadyBus`, and `reward` one of a `Transition`. With `berths`,
        the holds come on top of the berth plans. The other arguments are those of `sumo_busberth.run`."""
        for name, function in (("observation", observation), ("reward", reward)):
            if not callable(function):
                raise ArgumentError(name, f"must be a function, not {function!r:.60}")
        if render_mode is not None:
            raise ArgumentError(
                "render_mode", "must be None; to watch an agent, run its policy with gui=True"
            )
        given = arguments.options(solver=solver, conditions=conditions, priority=priority)
        settings = load_settings(config, given).with_policy(UserPolicy("agent"))
        spec = scenario_spec(scenario, stops, sumo_options)
        check_priority([settings.control.priority], lambda: has_signals(spec.sumo_args))
        self._spec = replace(spec, settings=settings, tracks=False, quiet=True)
        self._varies = seeding(spec.sumo_args, keep_demand)
        self._reward, self.berths = reward, bool(berths)
        self.observation_space = space_of(observation) if observation_space is None else observation_space
        self.view = View(observation, self.observation_space)
        self.action_space = gymnasium.spaces.Box(0.0, settings.control.max_hold, (1,), np.float32)
        self.result: Result | None = None
        """The last episode that ran to its end, as `sumo_busberth.run` would return it."""
        self._episodes: Episodes | None = None
        self._question: Question | None = None
        self._charged = 0.0
        """The passengers' seconds that the rewards so far have counted."""

    def __getstate__(self) -> dict[str, Any]:
        """A copy has no SUMO until it is reset."""
        return vars(self) | {"_episodes": None, "_question": None}

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Begins what `sumo_busberth.run` runs with this seed. `info["seed"]` names one that was drawn."""
        if seed is not None:
            seed = arguments.whole_number("seed", seed, 0, 2**64)
        super().reset(seed=seed)
        if seed is None or seed > MAX_SEED:
            seed = int(self.np_random.integers(FIRST_DRAWN_SEED, MAX_SEED))
        if self._episodes is None:
            self._episodes = Episodes(self._varies, self.berths)
            weakref.finalize(self, self._episodes.close)
        self._question, self._charged = None, 0.0
        first = self._episodes.begin(replace(self._spec, seed=seed))
        if isinstance(first, Ending):
            _refuse_partial(first.result)
            raise InputError(NEVER_READY)
        self._question = first
        return self.view(first.bus), {"bus": first.bus, "seed": seed}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """Holds the bus, and runs SUMO until the next is ready. An action outside its space is cut to it."""
        if self._question is None or self._episodes is None:
            raise gymnasium.error.ResetNeeded("no episode is under way; call reset() first")
        try:
            asked, bus = hold_seconds(action), self._question.bus
        except UnusableAnswerError:
            cause = f"must be one number, the seconds of the hold, not {action!r:.60}"
            raise ArgumentError("action", cause) from None
        self._question = None
        found = self._episodes.answer(asked)
        info: dict[str, Any]
        if isinstance(found, Question):
            self._question, next_bus, so_far = found, found.bus, found.passenger_seconds
            info = {"bus": next_bus}
        else:
            _refuse_partial(run := found.result)
            self.result, next_bus, so_far = Result(run), None, run.counts.passenger_seconds
            # A vector environment gathers each figure in an array of the first value's type.
            figures = {name: v if v is None else float(v) for name, v in self.result.figures.items()}
            info = {"figures": figures, "notes": self.result.notes}
        hours, self._charged = (so_far - self._charged) / 3600, so_far
        hold = min(max(asked, 0.0), self._spec.settings.control.max_hold)
        reward = float(self._reward(Transition(bus, hold, next_bus, hours)))
        truncated = isinstance(found, Ending) and found.cut_off
        return self.view(next_bus or bus), reward, next_bus is None and not truncated, truncated, info

    def close(self) -> None:
        """Ends SUMO. A later `reset` starts it again."""
        self._question = None
        if self._episodes:
            self._episodes.close()


def _refuse_partial(run: RunResult) -> None:
    if run.partial:
        kind = InputError if run.partial.startswith(BAD_INPUT) else BusBerthError
        raise kind(f"the episode ended at {run.end:.10g} s because {run.partial}")
