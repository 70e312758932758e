"""The recipe in scenario.json: the whole plan, from which a scenario can be drawn or written again."""

import json
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.scenario_file import FILE_NAME, ScenarioFile, read_scenario_file
from sumo_busberth.inputs.suggest import some_of
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.plan import Plan, Stop
from sumo_busberth.scenarios.sources.paper import plan_of_stop, with_its_street
from sumo_busberth.scenarios.writer.drives import Drive
from sumo_busberth.scenarios.writer.ids import with_sumo_ids


@dataclass(frozen=True)
class Recipe:
    plan: Plan
    """As its source gave it."""
    stops: tuple[Stop, ...]
    drives: tuple[Drive, ...]
    """What the writer made of the plan's stops and links, with SUMO's ids. They are the same for every seed,
    and keeping them spares a new seed the work on the network."""
    whole: bool = True
    """False for the plan of format 1, which has no links and is good only for drawing seeds."""
    today: "Recipe | None" = None
    """For a changed scenario: the unchanged one, whose passengers and traffic it has in every seed."""

    @cached_property
    def placed(self) -> Plan:
        """The plan with SUMO's ids, and with its stops in the scenario's network."""
        return replace(with_sumo_ids(self.plan)[0], stops=self.stops)

    def to_json(self, net: str) -> str:
        """A network file is stored as `net`, the name of the scenario's own copy of it."""

        def plain(value: Any) -> Any:
            if isinstance(value, Path):
                return net
            return {name: getattr(value, name) for name in value.__dataclass_fields__}

        return json.dumps(self, default=plain, separators=(",", ":"))


def _from_format_1(stored: dict[str, Any]) -> Any:
    """Format 1 has the parameters of the paper's stop, or a plan that already lies on its network."""
    if "stop" in stored:
        plan = plan_of_stop(ScenarioParams(**stored["stop"]))
        return Recipe(plan, plan.stops, ())
    return stored | {"stops": stored["plan"]["stops"], "whole": False}


@lru_cache(maxsize=8)
def _parse(text: str, version: int) -> Recipe:
    """A process draws many seeds of a scenario and of its changes, and parses each recipe once."""
    import pydantic  # It is slow to import, and a run of the scenario's own seed does not need it.

    stored = json.loads(text)
    return pydantic.TypeAdapter(Recipe).validate_python(_from_format_1(stored) if version == 1 else stored)


def read_recipe(config: Path) -> tuple[ScenarioFile, Recipe]:
    """Raises InputError if we did not write the scenario, or if its files have been edited since."""
    about = read_scenario_file(config)
    if about is None or not about.recipe:
        raise InputError(f"{config} has no {FILE_NAME} with a recipe, so its buses cannot be drawn again")
    if edited := about.edited():
        raise InputError(f"{config} cannot be drawn again after the changes to {some_of('file', edited)}")
    try:
        return about, _parse(about.recipe, about.format_version)
    except (TypeError, ValueError, KeyError) as error:
        cause = " ".join(str(error).split())[:200]
        raise InputError(f"{config.with_name(FILE_NAME)}: its recipe is damaged: {cause}") from None


def stored_plan(config: Path) -> Plan:
    """The plan from which `write_scenario` writes this scenario again. Raises InputError."""
    recipe = read_recipe(config)[1]
    if not recipe.whole:
        raise InputError(f"{config} is from version 0.2.0, which did not store its links; write it again")
    if isinstance(network := recipe.plan.network, Path):
        return replace(recipe.plan, network=config.with_name(network.name))
    return with_its_street(recipe.plan)
