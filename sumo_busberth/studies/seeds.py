"""What a seed varies, and the sentences on what the figures of a run assume.

In a scenario that we wrote, a seed draws new buses and passengers.
"""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from sumo_busberth.control.settings import ControlSettings, CostSettings
from sumo_busberth.cosim.launch.config import CONFIG_FLAGS, INPUT_OPTIONS, redirect_outputs, without
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.inputs.scenario_file import ScenarioFile, read_scenario_file
from sumo_busberth.inputs.suggest import some_of
from sumo_busberth.results.limits import opening_notes
from sumo_busberth.results.records import RunResult

_INPUT_FLAGS = ("-n", "-r", "-a", "--net", "--routes", "--additional", *(f"--{o}" for o in INPUT_OPTIONS))
_KEPT_WITH_RESULTS = ("title", "imported", "assumptions", "line_names", "stop_names")
NEW_DEMAND = "Each seed draws new buses and passengers."
_SAME_DEMAND = (
    "The seeds vary only what SUMO itself draws, such as driving and random flows. The buses and passengers "
    "that the files list are the same in every seed{}, so the interval may be too narrow."
)


class Seeding(NamedTuple):
    redraws: bool
    sentence: str
    """Tells the reader of an interval what differs between the seeds."""


def about(sumo_args: Sequence[str]) -> ScenarioFile | None:
    """The scenario.json of the configuration that the arguments name, if we wrote it."""
    config = without(sumo_args, *CONFIG_FLAGS)[1]
    return read_scenario_file(Path(config)) if config else None


def counted_to(sumo_args: Sequence[str]) -> float | None:
    """The second at which the counted hours end, if we wrote the scenario. Its run ends soon after."""
    ours = about(sumo_args)
    return ours.counted[1] if ours and ours.counted else None


def names_other_inputs(sumo_args: Sequence[str]) -> bool:
    """Whether the arguments name a network, routes or additional files besides the configuration's."""
    return without(sumo_args, *_INPUT_FLAGS)[1] is not None


def with_config(spec: RunSpec, config: Path) -> RunSpec:
    """The run with another configuration, and the same options for SUMO."""
    return replace(spec, sumo_args=("-c", str(config), *without(spec.sumo_args, *CONFIG_FLAGS)[0]))


def seeding(sumo_args: Sequence[str], keep_demand: bool = False) -> Seeding:
    """A scenario is never drawn again where that would drop something of the user's."""
    ours = about(sumo_args)
    if keep_demand or ours is None or not ours.recipe:
        cause = ""
    elif names_other_inputs(sumo_args):
        cause = ", because other input files were named"
    elif edited := ours.edited():
        cause = f", because you have edited the {some_of('file', edited)}"
    else:
        return Seeding(True, NEW_DEMAND)
    return Seeding(False, _SAME_DEMAND.format(cause))


@contextmanager
def drawn_for(spec: RunSpec, redraws: bool) -> Iterator[RunSpec]:
    """The run with the buses and passengers of its seed, whose files last until the block ends."""
    ours = about(spec.sumo_args) if redraws else None
    if ours is None or spec.seed is None or spec.seed == ours.seed:
        yield spec
        return
    from sumo_busberth.scenarios.writer import redraw

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        yield with_config(spec, redraw(ours.config, spec.seed, Path(folder)))


def add_origin(result: RunResult, spec: RunSpec, varies: Seeding) -> None:
    """Names the user's scenario, not the files drawn from it for the seed, and keeps what it says.

    So the results still tell the scenario's assumptions and warnings once it has been moved or replaced.
    """
    result.provenance |= {"sumo_arguments": list(spec.sumo_args), "seeds_vary": varies.sentence}
    if ours := about(spec.sumo_args):
        result.provenance["scenario"] = {key: getattr(ours, key) for key in _KEPT_WITH_RESULTS}
        for ride in result.rides if ours.around else ():
            ride.measured = False  # Only a piece of each journey is simulated.
    result.notes[:0] = opening_notes(result, ours)


def with_outputs_in(folder: Path, spec: RunSpec, varies: Seeding) -> RunSpec:
    """Sends all that the scenario itself writes to `folder`. As we wrote it, a scenario writes nothing."""
    if varies.redraws and not without(spec.sumo_args, *CONFIG_FLAGS)[0]:
        return spec
    return replace(spec, sumo_args=redirect_outputs(spec.sumo_args, folder))


_OPENING = "This assumes"
_IN_CURRENCY, _NO_CURRENCY = "Costs are in ", "your currency"
_AT_RATES = " for the counted hours of one day, at "
KNOWLEDGE = {"exact": "exact knowledge", "operator": "an operator's knowledge"}


def conditions_assumed(settings: Mapping[str, Any]) -> str:
    """One sentence for a headline. `settings` are as in a run's provenance, or `asdict(Settings)`."""
    control = settings.get("control", {})
    conditions = control.get("conditions", "ideal")
    least = control.get("min_speed", ControlSettings.min_speed)
    known = KNOWLEDGE[settings.get("uncertainty", {}).get("knowledge", "exact")]
    holds = ", holds only at stops" * (conditions == "street")
    return f"{_OPENING} {conditions} conditions ({known}, advice down to {least:g} m/s{holds})."


def _rates_assumed(costs: CostSettings) -> str:
    each = {"a bus-hour": costs.bus_hour, "a bus": costs.bus, "a passenger-hour": costs.passenger_hour}
    rates = ", ".join(f"{rate:,.10g} {unit}" for unit, rate in each.items() if rate is not None)
    weights = {"waiting": costs.wait_weight, "walking": costs.walk_weight}
    rates += "".join(f", {what} weighted {times:g} times" for what, times in weights.items() if times != 1)
    return rates and f"{_IN_CURRENCY}{costs.currency or _NO_CURRENCY}{_AT_RATES}{rates}."


def assumptions(settings: Mapping[str, Any], seeds_vary: str, seeds: int, controlled: bool = True) -> str:
    """What the seeds vary if they are enough for an interval, the conditions of control, and any rates."""
    rates = _rates_assumed(CostSettings(**settings.get("costs", {})))
    return " ".join(
        filter(None, (seeds_vary * (seeds > 1), conditions_assumed(settings) * controlled, rates))
    )


def currency_in(assumed: str) -> str:
    """The currency that `assumptions` states, if the user named one."""
    return assumed.partition(_IN_CURRENCY)[2].partition(_AT_RATES)[0].removeprefix(_NO_CURRENCY)


def conditions_in(assumed: str) -> str:
    """The name of the conditions that `assumptions` states, such as `street conditions`."""
    return assumed.partition(f"{_OPENING} ")[2].partition(" (")[0]
