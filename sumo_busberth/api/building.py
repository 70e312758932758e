"""`generate` and `import_feed`: scenarios from parameters, from tables and from an agency's data."""

import datetime as dt
from collections.abc import Iterable
from typing import Any

from sumo_busberth.api.folders import folder_or_temporary
from sumo_busberth.api.scenario import Scenario
from sumo_busberth.api.tables import table_paths
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.arguments import PathLike
from sumo_busberth.inputs.gtfs.files import Progress
from sumo_busberth.scenarios.parameters import MAX_SEED


def generate(
    out: PathLike | None = None,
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
    from sumo_busberth.scenarios.generate import generate_scenario

    given = {name: value for name, value in parameters.items() if value is not None}
    with table_paths(stops=stops, lines=lines, demand=demand) as tables:
        built = generate_scenario(folder_or_temporary(out), **tables, **given)
    return Scenario(built.config, built.stops, built.summary, built.notes)


def import_feed(
    feed: PathLike | None = None,
    out: PathLike | None = None,
    *,
    date: str | dt.date | None = None,
    routes: Iterable[str] = (),
    start: str | None = None,
    end: str | None = None,
    net: PathLike | None = None,
    osm: PathLike | None = None,
    observed: PathLike | None = None,
    demand: object = None,
    berths: object = None,
    seed: int = 1,
    progress: Progress | None = None,
) -> Scenario:
    """Builds a scenario from a GTFS feed (a zip, a folder, or "example"), from TIDES records, or from both.

    `routes` are short names or ids, and `start` and `end` are times such as "07:00". What is not chosen is
    an ordinary busy day, all bus routes, and the whole day. `demand` and `berths` are tables, as for
    `generate`. Without `out`, the files last until Python ends.
    """
    from sumo_busberth.api import importing

    files = {"feed": feed, "net": net, "osm": osm, "observed": observed}
    given: dict[str, Any] = {
        name: arguments.path(name, file) for name, file in files.items() if file is not None
    }
    given |= {"date": date, "routes": arguments.ids("routes", routes), "start": start, "end": end}
    given |= {"seed": arguments.whole_number("seed", seed, 0, MAX_SEED), "progress": progress}
    with table_paths(demand=demand, berths=berths) as tables:
        given |= tables
        built = importing.import_feed(given.pop("feed", None), out=folder_or_temporary(out), **given)
    notes = (*built.assumptions, *built.notes)
    return Scenario(built.config, (), built.summary, notes, built.assumptions, built.report)
