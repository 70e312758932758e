"""`generate`: the paper's stop from its parameters, or a corridor from its tables."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from sumo_busberth.api.folders import folder_or_temporary
from sumo_busberth.api.scenario import Scenario
from sumo_busberth.api.tables import table_paths
from sumo_busberth.errors import InputError, option
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.suggest import count, nearest
from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.generate import write_source
from sumo_busberth.scenarios.parameters import CorridorParams, ScenarioParams
from sumo_busberth.scenarios.sources.tables import wording
from sumo_busberth.scenarios.sources.tables.plan import CorridorSpec
from sumo_busberth.scenarios.sources.tables.reading import COLUMNS, read_tables

Params = TypeVar("Params", ScenarioParams, CorridorParams)


def _params(kind: type[Params], given: dict[str, Any], otherwise: str) -> Params:
    known = ScenarioParams.__dataclass_fields__ | CorridorParams.__dataclass_fields__
    for name in given:
        if name not in known:
            raise InputError(f"there is no parameter {name!r}.{nearest(name, known)}")
        if name not in kind.__dataclass_fields__:
            raise InputError(f"{option(name)} {otherwise}")
    return arguments.record(kind, given)


def _one_stop(out: Path, given: dict[str, Any]) -> Scenario:
    params = _params(ScenarioParams, given, "is for a corridor, which needs --stops, --lines and --demand")
    written = write_source(params, out)
    built = (
        f"One stop with {count(params.berths, 'berth')}, and {count(written.buses, 'bus')} in "
        f"{params.duration / 60:,.0f} min ({written.buses * 3600 / params.duration:.0f} an hour)."
    )
    return Scenario(written.config, (STOP,), (built,))


def _corridor(out: Path, given: dict[str, Any], tables: Mapping[str, Path]) -> Scenario:
    if missing := [option(name) for name in COLUMNS if name not in tables]:
        raise InputError(f"a corridor also needs {' and '.join(missing)}")
    otherwise = "is for the one-stop scenario; a corridor takes it from its tables"
    params = _params(CorridorParams, given, otherwise)
    corridor = CorridorSpec(read_tables(**tables), params)
    written, service = write_source(corridor, out), corridor.service()
    riders = f", and {count(written.riders, 'rider')} from upstream" * bool(written.riders)
    drawn = f"{count(written.buses, 'bus')} on {count(written.trips, 'trip')}"
    drawn = f"Drawn: {drawn}, {count(written.passengers, 'passenger')} at the stops{riders}."
    notes = (*wording.assumptions(service, params), *wording.notes(corridor.tables, service, params, given))
    summary = (*wording.summary(corridor.tables, service), drawn)
    return Scenario(written.config, (), summary, notes + written.notes)


def generate(
    out: arguments.PathLike | None = None,
    *,
    stops: object = None,
    lines: object = None,
    demand: object = None,
    **parameters: Any,
) -> Scenario:
    """Builds a line or a corridor from its three tables, or without any the paper's single stop.

    Each table is a CSV file, a DataFrame, or a list of dictionaries. `parameters` are the options of the
    command `generate`, such as `duration=3600`. Without `out`, the files last until Python ends.
    """
    given = {name: value for name, value in parameters.items() if value is not None}
    with table_paths(stops=stops, lines=lines, demand=demand) as tables:
        folder = folder_or_temporary(out)
        return _corridor(folder, given, tables) if tables else _one_stop(folder, given)
