"""The changes of a study's arms: read and checked before any run, and each written once for all seeds."""

import shutil
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.errors import InputError
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.changes import Changes, ControlChange, read_changes
from sumo_busberth.scenarios.changes import changed, write_changed
from sumo_busberth.scenarios.changes.names import lines_named, stops_named
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.plan import Plan
from sumo_busberth.scenarios.sources.paper import plan_of_stop
from sumo_busberth.scenarios.sources.tables.plan import CorridorSpec, plan_of_corridor
from sumo_busberth.scenarios.writer.recipe import read_recipe, stored_plan
from sumo_busberth.studies.scenario_files import ScenarioFiles
from sumo_busberth.studies.seeds import about, names_other_inputs, with_config
from sumo_busberth.studies.store import temporary_folder
from sumo_busberth.studies.tidy import ChangeMade

AnyScenario = ScenarioParams | CorridorSpec | ScenarioFiles


def listed_changes(given: object) -> list[Changes]:
    """From one file or dictionary, or from several. Raises InputError."""
    sources = [given] if isinstance(given, Mapping) else arguments.several(given)
    read = (replace(one, name=one.name or "changes") for one in map(read_changes, sources))
    return list({(one.name, one): one for one in read}.values())


def service_of(changes: Changes) -> Changes:
    """Without the name and the policy, so that arms which differ only in those share their scenario."""
    also = tuple(map(service_of, changes.also))
    return replace(changes, name="", control=ControlChange(), also=also)


def plan_of(scenario: AnyScenario) -> Plan:
    if isinstance(scenario, ScenarioParams):
        return plan_of_stop(scenario)
    if isinstance(scenario, CorridorSpec):
        return plan_of_corridor(scenario)
    if (ours := about(scenario.sumo_args)) is None:
        raise InputError(
            "changes need a scenario that `import` or `generate` wrote, with its scenario.json beside it"
        )
    if names_other_inputs(scenario.sumo_args):
        raise InputError("changes write the network and the routes again, so name no other input files")
    return stored_plan(ours.config)


def check_changes(scenario: AnyScenario, tried: Collection[Changes]) -> None:
    """Raises InputError, with the name of the first change that cannot be made."""
    if of_service := [changes for changes in tried if changes.changes_service]:
        plan = plan_of(scenario)
        for changes in of_service:
            try:
                changed(plan, changes)
            except InputError as error:
                raise InputError(f"the change {changes.name!r}: {error}") from None


@cache
def own_streets() -> Path:
    """Where a process keeps the changed scenarios, if it cannot reach those of the study."""
    return temporary_folder()


def changed_spec(today: RunSpec, changes: Changes, folder: Path, redraws: bool) -> RunSpec:
    """The run on the changed scenario in `folder`. The first worker that needs it writes it."""
    from filelock import FileLock

    ours = about(today.sumo_args)
    assert ours
    with FileLock(folder.with_suffix(".lock")):
        if not folder.exists():
            shutil.rmtree(draft := folder.with_suffix(".draft"), ignore_errors=True)
            seed = today.seed if redraws and today.seed is not None else ours.seed
            write_changed(ours.config, changes, draft, seed)
            draft.rename(folder)
    return with_config(today, next(folder.glob("*.sumocfg")))


def without_removed_stops(spec: RunSpec) -> RunSpec:
    """The user's choice of stops and their settings are for today's service, so they may name stops that a
    change takes away. Raises InputError where that leaves no stop, which would mean all of them."""
    ours, settings = about(spec.sumo_args), spec.settings
    assert ours
    gone = read_recipe(ours.config)[1].placed.removed_stops

    def kept(stops: Collection[str], what: str = "") -> tuple[str, ...]:
        if what and stops and gone.issuperset(stops):
            raise InputError(f"a change removes every stop {what}; name one that remains too")
        return tuple(stop for stop in stops if stop not in gone)

    settings = replace(
        settings,
        stops={stop: settings.stops[stop] for stop in kept(settings.stops)},
        lines={name: replace(line, stops=kept(line.stops)) for name, line in settings.lines.items()},
        split_stops={name: kept(stops) for name, stops in settings.split_stops.items() if kept(stops)[1:]},
        holding=replace(settings.holding, stops=kept(settings.holding.stops, "at which buses are held")),
    )
    return replace(spec, stops=kept(spec.stops, "that you chose to measure"), settings=settings)


def _removed(changes: Changes, today: Path) -> Iterator[str]:
    """The plan's ids of the stops that go."""
    for part in (part for part in changes.parts if part.stops.remove):
        plan = stored_plan(today)
        yield from stops_named(plan, lines_named(plan, part.lines), "stops.remove", part.stops.remove)


def change_made(changes: Changes, today: RunSpec, made: RunSpec) -> ChangeMade:
    """`made` is the run on the changed scenario."""
    before, after = about(today.sumo_args), about(made.sumo_args)
    if before is None or after is None:
        return ChangeMade(does=[], assumes=[], warns=[], removed={}, control="")
    names = before.stop_names
    removed = (before.stop_ids.get(stop, stop) for stop in _removed(changes, before.config))
    return ChangeMade(
        does=list(after.changes[len(before.changes) :]),
        assumes=[text for text in after.assumptions if text not in before.assumptions],
        warns=[text for text in after.warnings if text not in before.warnings],
        removed={stop: names.get(stop, stop) for stop in removed},
        control="",
    )
